-- Finds the peak of a law's likelihood, where no formula gives it.
local internal = ...
local native = internal.load("fit/native")

local search = {}

local ROUGH, FINE = 0.1, 0.005 -- how far the values are thinned
local WIDEST_FACTOR = 1e6 -- keeps a parameter finite where the likelihood has no peak

---@param value number
---@param least? number
---@param most? number
---@return des.fit.Axis
function search.positive(value, least, most)
  return { value, least or value / WIDEST_FACTOR, most or value * WIDEST_FACTOR, 0 }
end

---@param value number
---@param stride number
---@param least? number
---@param most? number
---@return des.fit.Axis
function search.linear(value, stride, least, most)
  return { value, least or value - stride * WIDEST_FACTOR, most or value + stride * WIDEST_FACTOR, stride }
end

---@param value number
---@return des.fit.Axis
function search.fixed(value) return { value, value, value, 0 } end

---Climbs roughly from each start, and then exactly from the best.
---@param law string
---@param sample des.fit.Sample
---@param ... des.fit.Axis[]
---@return number[] parameters
function search.peak(law, sample, ...)
  local best, most
  for _, axes in ipairs { ... } do
    local peak, height = native.climb(law, axes, sample:spans(ROUGH), 1, 1e-3)
    for i, axis in ipairs(axes) do axis[1] = peak[i] end
    if not best or height > most then best, most = axes, height end
  end
  -- A mixture takes many more steps, and its last digits mean less.
  if #best > 3 then return (native.climb(law, best, sample:spans(4 * FINE), 0.05, 1e-5)) end
  return (native.climb(law, best, sample:spans(FINE), 0.02, 1e-10))
end

---@class des.fit.Estimate
---@field parameters table as the stream's constructor takes them
---@field free integer how many were estimated
---@field log_likelihood fun(): number
---@field cdf fun(values: number[]): number[]

---@param law string
---@param peak number[] the law's parameters
---@param sample des.fit.Sample
---@param parameters table
---@return des.fit.Estimate
function search.estimate(law, peak, sample, parameters)
  return {
    parameters = parameters,
    free = #peak,
    log_likelihood = function() return native.log_likelihood(law, peak, sample:spans()) end,
    cdf = function(values) return native.cdf(law, peak, values) end,
  }
end

return search
