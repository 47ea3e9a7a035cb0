local des = require "des"
local support = require "spec.support"

local log, exp, sqrt = math.log, math.exp, math.sqrt

local function draws(family, parameters, count, seed)
  local stream = des.new { seed = seed or 1 }:stream(family)
  local distribution, values = stream[family](stream, parameters), {}
  for i = 1, count do values[i] = distribution() end
  return values
end

local function only(family, values) return des.fit(values, { families = { family } })[1] end

local function near(expected, got, relative) assert.near(expected, got, relative * math.abs(expected)) end

local function integral(f, from, to, steps)
  local width, sum = (to - from) / steps, f(from) + f(to)
  for i = 1, steps - 1 do sum = sum + (i % 2 == 1 and 4 or 2) * f(from + i * width) end
  return sum * width / 3
end

local gammas = setmetatable({}, {
  __index = function(known, a)
    known[a] = integral(function(u) return exp(a * u - exp(u)) end, -80, 7, 3000)
    return known[a]
  end,
})

local function factorial(k) return k < 2 and 1.0 or k * factorial(k - 1) end

-- Straight from the definitions, with the gamma function by quadrature.
local DENSITIES = {
  exponential = function(p, x) return exp(-x / p.mean) / p.mean end,
  normal = function(p, x) return exp(-((x - p.mean) / p.sd) ^ 2 / 2) / (p.sd * sqrt(2 * math.pi)) end,
  lognormal = function(p, x) return exp(-((log(x) - p.mu) / p.sigma) ^ 2 / 2) / (x * p.sigma * sqrt(2 * math.pi)) end,
  gamma = function(p, x) return x ^ (p.shape - 1) * exp(-x / p.scale) / (gammas[p.shape] * p.scale ^ p.shape) end,
  erlang = function(p, x) return (p.k / p.mean) ^ p.k * x ^ (p.k - 1) * exp(-x * p.k / p.mean) / factorial(p.k - 1) end,
  weibull = function(p, x) return p.shape / p.scale * (x / p.scale) ^ (p.shape - 1) * exp(-(x / p.scale) ^ p.shape) end,
  pareto = function(p, x) return x < p.scale and 0 or p.shape * p.scale ^ p.shape / x ^ (p.shape + 1) end,
  uniform = function(p, x) return (x < p.min or x > p.max) and 0 or 1 / (p.max - p.min) end,
  beta = function(p, x)
    return x ^ (p.alpha - 1) * (1 - x) ^ (p.beta - 1) * gammas[p.alpha + p.beta] / (gammas[p.alpha] * gammas[p.beta])
  end,
  triangular = function(p, x)
    if x < p.min or x > p.max then return 0 end
    local height = x == p.mode and 1 or x < p.mode and (x - p.min) / (p.mode - p.min) or (p.max - x) / (p.max - p.mode)
    return 2 * height / (p.max - p.min)
  end,
  hyperexponential = function(p, x)
    local first, second = exp(-x / p.means[1]) / p.means[1], exp(-x / p.means[2]) / p.means[2]
    return (p.weights[1] * first + p.weights[2] * second) / (p.weights[1] + p.weights[2])
  end,
  poisson = function(p, k) return p.mean ^ k * exp(-p.mean) / factorial(k) end,
  geometric = function(p, k) return k < 1 and 0 or p.p * (1 - p.p) ^ (k - 1) end,
  integer = function(p, k) return (k < p.min or k > p.max) and 0 or 1 / (p.max - p.min + 1) end,
  binomial = function(p, k)
    return k > p.n and 0 or factorial(p.n) / factorial(k) / factorial(p.n - k) * p.p ^ k * (1 - p.p) ^ (p.n - k)
  end,
}

local CASES = {
  { "exponential", { mean = 3 } },
  { "normal", { mean = -2, sd = 3 } },
  { "lognormal", { mu = 1, sigma = 0.6 } },
  { "gamma", { shape = 2.5, scale = 4 } },
  { "erlang", { k = 3, mean = 6 } },
  { "weibull", { shape = 2.6, scale = 10 } },
  { "pareto", { shape = 3, scale = 2 } },
  { "uniform", { min = 2, max = 7 } },
  { "beta", { alpha = 2, beta = 3.5 } },
  { "triangular", { min = 2, mode = 3, max = 9 } },
  { "hyperexponential", { means = { 1, 9 }, weights = { 0.7, 0.3 } } },
  { "poisson", { mean = 2.5 }, counts = true },
  { "geometric", { p = 0.3 }, counts = true },
  { "integer", { min = 1, max = 6 }, counts = true },
  { "binomial", { n = 8, p = 0.7 }, counts = true },
}

local function log_likelihood(family, parameters, values)
  local sum = 0
  for _, x in ipairs(values) do sum = sum + log(DENSITIES[family](parameters, x)) end
  return sum
end

local function nudged(value, stream, size)
  if math.type(value) == "integer" then return math.max(value + stream:integer { min = -1, max = 1 }(), 1) end
  if type(value) == "number" then return value * (1 + size * (stream:random() - 0.5)) end
  local copy = {}
  for key, inner in pairs(value) do copy[key] = nudged(inner, stream, size) end
  return copy
end

-- The largest gap between the observed distribution function and the integral, or the sum, of the density.
local function slow_ks(case, parameters, values)
  local function density(x) return DENSITIES[case[1]](parameters, x) end
  table.sort(values)
  local from = parameters.min or (case[1] == "pareto" and parameters.scale) or (case[1] == "normal" and -40) or 1e-300
  local cdf, distance = 0, 0
  for i, x in ipairs(values) do
    local below = 0
    if case.counts then
      for k = 0, x - 1 do below = below + density(k) end
      cdf = below + density(x)
    else
      cdf, from = cdf + integral(density, from, x, i == 1 and 2000 or 50), x
      below = cdf
    end
    if x ~= values[i - 1] then distance = math.max(distance, math.abs(below - (i - 1) / #values)) end
    if x ~= values[i + 1] then distance = math.max(distance, math.abs(cdf - i / #values)) end
  end
  return distance
end

describe("des.fit", function()
  it("gives the closed forms", function()
    local values = { 0.5, 1, 2, 4, 8 }
    near(3.1, only("exponential", values).parameters.mean, 1e-14)
    near(sqrt(85.25 / 5 - 3.1 ^ 2), only("normal", values).parameters.sd, 1e-14)
    near(log(2), only("lognormal", values).parameters.mu, 1e-14)
    near(sqrt(2) * log(2), only("lognormal", values).parameters.sigma, 1e-14)
    near(1 / (2 * log(2)), only("pareto", values).parameters.shape, 1e-14)
    local uniform = only("uniform", values)
    assert.same({ min = 0.5, max = 8 }, uniform.parameters)
    near(4 + 10 * log(7.5), uniform.aic, 1e-14)
    near(2 * log(5) + 10 * log(7.5), uniform.bic, 1e-14)
    near(3 / 5 - (2.05 - 0.5) / 7.5, uniform.ks, 1e-14) -- at 2, taken as rounded to a tenth
  end)

  for _, case in ipairs(CASES) do
    local family = case[1]

    it("finds the peak of the " .. family .. " likelihood, and measures the fit", function()
      local values = draws(family, case[2], 60)
      local fit, stream = only(family, values), des.new { seed = 2 }:stream("nudges")
      local peak = log_likelihood(family, fit.parameters, values)
      assert.near(peak, fit.log_likelihood, 1e-7)
      assert.is_true(peak >= log_likelihood(family, case[2], values) - 1e-9)
      for trial = 1, 60 do
        local other = log_likelihood(family, nudged(fit.parameters, stream, 0.3 ^ (trial % 6 + 1)), values)
        assert.is_false(other > peak + 1e-7)
      end
      assert.near(slow_ks(case, fit.parameters, values), fit.ks, 1e-5)
    end)

    it("ranks " .. family .. " first on its own draws, with parameters that a stream takes", function()
      local fits = des.fit(draws(family, case[2], 2000))
      -- The gamma holds the Erlang, so it fits at least as well.
      assert.equal(family, fits[family == "erlang" and 2 or 1].family)
      assert.is_false(fits[1].poor)
      local stream = des.new():stream("check")
      local truth = stream[family](stream, case[2])
      assert.near(truth:mean(), fits[1]:distribution(stream):mean(), 4 * sqrt(truth:variance() / 2000))
      for i, fit in ipairs(fits) do
        assert.is_true(i == 1 or fits[i - 1].bic <= fit.bic)
        assert.is_number(stream[fit.family](stream, fit.parameters)())
        assert.is_number(load("return (...):" .. tostring(fit))(stream)())
      end
    end)
  end

  it("finds a triangle that no point of a grid beats", function()
    for seed = 1, 6 do
      local values = draws("triangular", { min = 10, mode = 9 + seed, max = 15 }, 12, seed)
      local fit = only("triangular", values)
      local least, most = math.min(table.unpack(values)), math.max(table.unpack(values))
      for _, mode in ipairs(values) do
        for below = 0, 3, 0.2 do
          for above = 0, 3, 0.2 do
            local triangle = { min = least - below, mode = mode, max = most + above }
            assert(log_likelihood("triangular", triangle, values) <= fit.log_likelihood + 1e-9)
          end
        end
      end
    end
  end)

  it("finds a rare short phase of a hyperexponential", function()
    local truth, fitted = { means = { 0.02, 3 }, weights = { 0.08, 0.92 } }, 0
    for seed = 1, 10 do
      local values = draws("hyperexponential", truth, 500, seed)
      local fit = des.fit(values, { families = { "hyperexponential", "exponential" } })[1]
      if fit.family == "hyperexponential" then
        fitted = fitted + 1
        assert.is_true(fit.log_likelihood >= log_likelihood("hyperexponential", truth, values))
      end
    end
    assert.is_true(fitted >= 9)
  end)

  it("keeps a triangle over positive values from drawing negative ones", function()
    local values = draws("triangular", { min = 0, mode = 5, max = 10 }, 100)
    values[1] = 0.01
    assert.equal(0, only("triangular", values).parameters.min)
  end)

  it("does not depend on the unit, however small or large", function()
    local values = draws("gamma", { shape = 0.6, scale = 1 }, 200)
    for _, factor in ipairs { 1e-30, 1e9 } do
      local scaled = {}
      for i, x in ipairs(values) do scaled[i] = x * factor end
      for _, family in ipairs { "gamma", "weibull", "lognormal", "triangular", "hyperexponential" } do
        local plain, fit = only(family, values), only(family, scaled)
        assert.near(plain.ks, fit.ks, 1e-5)
        assert.near(plain.log_likelihood - 200 * log(factor), fit.log_likelihood, 1e-5)
      end
    end
  end)

  it("finds a gamma as good as the normal where values barely vary", function()
    local values = draws("normal", { mean = 1e6, sd = 1 }, 200)
    local gamma, normal = only("gamma", values), only("normal", values)
    assert.near(normal.log_likelihood, gamma.log_likelihood, 1e-3)
    assert.near(normal.ks, gamma.ks, 1e-5)
  end)

  it("allows for rounding", function()
    for _, scale in ipairs { 1, 10 } do
      local values = draws("lognormal", { mu = log(12 / scale), sigma = 0.4 }, 3000)
      for i, x in ipairs(values) do values[i] = math.floor(x * scale + 0.5) / scale end
      local best = des.fit(values)[1]
      assert.same({ "lognormal", false }, { best.family, best.poor })
    end
  end)

  it("says when nothing fits, and why families are absent", function()
    local values = draws("normal", { mean = 0, sd = 1 }, 400)
    for i = 1, 200 do values[i] = values[i] + 10 end
    local fits = des.fit(values)
    assert.is_true(fits[1].poor)
    assert.equal("needs values above 0", fits.skipped.gamma)
    support.contains(tostring(fits), "gamma needs values above 0", "consider empirical")
  end)

  it("gives usable fits for awkward samples", function()
    local stream = des.new { seed = 3 }:stream("awkward")
    local pick = stream:empirical { values = { 0, 1, 2, 1e-12, 0.5, 1 - 1e-12, 7, 1e6, 1e15, -3, 1e90, 1e-90 } }
    for _ = 1, 150 do
      local a, b = pick(), pick()
      for _, fit in ipairs(math.abs(a - b) > 1e-10 and des.fit { a, a, b, b, pick(), a } or {}) do
        assert(fit.ks >= 0 and fit.ks <= 1 + 1e-9, tostring(fit))
        assert.is_number(stream[fit.family](stream, fit.parameters)())
      end
    end
  end)

  it("leaves the values in their order", function()
    local values = { 5, 3.5, 9, 1, 2 }
    des.fit(values)
    assert.same({ 5, 3.5, 9, 1, 2 }, values)
  end)

  it("refuses bad input by its cause", function()
    local good = { 1, 2, 3, 4, 5.5 }
    for expected, arguments in pairs {
      ["must be a list"] = { "1,2" },
      ["at least 5 values, but has 2"] = { { 1, 2 } },
      ['value 2 must be a number within ±1e+100, but is "2"'] = { { 1, "2", 3, 4, 5 } },
      ["value 3 must"] = { { 1, 2, nil, 4, 5, 6 } },
      ["but is NaN"] = { { 1, 2, 3, 4, 0 / 0 } },
      ["rows:column"] = { { { wait = 1 } } },
      ["constant { value = 2.5 }"] = { { 2.5, 2.5, 2.5, 2.5, 2.5 } },
      ['the nearest is "weibull"'] = { good, { families = { "wiebull" } } },
      ["families"] = { good, { family = "gamma" } },
      ["poisson needs whole numbers"] = { good, { families = { "poisson" } } },
    } do
      support.fails(function() des.fit(table.unpack(arguments)) end, "fit_spec.lua:", expected)
    end
    support.fails(function() des.fit(good)[1]:distribution(des.new()) end, "it takes a stream")
  end)
end)
