-- des.fit: which distributions describe some observations, best first.
local internal = ...
local continuous, counts = internal.load("fit/continuous"), internal.load("fit/counts")
local new_sample = internal.load("fit/sample")

local FAMILIES = {
  "exponential", "gamma", "erlang", "weibull", "lognormal", "normal", "uniform", "triangular", "pareto", "beta",
  "hyperexponential", "poisson", "geometric", "binomial", "integer",
}
local PARAMETER_ORDER = {
  "k", "n", "p", "shape", "scale", "mean", "sd", "mu", "sigma", "min", "mode", "max", "alpha", "beta",
  "means", "weights",
}
local FEWEST_VALUES, LARGEST_VALUE = 5, 1e100

local function fail(format, ...) internal.fail("fit", format:format(...)) end

---@class des.Fit
---@field family string the name of a stream's constructor
---@field parameters table what that constructor takes
---@field log_likelihood number
---@field aic number
---@field bic number lower is better; the fits are ranked by it
---@field ks number the largest gap between the fitted and the observed distribution functions
---@field poor boolean whether that gap is more than chance explains
local Fit = internal.class("fit", "Fit")
Fit.__index = Fit

---@param stream des.Stream
---@return des.Distribution
function Fit:distribution(stream)
  if getmetatable(self) ~= Fit then internal.fail("distribution", "call it with a colon, as in fit:distribution(s)") end
  if type(stream) ~= "userdata" or not pcall(function() return assert(stream[self.family]) end) then
    internal.fail("distribution", 'it takes a stream, such as sim:stream("service"), not ' .. internal.describe(stream))
  end
  return stream[self.family](stream, self.parameters)
end

local function written(value)
  if type(value) ~= "table" then return (math.type(value) == "integer" and "%d" or "%.6g"):format(value) end
  return ("{ %s, %s }"):format(written(value[1]), written(value[2]))
end

-- As it would be written in a model.
function Fit:__tostring()
  local parts = {}
  for _, name in ipairs(PARAMETER_ORDER) do
    if self.parameters[name] then parts[#parts + 1] = name .. " = " .. written(self.parameters[name]) end
  end
  return ("%s { %s }"):format(self.family, table.concat(parts, ", "))
end

---@class des.Fits: { [integer]: des.Fit }
---@field skipped table<string, string> why each family that is absent could not be fitted
local Fits = internal.class("fit", "Fits")

function Fits:__tostring()
  local lines = { ("%12s %7s  %-4s  %s"):format("BIC", "KS", "", "distribution") }
  for _, fit in ipairs(self) do
    lines[#lines + 1] = ("%12.1f %7.4f  %-4s  %s"):format(fit.bic, fit.ks, fit.poor and "poor" or "", fit)
  end
  for _, family in ipairs(FAMILIES) do
    if self.skipped[family] then lines[#lines + 1] = ("%27s %s %s"):format("", family, self.skipped[family]) end
  end
  if self[1] and self[1].poor then
    lines[#lines + 1] = "Even the best fit is poor: consider empirical { values = ... }."
  end
  return table.concat(lines, "\n")
end

-- A value that was rounded stands for all within half a step of it.
local function kolmogorov_distance(sample, cdf)
  local half, seen, distance = sample.step / 2, 0, 0
  for i, x in ipairs(sample.values) do
    local low = cdf(x - half)
    local high = half > 0 and cdf(x + half) or low
    distance = math.max(distance, math.abs(low - seen / sample.size))
    seen = seen + sample.counts[i]
    distance = math.max(distance, math.abs(high - seen / sample.size))
  end
  return distance
end

-- A density cannot be compared with the probability of a count, but the chance of rounding to that count can.
-- Where that is lost in subtracting, the density stands in for it.
local function log_chance_of_rounding(estimate)
  return function(x)
    local chance = estimate.cdf(x + 0.5) - estimate.cdf(x - 0.5)
    return chance > 1e-9 and math.log(chance) or estimate.log_density(x)
  end
end

local function fit_family(sample, family)
  local whole = sample.step == 1
  if counts[family] and not whole then return nil, "needs whole numbers" end
  if counts[family] and math.max(sample.max, -sample.min) > 1e12 then return nil, "needs smaller values" end
  local estimate, reason = (counts[family] or continuous[family])(sample)
  if not estimate then return nil, reason end

  local score = whole and continuous[family] and log_chance_of_rounding(estimate) or estimate.log_density
  local log_likelihood, root = sample.size * sample:average(score), math.sqrt(sample.size)
  if log_likelihood ~= log_likelihood or math.abs(log_likelihood) == math.huge then
    return nil, "has no finite likelihood for these values"
  end
  local ks = kolmogorov_distance(sample, estimate.cdf)
  return setmetatable({
    family = family,
    parameters = estimate.parameters,
    log_likelihood = log_likelihood,
    aic = 2 * estimate.free - 2 * log_likelihood,
    bic = estimate.free * math.log(sample.size) - 2 * log_likelihood,
    ks = ks,
    poor = ks * (root + 0.12 + 0.11 / root) > 1.358, -- Stephens's form of the 5 % point
  }, Fit)
end

local function checked_sample(values)
  if type(values) ~= "table" then fail("values must be a list of numbers, but is %s", internal.describe(values)) end
  local size = 0
  for _ in pairs(values) do size = size + 1 end
  for i = 1, size do
    local x = values[i]
    if type(x) == "table" then fail('value %d is a table; give one column, as in rows:column("service")', i) end
    if not (math.type(x) and x >= -LARGEST_VALUE and x <= LARGEST_VALUE) then
      fail("value %d must be a number within ±%g, but is %s", i, LARGEST_VALUE, internal.describe(x))
    end
  end
  if size < FEWEST_VALUES then fail("it needs at least %d values, but has %d", FEWEST_VALUES, size) end
  local sample = new_sample(values)
  if sample.variance <= (1e-12 * sample.mean) ^ 2 then
    fail("the values do not vary; use constant { value = %.14g }", sample.mean)
  end
  return sample
end

local function chosen_families(options)
  if options == nil then return FAMILIES end
  internal.options("fit", options, { "families" })
  local names = options.families
  if names == nil then return FAMILIES end
  if type(names) ~= "table" or #names == 0 then fail('families must be a list such as { "gamma", "lognormal" }') end
  local wanted, chosen = {}, {}
  for _, name in ipairs(names) do
    if not (continuous[name] or counts[name]) then
      fail('%s is no family that can be fitted; the nearest is "%s"', internal.describe(name),
        internal.nearest(tostring(name), FAMILIES))
    end
    wanted[name] = true
  end
  for _, family in ipairs(FAMILIES) do chosen[#chosen + 1] = wanted[family] and family or nil end
  return chosen
end

---Fits the usual families by maximum likelihood and ranks them.
---@param values number[]
---@param options? { families?: string[] }
---@return des.Fits
return function(values, options)
  local families, sample = chosen_families(options), checked_sample(values)
  local fits = setmetatable({ skipped = {} }, Fits)
  for _, family in ipairs(families) do
    local fit, reason = fit_family(sample, family)
    fits.skipped[family] = reason
    -- Placed by hand, as table.sort would leave the order of ties to chance.
    local place = #fits + 1
    while fit and place > 1 and fit.bic < fits[place - 1].bic do place = place - 1 end
    if fit then table.insert(fits, place, fit) end
  end
  if #fits == 0 then fail("%s %s", families[1], fits.skipped[families[1]]) end
  return fits
end
