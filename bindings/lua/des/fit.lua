-- des.fit: which distributions describe some observations, best first.
local internal = ...
local families, ranking = internal.load("fit/families"), internal.load("fit/ranking")
local sample_of = internal.load("fit/given")

local function fail(format, ...) internal.fail("fit", format:format(...)) end

local function chosen_families(names)
  if names == nil then return families.names end
  if type(names) ~= "table" or #names == 0 then fail('families must be a list such as { "gamma", "lognormal" }') end
  local wanted, chosen = {}, {}
  for _, name in ipairs(names) do
    if not families.by_name[name] then
      fail('%s is no family that can be fitted; the nearest is "%s"', internal.describe(name),
        internal.nearest(tostring(name), families.names))
    end
    wanted[name] = true
  end
  for _, family in ipairs(families.names) do chosen[#chosen + 1] = wanted[family] and family or nil end
  return chosen
end

---Fits the usual families by maximum likelihood and ranks them.
---@param values number[]
---@param options? { families?: string[], censored?: boolean[], rounding?: number }
---@return des.Fits
return function(values, options)
  if options == nil then options = {} end
  internal.options("fit", options, { "families", "censored", "rounding" })
  local names = chosen_families(options.families)
  local sample, fault = sample_of(values, options.censored, options.rounding)
  if not sample then fail("%s", fault) end
  local fits = ranking.rank(names, sample, values, options.censored)
  if #fits > 0 then return fits end
  local outside = fits.outside[names[1]]
  fail("%s %s%s", names[1], fits.skipped[names[1]], outside and ranking.cannot_take(outside) or "")
end
