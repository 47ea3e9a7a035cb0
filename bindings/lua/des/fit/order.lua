-- Looks for drift and for correlation in a series of values, which a fit takes to be independent draws. The tests are
-- of ranks, so that a few large values do not decide them.
local internal = ...
local samples = internal.load("fit/sample")

local PARTS, FEWEST_VALUES = 5, 30
local NORMAL_LIMIT, CHI_SQUARE_LIMIT = 3.29, 18.47 -- each passed by chance once in 1,000; the second has 4 degrees
-- In a long log, effects below these pass the tests and hardly matter.
local LEAST_CORRELATION, LEAST_SHARE_OF_VARIANCE = 0.05, 0.005
local MOST_INFLATION = 10

-- Centred on 0. Equal values share their rank.
local function ranks_of(values)
  local tally, rank_of, below, ranks = samples.tally(values), {}, 0, {}
  for i, x in ipairs(tally.values) do
    rank_of[x], below = below + (tally.counts[i] - #values) / 2, below + tally.counts[i]
  end
  for i, x in ipairs(values) do ranks[i] = rank_of[x] end
  return ranks
end

local function part_at(i, size) return (i - 1) * PARTS // size + 1 end

local function means_by_part(values)
  local sums, counts = {}, {}
  for i, x in ipairs(values) do
    local part = part_at(i, #values)
    sums[part], counts[part] = (sums[part] or 0.0) + x, (counts[part] or 0) + 1
  end
  for part = 1, PARTS do sums[part] = sums[part] / counts[part] end
  return sums
end

local function is_sorted(values)
  local rises, falls = false, false
  for i = 2, #values do rises, falls = rises or values[i] > values[i - 1], falls or values[i] < values[i - 1] end
  return not (rises and falls)
end

-- The share of the ranks' variance that lies between the parts, and the correlation of neighbours within them.
local function spread_and_correlation(ranks)
  local means, between, within, products, before = means_by_part(ranks), 0, 0, 0, 0
  for i, rank in ipairs(ranks) do
    local mean = means[part_at(i, #ranks)]
    between, within = between + mean ^ 2, within + (rank - mean) ^ 2
    products, before = products + before * (rank - mean), rank - mean
  end
  -- Taking out each part's mean lowers the correlation by 1 / n.
  return between / (between + within), within > 0 and products / within + PARTS / #ranks or 0
end

---@class des.fit.Warning
---@field kind string
---@field text string

---@param values number[]
---@param warnings des.fit.Warning[] gains those that apply
return function(values, warnings)
  local function warn(kind, format, ...) warnings[#warnings + 1] = { kind = kind, text = format:format(...) } end
  if #values < FEWEST_VALUES then return end
  if is_sorted(values) then
    return warn("sorted", "the values are in order of size, so either they were sorted, and drift and correlation " ..
      "cannot be judged, or they are times or totals, and their differences should be fitted")
  end
  local share, correlation = spread_and_correlation(ranks_of(values))
  -- Kruskal and Wallis's test. Correlated values wander further by chance.
  local inflation = math.min(math.max((1 + correlation) / math.max(1 - correlation, 0), 1), MOST_INFLATION)
  if share >= LEAST_SHARE_OF_VARIANCE and share * (#values - 1) > CHI_SQUARE_LIMIT * inflation then
    warn("drift", "the values drift: the means of their five fifths are %.4g, %.4g, %.4g, %.4g and %.4g; " ..
      "fit each period on its own, as with --by", table.unpack(means_by_part(values)))
  end
  if math.abs(correlation) >= math.max(LEAST_CORRELATION, NORMAL_LIMIT / math.sqrt(#values)) then
    warn("correlation", "each value is correlated with the next (%.2f, by rank), but draws from a fit are " ..
      "independent, so a queue may behave otherwise; consider replaying the log",
      math.min(correlation, 1))
  end
end
