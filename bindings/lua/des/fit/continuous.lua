-- Maximum-likelihood estimates of the continuous families. For exact values each has its own equations. For others
-- those give the start of a search.
local internal = ...
local special, search = internal.load("fit/special"), internal.load("fit/search")
local samples, best_triangle = internal.load("fit/sample"), internal.load("fit/triangular")

local exp, log, sqrt = math.exp, math.log, math.sqrt
local estimate, positive, linear = search.estimate, search.positive, search.linear

---Each gives an estimate, or nil and why the family cannot apply.
---@type table<string, fun(sample: des.fit.Sample): des.fit.Estimate?, string?>
local families = {}

-- For a law of two parameters, of which the second is positive. `solve` takes exact values, and returns them.
local function peak_of(law, sample, solve, first_is_location)
  if sample.is_exact then return { solve(sample) } end
  local first, second = solve(sample:likeness())
  local axis = first_is_location and linear(first, second / 4) or positive(first)
  return search.peak(law, sample, { axis, positive(second) })
end

function families.exponential(sample)
  local peak = { sample.mean * (sample.size / (sample.size - sample.censored)) }
  if sample.is_coarse then peak = search.peak("exponential", sample, { positive(peak[1]) }) end
  return estimate("exponential", peak, sample, { mean = peak[1] })
end

-- Over rounded values the ends stay on them. Half a step further out, it would tie with `integer` on any counts.
function families.uniform(sample)
  local min, max = sample.seen.values[1], sample.max
  if sample.censored > 0 then
    local range = max - sample.min
    max = search.peak("uniform", sample, { search.fixed(min), linear(max + range / 4, range / 4, max) })[2]
  end
  return estimate("uniform", { min, max }, sample, { min = min, max = max })
end

function families.triangular(sample)
  local is_solved = sample.censored == 0 and not sample.is_coarse and #sample.values <= 2000
  local min, mode, max = best_triangle(is_solved and sample or sample:likeness())
  if not is_solved then
    local stride, least = (max - min) / 50, sample.min >= 0 and 0 or nil
    min, mode, max = table.unpack(search.peak("triangular", sample,
      { linear(min - stride, stride, least), linear(mode, stride), linear(max + stride, stride) }))
    -- A search only comes near its limit.
    min, mode = math.abs(min) < stride * 1e-7 and 0.0 or min, math.abs(mode) < stride * 1e-7 and 0.0 or mode
  end
  return estimate("triangular", { min, mode, max }, sample, { min = min, mode = mode, max = max })
end

function families.normal(sample)
  local peak = peak_of("normal", sample, function(exact) return exact.mean, sqrt(exact.variance) end, true)
  return estimate("normal", peak, sample, { mean = peak[1], sd = peak[2] })
end

function families.lognormal(sample)
  local peak = peak_of("lognormal", sample, sample.log_moments, true)
  return estimate("lognormal", peak, sample, { mu = peak[1], sigma = peak[2] })
end

local function solve_gamma(sample)
  local spread = sample:average(function(x) return special.excess_over_log(x / sample.mean) end)
  return special.root(function(shape) return special.log_minus_digamma(shape) - spread end, 0.5 / spread), sample.mean
end

function families.gamma(sample)
  local peak = peak_of("gamma", sample, solve_gamma)
  return estimate("gamma", peak, sample, { shape = peak[1], scale = peak[2] / peak[1] })
end

-- The likelihood has one peak in the shape, so the best whole one is next to the gamma's.
function families.erlang(sample)
  local shape, mean = table.unpack(peak_of("gamma", sample, solve_gamma))
  if shape ~= shape or shape > 1e9 then return nil, "needs values that vary more" end
  local function with(k)
    local peak = sample.is_exact and { k, mean } or search.peak("gamma", sample, { search.fixed(k), positive(mean) })
    return estimate("gamma", peak, sample, { k = k, mean = peak[2] })
  end
  local k = math.max(math.floor(shape), 1)
  local below, above = with(k), with(k + 1)
  return above.log_likelihood() > below.log_likelihood() and above or below
end

local function solve_weibull(sample)
  -- Measured from the largest value, no power overflows.
  local logs, counts, mean_log = {}, sample.counts, 0
  for i, x in ipairs(sample.values) do
    logs[i] = log(x / sample.max)
    mean_log = mean_log + counts[i] * logs[i] / sample.size
  end
  local function power_sums(shape)
    local plain, weighted = 0, 0
    for i = 1, #logs do
      local power = counts[i] * exp(shape * logs[i])
      plain, weighted = plain + power, weighted + power * logs[i]
    end
    return plain, weighted
  end
  local shape = special.root(function(k)
    local plain, weighted = power_sums(k)
    return 1 / k + mean_log - weighted / plain
  end, math.pi / sqrt(6) / select(2, sample:log_moments()))
  return shape, sample.max * (power_sums(shape) / sample.size) ^ (1 / shape)
end

function families.weibull(sample)
  local peak = peak_of("weibull", sample, solve_weibull)
  return estimate("weibull", peak, sample, { shape = peak[1], scale = peak[2] })
end

local function solve_pareto(sample)
  return 1 / sample:average(function(x) return log(x / sample.min) end), sample.min
end

function families.pareto(sample)
  local peak = peak_of("pareto", sample, solve_pareto)
  return estimate("pareto", peak, sample, { shape = peak[1], scale = peak[2] })
end

-- ψ(a + b) − ψ(a)
local function digamma_rise(a, b)
  return log((a + b) / a) - special.log_minus_digamma(a + b) + special.log_minus_digamma(a)
end

local function solve_beta(sample)
  if sample.max == 1 then -- only as rounded, so just below it will do for a start
    local values = table.move(sample.values, 1, #sample.values, 1, {})
    values[#values] = (3 + values[#values - 1]) / 4
    sample = samples.new { values = values, counts = sample.counts }
  end
  local mean_log, mean_log_rest = sample:average(log), sample:average(function(x) return log(1 - x) end)
  local function best_beta(a)
    return special.root(function(b) return mean_log_rest + digamma_rise(b, a) end, a * (1 - sample.mean) / sample.mean)
  end
  local guess = sample.mean ^ 2 * (1 - sample.mean) / sample.variance
  local alpha = special.root(function(a) return mean_log + digamma_rise(a, best_beta(a)) end, guess)
  return alpha, best_beta(alpha)
end

function families.beta(sample)
  if sample.mean * (1 - sample.mean) / sample.variance > 1e8 then return nil, "needs values that vary more" end
  if sample.mean < 1e-9 then return nil, "needs values further from 0" end
  local peak = peak_of("beta", sample, solve_beta)
  return estimate("beta", peak, sample, { alpha = peak[1], beta = peak[2] })
end

return families
