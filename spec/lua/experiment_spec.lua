local des = require "des"
local support = require "spec.support"

local function model(fields, folder)
  return support.write("return require 'des'.model {" .. fields .. "}", nil, folder)
end

-- `value` is x, plus noise that scenarios share, plus noise of size `own` that they do not.
local NOISE = model [[
  params = { x = 0.0, n = 1, own = 0.0, label = "plain", on = false, list = { 1 } },
  setup = function(sim, p)
    local function noise(name) return sim:stream(name):normal { mean = 0, sd = 1 }() end
    local value = p.x + noise "shared" + p.own * noise("own" .. p.x)
    sim:result("value", function() return value end)
    sim:result("zero", function() return 0 end)
  end,
]]

local function column(study, name)
  local values = {}
  for i, scenario in ipairs(study.scenarios) do values[i] = scenario.params[name] end
  return values
end

local function swept(text)
  return column(des.experiment(NOISE, { params = { text }, replications = 1 }), text:match "%w+")
end

local function refused(options, ...) return support.fails(function() des.experiment(NOISE, options) end, ...) end

local function mean_and_error(values)
  local sum, squares = 0, 0
  for _, value in ipairs(values) do sum = sum + value end
  for _, value in ipairs(values) do squares = squares + (value - sum / #values) ^ 2 end
  return sum / #values, math.sqrt(squares / (#values - 1) / #values)
end

describe("sweeps", function()
  it("count ranges in exact decimals", function()
    assert.same({ 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95 }, swept "x=0.5:0.95:0.05")
    assert.same({ -0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3 }, swept "x=-.3:.3:1e-1")
    assert.same({ 1, 2, 5, 10, 15 }, swept "n = 1, 2, 5:19:5")
    assert.same({ 4 }, swept "n=4:4:1")
    assert.same({ 9007199254740993, 9007199254740994 }, swept "n=9007199254740993:9007199254740994:1")
  end)

  it("give every value of a random range as its decimal text reads", function()
    math.randomseed(1)
    for _ = 1, 30 do
      local from, step, count = math.random(-9999, 9999), math.random(999), math.random(2, 12)
      local function text(i) return ("%.3f"):format((from + i * step) / 1000) end
      local values = swept(("x=%s:%s:%.3f"):format(text(0), text(count - 1), step / 1000))
      assert.equal(count, #values)
      for i, value in ipairs(values) do assert.equal(tonumber(text(i - 1)), value) end
    end
  end)

  it("keep the type of the default", function()
    assert.equal("float", math.type(swept("x=1:2:1")[1]))
    assert.equal("integer", math.type(swept("n=1e1:2e1:1e1")[2]))
    assert.same({ true, false }, swept "on=true,false")
    assert.same({ "007", "9:30", "" }, swept "label=007,9:30,")
    assert.same({ "a,b", 'c,"d"', "e\\f" }, swept [[label=a\,b,"c,""d""",e\f]])
    assert.same({ "a,b" }, column(des.experiment(NOISE, { params = { label = "a,b" } }), "label"))
  end)

  it("make a grid in which rows vary slowest and the last parameter fastest", function()
    local study = des.experiment(NOISE, { scenarios = { { label = "a" }, {} }, params = { "x=1,2", n = "3:4:1" } })
    assert.same({ "a", "a", "a", "a", "plain", "plain", "plain", "plain" }, column(study, "label"))
    assert.same({ 1, 1, 2, 2, 1, 1, 2, 2 }, column(study, "x"))
    assert.same({ 3, 4, 3, 4, 3, 4, 3, 4 }, column(study, "n"))
  end)

  it("read a table of scenarios", function()
    local path = support.write("X;Label;on\n0,5;007;TRUE\n;b;false\n", "rows.csv")
    local study = des.experiment(NOISE, { scenarios = path })
    assert.same({ 0.5, 0 }, column(study, "x"))
    assert.same({ "007", "b" }, column(study, "label"))
    assert.same({ true, false }, column(study, "on"))
    refused({ scenarios = support.write("x,lable\n1,a\n", "rows.csv") }, "rows.csv", '"lable"', '"label"')
    refused({ scenarios = support.write("x,n\n1,2\n3,many\n", "rows.csv") }, "row 3", '"n"', "many")
    refused({ scenarios = support.write("x,n\n", "rows.csv") }, "rows.csv", "no rows")
    refused({ scenarios = "absent.csv" }, "absent.csv", "no such file")
    refused({ scenarios = path, params = { x = 1 } }, '"x" is given twice')
  end)

  it("refuse what is wrong, by name", function()
    for text, cause in pairs {
      ["x=2:1:1"] = "backward", ["x=2:1:-1"] = "backward", ["x=1:2:0"] = "step of zero", ["x=1:2"] = "from:to:step",
      ["x=1::1"] = "from:to:step", ["x=1:2:1:1"] = "from:to:step", ["x=0:0.1:1"] = "the order is", ["x="] = "empty",
      ["x=1,,2"] = "empty", ["x=fast"] = "must be a number", ["x=nan"] = "must be a number", ["on=1"] = "true or false",
      ["x=0:1e9:1"] = "limit is 100000", ["x=0:1e30:1e-30"] = "digits", ["list=1"] = "list", ['label="a'] = "quote",
    } do
      refused({ params = { text } }, '"' .. text:match "%w+" .. '"', cause)
    end
    refused({ params = { "x=1:1000:1", "n=1:1000:1" } }, '"n"', "1000000 scenarios")
    refused({ params = { "x" } }, "NAME=VALUE")
    refused({ params = { lable = "a" } }, '"lable"', '"label"')
    refused({ params = { x = {} } }, '"x"', "no values")
    refused({ params = { x = { 1, "two" } } }, '"x"', "two")
  end)
end)

describe("options", function()
  it("are refused when wrong or at odds", function()
    refused({ replication_count = 3 }, "experiment_spec.lua", "replication_count")
    refused({ replications = 0 }, "replications")
    refused({ replications = 1e8 }, "limit")
    refused({ duration = 10, warmup = 10 }, "warm-up of 10", "duration of 10")
    refused({ warmup = -1 }, "warm-up")
    refused({ warmup = "auto" }, "needs a duration")
    refused({ batches = 10 }, "need a duration")
    refused({ batches = 1, duration = 5 }, "batches")
    refused({ batches = 10, duration = 5, replications = 2 }, "one long run")
    refused({ confidence = 95 }, "0.95")
    refused({ compare = true }, "only one scenario")
    refused({ precision = "1%" }, "needs a result")
    refused({ on = "value" }, "needs a precision")
    refused({ precision = "1", on = "value" }, "precision")
    refused({ precision = 1, on = "vlaue" }, '"vlaue"', '"value"')
    support.fails(function() des.experiment("absent.lua") end, "absent.lua")
    support.fails(function() des.experiment(support.write "local x = 1") end, "returns no model")
  end)

  it("of any type give an error at worst", function()
    local values = { true, -1, 0.5, 0 / 0, -math.huge, "", "a\0b", "%", {}, { {} }, { [0.5] = 1 }, { x = next }, next }
    for _, name in ipairs { "params", "scenarios", "replications", "replication", "duration", "warmup", "seed", "on",
      "confidence", "precision", "max_replications", "batches", "compare", "values", "jobs" } do
      for _, value in ipairs(values) do
        local ok, result = pcall(des.experiment, NOISE, { [name] = value })
        assert(ok and result.scenarios[1].replications == 10 or result:find("experiment: ", 1, true), name)
      end
    end
  end)
end)

describe("estimates", function()
  it("are Student t intervals over the replications", function()
    for confidence, t in pairs { [0.95] = 2.262, [0.99] = 3.250 } do
      local result = des.experiment(NOISE, { values = true, confidence = confidence }).scenarios[1].results.value
      local mean, standard_error = mean_and_error(result.values)
      assert.equal(10, result.n)
      assert.near(mean, result.mean, 1e-12)
      assert.near(t, result.half_width / standard_error, 0.001)
    end
  end)

  it("can be repeated one replication at a time", function()
    local all = des.experiment(NOISE, { values = true, seed = 0 }).scenarios[1].results.value
    local one = des.experiment(NOISE, { replication = 7, seed = 0 }).scenarios[1].results.value
    assert.same({ mean = all.values[7], mean_of_replications = all.values[7], n = 1 }, one)
    assert.not_equal(one.mean, des.experiment(NOISE, { replication = 7 }).scenarios[1].results.value.mean)
  end)

  it("are compared in pairs, with each interval taking its share of the risk", function()
    local options = { params = { x = "0:5:1", own = 0.01 }, compare = true, values = true }
    local scenarios = des.experiment(NOISE, options).scenarios
    local first, last, differences = scenarios[1].results.value, scenarios[6].results.value, {}
    for i = 1, 10 do differences[i] = last.values[i] - first.values[i] end
    local mean, standard_error = mean_and_error(differences)
    assert.is_nil(first.difference)
    assert.near(mean, last.difference.mean, 1e-12)
    assert.near(3.250, last.difference.half_width / standard_error, 0.001) -- five comparisons: 99 % each
    assert.near(5, last.difference.mean, 4 * 0.01 * math.sqrt(2 / 10))
  end)

  it("pair only the replications in which both scenarios had the result", function()
    local path = model [[params = { least = 0.0 }, setup = function(sim, p)
      local u = sim:stream("u"):random()
      sim:result("u", function() return u > p.least and u + p.least or nil end)
    end]]
    local options = { params = { least = { 0.2, 0.5 } }, compare = true, replications = 30 }
    local second = des.experiment(path, options).scenarios[2]
    assert.equal(second.results.u.n, second.results.u.difference.n)
    assert.near(0.3, second.results.u.difference.mean, 1e-12)
    assert.near(0, second.results.u.difference.half_width, 1e-12)
  end)
end)

describe("a precision", function()
  local function scenario(options) return des.experiment(NOISE, options).scenarios[1] end

  it("is met with about the replications that theory calls for", function()
    for precision, x in pairs { [0.1] = 0, ["1%"] = 10 } do
      local found = scenario { params = { x = x }, precision = precision, on = "value" }
      assert(found.results.value.half_width <= (x == 0 and 0.1 or 0.01 * found.results.value.mean))
      assert.near(1.1, found.replications / (1.96 / 0.1) ^ 2, 0.35)
      assert.same({}, found.warnings)
    end
  end)

  it("gives each scenario what it needs, and compared ones the same", function()
    local options = { params = { own = { 0, 3 } }, precision = 0.4, on = "value" }
    local apart = des.experiment(NOISE, options).scenarios
    assert(apart[2].replications > 3 * apart[1].replications)
    options.compare = true
    local paired = des.experiment(NOISE, options).scenarios
    assert.equal(paired[2].replications, paired[1].replications)
  end)

  it("stops at its cap and says why", function()
    local found = scenario { precision = "1%", on = "value", max_replications = 50 }
    assert.equal(50, found.replications)
    support.contains(found.warnings[1].text, "cap of 50", "absolute width")
    support.contains(scenario { precision = 0.01, on = "value", max_replications = 20 }.warnings[1].text, "take about")
  end)

  it("does not trust a result that has not varied yet", function()
    local found = scenario { precision = "1%", on = "zero" }
    assert.equal(100, found.replications)
    support.contains(found.warnings[1].text, "zero was 0 in all 100")
  end)
end)

describe("batches and warm-up", function()
  local STEPS = model [[duration = 1000, setup = function(sim)
    local level, ticks = sim:level("level", 0), sim:counter("ticks")
    sim:at(120, function() level:set(1) end)
    sim:arrivals { every = 1, call = function() ticks:add() end }
  end]]

  it("cut one run into equal parts after the warm-up", function()
    local found = des.experiment(STEPS, { batches = 9, warmup = 100, values = true }).scenarios[1]
    assert.same({ 1, 9, 1000 }, { found.replications, found.batches, found.events - 1 })
    assert.same({ 0.8, 1, 1, 1, 1, 1, 1, 1, 1 }, found.results["level.mean"].values)
    assert.same({ 100, 0 }, { found.results["ticks.count"].mean, found.results["ticks.count"].half_width })
  end)

  it("drop the start that MSER-5 finds", function()
    local found = des.experiment(STEPS, { warmup = "auto" }).scenarios[1]
    assert.equal(120, found.warmup)
    assert.equal(1, found.results["level.mean"].mean)
  end)

  it("take an automatic warm-up from the model, unless one is given", function()
    local path = support.write((support.read(STEPS):gsub("duration =", "warmup = 'auto', %0")))
    assert.equal(120, des.experiment(path).scenarios[1].warmup)
    assert.equal(7, des.experiment(path, { warmup = 7 }).scenarios[1].warmup)
  end)
end)

describe("a failing model", function()
  it("raises its error, with the earliest replication and its scenario", function()
    local path = model [[params = { n = 1 }, setup = function(sim, p)
      sim:at(3, function() assert(p.n < 2, "too many") end)
    end]]
    support.fails(function() des.experiment(path, { params = { n = "1:3:1" } }) end,
      "model.lua:2: too many", "at time 3", "replication 1", "n=2")
  end)

  it("cannot run itself for ever", function()
    local folder = support.folder()
    local path = support.write("require 'des'.experiment 'model.lua'", nil, folder)
    support.fails(function() des.experiment(path) end, "load itself")
    model("setup = function() require 'des'.experiment 'model.lua' end", folder)
    support.fails(function() des.experiment(path) end, "load itself")
  end)
end)
