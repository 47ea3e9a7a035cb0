local des = require "des"
local models = require "spec.cli.models"
local support = require "spec.support"
local contains, desrun, ends = support.contains, support.desrun, models.ends

local FLAG, T = "--input-uncertainty", 1.987 -- Student's t for 90 degrees

local DATA = [[
local function sample(name, count)
  local values, draw = {}, des.new():stream(name):normal { mean = 10, sd = 2 }
  for i = 1, count do values[i] = draw() end
  return values
end
local few, many = sample("few", 50), sample("many", 800)
local function fitted(values) return des.fit(values, { families = { "normal" } })[1] end]]

local function model(body, fields) return models.write(body, fields or "replications = 12", DATA) end
local function scenario(...) return support.json(FLAG, ...).scenarios[1] end

-- The standard error of the mean of that sample.
local function error_of(name, count)
  local sim = des.new()
  local tally, draw = sim:tally(), sim:stream(name):normal { mean = 10, sd = 2 }
  for _ = 1, count do tally:add(draw()) end
  return math.sqrt(tally:variance() / count)
end

local function from_data(result) return math.sqrt(result.input_half_width ^ 2 - result.half_width ^ 2) end

-- A standard deviation from 90 degrees is known to 7.5 %.
local function assert_width(standard_error, half_width) assert.near(1, half_width / T / standard_error, 0.3) end

describe(FLAG, function()
  local TWO = [[
    local a, b = %s, sim:stream("b"):empirical { values = many }
    local x, y, sum = sim:tally("x"), sim:tally("y"), sim:tally("sum")
    for _ = 1, 40 do
      local first, second = p.k * a(), b()
      x:add(first) y:add(second) sum:add(first + second)
    end]]
  local two = model(TWO:format('sim:stream("a"):empirical { values = few }'), "replications = 12, params = { k = 1 }")

  it("gives the standard error of the data's mean, names its input, and changes nothing else", function()
    local with_fit = model(TWO:format('fitted(few):distribution(sim:stream("a"))'), "params = { k = 1 }")
    local found, plain = scenario(with_fit), support.json(with_fit).scenarios[1]
    assert.same({ { name = "a", size = 50 }, { name = "b", size = 800 } }, found.inputs)
    assert_width(error_of("few", 50), from_data(found.results["x.mean"]))
    assert_width(math.sqrt(error_of("few", 50) ^ 2 + error_of("many", 800) ^ 2), from_data(found.results["sum.mean"]))
    assert.same({ "a", "a" }, { found.results["x.mean"].main_input, found.results["sum.mean"].main_input })
    assert.near(0.94, found.results["sum.mean"].main_input_share, 0.12)
    assert.same({ 0 }, { found.results["x.count"].input_half_width, found.results["x.count"].main_input })
    found.inputs = nil
    for _, result in pairs(found.results) do
      result.input_half_width, result.main_input, result.main_input_share = nil, nil, nil
    end
    assert.same(plain, found)
  end)

  it("takes the simulation's own noise out", function()
    -- The noise of a resample's mean of 4 runs is 0.32, beside the data's 0.28. Left in, the ratio would be 1.5.
    local noisy, ratios = model([[
      local d, x = sim:stream("a"):empirical { values = few }, sim:tally("x")
      for _ = 1, 10 do x:add(d()) end]]), 0
    for seed = 1, 8 do
      local found = des.experiment(noisy, { input_uncertainty = true, seed = seed }).scenarios[1]
      ratios = ratios + from_data(found.results["x.mean"]) / T / error_of("few", 50) / 8
    end
    assert.near(1, ratios, 0.18)
  end)

  it("resamples censored values, names and data that are used twice", function()
    local found = scenario(model([[
      local times, cut, kinds = {}, {}, {}
      for i = 1, 400 do times[i], cut[i], kinds[i] = 1 + i % 7 / 1000, i % 4 > 0, i % 4 > 0 and "often" or "seldom" end
      local fit = des.fit(times, { censored = cut, families = { "exponential" } })[1]
      local mean = fit:distribution(sim:stream("patience")):mean()
      local kind = sim:stream("kind"):empirical { values = kinds }
      local once, twice = sim:stream("a"):empirical { values = few }, sim:stream("b"):empirical { values = few }
      local seldom = sim:tally("seldom")
      for _ = 1, 500 do seldom:add(kind() == "seldom" and 1 or 0) end
      sim:result("rate", function() return 1 / mean end)
      sim:result("gap", function() return once:mean() - twice:mean() end)]], "replications = 6"))
    local binomial = math.sqrt(0.25 * 0.75 / 400)
    assert_width(binomial, found.results.rate.input_half_width)
    assert_width(binomial, from_data(found.results["seldom.mean"]))
    assert.same({ "patience", "kind" }, { found.results.rate.main_input, found.results["seldom.mean"].main_input })
    assert.equal(0, found.results.gap.input_half_width)
  end)

  it("fits every family again", function()
    local found = scenario(model([[
      local values, counts = {}, {}
      for i = 1, 60 do values[i], counts[i] = 0.03 + (many[i] / 17) ^ 9, math.floor(many[i]) end
      for _, list in ipairs { des.once(function() return des.fit(values), des.fit(counts) end) } do
        for _, fit in ipairs(list) do
          if not p[fit.family] then
            p[fit.family] = true
            local median, d = sim:tally(fit.family), fit:distribution(sim:stream(fit.family))
            for _ = 1, 20 do median:add(math.log(math.abs(d()) + 1e-3)) end
          end
        end
      end]], "replications = 2"))
    local count = 0
    for name, result in pairs(found.results) do
      if name:find("%.mean$") then count = count + (result.input_half_width >= result.half_width and 1 or 0) end
    end
    assert.is_true(count >= 18, count)
  end)

  it("gives the same for a fit that was made inside des.once", function()
    local body = 'local d = %s:distribution(sim:stream("a")) sim:tally("x"):add(d())'
    local inside = scenario(model(body:format("des.once(function() return fitted(few) end)"), "replications = 3"))
    assert.is_true(inside.results["x.mean"].input_half_width > inside.results["x.mean"].half_width)
    assert.same(scenario(model(body:format("fitted(few)"), "replications = 3")), inside)
  end)

  it("pairs the resamples of scenarios that are compared", function()
    local found = support.json(FLAG, two, "-p", "k=1,1.5", "--compare").scenarios[2].results
    assert_width(0.5 * error_of("few", 50), from_data(found["x.mean"].difference))
    assert.equal(0, found["y.mean"].difference.input_half_width)
  end)

  it("shows in the table and in CSV", function()
    local result = scenario(two).results["x.mean"]
    local out = desrun(FLAG, two, "--show", "x.mean").out
    contains(out, "Input uncertainty", ("± %.2f"):format(result.input_half_width), "a (50 values), b (800 values)")
    local row = models.csv(desrun(FLAG, two, "--show", "x.mean", "--format", "csv").out)[1]
    assert.near(result.input_half_width, tonumber(row.input_half_width), 1e-12)
    assert.equal("a", row.main_input)
  end)

  it("gives the same bytes on any threads, after resuming, and from the database", function()
    local options, db = { FLAG, two, "-p", "k=1,2", "--compare", "--format", "json" }, support.folder() .. "/s.db"
    local alone = ends(desrun("-j", 1, table.unpack(options)), 0).out
    assert.equal(alone, desrun("-j", 5, table.unpack(options)).out)
    ends(desrun("--db", db, "-r", 6, table.unpack(options)), 0)
    assert.equal(alone, desrun("--db", db, table.unpack(options)).out)
    assert.equal(alone, desrun("--db", db, "--study", 1, "--format", "json").out)
    assert.equal("24", models.sql(db, "SELECT count(*) FROM results WHERE result = 'x.mean'"))
    models.sql(db, "PRAGMA foreign_keys = ON; DELETE FROM jobs WHERE kind = 'resampled' AND replication % 7 = 0")
    ends(desrun("--db", db, "--study", 1), 1, "unfinished")
    assert.equal(alone, desrun("--db", db, table.unpack(options)).out)
  end)

  it("serves batches, a precision and an automatic warm-up", function()
    local stream = model([[
      local d, x = sim:stream("a"):empirical { values = few }, sim:tally("x")
      sim:arrivals { every = 1, call = function() x:add(d()) end }]], "duration = 200")
    for _, options in ipairs { { "--batches", 10 }, { "--precision", "0.1", "--on", "x.mean" }, { "-w", "auto" } } do
      assert_width(error_of("few", 50), from_data(scenario(stream, table.unpack(options)).results["x.mean"]))
    end
  end)

  it("is refused with a decision or a study of sensitivity", function()
    for _, goal in ipairs { "minimize", "maximize", "sensitivity" } do
      support.fails(function()
        des.experiment(two, { input_uncertainty = true, params = { k = { 1, 2 } }, [goal] = "x.mean" })
      end, "input uncertainty cannot go with")
    end
  end)

  it("says why it has no answer, and keeps the ordinary results", function()
    for expected, body in pairs {
      ["no data to resample"] = 'sim:tally("x"):add(sim:stream("a"):random())',
      ["failed on resampled data"] = [[local d = sim:stream("a"):empirical { values = { 1, 2, 3, 4 } }
        assert(d:mean() == 2.5) sim:tally("x"):add(d())]],
      ["the fit was changed"] = [[local fit = fitted(few) fit.parameters.mean = 3
        sim:tally("x"):add(fit:distribution(sim:stream("a"))())]],
    } do
      local found = scenario(model(body))
      assert.equal("inputs", found.warnings[#found.warnings].kind)
      contains(found.warnings[#found.warnings].text, expected)
      assert.is_nil(found.results["x.mean"].input_half_width)
      assert.equal(12, found.results["x.mean"].n)
    end
  end)
end)
