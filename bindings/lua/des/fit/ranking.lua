-- Fits families to a sample and ranks them, and says what stood in the way of the rest.
local internal = ...
local families, distance = internal.load("fit/families"), internal.load("fit/distance")
local Fit, packed = internal.load("fit/result"), internal.load("fit/packed")

local MOST_PLACES_SHOWN, MOST_UNSEEN = 3, 0.05

local ranking = {}

---@class des.Fits: { [integer]: des.Fit }
---@field skipped table<string, string> why each family that is absent could not be fitted
---@field outside table<string, integer[]> for a family that can take most values, the positions of the rest
---@field zeros integer[] the positions of zeros that stand for small values
---@field rounding number the step that the values were taken to be rounded to, or 0
---@field unseen number with censoring, the share of the best fit that lies beyond the longest value; else 0
local Fits = internal.class("fit/ranking", "Fits")
ranking.Fits = Fits

---"2, at positions 7, 9", naming only the first few.
---@param places integer[]
---@param noun string
---@return string
function ranking.located(places, noun)
  local shown = table.concat(places, ", ", 1, math.min(#places, MOST_PLACES_SHOWN))
  local more = #places > MOST_PLACES_SHOWN and (" and %d more"):format(#places - MOST_PLACES_SHOWN) or ""
  return ("%d, at %s%s %s%s"):format(#places, noun, #places > 1 and "s" or "", shown, more)
end

---@param outside integer[]
---@return string
function ranking.cannot_take(outside) return "; it cannot take " .. ranking.located(outside, "position") end

---@param fits des.Fits
---@return string? nil unless much of the best fit was never seen
function ranking.extrapolation(fits)
  if fits.unseen <= MOST_UNSEEN then return nil end
  return ("%.0f%% of the best fit lies beyond the longest value, so the data say little about its mean")
    :format(100 * fits.unseen)
end

function Fits:__tostring()
  local lines, told = { ("%12s %7s  %-4s  %s"):format("BIC", "KS", "", "distribution") }, {}
  for _, fit in ipairs(self) do
    lines[#lines + 1] = ("%12.1f %7.4f  %-4s  %s"):format(fit.bic, fit.ks, fit.poor and "poor" or "", fit)
  end
  for _, family in ipairs(families.names) do
    local reason, outside = self.skipped[family], self.outside[family]
    if outside and not told[reason] then
      told[reason], reason = true, reason .. ranking.cannot_take(outside)
    end
    if reason then lines[#lines + 1] = ("%27s %s %s"):format("", family, reason) end
  end
  if self.rounding > 0 then lines[#lines + 1] = ("The values are taken as rounded to %.6g."):format(self.rounding) end
  if #self.zeros > 0 then
    lines[#lines + 1] = "Zeros are taken as values too small to show: " .. ranking.located(self.zeros, "position")
  end
  if ranking.extrapolation(self) then lines[#lines + 1] = ranking.extrapolation(self) .. "." end
  if self[1] and self[1].poor then
    lines[#lines + 1] = "Even the best fit is poor: consider empirical { values = ... }."
  end
  return table.concat(lines, "\n")
end

local function scored(family, estimate, sample, steps)
  local log_likelihood = estimate.log_likelihood()
  if log_likelihood ~= log_likelihood or math.abs(log_likelihood) == math.huge then return nil end
  local ks = distance.largest(steps, estimate.cdf)
  return setmetatable({
    family = family,
    parameters = estimate.parameters,
    log_likelihood = log_likelihood,
    aic = 2 * estimate.free - 2 * log_likelihood,
    bic = estimate.free * math.log(sample.size) - 2 * log_likelihood,
    ks = ks,
    poor = ks > distance.limit(sample.size),
  }, Fit)
end

local function positions(values, is_wanted)
  local found = {}
  for i, x in ipairs(values) do
    if is_wanted(x, i) then found[#found + 1] = i end
  end
  return found
end

-- Placed by hand, as table.sort would leave the order of ties to chance.
local function insert(fits, fit)
  local place = #fits + 1
  while place > 1 and fit.bic < fits[place - 1].bic do place = place - 1 end
  table.insert(fits, place, fit)
end

---@param names string[] of families
---@param sample des.fit.Sample
---@param values number[] what the sample was made of
---@param censored? boolean[]
---@return des.Fits
---@return table<des.Fit, des.fit.Estimate>
function ranking.rank(names, sample, values, censored)
  local fits = setmetatable({ skipped = {}, outside = {}, zeros = {}, rounding = sample.step }, Fits)
  local steps, outside, estimates, bytes = distance.steps(sample), {}, {}, packed.pack(sample)
  for _, family in ipairs(names) do
    local estimate, reason, range = families.estimate(family, sample)
    local fit = estimate and scored(family, estimate, sample, steps)
    if fit then
      insert(fits, fit)
      estimates[fit], fit.sample = estimate, tostring(fit) .. "\n" .. bytes
    else
      fits.skipped[family] = reason or "has no finite likelihood for these values"
    end
    if range then
      outside[range] = outside[range] or positions(values, function(x) return not range.holds(x, sample) end)
      fits.outside[family] = #outside[range] <= #values / 2 and outside[range] or nil
    end
  end
  if sample.min == 0 and fits[1] and not families.draws_counts(fits[1].family) then
    fits.zeros = positions(values, function(x, i) return x == 0 and not (censored and censored[i]) end)
  end
  fits.unseen = sample.censored > 0 and fits[1] and 1 - estimates[fits[1]].cdf({ sample.max })[1] or 0
  return fits, estimates
end

return ranking
