-- Checks what des.fit is given, and makes a sample of it.
local internal = ...
local samples, find_step = internal.load("fit/sample"), internal.load("fit/rounding")

local FEWEST_VALUES, LARGEST_VALUE = 5, 1e100

local function length(list)
  local size = 0
  for _ in pairs(list) do size = size + 1 end
  return size
end

local function fault_in_values(values)
  if type(values) ~= "table" then return "values must be a list of numbers, but is " .. internal.describe(values) end
  local size = length(values)
  for i = 1, size do
    local x = values[i]
    if type(x) == "table" then
      return ('value %d is a table; give one column, as in rows:column("service")'):format(i)
    end
    if not (math.type(x) and x >= -LARGEST_VALUE and x <= LARGEST_VALUE) then
      return ("value %d must be a number within ±%g, but is %s"):format(i, LARGEST_VALUE, internal.describe(x))
    end
  end
  if size < FEWEST_VALUES then return ("it needs at least %d values, but has %d"):format(FEWEST_VALUES, size) end
end

local function fault_in_censoring(censored, size)
  if type(censored) ~= "table" then
    return "censored must be a list of booleans, but is " .. internal.describe(censored)
  end
  if length(censored) ~= size then
    return ("censored must have true or false for each of the %d values, but has %d"):format(size, length(censored))
  end
  for i = 1, size do
    if type(censored[i]) ~= "boolean" then
      return ("entry %d of censored must be true or false, but is %s"):format(i, internal.describe(censored[i]))
    end
  end
end

local function fault_in_rounding(rounding)
  if math.type(rounding) and rounding >= 0 and rounding <= LARGEST_VALUE then return nil end
  return "rounding must be a step such as 1 or 1 / 60, or 0 for none, but is " .. internal.describe(rounding)
end

local function tallies(values, censored)
  local seen, bounds = {}, {}
  for i, x in ipairs(values) do
    local list = censored and censored[i] and bounds or seen
    list[#list + 1] = x
  end
  return samples.tally(seen), samples.tally(bounds)
end

---@param values number[]
---@param censored? boolean[]
---@param rounding? number
---@return des.fit.Sample?
---@return string? why there is none
return function(values, censored, rounding)
  local fault = fault_in_values(values) or censored ~= nil and fault_in_censoring(censored, #values)
    or rounding ~= nil and fault_in_rounding(rounding)
  if fault then return nil, fault end
  local seen, bounds = tallies(values, censored)
  if #seen.values == 0 then return nil, "every value is censored, so all that is known is that they are longer" end
  local all, step, noise = samples.merged(seen, bounds), rounding, (rounding or 0) * 1e-6
  if not step then step, noise = find_step(all.values, #values) end
  if noise > 0 then seen, bounds = samples.denoised(seen, noise), samples.denoised(bounds, noise) end
  -- A rounding that has made no two values equal, and none 0, is too fine to move an estimate.
  local shows = rounding or all.values[1] == 0 or #seen.values + #bounds.values < #values
  local sample = samples.new(seen, bounds, step + 0.0, step > 0 and shows and true)
  if sample:varies() then return sample end
  return nil, ("the values do not vary; use constant { value = %.14g }"):format(sample.mean)
end
