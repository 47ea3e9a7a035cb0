local des = require "des"
local support = require "spec.support"
local fails = support.fails

local work = des.field "work"

-- Runs the simulation, and returns a list by job of what `tell` says as each leaves.
local function departures(sim, tell)
  local told = {}
  sim:network { on_leave = function(job, how) told[job.id] = tell(job, how) end }
  sim:run()
  return told
end

local function model(body, settings)
  return support.write(([[
local des = require "des"
return des.model { %s, setup = function(sim, p)
  local function exponential(name, mean) return sim:stream(name):exponential { mean = mean } end
  %s
end }]]):format(settings or "duration = 200, replications = 2", body))
end

describe("numbers that jobs carry", function()
  it("replay a log row by row under priorities, losses and abandonment", function()
    local sim = des.new()
    local desk = sim:station("desk", {
      service = work, priority = des.field "rank", patience = des.field "patience", queue_limit = 3,
    })
    sim:arrivals {
      at = { 0, 1, 2, 3, 4, 20 }, to = desk, class = { "a", "b", "a", "b", "a", "c" },
      with = { work = { 10, 1, 2, 3, 4, 5 }, rank = { 0, 2, 1, 1, 0, 0 }, patience = { 99, 99, 99, 4, 99, 99 } },
    }
    assert.same(
      { "a 10 served 10", "b 1 served 13", "a 2 served 12", "b 3 reneged 7", "a 4 lost 4", "c 5 served 25" },
      departures(sim, function(job, how) return ("%s %d %s %d"):format(job.class, work(job), how, sim:now()) end))
  end)

  it("go with a job through stations, and to no later job", function()
    local sim, seen, kept = des.new(), {}, {}
    local first = sim:station(nil, { service = 1 })
    first:route(sim:station(nil, { service = function(job) return pcall(work, job) and 2 * work(job) or 0 end }))
    sim:network { on_leave = function(job)
      if job.id == 1 then first:enter { with = { work = 4, other = 1 } } end
      if job.id == 2 then first:enter() end
      seen[job.id] = sim:now()
    end }
    first:enter { with = { work = 3 }, job = kept, on_leave = function(job) seen.work = work(job) end }
    sim:run()
    assert.same({ 7, 16, 17, work = 3 }, seen)
    assert.same({ id = 1, entered = 0 }, kept)
  end)

  it("are drawn in the order of their names, and keep their distributions alive", function()
    local sim = des.new()
    local turns = sim:stream("a"):sequence { values = { 1, 2, 3 } }
    local desk = sim:station(nil, { service = 1 })
    sim:arrivals { at = { 0 }, to = desk, with = { z = turns, work = turns + 10, a = turns } }
    for _ = 1, 3 do collectgarbage() end
    assert.same({ 12 }, departures(sim, work))
  end)

  it("come with enter and visit", function()
    local sim = des.new()
    local desk = sim:station(nil, { service = work })
    desk:enter { count = 2, with = { work = { 2, 3 } } }
    sim:spawn(function() desk:visit { with = { work = 4 } } end)
    assert.same({ 2, 5, 9 }, departures(sim, function() return sim:now() end))
  end)

  it("are refused by name where they are lacking or miscounted", function()
    local sim = des.new()
    local desk, before = sim:station("desk", { service = work }), sim:station("before", { service = 1 })
    local function refused(options, ...)
      options.to = options.to or desk
      fails(function() sim:arrivals(options) end, "arrivals:", ...)
    end
    before:route(desk)
    refused({ every = 1 }, 'station "desk" reads the field "work"')
    refused({ every = 1, to = before, with = { wrok = 1 } }, '"work"', '"wrok"')
    refused({ at = { 1, 2 }, with = { work = { 1 } } }, "work has 1 entries, but there are 2 arrivals")
    refused({ at = { 1 }, with = { work = { 1, 2 } } }, "work has 2 entries")
    refused({ at = { 1, 2 }, with = { work = 1 }, class = { "a" } }, "class has 1 entries")
    refused({ at = { 1 }, with = { work = 1 }, class = {} }, "class has 0 entries")
    refused({ every = 1, limit = 3, with = { work = { 1, 2 } } }, "3 arrivals")
    refused({ every = 1, with = { work = { 1, 2 }, z = { 1 } } }, "equally long")
    refused({ every = 1, with = { work = { 0 / 0 } } }, "with.work[1] is NaN")
    refused({ every = 1, with = { work = "1" } }, "with.work must be")
    refused({ every = 1, with = { 1 } }, "each key of with")
    refused({ every = 1, class = sim:stream("a"):poisson { mean = 1 } }, "draws no names")
    fails(function() desk:enter { on_leave = error } end, "enter:", '"work"')
    fails(function() desk:enter { count = 2, with = { work = { 1 } } } end, "1 values, but count is 2")
    fails(function() work {} end, 'no field "work"')
    assert.is_nil(sim:peek())
    sim:arrivals { every = 1, to = desk, with = { work = { 0, 0 } } }
    fails(function() sim:run() end, "work has 2 entries", "limit = 2")

    sim = des.new()
    before = sim:station("before", { service = 1 })
    before:enter()
    before:route(sim:station("desk", { service = work }))
    fails(function() sim:run() end, 'job 1 has no field "work"')
  end)

  it("at least double the variance reduction in comparing losses at small buffers, or of impatient jobs", function()
    local function reduction(case, carried)
      local path = model(([[
        local work, patience = exponential("work", 1), exponential("patience", 0.5)
        local with = %s and { work = work, patience = patience } or nil
        if with then work, patience = des.field "work", des.field "patience" end
        sim:arrivals { every = exponential("gaps", %s), with = with, to = sim:station("desk", { service = work, %s }) }
      ]]):format(carried, case.gap, case.station),
        ("duration = %f, replications = 600, params = { n = 1 }"):format(1000 * case.gap))
      local scenarios = support.json(path, "-p", "n=" .. case.n, "--per-replication").scenarios
      local function variance(a, b)
        local sum, squares = 0, 0
        for i, value in ipairs(a) do
          local x = value - (b and b[i] or 0)
          sum, squares = sum + x, squares + x * x
        end
        return squares - sum * sum / #a
      end
      local a, b = scenarios[1].results[case.result].values, scenarios[2].results[case.result].values
      return (variance(a) + variance(b)) / variance(a, b)
    end
    for _, case in ipairs {
      { station = "queue_limit = p.n", gap = 1 / 0.9, n = "5,6", result = "desk.lost" },
      { station = "servers = p.n, patience = patience", gap = 0.1, n = "10,11", result = "desk.reneged" },
    } do
      local without, with = reduction(case, false), reduction(case, true)
      assert(with >= 2 * without, ("%s: %.1f with, %.1f without"):format(case.station, with, without))
    end
  end)
end)

describe("a job that has waited already", function()
  it("counts that time in its wait, its residence and its patience", function()
    local sim = des.new { unit = "minutes" }
    local desk = sim:station("desk", { service = 10, patience = 35 })
    desk:enter { waited = "0.5h" }
    desk:enter { waited = 20 }
    desk:enter { waited = 33 }
    desk:enter { waited = 50 }
    assert.same({ "served -30 10", "served -20 20", "reneged -33 2", "reneged -50 0" },
      departures(sim, function(job, how) return ("%s %d %d"):format(how, job.entered, sim:now()) end))
    local results = sim:results()
    assert.same({ 30, 40, 40 }, { results["desk.wait"], results["desk.residence"], results["network.residence"] })
    fails(function() desk:enter { waited = -1 } end, "waited is -1")
  end)
end)

describe("rates with durations", function()
  it("give each period its own expected count, in every cycle", function()
    local sim, counts = des.new { unit = "minutes" }, { 0, 0, 0 }
    sim:arrivals {
      rates = { 2, 0, 0.5 }, durations = { 10, "0.5h", "1h" }, cycle = true, stream = sim:stream("a"), start = 5,
      call = function()
        local time = (sim:now() - 5) % 100
        local period = time < 10 and 1 or time < 40 and 2 or 3
        counts[period] = counts[period] + 1
      end,
    }
    sim:run(100005)
    for i, expected in ipairs { 20000, 0, 30000 } do assert.near(expected, counts[i], 4 * math.sqrt(expected)) end
    local function refused(durations, ...)
      local options = { rates = { 1, 2 }, durations = durations, stream = sim:stream("a"), call = print }
      fails(function() sim:arrivals(options) end, ...)
    end
    refused({ 1 }, "2 rates but 1 durations")
    refused({ 1, 0 }, "duration 2 is 0")
  end)
end)

describe("the stations' theory", function()
  local function desk(service, source, settings)
    local path = model(([[
      sim:periods { length = 50, count = 2, cycle = true }
      local desk = sim:station("desk", { service = %s })
      sim:arrivals { every = 2 * exponential("gaps", 1), to = desk, %s }
    ]]):format(service, source or ""), settings)
    return support.json(path).scenarios[1].results
  end

  it("knows multiples of an exponential, and the moments of other arithmetic", function()
    assert.near(1, desk("exponential('a', 60) / 60")["desk.wait"].theory, 1e-9)
    assert.near(0.625, desk("exponential('a', 0.5) + 0.5")["desk.wait"].theory, 1e-9)
  end)

  it("splits a source among its classes", function()
    local results = desk("{ a = 0.5, b = 2 }",
      "class = sim:stream('c'):discrete { values = { 'a', 'b' }, weights = { 3, 1 } }", "duration = 50000")
    local wait = 0.5 * (0.75 * 0.25 + 0.25 * 4) / 2 / (1 - 0.4375)
    assert.near(wait, results["desk.wait"].theory, 1e-9)
    support.agrees(results["desk.wait"], wait)
    support.agrees(results["desk.b.throughput"], 0.125)
  end)

  it("is not shown where it does not fit", function()
    for _, case in ipairs {
      { "1 + sim:by_period { 0, exponential('a', 0.1) }" }, { "sim:stream('a'):sequence { values = { 1, 2 } } / 2" },
      { "des.field 'work'", "with = { work = exponential('a', 1) }" },
      { "{ a = 0.5, b = 2 }", "class = sim:stream('c'):sequence { values = { 'a', 'b' } }" },
    } do
      assert.is_nil(desk(case[1], case[2])["desk.wait"].theory, case[1])
    end
  end)
end)

describe("a sequence of service times", function()
  local function warnings(station, source)
    local run = support.desrun(model(([[
      local times = sim:stream("log"):sequence { values = { 3, 1, 2 } }
      local desk = sim:station("desk", { %s })
      sim:arrivals { at = { 0, 1, 2 }, to = desk, %s }
    ]]):format(station, source or "")))
    assert.equal(0, run.status, run.err)
    return select(2, (run.out .. run.err):gsub("from%s+a%s+sequence", ""))
  end

  it("is warned of once where it slips, and not elsewhere", function()
    local classes = "class = { 'a', 'a', 'b' }"
    assert.equal(1, warnings("service = times, queue_limit = 0"))
    assert.equal(1, warnings("service = 2 * times, patience = 1"))
    assert.equal(1, warnings("service = times, discipline = 'lifo'"))
    assert.equal(1, warnings("service = times, priority = { b = -1 }", classes))
    assert.equal(1, warnings("service = 2, patience = times"))
    assert.equal(0, warnings("service = times, queue_limit = 5"))
    assert.equal(0, warnings("service = { a = times, b = 1 }, priority = { b = -1 }", classes))
    assert.equal(0, warnings("service = des.field 'work', queue_limit = 0", "with = { work = times }"))
  end)
end)
