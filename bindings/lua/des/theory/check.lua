-- Reads the options of des.theory's calls, and words their errors.
local internal = ...
local queues = internal.load("theory/queues")

local check = {}

local LARGEST_COUNT = 1e9

---@alias des.theory.Rule { wanted: string, holds: fun(x: number): boolean }

local function whole(x, least) return x >= least and x <= LARGEST_COUNT and x % 1 == 0 end

check.POSITIVE = { wanted = "a finite number above 0", holds = function(x) return x > 0 and x < math.huge end }
check.NOT_NEGATIVE = { wanted = "a finite number, 0 or more", holds = function(x) return x >= 0 and x < math.huge end }
check.PROBABILITY = { wanted = "a probability from 0 to 1", holds = function(x) return x >= 0 and x <= 1 end }
check.COUNT = { wanted = "a whole number from 1 to 10^9", holds = function(x) return whole(x, 1) end }
check.OCCUPANCY = { wanted = "a whole number from 1 to 99999", holds = function(x) return whole(x, 1) and x < 1e5 end }
check.SERVERS = {
  wanted = "a whole number from 1 to 10^9, or math.huge",
  holds = function(x) return whole(x, 1) or x == math.huge end,
}
check.PLACES = {
  wanted = "a whole number from 0 to 10^9, or math.huge",
  holds = function(x) return whole(x, 0) or x == math.huge end,
}

---@class des.theory.Options
---@field call string
---@field values table
local Options = {}
Options.__index = Options

---@param call string what errors begin with
---@param given any
---@param names string[]
---@return des.theory.Options
function check.options(call, given, names)
  internal.options(call, given, names)
  -- A copy, since a model's params may refuse to be asked for a name that they lack.
  local values = {}
  for name, value in pairs(given) do values[name] = value end
  return setmetatable({ call = call, values = values }, Options)
end

---@param message string a format for the remaining arguments
function Options:fail(message, ...) internal.fail(self.call, message:format(...)) end

---@param what string
---@param value any
---@param rule des.theory.Rule
---@return number value as a float, so that products cannot wrap round
function Options:valid(what, value, rule)
  if value == nil then self:fail("%s is missing; give %s", what, rule.wanted) end
  if type(value) ~= "number" or not rule.holds(value) then
    self:fail("%s is %s; it must be %s", what, internal.describe(value), rule.wanted)
  end
  return value + 0.0
end

---@param name string
---@param rule des.theory.Rule
---@param default? number
---@return number
function Options:number(name, rule, default)
  local value = self.values[name]
  if value == nil then value = default end
  return self:valid(name, value, rule)
end

---@param what string
---@param load number
function Options:stable(what, load)
  if queues.overloaded(load) then
    self:fail("%s is unstable: its load is %.6g, and a steady state needs a load below 1", what, load)
  end
end

---@generic T: table
---@param results T
---@return T
function Options:finite(results)
  for _, value in pairs(results) do
    if not queues.finite(value) then self:fail("the rates and times are too large or too far apart to compute with") end
  end
  return results
end

return check
