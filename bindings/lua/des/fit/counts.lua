-- Maximum-likelihood estimates of the families that draw whole numbers.
local internal = ...
local native = internal.load("fit/native")

local floor, log = math.floor, math.log

---@type table<string, fun(sample: des.fit.Sample): des.fit.Estimate?, string?>
local families = {}

local function estimate(sample, parameters, free, log_chance, cdf)
  return {
    parameters = parameters,
    free = free,
    log_likelihood = function() return sample.size * sample:average(log_chance) end,
    cdf = function(values)
      local chances = {}
      for i, x in ipairs(values) do chances[i] = math.min(math.max(cdf(floor(x)), 0), 1) end
      return chances
    end,
  }
end

-- The chances of a Poisson and of a binomial are a gamma's and a beta's, with the count as a parameter.
local function log_density(law, a, b, x) return native.log_likelihood(law, { a, b }, { x, x, 1 }) end
local function above(law, a, b, x) return 1 - native.cdf(law, { a, b }, { x })[1] end

function families.integer(sample)
  local min, size = sample.min, sample.max - sample.min + 1
  return estimate(sample, { min = floor(min), max = floor(sample.max) }, 2, function() return -log(size) end,
    function(k) return (k - min + 1) / size end)
end

function families.poisson(sample)
  local mean = sample.mean
  return estimate(sample, { mean = mean }, 1, function(k) return log_density("gamma", k + 1, k + 1, mean) end,
    function(k) return k < 0 and 0 or above("gamma", k + 1, k + 1, mean) end)
end

function families.geometric(sample)
  local p = 1 / sample.mean
  return estimate(sample, { p = p }, 1, function(k) return log(p) + (k - 1) * log(1 - p) end,
    function(k) return 1 - (1 - p) ^ k end)
end

local function binomial(sample, n)
  local p = sample.mean / n
  return estimate(sample, { n = n, p = p }, 2,
    function(k) return log_density("beta", k + 1, n - k + 1, p) - log(n + 1) end,
    function(k) return k < 0 and 0 or k >= n and 1 or above("beta", k + 1, n - k, p) end)
end

-- With p = mean / n, the likelihood has one peak in n, and it is finite only if the variance is below the mean.
function families.binomial(sample)
  local MOST_TRIALS = 100000
  if sample.variance >= sample.mean then return nil, "needs a variance below the mean" end
  if sample.max > MOST_TRIALS then return nil, "needs values up to " .. MOST_TRIALS end
  local function likelihood(n) return binomial(sample, n).log_likelihood() end
  local low, high = floor(sample.max), MOST_TRIALS
  while high - low > 2 do
    local left, right = low + (high - low) // 3, high - (high - low) // 3
    if likelihood(left) < likelihood(right) then low = left + 1 else high = right - 1 end
  end
  for n = low + 1, high do
    if likelihood(n) > likelihood(low) then low = n end
  end
  return binomial(sample, low)
end

return families
