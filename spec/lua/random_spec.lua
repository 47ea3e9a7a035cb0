-- Streams and distributions as a model sees them. Their fit is tested in spec/engine/distribution_test.c.
local des = require "des"
local support = require "spec.support"

local function new_stream(name) return des.new { seed = 42 }:stream(name or "pinned") end

local function draws(distribution, count)
  local list = {}
  for i = 1, count do list[i] = distribution() end
  return list
end

describe("a stream", function()
  it("is the same for the same name, and may share that name with a tally", function()
    local sim, alone = des.new { seed = 42 }, new_stream("calls")
    sim:tally("calls")
    sim:stream("other"):random()
    assert.equal(alone:random(), sim:stream("calls"):random())
    assert.equal(alone:random(), sim:stream("calls"):random())
    assert.is_true(sim:stream("calls") == sim:stream("calls"))
    assert.is_false(sim:stream("calls") == sim:stream("other"))
    assert.is_false(sim:stream("calls") == alone)
  end)

  it("refuses the usual mistakes", function()
    local sim = des.new { seed = 1 }
    support.fails(function() sim:stream() end, "random_spec.lua", "stream: the name must be")
    support.fails(function() sim:stream("s"):random(1, 6) end, "no arguments", "integer{ min, max }")
    support.fails(function() sim:stream("s").exponential { mean = 1 } end, "exponential", "use a colon")
  end)
end)

-- If these fail, every user's results change with the release.
describe("the draws of a given stream", function()
  local function mix(x)
    x = x + 0x9e3779b97f4a7c15
    x = (x ~ x >> 30) * 0xbf58476d1ce4e5b9
    x = (x ~ x >> 27) * 0x94d049bb133111eb
    return x ~ x >> 31
  end

  local function rotate(x, places) return x << places | x >> 64 - places end

  local function reference_bits(seed, replication, name)
    local s = {}
    for word = 0, 3 do
      s[word] = mix(mix(mix(word) ~ seed) ~ replication)
      for i = 1, #name do s[word] = mix(s[word] ~ name:byte(i)) end
    end
    return function()
      local bits, shifted = rotate(s[0] + s[3], 23) + s[0], s[1] << 17
      s[2] = s[2] ~ s[0]
      s[3] = s[3] ~ s[1]
      s[1] = s[1] ~ s[2]
      s[0] = s[0] ~ s[3]
      s[2] = s[2] ~ shifted
      s[3] = rotate(s[3], 45)
      return bits
    end
  end

  local function fraction(bits) return ((bits >> 12) + 0.5) / 2 ^ 52 end

  it("are those of the reference generator", function()
    local stream, bits = new_stream("Ankünfte"), reference_bits(42, 1, "Ankünfte")
    for _ = 1, 1000 do assert.equal(fraction(bits()), stream:random()) end
  end)

  it("are those of a ziggurat built from its base", function()
    local base, bits = 7.69711747013105, reference_bits(42, 1, "pinned")
    local area, edges = (base + 1) * math.exp(-base), { [0] = base + 1, base, [256] = 0 }
    for i = 2, 255 do edges[i] = -math.log(math.exp(-edges[i - 1]) + area / edges[i - 1]) end
    local function reference()
      local drawn = bits()
      local layer = drawn & 255
      local x, bottom, top = fraction(drawn) * edges[layer], math.exp(-edges[layer]), math.exp(-edges[layer + 1])
      if x < edges[layer + 1] then return x end
      if layer == 0 then return base + reference() end
      return bottom + fraction(bits()) * (top - bottom) < math.exp(-x) and x or reference()
    end
    local exponential = new_stream():exponential { mean = 1 }
    for _ = 1, 10000 do assert.near(reference(), exponential(), 1e-11) end
  end)

  -- A record of release 0.1, to catch a change. It does not show that the draws are right.
  it("stay as released in every other family", function()
    for _, case in ipairs {
      { "uniform", { min = 1, max = 3 }, 1990.868775874 },
      { "integer", { min = 1, max = 100 }, 50028 },
      { "normal", { mean = 5, sd = 2 }, 4947.969243011 },
      { "normal", { mean = 1, sd = 2, min = 0 }, 2015.974942094 },
      { "normal", { mean = 1, sd = 2, min = 0, max = 2 }, 983.7374171794 },
      { "normal", { mean = 1, sd = 2, min = 6 }, 6643.663294516 },
      { "lognormal", { mean = 5, sd = 2 }, 4962.716902138 },
      { "triangular", { min = 1, mode = 2, max = 5 }, 2659.048225738 },
      { "gamma", { shape = 0.5, scale = 2 }, 1046.756583634 },
      { "erlang", { k = 3, mean = 2 }, 1979.024525379 },
      { "weibull", { shape = 2, scale = 3 }, 2667.065633149 },
      { "beta", { alpha = 0.5, beta = 0.7 }, 420.7128576221 },
      { "pert", { min = 1, mode = 2, max = 5 }, 2316.942902717 },
      { "pareto", { shape = 3, scale = 2 }, 3094.311755963 },
      { "hyperexponential", { means = { 1, 9 }, weights = { 3, 1 } }, 3223.582601713 },
      { "poisson", { mean = 3 }, 2990 },
      { "poisson", { mean = 300 }, 299748 },
      { "binomial", { n = 10, p = 0.3 }, 2992 },
      { "binomial", { n = 900, p = 0.7 }, 630237 },
      { "geometric", { p = 0.1 }, 10247 },
      { "discrete", { values = { 1, 10, 100 }, weights = { 3, 2, 1 } }, 20728 },
      { "empirical", { values = { 1, 10, 100 } }, 38467 },
    } do
      local stream, sum = new_stream(), 0
      for _, x in ipairs(draws(stream[case[1]](stream, case[2]), 1000)) do sum = sum + x end
      assert.near(case[3], sum, 1e-10 * math.abs(sum), case[1])
    end
  end)
end)

describe("a distribution", function()
  local stream
  before_each(function() stream = new_stream() end)

  it("draws floats, integers or booleans as its family says", function()
    assert.equal("float", math.type(stream:uniform { min = 2, max = 2 }()))
    assert.equal("integer", math.type(stream:integer { min = 1.0, max = 6.0 }()))
    assert.equal("integer", math.type(stream:poisson { mean = 1e15 }()))
    assert.equal("integer", math.type(stream:binomial { n = 9, p = 0.5 }()))
    assert.equal("integer", math.type(stream:geometric { p = 0.5 }()))
    assert.is_true(stream:bernoulli { p = 1 }())
    assert.is_false(stream:bernoulli { p = 0 }())
    assert.equal(0.25, stream:bernoulli { p = 0.25 }:mean())
  end)

  it("gives values back as they were", function()
    for _, values in ipairs {
      { 1, 2, 3 }, { 1.0, 2.5, math.huge }, { 1, 2.0, 3 }, { math.maxinteger, math.mininteger, (1 << 53) + 1 },
      { "a", "12", false }, { {}, print, 3 },
    } do
      local sequence = stream:sequence { values = values }
      for i = 1, 7 do
        local given = values[(i - 1) % 3 + 1]
        local weights = { 0, 0, 0 }
        weights[(i - 1) % 3 + 1] = 5
        for _, drawn in ipairs {
          sequence(), stream:constant { value = given }(), stream:empirical { values = { given } }(),
          stream:discrete { values = values, weights = weights }(),
        } do
          assert.equal(given, drawn)
          assert.equal(math.type(given), math.type(drawn))
        end
      end
    end
  end)

  it("chooses among any values as it does among numbers", function()
    local names, weights = { "a", "b", "c" }, { 1, 2, 7 }
    local name = new_stream():discrete { values = names, weights = weights }
    local index = new_stream():discrete { values = { 1, 2, 3 }, weights = weights }
    for _ = 1, 200 do assert.equal(names[index()], name()) end
  end)

  it("keeps its own copy of the values", function()
    local values = { "a", "b" }
    local sequence = stream:sequence { values = values }
    values[1], values[2] = nil, "z"
    collectgarbage()
    assert.same({ "a", "b", "a" }, draws(sequence, 3))
  end)

  it("has exact moments when its values are numbers", function()
    local mixed = stream:discrete { values = { 1, 2.5 }, weights = { 2, 1 } }
    assert.equal(1.5, mixed:mean())
    assert.equal(0.5, mixed:variance())
    assert.equal(math.huge, stream:pareto { shape = 2, scale = 1 }:variance())
    support.fails(function() stream:empirical { values = { 1, "2" } }:mean() end, "not all numbers")
  end)

  it("stands for a delay only if it draws numbers", function()
    local sim = des.new { seed = 1 }
    local own = sim:stream("s")
    assert.equal(2.5, sim:time_of(sim:schedule(own:sequence { values = { 2.5, 1 } }, print)))
    support.fails(function() sim:schedule(own:constant { value = "soon" }, print) end, "schedule")
    support.fails(function() sim:schedule(own:bernoulli { p = 1 }, print) end, "schedule")
  end)

  it("prints as it was written", function()
    assert.equal("normal{mean=2, sd=1, min=0}", tostring(stream:normal { min = 0, sd = 1, mean = 2 }))
    assert.equal("empirical{values={1, 2, 3, 4, ...}}", tostring(stream:empirical { values = { 1, 2, 3, 4, 5 } }))
    assert.equal("constant{...}", tostring(stream:constant { value = "x" }))
  end)

  it("keeps its simulation alive", function()
    local expected, distribution = new_stream():random(), new_stream():uniform { min = 0, max = 1 }
    collectgarbage()
    collectgarbage()
    assert.equal(expected, distribution())
  end)

  it("can be made for each event without memory growing", function()
    local function memory_after(count)
      for i = 1, count do stream:exponential { mean = i }() end
      collectgarbage()
      return collectgarbage("count")
    end
    assert.near(memory_after(100), memory_after(50000), 100)
  end)

  it("says so when it is used as a number, or called with arguments", function()
    local service = stream:exponential { mean = 1 }
    support.fails(function() return 1 / service end, "random_spec.lua", "draws anew each time")
    support.fails(function() return service < 1 end, "call it to draw")
    support.fails(function() return service(2) end, "exponential: a draw takes no arguments")
  end)

  it("names each wrong parameter, at the model's line", function()
    for _, case in ipairs {
      { "exponential", 2, "parameters go by name" },
      { "exponential", nil, "parameters go by name" },
      { "uniform", { 0, 1 }, "parameters go by name" },
      { "exponential", {}, "rate is missing; give {rate} or {mean}" },
      { "exponential", { rate = 1, mean = 1 }, "do not go together" },
      { "exponential", { rat = 1 }, "rate" },
      { "exponential", { rate = 0 }, "rate must be positive and finite, but is 0" },
      { "exponential", { mean = 0 / 0 }, "but is NaN" },
      { "exponential", { mean = "1" }, "mean must be a number" },
      { "uniform", { min = 2, max = 1 }, "min (2) must not be above max (1)" },
      { "uniform", { min = -1e308, max = 1e308 }, "too far" },
      { "integer", { min = 0.5, max = 1 }, "min must be a whole number" },
      { "integer", { min = 0, max = math.maxinteger }, "2^53" },
      { "normal", { mean = 1 }, "sd is missing" },
      { "normal", { mean = 1, sd = -1 }, "sd must be finite and not negative" },
      { "normal", { mean = 1, sd = 1, min = 3, max = 2 }, "must not be above" },
      { "normal", { mean = 1, sd = 0, min = 3 }, "when sd is 0" },
      { "lognormal", { mean = 1, sigma = 1 }, "do not go together" },
      { "lognormal", { mean = 0, sd = 1 }, "mean must be positive" },
      { "triangular", { min = 1, mode = 5, max = 3 }, "mode (5) must not be above max (3)" },
      { "pert", { min = 1, mode = 0, max = 3 }, "min (1) must not be above mode (0)" },
      { "gamma", { shape = 2 }, "scale is missing" },
      { "erlang", { k = 2.5, mean = 1 }, "k must be a whole number" },
      { "erlang", { k = 0, mean = 1 }, "k must be at least 1" },
      { "weibull", { shape = 0, scale = 1 }, "shape must be positive" },
      { "beta", { alpha = 1, beta = -1 }, "beta must be positive" },
      { "pareto", { shape = 1, scale = math.huge }, "scale must be positive and finite" },
      { "hyperexponential", { means = { 1, 0 } }, "entry 2 of means must be positive" },
      { "poisson", { mean = 1e16 }, "at most 1e15" },
      { "binomial", { n = -1, p = 0.5 }, "n must be at least 0" },
      { "geometric", { p = 0 }, "p must be at least" },
      { "bernoulli", { p = 30 }, "p must be from 0 to 1, but is 30" },
      { "discrete", { values = { 1, 2 }, weights = { 1 } }, "equally long" },
      { "discrete", { values = { 1, 2 }, weights = { 0, 0 } }, "sum of the weights" },
      { "discrete", { values = { 1, 2 }, weights = { 2, -1 } }, "entry 2 of weights" },
      { "discrete", { values = { a = 1 } }, "values must be a list" },
      { "empirical", { values = {} }, "not empty" },
      { "empirical", { values = { 1, 0 / 0 } }, "entry 2 of values" },
      { "sequence", { values = 3 }, "values must be a list" },
      { "constant", {}, "value is missing" },
    } do
      support.fails(function() stream[case[1]](stream, case[2]) end, "random_spec.lua:", case[1] .. ": ", case[3])
    end
  end)
end)
