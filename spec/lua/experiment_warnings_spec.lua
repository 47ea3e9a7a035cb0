local des = require "des"
local support = require "spec.support"

local function model(fields) return support.write("return require 'des'.model {" .. fields .. "}") end

-- One server of rate 1, fed by the `source` given.
local function queue(source, fields)
  return model(([[params = { load = 0.5 }, %s setup = function(sim, p)
    local line, stream, came = sim:queue("line"), sim:stream("arrivals"), sim:counter("came")
    local service, gap = sim:stream("service"):exponential { rate = 1 }, stream:exponential { rate = p.load }
    local function depart()
      line:pop()
      if #line > 0 then sim:schedule(service, depart) end
    end
    local function arrive()
      came:add()
      line:push(true)
      if #line == 1 then sim:schedule(service, depart) end
    end
    %s
  end]]):format(fields or "", source))
end

local function timetable(fields) return queue("sim:arrivals { stream = stream, call = arrive, " .. fields .. " }") end

local POISSON = "sim:arrivals { every = gap, call = arrive }"
local MM1 = queue(POISSON)

local function run(path, options) return des.experiment(path, options).scenarios[1] end

local function kinds(path, options)
  local found = {}
  for i, warning in ipairs(run(path, options).warnings) do found[i] = warning.kind end
  return table.concat(found, " ")
end

local function only_warning(path, options, kind, ...)
  local scenario = run(path, options)
  assert.equal(1, #scenario.warnings)
  assert.equal(kind, scenario.warnings[1].kind)
  support.contains(scenario.warnings[1].text, ...)
  return scenario
end

describe("a queue's course", function()
  it("draws no warning when healthy", function()
    for seed = 1, 5 do
      assert.equal("", kinds(MM1, { duration = 2000, seed = seed }))
      assert.equal("", kinds(MM1, { duration = 20000, batches = 20, seed = seed }))
    end
    assert.equal("", kinds(MM1, { duration = 2000, warmup = "auto" }))
  end)

  it("is called growing when overloaded, by any method", function()
    for _, options in ipairs { {}, { replications = 1 }, { batches = 10 }, { warmup = "auto" }, { warmup = 1500 } } do
      options.params, options.duration = { load = 1.2 }, 2000
      only_warning(MM1, options, "growing", "line.length grows without bound")
    end
  end)

  it("is called unsettled when the run is short", function()
    only_warning(MM1, { params = { load = 0.9 }, duration = 300 }, "unsettled", "line.length", "terminating = true")
    only_warning(MM1, { params = { load = 0.8 }, duration = 200, replications = 300 }, "unsettled", "still biases")
  end)

  it("shows in batches that are too short", function()
    only_warning(MM1, { params = { load = 0.9 }, duration = 3000, batches = 30 }, "correlated", "line.length")
  end)

  it("is no fault in a run that stands for one period", function()
    local rush = { params = { load = 1.3 }, duration = 400 }
    -- Those left in line at the end are a matter of their own.
    local function others(path, options) return (kinds(path, options):gsub("^unserved$", "")) end
    assert.equal("", others(queue(POISSON, "terminating = true,"), rush))
    assert.equal("", others(timetable "rates = { 0.5, 1, 1.5, 2 }, period = 100", rush))
    assert.equal("", others(queue(POISSON .. " sim:at(390, function() sim:stop() end)"), rush))
    assert.equal("", kinds(queue "sim:arrivals { every = gap, limit = 500, call = arrive }", { params = rush.params }))
    assert.equal("", others(queue [[sim:arrivals { every = gap, call = function()
      if math.abs(sim:now() - 200) < 70 or stream:random() < 0.3 then arrive() end
    end }]], rush))
  end)

  it("is still called growing over many cycles of a timetable", function()
    local function weekly(peak) return timetable(("rates = { 0.2, %s }, period = 50, cycle = true"):format(peak)) end
    assert.equal("growing", kinds(weekly(2.2), { duration = 2000 }))
    assert.equal("", kinds(weekly(1.2), { duration = 2000 }))
  end)
end)

describe("results", function()
  it("that some replications lack are named", function()
    local path = model [[setup = function(sim)
      local lucky = math.random() < 0.5
      sim:result("prize", function() return lucky and 1 or nil end)
    end]]
    local scenario = only_warning(path, { replications = 40 }, "missing", "prize is missing")
    support.contains(scenario.warnings[1].text, ("from %d of 40 replications"):format(40 - scenario.results.prize.n))
  end)

  it("too large to square get no interval", function()
    local path = model "setup = function(sim) sim:result('debt', function() return 1e200 * math.random() end) end"
    assert.is_nil(only_warning(path, nil, "infinite", "debt").results.debt.half_width)
  end)

  it("from the model's own totals never get a wrong interval quietly", function()
    local totals = [[duration = 100, setup = function(sim)
      local total = 0
      sim:arrivals { every = 1, call = function() total = total + 1 end }
      sim:result("total", function() return total end)
      %s
    end]]
    local careless, careful = model(totals:format ""), model(totals:format "sim:on_reset(function() total = 0 end)")
    assert.equal("", kinds(careless))
    only_warning(careless, { warmup = 10 }, "unreset", "total", "include the warm-up", "sim:on_reset")
    assert.is_nil(only_warning(careless, { batches = 10 }, "unreset", "no interval").results.total.half_width)
    assert.same({ mean = 10, mean_of_replications = 10, half_width = 0, n = 10 },
      run(careful, { batches = 10 }).results.total)
    assert.equal("", kinds(careful, { warmup = 10 }))
  end)

  it("that read only statistics need no sim:on_reset, unlike those that read the clock or a hidden total", function()
    local text = [[duration = 100, params = { size = 2 }, setup = function(sim, p)
      local calls, books = sim:counter("calls"), { day = { total = 0 } }
      local function total() return books.day.total end
      sim:arrivals { every = 1, call = function() calls:add(); books.day.total = books.day.total + 1; %s end }
      sim:result("own", function() return %s end)
    end]]
    local function warnings(also, result) return kinds(model(text:format(also, result)), { warmup = 10 }) end
    assert.equal("", warnings("", "math.max(0, calls:rate() / p.size)"))
    assert.equal("unreset", warnings("", "calls:count() / sim:now()"))
    assert.equal("unreset", warnings("", "total() / calls:count()"))
    assert.equal("unreset", warnings("TOTAL = (TOTAL or 0) + 1", "TOTAL"))
  end)

  it("of batches that the model cuts short or resets are doubted", function()
    local options = { duration = 4000, batches = 4 }
    local function midway(method) return queue(("%s sim:at(2500, sim.%s, sim)"):format(POISSON, method)) end
    assert.equal(2, only_warning(midway "stop", options, "batches", "stopped").batches)
    only_warning(midway "reset_statistics", options, "batches", "resets")
  end)

  it("that say nothing of time give no warm-up", function()
    assert.equal(0, only_warning(model "duration = 10, setup = function() end", { warmup = "auto" }, "warmup").warmup)
  end)
end)

describe("a simulation's own warnings", function()
  it("are merged over replications, whatever times they name", function()
    local path = model [[setup = function(sim)
      sim:at(math.random(), function() warn('desk "1" jams at ' .. sim:now()) warn('desk "2" jams') end)
    end]]
    local warnings = run(path).warnings
    assert.equal(2, #warnings)
    support.contains(warnings[1].text, 'desk "1" jams at 0.', "in 10 of 10 replications")
  end)

  it("are bounded in number", function()
    local path = model "setup = function(sim) sim:at(1, function() for i = 1, 999 do warn('w' .. i) end end) end"
    local warnings = run(path).warnings
    assert.equal(51, #warnings)
    support.contains(warnings[51].text, "left out")
  end)
end)

describe("theory", function()
  local function with_theory(body)
    return queue(POISSON, "duration = 2000, theory = function(p) " .. body .. " end,")
  end

  it("is flagged only where it disagrees", function()
    local results = run(with_theory "return { ['line.length'] = 1, ['line.wait'] = 3 }").results
    assert.same({ 1, false }, { results["line.length"].theory, results["line.length"].disagrees })
    assert.same({ 3, true }, { results["line.wait"].theory, results["line.wait"].disagrees })
    assert.is_nil(results["came.rate"].theory)
  end)

  it("gets no verdict from a single replication", function()
    for _, options in ipairs { { replications = 1 }, { replication = 7 } } do
      local result = run(with_theory "return { ['line.length'] = 1 }", options).results["line.length"]
      assert.same({ 1, false }, { result.theory, result.disagrees })
    end
  end)

  it("allows for the number of results", function()
    local path = model [[setup = function(sim)
      for i = 1, 400 do
        local value = sim:stream("s" .. i):normal { mean = 0, sd = 1 }()
        sim:result("r" .. i, function() return value end)
      end
    end, theory = function()
      local exact = {}
      for i = 1, 400 do exact["r" .. i] = 0 end
      return exact
    end]]
    local outside = 0
    for _, result in pairs(run(path).results) do
      assert.is_false(result.disagrees)
      if math.abs(result.mean) > result.half_width then outside = outside + 1 end
    end
    assert.near(20, outside, 4 * math.sqrt(400 * 0.05 * 0.95))
  end)

  it("is not flagged for an event too rare to have been seen", function()
    local results = run(model [[setup = function(sim)
      for _, name in ipairs { "rare", "common" } do sim:result(name, function() return 0 end) end
    end, theory = function() return { rare = 1e-7, common = 0.2 } end]]).results
    assert.same({ false, true }, { results.rare.disagrees, results.common.disagrees })
  end)

  it("is not flagged for the one job that fixed gaps leave over at the end", function()
    local result = run(model [[duration = 20000.5, setup = function(sim)
      local service = sim:stream("s"):uniform { min = 0.999, max = 1.001 }
      sim:arrivals { every = 3, to = sim:station("desk", { service = service }) }
    end]]).results["desk.utilization"]
    assert.is_true(math.abs(result.mean - result.theory) > 5 * result.half_width)
    assert.is_false(result.disagrees)
  end)

  it("of stations comes unasked, while it holds and the model gives none of its own", function()
    local function station(fields, more)
      return model(([[params = { load = 0.5 }, duration = 2000, %s setup = function(sim, p)
        local desk = sim:station("desk", { service = sim:stream("service"):exponential { rate = 1 } })
        sim:arrivals { every = sim:stream("arrivals"):exponential { rate = p.load }, to = desk }
        %s
      end]]):format(fields, more or ""))
    end
    local function theory(path) return run(path).results["desk.residence"].theory end
    assert.near(2, theory(station ""), 1e-12)
    assert.equal(7, theory(station "theory = function() return { ['desk.residence'] = 7 } end,"))
    assert.is_nil(theory(station "terminating = true,"))
    local rerouting = "sim:at(5, function() if math.random() < 0.3 then desk:route { { desk, 0.2 } } end end)"
    assert.is_nil(theory(station("", rerouting)))
    assert.equal("model growing", kinds(station "", { params = { load = 1.2 } }))
  end)

  it("that fails, or names no result, is a warning", function()
    assert.equal(10, only_warning(with_theory "error 'unstable'", nil, "theory", "model.lua:1: unstable").replications)
    only_warning(with_theory "return { ['line.lenght'] = 1 }", nil, "theory", "line.lenght", "line.length")
  end)
end)
