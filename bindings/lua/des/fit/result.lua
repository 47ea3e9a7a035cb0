-- One fit: plain data, and the methods that make a distribution and a line of text of it.
local internal = ...
local native = internal.load("fit/native")

local PARAMETER_ORDER = {
  "k", "n", "p", "shape", "scale", "mean", "sd", "mu", "sigma", "min", "mode", "max", "alpha", "beta",
  "means", "weights", "shift",
}

---@class des.Fit
---@field family string the name of a stream's constructor
---@field parameters table what that constructor takes
---@field log_likelihood number
---@field aic number
---@field bic number lower is better; the fits are ranked by it
---@field ks number the largest gap between the fitted and the observed distribution functions
---@field poor boolean whether that gap is more than chance explains
---@field sample string the fit as a line of text, then its values, packed, for resampling
local Fit = internal.class("fit/result", "Fit")
Fit.__index = Fit

local warned = setmetatable({}, { __mode = "k" })

local function warn_if_poor(fit, stream)
  if not fit.poor or warned[fit] then return end
  warned[fit] = true
  native.warn(stream, ("draws from a poor fit, %s, whose distribution function is %.2g from the data's; " ..
    "print the fits to see why, or use empirical { values = ... }"):format(fit, fit.ks))
end

---@param stream des.Stream
---@return des.Distribution
function Fit:distribution(stream)
  if getmetatable(self) ~= Fit then internal.fail("distribution", "call it with a colon, as in fit:distribution(s)") end
  if type(stream) ~= "userdata" or not pcall(function() return assert(stream[self.family]) end) then
    internal.fail("distribution", 'it takes a stream, such as sim:stream("service"), not ' .. internal.describe(stream))
  end
  if native.is_resampled(stream) then return internal.load("fit/resampled")(self, stream) end
  local made = stream[self.family](stream, self.parameters)
  warn_if_poor(self, stream)
  return made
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

return Fit
