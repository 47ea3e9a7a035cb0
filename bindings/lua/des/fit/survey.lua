-- All that desrun --fit tells of one group of values. docs/reference/fitting.md gives the fields.
local internal = ...
local families, ranking = internal.load("fit/families"), internal.load("fit/ranking")
local distance, plots = internal.load("fit/distance"), internal.load("fit/plots")
local sample_of, check_order = internal.load("fit/given"), internal.load("fit/order")

local FITS_DRAWN, TEXT_BINS, PAGE_BINS = 3, 20, 100

---@class des.fit.Group
---@field values number[]
---@field censored? boolean[]
---@field rows integer[] of the values, as the file numbers them
---@field empty integer[] rows with no value

local function described(fit, stream, stream_name)
  local distribution = stream[fit.family](stream, fit.parameters)
  return {
    family = fit.family, parameters = fit.parameters, log_likelihood = fit.log_likelihood, aic = fit.aic, bic = fit.bic,
    ks = fit.ks, poor = fit.poor, mean = distribution:mean(), sd = math.sqrt(distribution:variance()),
    parameters_text = tostring(fit):match("{ (.*) }"),
    line = ("sim:stream(%s):%s"):format(("%q"):format(stream_name):gsub("\n", "n"), fit),
  }
end

local function warnings_of(group, sample, fits)
  local warnings = {}
  local function warn(kind, format, ...) warnings[#warnings + 1] = { kind = kind, text = format:format(...) } end
  local function rows_where(is_wanted)
    local rows = {}
    for i, x in ipairs(group.values) do rows[#rows + 1] = is_wanted(x, i) and group.rows[i] or nil end
    return ranking.located(rows, "row")
  end
  if #group.empty > 0 then warn("empty", "empty cells are left out: %s", ranking.located(group.empty, "row")) end
  if sample.min < 0 then
    warn("negative", "negative values rule out gamma, lognormal and the other families of times: %s",
      rows_where(function(x) return x < 0 end))
  end
  if #fits.zeros > 0 then
    warn("zero", "zeros are taken as values too small to show: %s",
      rows_where(function(x, i) return x == 0 and not (group.censored and group.censored[i]) end))
  end
  if fits[1].poor then warn("poor", "even the best fit is poor; consider empirical { values = ... }") end
  if ranking.extrapolation(fits) then warn("extrapolated", "%s", ranking.extrapolation(fits)) end
  check_order(group.values, warnings)
  return warnings
end

local function plots_of(sample, fits, estimates, for_page)
  local steps, best = distance.steps(sample), estimates[fits[1]]
  local made = { text = plots.histogram(sample, steps, best, TEXT_BINS) }
  if not for_page then return made end
  made.histogram = plots.histogram(sample, steps, best, math.min(PAGE_BINS, math.ceil(3 * sample.size ^ 0.4)))
  made.fits = {}
  for i = 1, math.min(#fits, FITS_DRAWN) do
    local estimate = estimates[fits[i]]
    made.fits[i] = {
      density = plots.density(sample, made.histogram, estimate), quantiles = plots.quantiles(sample, steps, estimate),
    }
  end
  return made
end

---@param group des.fit.Group
---@param stream des.Stream for the moments of fits
---@param stream_name string for the line to paste
---@param title string
---@param for_page boolean
---@return table
return function(group, stream, stream_name, title, for_page)
  local made = { title = title, n = #group.values, fits = {}, skipped = {}, warnings = {} }
  local sample, fault = sample_of(group.values, group.censored)
  if not sample then
    made.fault = fault
    return made
  end
  local fits, estimates = ranking.rank(families.names, sample, group.values, group.censored)
  made.censored, made.rounding, made.min, made.max = sample.censored, sample.step, sample.min, sample.max
  made.mean, made.sd = sample.mean, math.sqrt(sample.variance * sample.size / (sample.size - 1))
  for i, fit in ipairs(fits) do made.fits[i] = described(fit, stream, stream_name) end
  for _, family in ipairs(families.names) do
    made.skipped[#made.skipped + 1] = fits.skipped[family] and { family = family, reason = fits.skipped[family] }
  end
  if #fits == 0 then
    made.fault = "no family can take these values"
    return made
  end
  made.warnings = warnings_of(group, sample, fits)
  made.plots = plots_of(sample, fits, estimates, for_page)
  return made
end
