-- des.fit on values as logs hold them: rounded, with zeros and negatives, censored, shifted or of two kinds.
local des = require "des"
local support = require "spec.support"

local function draws(count, make, seed)
  local distribution, values = make(des.new { seed = seed or 1 }:stream("values")), {}
  for i = 1, count do values[i] = distribution() end
  return values
end

local function mapped(values, change)
  local changed = {}
  for i, x in ipairs(values) do changed[i] = change(x, i) end
  return changed
end

local function rounded(values, step) return mapped(values, function(x) return math.floor(x / step + 0.5) * step end) end
local function gamma(stream) return stream:gamma { shape = 2, scale = 100 } end

local function only(family, values, options)
  options = options or {}
  return des.fit(values, { families = { family }, censored = options.censored, rounding = options.rounding })[1]
end

-- The references maximize likelihoods written with SciPy 1.10's distributions. The last number is the log-likelihood.
local function assert_fits(references, values, options)
  for family, reference in pairs(references) do
    local fit = only(family, values, options)
    for name, value in pairs(fit.parameters) do assert.near(reference[name], value, 3e-5 * value, family) end
    assert.near(reference[1], fit.log_likelihood, 2e-5, family)
  end
end

-- Weeks of remission on 6-mercaptopurine (Freireich and others, 1963). The last twelve were still in remission.
local WEEKS = { 6, 6, 6, 7, 10, 13, 16, 22, 23, 6, 9, 10, 11, 17, 19, 20, 25, 32, 32, 34, 35 }
local STILL = mapped(WEEKS, function(_, i) return i > 9 end)

describe("des.fit on censored values", function()
  it("gives an exponential the total time over the number of endings", function()
    local fits = des.fit({ 5, 40, 62, 90, 120, 33 }, { censored = { false, true, true, false, true, true } })
    assert.same({ 1, "exponential" }, { #fits, fits[1].family })
    assert.near(175, fits[1].parameters.mean, 1e-12)
  end)

  it("agrees with an independent likelihood, exact and rounded", function()
    assert_fits({
      exponential = { mean = 359 / 9, -42.17488 }, gamma = { shape = 1.677009, scale = 18.541385, -41.43942 },
      weibull = { shape = 1.353735, scale = 33.765151, -41.65868 },
      lognormal = { mu = 3.203068, sigma = 0.978725, -40.68016 },
      normal = { mean = 25.687138, sd = 15.374295, -44.28974 },
    }, WEEKS, { censored = STILL, rounding = 0 })
    assert_fits({
      exponential = { mean = 39.8868, -42.17464 }, gamma = { shape = 1.675577, scale = 18.564159, -41.44244 },
      weibull = { shape = 1.353128, scale = 33.772973, -41.66067 },
      lognormal = { mu = 3.203403, sigma = 0.979561, -40.68619 },
    }, WEEKS, { censored = STILL })
  end)

  it("finds a patience that is mostly cut off, and calls a true family poor no more than chance", function()
    local poor = 0
    for seed = 1, 40 do
      local patience = draws(600, function(s) return s:exponential { mean = 345 } end, seed)
      local offered = draws(600, function(s) return s:exponential { mean = 80 } end, seed + 100)
      local waits = rounded(mapped(patience, function(x, i) return math.min(x, offered[i]) end), 1)
      local served = mapped(patience, function(x, i) return x > offered[i] end)
      local fit = only("exponential", waits, { censored = served })
      assert.near(0, math.log(fit.parameters.mean / 345), 4 / math.sqrt(600 * 80 / 425))
      poor = poor + (fit.poor and 1 or 0)
    end
    assert.is_true(poor <= 4)
  end)

  it("calls a wrong family poor, and says how much of a fit was never seen", function()
    local times = draws(1500, function(s) return s:weibull { shape = 3, scale = 10 } end)
    local cut = mapped(times, function(x) return math.min(x, 9) end)
    local censored = mapped(times, function(x) return x > 9 end)
    assert.is_true(only("exponential", cut, { censored = censored }).poor)
    local fits = des.fit(cut, { censored = censored, families = { "weibull" } })
    assert.is_false(fits[1].poor)
    assert.near(math.exp(-0.9 ^ 3), fits.unseen, 0.05)
    support.contains(tostring(fits), "beyond the longest value")
  end)
end)

describe("des.fit on rounded values", function()
  it("agrees with an independent likelihood", function()
    local values = {}
    for value, count in pairs { [0] = 9, [5] = 41, [10] = 27, [15] = 14, [20] = 5, [25] = 3, [35] = 1 } do
      for _ = 1, count do values[#values + 1] = value end
    end
    assert_fits({
      exponential = { mean = 8.843976, -325.4442 }, gamma = { shape = 2.187932, scale = 4.090991, -313.88169 },
      weibull = { shape = 1.526774, scale = 9.957411, -314.66355 },
      lognormal = { mu = 1.9566, sigma = 0.710001, -315.38382 },
      normal = { mean = 8.954172, sd = 6.136057, -325.92437 },
    }, values)
  end)

  it("finds the step in any unit, written in full or to a few decimals, and then the same fit", function()
    for seed, step in ipairs { 1, 5, 15, 60 } do
      local values = rounded(draws(400, gamma, seed), step)
      local shape = only("gamma", values).parameters.shape
      for name, convert in pairs {
        plain = function(x) return x end,
        thousands = function(x) return x * 1000 end,
        minutes = function(x) return x / 60 end,
        days = function(x) return x / 86400 end,
        printed = function(x) return tonumber(("%.4f"):format(x / 60)) end,
        subtracted = function(x, i) return (1e5 + i / 7 + x / 60) - (1e5 + i / 7) end,
      } do
        local fits = des.fit(mapped(values, convert), { families = { "gamma" } })
        assert.near(1, fits.rounding / convert(step, 0), 3e-3, name)
        assert.near(shape, fits[1].parameters.shape, 1e-3, name)
        assert.is_false(fits[1].poor)
      end
    end
  end)

  it("sees no grid where there is none", function()
    for seed = 1, 200 do
      local values = draws(10 + seed, gamma, seed)
      assert.equal(0, des.fit(values, { families = { "normal" } }).rounding)
      local printed = mapped(values, function(x) return tonumber(("%.2f"):format(x)) end)
      assert.equal(0.01, des.fit(printed, { families = { "normal" } }).rounding)
    end
  end)

  it("takes the variance of rounding out of a normal, as Sheppard's correction does", function()
    local values = rounded(draws(5000, function(s) return s:normal { mean = 50, sd = 2 } end), 2)
    local raw = only("normal", values, { rounding = 0 }).parameters.sd
    assert.near(math.sqrt(raw ^ 2 - 4 / 12), only("normal", values).parameters.sd, 1e-3)
  end)

  it("lets one zero change nothing much, with rounding or without, and locates it", function()
    for _, values in ipairs { draws(3000, gamma), rounded(draws(3000, gamma), 0.1) } do
      values[77] = 0
      local fits = des.fit(values, { families = { "exponential", "gamma", "weibull", "lognormal" } })
      assert.same({ "gamma", false, { 77 }, 4 }, { fits[1].family, fits[1].poor, fits.zeros, #fits })
      assert.near(2, fits[1].parameters.shape, 0.2)
      support.contains(tostring(fits), "too small to show: 1, at position 77")
    end
  end)

  it("counts and locates the values that a family cannot take", function()
    local values = draws(100, gamma)
    for _, position in ipairs { 8, 20, 21, 50, 99 } do values[position] = -1 end
    local fits = des.fit(values)
    assert.same({ 8, 20, 21, 50, 99 }, fits.outside.lognormal)
    support.contains(tostring(fits), "cannot take 5, at positions 8, 20, 21 and 2 more")
    support.fails(function() only("gamma", values) end, "gamma needs values above 0; it cannot take 5, at positions 8")
  end)

  it("finds the same peak in many values, which it thins, as the equations do", function()
    local values = draws(20000, gamma)
    for _, family in ipairs { "gamma", "weibull", "lognormal" } do
      local exact, searched = only(family, values), only(family, values, { rounding = 1e-3 })
      for name, value in pairs(exact.parameters) do assert.near(value, searched.parameters[name], 1e-4 * value) end
    end
  end)
end)

local function lognormal_density(mu, sigma, x)
  return x > 0 and math.exp(-((math.log(x) - mu) / sigma) ^ 2 / 2) / (x * sigma * math.sqrt(2 * math.pi)) or 0
end

describe("shifted and mixed families", function()
  for _, case in ipairs {
    { "shifted_exponential", { mean = 3, shift = 5 }, mean = 8, variance = 9 },
    { "shifted_gamma", { shape = 3, scale = 1, shift = 20 }, mean = 23, variance = 3 },
    { "shifted_weibull", { shape = 2, scale = 2, shift = 20 }, mean = 20 + math.sqrt(math.pi), variance = 4 - math.pi },
    { "shifted_lognormal", { mu = 0, sigma = 1, shift = 4 }, mean = 4 + math.exp(0.5),
      variance = math.exp(2) - math.exp(1) },
    { "gamma_mixture", { shape = { 2, 40 }, scale = { 1, 0.5 }, weights = { 0.5, 0.5 } }, mean = 11, variance = 87 },
    { "lognormal_mixture", { mu = { 0, 4 }, sigma = { 1, 1 }, weights = { 0.2, 0.8 } },
      mean = 0.2 * math.exp(0.5) + 0.8 * math.exp(4.5),
      variance = 0.2 * math.exp(2) + 0.8 * math.exp(10) - (0.2 * math.exp(0.5) + 0.8 * math.exp(4.5)) ^ 2 },
  } do
    local family = case[1]
    it("rank " .. family .. " first on its own draws, exact and rounded, with a line that a stream takes", function()
      local stream = des.new():stream("check")
      local truth = stream[family](stream, case[2])
      assert.near(case.mean, truth:mean(), 1e-9)
      assert.near(case.variance, truth:variance(), 1e-6)
      local values = draws(6000, function(s) return s[family](s, case[2]) end)
      for _, given in ipairs { values, rounded(values, 0.1) } do
        local best = des.fit(given)[1]
        assert.same({ family, false }, { best.family, best.poor })
        assert.near(case.mean, best:distribution(stream):mean(), 4 * math.sqrt(case.variance / 6000))
        assert.near(best:distribution(stream):mean(), load("return (...):" .. tostring(best))(stream):mean(), 1e-2)
      end
    end)
  end

  it("reach at least the likelihood of the truth, and report their own", function()
    local DENSITIES = {
      shifted_lognormal = function(p, x) return lognormal_density(p.mu, p.sigma, x - p.shift) end,
      lognormal_mixture = function(p, x)
        return p.weights[1] * lognormal_density(p.mu[1], p.sigma[1], x)
          + p.weights[2] * lognormal_density(p.mu[2], p.sigma[2], x)
      end,
    }
    for seed = 1, 18 do
      local weight = 0.05 * seed
      for family, truth in pairs {
        shifted_lognormal = { mu = 1, sigma = 0.5 + weight, shift = 3 * seed },
        lognormal_mixture = { mu = { 1, 2.5 }, sigma = { 0.3, 0.5 }, weights = { weight, 1 - weight } },
      } do
        local values = draws(300, function(s) return s[family](s, truth) end, seed)
        local function log_likelihood(parameters)
          local sum = 0
          for _, x in ipairs(values) do sum = sum + math.log(DENSITIES[family](parameters, x)) end
          return sum
        end
        local fit = only(family, values)
        assert.near(log_likelihood(fit.parameters), fit.log_likelihood, 1e-8)
        assert.is_true(fit.log_likelihood >= log_likelihood(truth))
      end
    end
  end)

  it("seldom win on a plain family's draws", function()
    local wins = 0
    for seed = 1, 30 do
      local family = des.fit(draws(200, gamma, seed))[1].family
      wins = wins + (family:find("_") and 1 or 0)
    end
    assert.is_true(wins <= 5, wins)
  end)

  it("refuse bad parameters by name", function()
    local stream = des.new():stream("s")
    support.fails(function() stream:shifted_gamma { shape = 1, scale = 1 } end, "fit_logs_spec.lua:",
      "shift must be a number")
    support.fails(function() stream:shifted_gamma { shape = 1, scale = 1, shfit = 2 } end, 'did you mean "shift"')
    support.fails(function() stream:gamma_mixture { shape = { 1 }, scale = 2 } end, "lists of one length")
  end)
end)

describe("des.fit", function()
  it("gives usable fits for awkward logs", function()
    local stream = des.new { seed = 5 }:stream("awkward")
    local pool, usable = { 0, 0, 1, 2, 3, 0.25, 0.5, 60, 1e-9, 1e7, 1e40 }, 0
    local pick, coin = stream:empirical { values = pool }, stream:bernoulli { p = 0.4 }
    for trial = 1, 60 do
      local scale = pick() + 1e-3
      local values = draws(trial % 2 == 0 and 8 or 70, function(s)
        return function() return coin() and pick() or math.floor(s:random() * 9) * scale end
      end, trial)
      local censored = trial % 3 == 0 and mapped(values, function(_, i) return i > 1 and coin() end) or nil
      for _, fit in ipairs(des.fit(values, { censored = censored })) do
        assert(fit.ks >= 0 and fit.ks <= 1 + 1e-9, tostring(fit))
        assert.is_number(stream[fit.family](stream, fit.parameters)())
        usable = usable + 1
      end
    end
    assert.is_true(usable > 400)
  end)

  it("warns in the run of a poor fit that is used, and of no other", function()
    local function warnings(family)
      local model = support.write(([[
        local des = require "des"
        local values, draw = {}, des.new():stream("x"):exponential { mean = 1 }
        for i = 1, 300 do values[i] = draw() end
        local fit = des.fit(values, { families = { %q } })[1]
        return des.model { replications = 2, setup = function(sim)
          sim:tally("t"):add(fit:distribution(sim:stream("service"))())
        end }]]):format(family))
      return des.experiment(model).scenarios[1].warnings
    end
    assert.same({}, warnings("exponential"))
    support.contains(warnings("uniform")[1].text, 'the stream "service" draws from a poor fit, uniform { min = ')
  end)

  it("refuses bad options by their cause", function()
    for expected, options in pairs {
      ["censored must be a list"] = { censored = true },
      ["for each of the 21 values, but has 2"] = { censored = { true, false } },
      ["entry 1 of censored must be true or false, but is 6"] = { censored = WEEKS },
      ["every value is censored"] = { censored = mapped(WEEKS, function() return true end) },
      ["rounding must be a step"] = { rounding = -1 },
      ["poisson takes no censored values"] = { censored = STILL, families = { "poisson" } },
    } do
      support.fails(function() des.fit(WEEKS, options) end, "fit_logs_spec.lua:", expected)
    end
  end)
end)
