-- A stream's methods for shifted and mixed families. They take plain numbers, so that a fit's parameters can be stored.
local internal = ...

local PARAMETERS = {
  shifted_exponential = { "mean", "shift" },
  shifted_gamma = { "shape", "scale", "shift" },
  shifted_weibull = { "shape", "scale", "shift" },
  shifted_lognormal = { "mu", "sigma", "shift" },
  lognormal_mixture = { "mu", "sigma", "weights" },
  gamma_mixture = { "shape", "scale", "weights" },
}

local function shifted(call, stream, family, given)
  local plain = {}
  for _, name in ipairs(PARAMETERS[call]) do
    if not math.type(given[name]) then
      internal.fail(call, ("%s must be a number, but is %s"):format(name, internal.describe(given[name])))
    end
    plain[name] = name ~= "shift" and given[name] or nil
  end
  return stream[family](stream, plain) + given.shift
end

local function mixed(call, stream, family, given)
  local first, second = table.unpack(PARAMETERS[call])
  for _, name in ipairs(PARAMETERS[call]) do
    if type(given[name]) ~= "table" or #given[name] ~= #given[first] then
      internal.fail(call, ("%s, %s and weights must be lists of one length"):format(first, second))
    end
  end
  local parts = {}
  for i = 1, #given[first] do
    parts[i] = stream[family](stream, { [first] = given[first][i], [second] = given[second][i] })
  end
  return stream:mixture { values = parts, weights = given.weights }
end

---@param call string the method's name
---@param stream des.Stream
---@param given table
---@return des.Distribution
return function(call, stream, given)
  internal.options(call, given, PARAMETERS[call])
  local family = call:match("^shifted_(.*)")
  if family then return shifted(call, stream, family, given) end
  return mixed(call, stream, call:match("(.*)_mixture$"), given)
end
