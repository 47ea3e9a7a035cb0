-- In a run on resampled data, a fit's distribution is that of its family, fitted again to a resample of its values.
local internal = ...
local native, packed = internal.load("fit/native"), internal.load("fit/packed")
local families = internal.load("fit/families")

-- By a fit's `sample`. A Lua state serves one run, and so one resample.
local refits = {}

-- A resample may lack what the family needs, such as a spread above the mean. A simpler family is then its limit.
local function estimate_from(name, sample)
  local estimate = sample:varies() and families.estimate(name, sample)
  if estimate and math.abs(estimate.log_likelihood()) < math.huge then return name, estimate.parameters end
  local simpler = families.by_name[name].simpler
  if simpler then return estimate_from(simpler, sample) end
end

local function refit(fit, stream, bytes)
  local made = { size = 0 }
  local sample = packed.unpack(bytes, function(values, counts)
    for _, count in ipairs(counts) do made.size = made.size + count end
    counts, made.key = native.resample(stream, values, counts)
    return counts
  end)
  if sample then made.family, made.parameters = estimate_from(fit.family, sample) end
  if not made.family then made.family, made.parameters = fit.family, fit.parameters end
  return made
end

---@param fit des.Fit
---@param stream des.Stream
---@return des.Distribution
return function(fit, stream)
  local line, bytes = tostring(fit.sample):match("^([^\n]*)\n(.*)$")
  if line ~= tostring(fit) then
    internal.fail("distribution", "the fit was changed, so it no longer follows from its data; " ..
      "change its distribution instead, as in 1.2 * fit:distribution(stream)")
  end
  refits[fit.sample] = refits[fit.sample] or refit(fit, stream, bytes)
  local found = refits[fit.sample]
  local made = stream[found.family](stream, found.parameters)
  native.note(stream, found.key, found.size, made:mean(), math.sqrt(made:variance()))
  return made
end
