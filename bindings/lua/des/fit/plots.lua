-- What to draw of a sample and its fits. Observed shares come from the observed distribution function, so that they
-- allow for censoring.

local plots = {}

local MOST_QUANTILES, POINTS_PER_BIN, BISECTIONS = 120, 6, 50
local TAIL = 0.01 -- beyond this a long tail is left out of the bins

-- The first step at which the observed distribution function reaches `share`, or the last.
local function step_reaching(steps, share)
  local low, high = 1, #steps.values
  while low < high do
    local middle = (low + high) // 2
    if steps.after[middle] >= share then high = middle else low = middle + 1 end
  end
  return low
end

-- 1, 2 or 5 times a power of ten.
local function round_number_from(least)
  local power = 10 ^ math.floor(math.log(least, 10))
  for _, factor in ipairs { 1, 2, 5 } do
    if factor * power >= least then return factor * power end
  end
  return 10 * power
end

local function range_to_show(steps)
  local values, seen = steps.values, steps.after[#steps.values]
  local low, high = values[step_reaching(steps, TAIL * seen)], values[step_reaching(steps, (1 - TAIL) * seen)]
  local slack = high > low and (high - low) / 2 or math.huge
  return low - values[1] > slack and low or values[1], values[#values] - high > slack and high or values[#values]
end

-- Where rounding shows, each bin holds the same number of possible values, and its edges fall between them.
local function edges_of(sample, steps, most)
  local from, to = range_to_show(steps)
  local least_width = (to > from and to - from or sample.max - sample.min) / (most - 1)
  local width = round_number_from(least_width)
  local first, inset = math.floor(from / width) * width, 0
  if sample.step > least_width / 1000 then
    width = sample.step * round_number_from(math.max(least_width / sample.step, 1))
    inset = sample.step / 2
    first = from - sample.step * math.floor(from % width / sample.step + 0.25) - inset
  end
  local edges = { first }
  repeat edges[#edges + 1] = first + #edges * width until edges[#edges] > to or #edges > most + 1
  return edges, inset
end

local function differences(list, divisor)
  local made = {}
  for i = 2, #list do made[i - 1] = (list[i] - list[i - 1]) / divisor end
  return made
end

---@class des.fit.Histogram
---@field edges number[]
---@field inset number from an edge to the first value that a bin can hold
---@field observed number[] the share of the values in each bin
---@field fitted number[] the best fit's
---@field outside number the observed share in no bin

---@param sample des.fit.Sample
---@param steps des.fit.Steps
---@param best des.fit.Estimate
---@param most integer bins
---@return des.fit.Histogram
function plots.histogram(sample, steps, best, most)
  local below, step, edges, inset = {}, 0, edges_of(sample, steps, most)
  for i, edge in ipairs(edges) do
    while steps.values[step + 1] and steps.values[step + 1] < edge do step = step + 1 end
    below[i] = steps.after[step]
  end
  return {
    edges = edges, observed = differences(below, 1), fitted = differences(best.cdf(edges), 1),
    outside = 1 - (below[#below] - below[1]), inset = inset,
  }
end

---The density, averaged over short stretches, or over each possible value where those are few.
---@param sample des.fit.Sample
---@param histogram des.fit.Histogram
---@param estimate des.fit.Estimate
---@return { x: number[], y: number[] }
function plots.density(sample, histogram, estimate)
  local first, last = histogram.edges[1], histogram.edges[#histogram.edges]
  local width, edges, middles = (histogram.edges[2] - first) / POINTS_PER_BIN, {}, {}
  if sample.step > width / 1000 then width = sample.step * math.ceil(width / sample.step) end
  for i = 0, width > 0 and math.floor((last - first) / width + 0.5) or 0 do
    edges[i + 1], middles[i] = first + i * width, i > 0 and first + (i - 0.5) * width or nil
  end
  return { x = middles, y = differences(estimate.cdf(edges), width) }
end

-- By bisection, for all the shares at once, between ends that move out until they hold them all.
local function fitted_quantiles(sample, estimate, shares)
  local reach, lows, highs, middles = sample.max - sample.min, {}, {}, {}
  for _ = 1, BISECTIONS do
    local ends = estimate.cdf { sample.min - reach, sample.max + reach }
    if ends[1] < shares[1] and ends[2] >= shares[#shares] then break end
    reach = reach * 4
  end
  for i in ipairs(shares) do lows[i], highs[i] = sample.min - reach, sample.max + reach end
  for _ = 1, BISECTIONS + math.floor(math.log(reach / (sample.max - sample.min), 2)) do
    for i in ipairs(shares) do middles[i] = (lows[i] + highs[i]) / 2 end
    for i, below in ipairs(estimate.cdf(middles)) do (below < shares[i] and lows or highs)[i] = middles[i] end
  end
  return highs
end

---A Q-Q plot: fitted quantiles in `x`, and observed ones in `y`.
---@param sample des.fit.Sample
---@param steps des.fit.Steps
---@param estimate des.fit.Estimate
---@return { x: number[], y: number[] }
function plots.quantiles(sample, steps, estimate)
  local count, shares, observed = math.min(sample.size - sample.censored, MOST_QUANTILES), {}, {}
  for i = 1, count do
    shares[i] = (i - 0.5) / count * steps.after[#steps.values]
    observed[i] = steps.values[step_reaching(steps, shares[i])]
  end
  return { x = fitted_quantiles(sample, estimate, shares), y = observed }
end

return plots
