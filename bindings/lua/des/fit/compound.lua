-- Maximum-likelihood estimates of shifted families and of mixtures of two. Their likelihoods have several peaks, and
-- grow without bound where a part shrinks onto one value, so each search has several starts and limits.
local internal = ...
local search, continuous = internal.load("fit/search"), internal.load("fit/continuous")
local samples = internal.load("fit/sample")

local exp, log, sqrt = math.exp, math.log, math.sqrt
local estimate, positive, linear = search.estimate, search.positive, search.linear

local FEWEST_TO_SHIFT, FEWEST_TO_MIX, FEWEST_IN_PART = 20, 50, 5
local NARROWEST_PART = 1 / 50 -- of the spread of all the values' logarithms

---@type table<string, fun(sample: des.fit.Sample): des.fit.Estimate?, string?>
local families = {}

local function too_few(sample, fewest)
  if sample.size - sample.censored < fewest then return ("needs %d values"):format(fewest) end
  if #sample.seen.values < 8 then return "needs 8 different values" end
end

-- The values from `first` to `last`, less `shift`.
local function part_of(sample, first, last, shift)
  local values, counts = {}, table.move(sample.counts, first, last, 1, {})
  for i = first, last do values[#values + 1] = math.max(sample.values[i] - shift, sample.values[i] / 100) end
  return samples.new { values = values, counts = counts }
end

-- The axes of each law, from its plain fit's parameters; and its constructor's parameters, from a peak.
local PLAIN = {
  exponential = {
    axes = function(p) return { positive(p.mean) } end,
    named = function(p) return { mean = p[1] } end,
  },
  gamma = {
    axes = function(p) return { positive(p.shape), positive(p.shape * p.scale) } end,
    named = function(p) return { shape = p[1], scale = p[2] / p[1] } end,
  },
  weibull = {
    axes = function(p) return { positive(p.shape), positive(p.scale) } end,
    named = function(p) return { shape = p[1], scale = p[2] } end,
  },
  lognormal = {
    axes = function(p) return { linear(p.mu, p.sigma / 4), positive(p.sigma) } end,
    named = function(p) return { mu = p[1], sigma = p[2] } end,
  },
}

-- A density that is infinite at the shift must not reach an exact value.
local function largest_shift(law, sample)
  local first, second = sample.seen.values[1], sample.seen.values[2]
  if sample.is_coarse then return first + sample.step / 2 end
  return law == "exponential" and first or first - (second - first) / 2
end

-- The shift is never below 0, so that a time stays a time.
local function shifted(law, sample)
  local reason, most = too_few(sample, FEWEST_TO_SHIFT), sample.seen.values[2] and largest_shift(law, sample)
  if reason then return nil, reason end
  if sample.seen.values[1] == 0 or most <= 0 then return nil, "needs values further from 0" end
  local like, starts = sample:likeness(), {}
  local room = math.min(most, sample.seen.values[1])
  for i, gap in ipairs { math.min(room / 2, 3 * sqrt(like.variance)), math.min(room, sqrt(like.variance)) / 50 } do
    starts[i] = PLAIN[law].axes(continuous[law](part_of(like, 1, #like.values, room - gap)).parameters)
    table.insert(starts[i], linear(room - gap, gap / 2, 0, most))
  end
  local peak = search.peak(law, sample, table.unpack(starts))
  if peak[#peak] < most / 1000 then return nil, "fits best with no shift" end
  local parameters = PLAIN[law].named(peak)
  parameters.shift = peak[#peak]
  return estimate(law, peak, sample, parameters)
end

for _, law in ipairs { "exponential", "gamma", "weibull", "lognormal" } do
  families["shifted_" .. law] = function(sample) return shifted(law, sample) end
end

-- Either part may be the rare one, so a search starts from several cuts of the values. `axes_of` gives a part's axes.
local function peak_of_mixture(law, sample, shares, least_weight, axes_of)
  local like, starts = sample:likeness(), {}
  for i, share in ipairs(shares) do
    local cut, below = 1, like.counts[1]
    while cut < #like.values - 1 and below < share * like.size do cut, below = cut + 1, below + like.counts[cut + 1] end
    local axes, upper = axes_of(part_of(like, 1, cut, 0)), axes_of(part_of(like, cut + 1, #like.values, 0))
    starts[i] = table.move(upper, 1, #upper, #axes + 1, axes)
    table.insert(axes, linear(below / like.size, math.min(share, 1 - share) / 3, least_weight, 1 - least_weight))
  end
  return search.peak(law, sample, table.unpack(starts))
end

function families.hyperexponential(sample)
  if sample.censored == 0 and sample.variance <= sample.mean ^ 2 then
    return nil, "needs a standard deviation above the mean"
  end
  local shortest = sample:likeness().min / 10
  local peak = peak_of_mixture("exponential", sample, { 0.03, 0.15, 0.5, 0.95 }, 1e-9,
    function(part) return { positive(part.mean, shortest, 100 * sample.max) } end)
  if peak[1] > peak[2] then peak = { peak[2], peak[1], 1 - peak[3] } end
  return estimate("exponential", peak, sample, { means = { peak[1], peak[2] }, weights = { peak[3], 1 - peak[3] } })
end

-- `axes_of` takes the mean and sd of a part's logarithms, the least sd, and the range of the mean.
local function mixture(law, sample, axes_of)
  local reason = too_few(sample, FEWEST_TO_MIX)
  if reason then return nil, reason end
  local like = sample:likeness()
  local _, spread = like:log_moments()
  local least_weight = FEWEST_IN_PART / sample.size
  local peak = peak_of_mixture(law, sample, { 0.1, 0.5, 0.9 }, least_weight, function(part)
    local mu, sigma = part:log_moments()
    return axes_of(mu, math.max(sigma, spread / 4), spread * NARROWEST_PART, log(like.min) - 2, log(like.max) + 3)
  end)
  local centre = law == "gamma" and 2 or 1
  if peak[centre] > peak[centre + 2] then peak = { peak[3], peak[4], peak[1], peak[2], 1 - peak[5] } end
  local first, second = PLAIN[law].named(peak), PLAIN[law].named { peak[3], peak[4] }
  local parameters = { weights = { peak[5], 1 - peak[5] } }
  for name, value in pairs(first) do parameters[name] = { value, second[name] } end
  return estimate(law, peak, sample, parameters)
end

function families.lognormal_mixture(sample)
  return mixture("lognormal", sample, function(mu, sigma, narrowest, least, most)
    return { linear(mu, sigma / 2, least, most), positive(sigma, narrowest, 10) }
  end)
end

-- The sd of a gamma's logarithm is about 1 / √shape.
function families.gamma_mixture(sample)
  return mixture("gamma", sample, function(mu, sigma, narrowest, least, most)
    return { positive(sigma ^ -2, 0.05, narrowest ^ -2), positive(exp(mu + sigma ^ 2 / 2), exp(least), exp(most)) }
  end)
end

return families
