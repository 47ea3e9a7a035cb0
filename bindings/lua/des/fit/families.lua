-- The families that can be fitted, in the order that settles ties, with the values that each can take.
local internal = ...
local continuous, compound = internal.load("fit/continuous"), internal.load("fit/compound")
local counts = internal.load("fit/counts")

---@class des.fit.Range
---@field needs string
---@field holds fun(x: number, sample: des.fit.Sample): boolean

-- A 0 stands for a small positive value: see Sample:span.
local function not_negative(x) return x >= 0 end
local ABOVE_0 = { needs = "needs values above 0", holds = not_negative }
local FROM_0 = { needs = "needs values of 0 or more", holds = not_negative }
local FROM_1 = { needs = "needs values of 1 or more", holds = function(x) return x >= 1 end }
local SHARES = {
  needs = "needs values between 0 and 1",
  holds = function(x, sample)
    if sample.is_coarse and sample.step <= 0.1 then return x >= 0 and x <= 1 end
    return x > 0 and x < 1
  end,
}

---@class des.fit.Family
---@field name string
---@field range? des.fit.Range
---@field simpler? string what it becomes where its last parameter is of no use

---@type des.fit.Family[]
local LIST = {
  { name = "exponential", range = FROM_0 },
  { name = "gamma", range = ABOVE_0 },
  { name = "erlang", range = ABOVE_0, simpler = "gamma" },
  { name = "weibull", range = ABOVE_0 },
  { name = "lognormal", range = ABOVE_0 },
  { name = "normal" },
  { name = "uniform" },
  { name = "triangular" },
  { name = "pareto", range = ABOVE_0 },
  { name = "beta", range = SHARES },
  { name = "hyperexponential", range = ABOVE_0, simpler = "exponential" },
  { name = "shifted_exponential", range = ABOVE_0, simpler = "exponential" },
  { name = "shifted_gamma", range = ABOVE_0, simpler = "gamma" },
  { name = "shifted_weibull", range = ABOVE_0, simpler = "weibull" },
  { name = "shifted_lognormal", range = ABOVE_0, simpler = "lognormal" },
  { name = "lognormal_mixture", range = ABOVE_0, simpler = "lognormal" },
  { name = "gamma_mixture", range = ABOVE_0, simpler = "gamma" },
  { name = "poisson", range = FROM_0 },
  { name = "geometric", range = FROM_1 },
  { name = "binomial", range = FROM_0, simpler = "poisson" },
  { name = "integer" },
}

---@type { names: string[], by_name: table<string, des.fit.Family> }
local families = { names = {}, by_name = {} }
for i, family in ipairs(LIST) do families.names[i], families.by_name[family.name] = family.name, family end

---@param name string
---@return boolean
function families.draws_counts(name) return counts[name] ~= nil end

---@param name string
---@param sample des.fit.Sample
---@return des.fit.Estimate?
---@return string? why there is none
---@return des.fit.Range? range if that is why
function families.estimate(name, sample)
  if counts[name] then
    if not sample.is_whole then return nil, "needs whole numbers" end
    if sample.censored > 0 then return nil, "takes no censored values" end
    if math.max(sample.max, -sample.min) > 1e12 then return nil, "needs smaller values" end
  end
  local range = families.by_name[name].range
  if range and not (range.holds(sample.min, sample) and range.holds(sample.max, sample)) then
    return nil, range.needs, range
  end
  local estimate, reason = (counts[name] or continuous[name] or compound[name])(sample)
  if estimate and sample.censored > 0 and estimate.free > 1 and estimate.free >= sample.size - sample.censored then
    return nil, "needs more values that are not censored"
  end
  return estimate, reason
end

return families
