local des = require "des"
local support = require "spec.support"
local fails = support.fails

local sim, s
before_each(function()
  sim = des.new()
  s = sim:stream("s")
end)

local function has_moments(d, mean, variance, tolerance)
  tolerance = tolerance or 1e-9
  assert.near(mean, d:mean(), tolerance * math.abs(mean) + 1e-300, tostring(d))
  assert.near(variance, d:variance(), tolerance * variance + 1e-300, tostring(d))
end

-- The draws' mean and variance must be within 4.5 standard errors of those that the distribution states.
local function draws_agree(d, min, max)
  local count, mean, sum, squares, fourths = 20000, d:mean(), 0, 0, 0
  for _ = 1, count do
    local x = d()
    if x < (min or -math.huge) or x > (max or math.huge) then error(("%s drew %s"):format(d, x)) end
    sum, squares, fourths = sum + (x - mean), squares + (x - mean) ^ 2, fourths + (x - mean) ^ 4
  end
  assert.near(0, sum / count, 4.5 * math.sqrt(d:variance() / count) + 1e-12, tostring(d))
  local spread = math.sqrt(math.max(0, fourths / count - (squares / count) ^ 2) / count)
  assert.near(d:variance(), squares / count, 4.5 * spread + 1e-12, tostring(d))
end

describe("arithmetic on distributions", function()
  it("gives what the same arithmetic on each draw gives", function()
    for _, form in ipairs {
      function(d) return d + 5 end, function(d) return 5 + d end, function(d) return d - 1 end,
      function(d) return 9 - d end, function(d) return 60 * d end, function(d) return d / 60 end,
      function(d) return -d end, function(d) return (d + 1) * 3 / 7 end,
    } do
      local whole = form(des.new():stream("a"):uniform { min = 1, max = 4 })
      local part = des.new():stream("a"):uniform { min = 1, max = 4 }
      for _ = 1, 20 do assert.equal(form(part()), whole()) end
      has_moments(whole, form(2.5), (form(1) - form(0)) ^ 2 * 0.75)
    end
  end)

  it("adds independent draws, and keeps whole numbers whole", function()
    local d = s:exponential { mean = 2 }
    has_moments(d + d, 4, 8)
    has_moments(d - s:poisson { mean = 3 }, -1, 7)
    draws_agree(d + d)
    assert.equal("integer", math.type((s:geometric { p = 0.5 } - 1)()))
    assert.equal("exponential{mean=4}", tostring(2 * d))
    assert.equal("2 * (exponential{mean=2} + 1)", tostring(2 * (d + 1)))
    assert.equal(0, (0 * d)())
  end)

  it("keeps its parts alive, and bounds its depth and its terms", function()
    local d = s:mixture { values = { s:constant { value = 1 } + s:sequence { values = { 2, 3 } } * 2 } }
    for _ = 1, 3 do collectgarbage() end
    for i = 1, 1000 do s:uniform { min = 0, max = i } end
    assert.same({ 5, 7 }, { d(), d() })
    fails(function() for _ = 1, 1e6 do d = d + 1 end end, "nested at most 200 deep")
    assert.equal(5 + 197, d())
    d = s:uniform { min = 0, max = 1 }
    fails(function() for _ = 1, 100 do d = d + d end end, "at most 10000 terms")
  end)

  it("refuses the rest, with advice that draws for each use", function()
    local d = s:exponential { mean = 2 }
    for _, wrong in ipairs {
      function() return d * d end, function() return 1 / d end, function() return d ^ 2 end,
      function() return d // 2 end, function() return d % 2 end,
    } do
      fails(wrong, "composite_spec.lua", "draws anew each time")
    end
    fails(function() return math.max(d, d) end, "truncate")
    fails(function() return d / 0 end, "divided by 0")
    fails(function() return d + 0 / 0 end, "finite")
    fails(function() return d + {} end, "a number or a distribution")
    fails(function() return d + des.new():stream("a"):constant { value = 1 } end, "another simulation")
    fails(function() return s:bernoulli { p = 0.5 } + 1 end, "does not draw numbers")
  end)
end)

describe("truncate", function()
  local function by_sums(density, from, to, step)
    local mass, first, second = 0, 0, 0
    for x = from, to, step do
      local weight = density(x)
      mass, first, second = mass + weight, first + weight * (x - from), second + weight * (x - from) ^ 2
    end
    return from + first / mass, second / mass - (first / mass) ^ 2
  end

  local function factorial(k) return k < 2 and 1.0 or k * factorial(k - 1) end
  local exp, log = math.exp, math.log

  it("has the moments of a slow sum over the density, and draws accordingly, in every family", function()
    for _, case in ipairs {
      { "exponential", { mean = 2 }, 1, 5, function(x) return exp(-x / 2) end },
      { "uniform", { min = 0, max = 10 }, 2, 3, function() return 1 end },
      { "normal", { mean = 1, sd = 2, min = 0 }, 30, 31, function(x) return exp(-(x - 1) ^ 2 / 8) end },
      { "normal", { mean = 9, sd = 2, max = 5 }, 1, 4, function(x) return exp(-(x - 9) ^ 2 / 8) end },
      { "lognormal", { mu = 1, sigma = 2 }, 0.5, 40, function(x) return exp(-(log(x) - 1) ^ 2 / 8) / x end },
      { "triangular", { min = 0, mode = 1, max = 4 }, 0.5, 4, function(x) return math.min(x, (4 - x) / 3) end },
      { "gamma", { shape = 0.3, scale = 2 }, 0.1, 9, function(x) return x ^ -0.7 * exp(-x / 2) end },
      { "erlang", { k = 4, mean = 2 }, 60, 70, function(x) return x ^ 3 * exp(-2 * x) end },
      { "weibull", { shape = 3, scale = 2 }, 0, 2.5, function(x) return x ^ 2 * exp(-(x / 2) ^ 3) end },
      { "beta", { alpha = 0.5, beta = 3 }, 0.1, 1, function(x) return x ^ -0.5 * (1 - x) ^ 2 end },
      { "pert", { min = 1, mode = 2, max = 5 }, 1, 3, function(x) return (x - 1) * (5 - x) ^ 3 end },
      { "pareto", { shape = 0.5, scale = 1 }, 2, 50, function(x) return x ^ -1.5 end },
      { "hyperexponential", { means = { 1, 5 }, weights = { 3, 1 } }, 2, 9,
        function(x) return 3 * exp(-x) + exp(-x / 5) / 5 end },
      { "integer", { min = -5, max = 9 }, -2, 4, function() return 1 end, whole = true },
      { "poisson", { mean = 3 }, 1, 40, function(k) return 3 ^ k / factorial(k) end, whole = true },
      { "poisson", { mean = 60 }, 0, 20, function(k) return 60 ^ k / factorial(k) end, whole = true },
      { "binomial", { n = 30, p = 0.8 }, 3, 25, function(k) return 4 ^ k / factorial(k) / factorial(30 - k) end,
        whole = true },
      { "geometric", { p = 0.2 }, 100, 120, function(k) return 0.8 ^ k end, whole = true },
      { "geometric", { p = 1e-4 }, 5, 30000, function(k) return 0.9999 ^ k end, whole = true },
    } do
      local family, parameters, min, max, density = table.unpack(case)
      local d, step = s[family](s, parameters):truncate { min = min, max = max }, (max - min) / 40000
      local mean, variance
      if case.whole then
        mean, variance = by_sums(density, min, max, 1)
      else
        mean, variance = by_sums(density, min + step / 2, max, step)
      end
      has_moments(d, mean, variance, 1e-6)
      draws_agree(d, min, max)
    end
  end)

  it("is exact in endless tails, and with bounds that cut nothing", function()
    has_moments(s:exponential { mean = 2 }:truncate { min = 1000 }, 1002, 4, 1e-8)
    has_moments(s:lognormal { mean = 5, sd = 50 }:truncate { min = 0 }, 5, 2500)
    has_moments(s:gamma { shape = 0.01, scale = 3 }:truncate { min = -1 }, 0.03, 0.09, 1e-7)
    has_moments(s:weibull { shape = 0.5, scale = 1 }:truncate { min = 0 }, 2, 20)
    has_moments(s:beta { alpha = 0.1, beta = 0.1 }:truncate { max = 1 }, 0.5, 0.25 / 1.2, 1e-7)
    has_moments(s:poisson { mean = 1e9 }:truncate { min = 0 }, 1e9, 1e9, 1e-7)
    has_moments(s:pareto { shape = 3, scale = 1 }:truncate { min = 2 }, 3, 3)
    assert.equal(math.huge, s:pareto { shape = 1, scale = 1 }:truncate { min = 2 }:mean())
  end)

  it("takes lists, arithmetic, mixtures and truncations", function()
    local turns = s:sequence { values = { 1, 9, 2 } }:truncate { max = 5 }
    assert.same({ 1, 2, 1 }, { turns(), turns(), turns() })
    has_moments(s:discrete { values = { 1, 2, 3 }, weights = { 5, 1, 3 } }:truncate { min = 2 }, 2.75, 0.1875)
    local u = s:uniform { min = 0, max = 1 }
    has_moments((10 - 4 * u):truncate { max = 7 }, 6.5, 1 / 12)
    has_moments((s:integer { min = 0, max = 9 } / 10):truncate { min = 0.3, max = 0.7 }, 0.5, 0.02)
    local mixed = s:mixture { values = { 0, 7, u:truncate { min = 0.5 } } }:truncate { max = 0.75 }
    has_moments(mixed, 0.625 / 3, (0.625 ^ 2 + 0.25 ^ 2 / 12) / 3 - (0.625 / 3) ^ 2)
    draws_agree(mixed, 0, 0.75)
  end)

  it("refuses a range without mass", function()
    for _, d in ipairs {
      s:uniform { min = 0, max = 1 }, s:exponential { mean = 1e-9 }, s:constant { value = 1 }, s:poisson { mean = 4 },
      s:beta { alpha = 1, beta = 2 }, s:pareto { shape = 2, scale = 3 }, s:empirical { values = { 2, 3 } },
      s:triangular { min = 0, mode = 1, max = 2.2 }, s:integer { min = 0, max = 5 },
    } do
      fails(function() d:truncate { min = 2.2, max = 2.8 } end, "truncate:", "no mass from min (2.2) to max (2.8)")
    end
    local d = s:exponential { mean = 1 }
    fails(function() d:truncate { min = 1, max = 1 } end, "no mass")
    fails(function() d:truncate { max = 0 } end, "no mass")
    fails(function() d:truncate { min = 2, max = 1 } end, "not above max")
    fails(function() d:truncate {} end, "give min, max or both")
    fails(function() (d + d):truncate { max = 1 } end, "sum of distributions")
  end)
end)

describe("mixture", function()
  it("chooses by weight", function()
    local d = s:mixture { values = { 0, s:exponential { mean = 10 }, math.huge }, weights = { 1, 9, 0 } }
    has_moments(d, 9, 0.9 * 200 - 81)
    draws_agree(d, 0)
    assert.equal(math.huge, s:mixture { values = { 1, math.huge, 2 } }:variance())
    fails(function() s:mixture { values = { 1, 2 }, weights = { 1 } } end, "equally long")
    fails(function() s:mixture { values = { 1 }, weights = { -1 } } end, "entry 1 of weights")
    fails(function() s:mixture { values = {} } end, "not empty")
    fails(function() s:mixture { values = { "a" } } end, "a number or a distribution")
  end)
end)

describe("by_period", function()
  it("draws from the present period's entry", function()
    for cycle, expected in pairs { [false] = { 1, 2, 2, 2 }, [true] = { 1, 2, 1, 2 } } do
      local own, drawn = des.new(), {}
      own:periods { length = 10, count = 2, cycle = cycle }
      local d = own:by_period { 1, own:stream("a"):constant { value = 2 } }
      own:arrivals { at = { 9, 10, 20, 35 }, call = function(n) drawn[n] = d() end }
      own:run()
      assert.same(expected, drawn)
      fails(function() (d + 1):mean() end, "changes with the period")
      fails(function() own:by_period { 1, 2, 3 } end, "3 entries", "2 periods")
    end
    fails(function() sim:by_period { 1 } end, "sim:periods")
  end)
end)

describe("advice on a name", function()
  it("converts the parameters of other libraries", function()
    for _, case in ipairs {
      { "lognormal", "meanlog", "write mu and sigma" }, { "lognormal", "sdlog", "write mu and sigma" },
      { "lognormal", "scale", "mu = math.log(scale)" }, { "gamma", "rate", "scale = 1 / rate" },
      { "exponential", "scale", "write mean" }, { "exponential", "mu", "write rate if" },
      { "erlang", "rate", "mean = k / rate" }, { "uniform", "scale", "max = loc + scale" },
      { "integer", "high", "high - 1" }, { "weibull", "alpha", "scale = alpha" }, { "geometric", "prob", "- 1" },
      { "pareto", "a", "- 1" }, { "normal", "variance", "math.sqrt" }, { "gamma", "loc", "d + loc" },
    } do
      local message = fails(function() s[case[1]](s, { [case[2]] = 1 }) end, case[3])
      assert.falsy(message:find("did you mean"), message)
    end
  end)

  it("suggests a name only for a slip", function()
    fails(function() s:gamma { shpae = 1 } end, 'did you mean "shape"')
    for _, wrong in ipairs {
      function() s:weibull { rate = 1 } end, function() s:binomial { q = 1 } end, function() s:weibull { mean = 1 } end,
      function() sim:arrivals { rate = 2 } end, function() sim:station(nil, { service_rate = 2 }) end,
      function() sim:station(nil, { service = 1, discipline = "sjf" }) end,
    } do
      local message = fails(wrong)
      assert.falsy(message:find("did you mean"), message)
    end
  end)
end)
