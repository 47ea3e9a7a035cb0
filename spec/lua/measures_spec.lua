-- The shares and counts of stations and resources, on cases small enough to work out on paper, and beside theory.
local des = require "des"
local support = require "spec.support"

local function results_named(sim, name, expected)
  local results, picked = sim:results(), {}
  for measure in pairs(expected) do picked[measure] = results[name .. "." .. measure] or false end
  assert.same(expected, picked)
end

local function experiment(text, ...)
  local json, run = support.json(support.write('local des = require "des"\nreturn des.model ' .. text), ...)
  return json.scenarios[1].results, run
end

-- One server, one place, a service of 4 and a patience of 3. The job of time 0 starts at once, that of 0.5 gives up at
-- 3.5, that of 1 is lost, that of 3.75 waits 0.25, that of 6 waits 2 and is in service at 10, and that of 9 is waiting.
local ARRIVALS = { 0, 0.5, 1, 3.75, 6, 9 }
local STORY = {
  lost = 1, reneged = 1, remaining = 2, wait = 0.75, wait_probability = 0.6, loss_probability = 0.2,
  abandon_probability = 0.2, time_in_line = 5.25 / 5, wait_within_60s = 0.4, service_level_60s = 0.4,
  wait_within_4 = 0.6, service_level_4 = 0.75, residence_within_4 = 0.5, residence = 4.125, wait_p100 = 2,
  ["occupancy[0]"] = 0, ["occupancy[1]"] = 0.375, ["occupancy[2]"] = 0.625,
  ["wait[1]"] = 0.125, ["wait[2]"] = 2, ["lost[1]"] = 1, ["lost[2]"] = 0, ["remaining[1]"] = 0, ["remaining[2]"] = 2,
  ["throughput[1]"] = 0.2, ["throughput[2]"] = 0.2, ["length[2]"] = 0.6, ["utilization[2]"] = 1,
  ["wait_within_4[1]"] = 0.5, ["residence[1]"] = 4.125, ["residence[2]"] = false, ["occupancy[1][1]"] = false,
}

local function story_options(options)
  options.queue_limit, options.within, options.occupancy = 1, { "60s", 4 }, 2
  options.quantiles, options.by_period = { 1 }, true
  return options
end

describe("measures", function()
  local sim
  before_each(function()
    sim = des.new { unit = "minutes" }
    sim:periods { length = 5, count = 2 }
  end)

  it("of a station, and of a class that it meets only later, follow a story", function()
    local desk = sim:station("desk", story_options { service = 4, patience = 3 })
    sim:arrivals { at = ARRIVALS, to = desk, class = "a" }
    sim:at(7.5, function() desk:enter { class = "late" } end)
    sim:run(10)
    results_named(sim, "desk.a", STORY)
    results_named(sim, "desk.late", { ["occupancy[0]"] = 1, ["lost[2]"] = 1 })
    results_named(sim, "network", { ["a.residence"] = 4.125, ["a.throughput"] = 0.2, ["late.throughput"] = 0 })
  end)

  it("of a resource follow the same story", function()
    local desk = sim:resource("desk", story_options {})
    sim:arrivals { at = ARRIVALS, spawn = function() desk:use(4, { timeout = 3 }) end }
    sim:run(10)
    results_named(sim, "desk", STORY)
  end)

  it("of a resource count requests and not units, and one that is interrupted in line as giving up", function()
    local pool = sim:resource("pool", { capacity = 3, occupancy = 2 })
    sim:spawn(function() pool:use(4, { amount = 3 }) end)
    local waiter = sim:spawn(function() pool:use(1) end)
    sim:at(1, function() waiter:interrupt() end)
    sim:run(8)
    results_named(sim, "pool", { reneged = 1, time_in_line = 0.5, ["occupancy[1]"] = 0.375, ["occupancy[2]"] = 0.125 })
  end)

  it("that cannot be above 0 are left out", function()
    sim:arrivals { at = { 0 }, to = sim:station("desk", { service = 1 }) }
    local pool = sim:resource("pool")
    sim:spawn(function() pool:use(1) end)
    sim:run(2)
    for _, name in ipairs { "desk", "pool" } do
      results_named(sim, name, { wait_probability = 0, remaining = 0, lost = 0, reneged = 0, loss_probability = false,
        abandon_probability = false, time_in_line = false, overtime = false })
    end
  end)

  it("take back a start that was undone at once", function()
    local desk = sim:station("desk", { service = 2, priority = { high = -1 }, preempt = "resume", within = { 1 },
      by_period = true })
    sim:arrivals { at = { 0 }, to = desk, class = "low" }
    sim:arrivals { at = { 0 }, to = desk, class = "high" }
    sim:run(10)
    results_named(sim, "desk", { ["wait_within_1[1]"] = 0.5, ["wait_probability[1]"] = 0.5, ["low.wait_within_1"] = 0 })
  end)

  it("count overtime past a shift, but not a server that is blocked through a breakdown", function()
    local shifts = { counts = { 2, 0, 2 }, durations = { "4min", "3min", "1h" } }
    sim:station("desk", { service = 6, servers = shifts, by_period = { "overtime" } }):enter { count = 2 }
    local pool = sim:resource("pool", { capacity = shifts })
    sim:spawn(function() pool:use(5, { amount = 2 }) end)
    local feeder = sim:station("feeder", { service = 1, servers = { counts = { 1 }, period = "1h" },
      breakdowns = { up = 2, down = 3 } })
    feeder:route(sim:station("shut", { service = 1, servers = 0, queue_limit = 0 }))
    feeder:enter()
    sim:run(10)
    results_named(sim, "desk", { overtime = 4, ["overtime[1]"] = 2, ["overtime[2]"] = 2 })
    results_named(sim, "pool", { overtime = 2 })
    results_named(sim, "feeder", { overtime = 0 })
  end)

  it("are refused by name, and leave nothing behind", function()
    support.fails(function() sim:station("desk", { service = 1, by_period = { "wait_within_5" } }) end,
      '"wait_within_5"', "utilization, blocked")
    support.fails(function() sim:station("desk", { service = 1, within = { -1 } }) end, "0 or more")
    support.fails(function() sim:resource("desk", { quantiles = { 95 } }) end, "from 0 to 1")
    support.fails(function() des.new():resource("desk", { within = { "20s" } }) end, "unit")
    assert.same({}, sim:results())
    sim:station("desk", { service = 1 })
    sim:run(1)
    sim:station("till", { service = 1 }):enter()
    sim:run(3)
    support.fails(function() sim:network { within = { 5 } } end, "before", "has observed anything")
  end)

  it("by class and period are refused before the run if they are too many", function()
    local run = support.desrun(support.write [[return require("des").model { duration = 1e12, setup = function(sim)
      sim:periods { length = 1, count = 5000 }
      local desk = sim:station("desk", { service = { a = 1, b = 1 }, by_period = true })
      sim:arrivals { every = 2, to = desk, class = "a" }
    end }]])
    assert.not_equal(0, run.status)
    support.contains(run.err, 'station "desk"', "more than 100000")
  end)
end)

describe("measures by period", function()
  local DAY = [[{ duration = 10, replications = 2, setup = function(sim)
    sim:periods { length = 5, count = 3 }
    sim:arrivals { at = { 1, 8, 9 }, to = sim:station("desk", { service = 3, by_period = true, occupancy = 1 }) }
  end }]]

  it("cover the jobs of a drain, and not its time", function()
    local got = experiment(DAY, "--drain")
    assert.same({ 1, 4, 0 }, { got["desk.wait[2]"].mean, got["desk.residence[2]"].mean, got["desk.remaining"].mean })
    assert.same({ 0.4, 0.5 }, { got["desk.utilization[2]"].mean, got["desk.occupancy[0]"].mean })
    assert.is_nil(got["desk.utilization[3]"])
  end)

  it("leave a level's own mean as it stood when the drain began", function()
    local got = experiment([[{ duration = 10, replications = 1, setup = function(sim)
      sim:periods { length = 5, count = 3 }
      local level = sim:level("l", 4, { by_period = true, occupancy = 9 })
      sim:at(5, function() level:set(8) end)
      sim:arrivals { at = { 9 }, to = sim:station("desk", { service = 5 }) }
      sim:result("mean", function() return level:mean() end)
    end }]], "--drain")
    assert.equal(6, got.mean.mean)
  end)

  it("are shown by their times, and can be named before any job has come", function()
    local run = support.desrun("scripts/call_centre.lua", "-r", 3, "--show", "agents.wait_within_20s[*]")
    support.contains(run.out, "09:00", "16:00")
    run = support.desrun("scripts/bank.lua", "-r", 2, "-d", 300, "--show", "tellers.abandon_probability")
    support.contains(run.out, "tellers.abandon_probability")
  end)

  it("are pooled over batches that each see only some periods", function()
    local got = experiment([[{ duration = 120, setup = function(sim)
      sim:periods { length = 6, count = 2, cycle = true }
      local times = {}
      for day = 0, 9 do table.move({ 12 * day + 4, 12 * day + 5 }, 1, 2, #times + 1, times) end
      sim:arrivals { at = times, to = sim:station("desk", { service = 3, by_period = true }) }
    end }]], "--batches", 20)
    assert.near(1, got["desk.wait[1]"].mean, 1e-12)
    assert.near(2 / 6, got["desk.utilization[1]"].mean, 1e-12)
    assert.near(4 / 6, got["desk.utilization[2]"].mean, 1e-12)
  end)
end)

describe("theory", function()
  local got

  setup(function()
    got = experiment [[{ duration = 20100, warmup = 100, replications = 12, setup = function(sim)
      local function station(name, rate, options)
        options.service = options.service or sim:stream(name):exponential { mean = 1 }
        options.within, options.occupancy = { 0.5 }, 3
        local made = sim:station(name, options)
        for _, class in ipairs { "a", "b" } do
          sim:arrivals { every = sim:stream(name .. class):exponential { rate = rate / 2 }, to = made, class = class }
        end
      end
      station("mm3", 2, { servers = 3 })
      station("lifo", 0.5, { discipline = "lifo" })
      station("loss", 2, { servers = 2, queue_limit = 0, service = 1 })
      station("mm2k", 2, { servers = 2, queue_limit = 2 })
      station("erlang_a", 2, { servers = 2, patience = sim:stream("patience"):exponential { mean = 2 } })
      station("ward", 2, { servers = math.huge, service = { a = 0.5, b = 1.5 } })
      station("ps", 0.5, { discipline = "ps", service = 1 })
      station("mg1", 0.5, { service = 1 })
      station("ranked", 0.6, { priority = { a = -1 }, preempt = "resume" })
    end }]]
  end)

  it("stands beside the measures that it fits, and no others", function()
    for name, fits in pairs {
      ["mm3.wait_within_0.5"] = true, ["mm3.a.residence_within_0.5"] = true, ["mm3.occupancy[2]"] = true,
      ["mm3.a.occupancy[2]"] = false, ["lifo.wait_probability"] = true, ["lifo.wait_within_0.5"] = false,
      ["loss.loss_probability"] = true, ["loss.occupancy[2]"] = true, ["loss.residence_within_0.5"] = false,
      ["mm2k.wait_within_0.5"] = true, ["erlang_a.service_level_0.5"] = true, ["erlang_a.b.time_in_line"] = true,
      ["erlang_a.abandon_probability"] = true, ["ward.b.occupancy[1]"] = true, ["ps.occupancy[1]"] = true,
      ["ps.residence_within_0.5"] = false, ["mg1.wait_probability"] = true, ["mg1.occupancy[1]"] = false,
      ["mg1.wait_within_0.5"] = false, ["ranked.b.wait_probability"] = true, ["ranked.occupancy[1]"] = true,
      ["ranked.wait_within_0.5"] = false, ["network.a.throughput"] = true, ["network.b.residence"] = true,
    } do
      assert.equal(fits, got[name].theory ~= nil, name)
    end
    assert.near(0.4, got["loss.loss_probability"].theory, 1e-14)
    assert.near(4 / 9, got["mm3.wait_probability"].theory, 1e-14)
  end)

  -- Some 300 values are compared, so each gets about five and a half standard errors.
  it("agrees with every estimate", function()
    local compared = 0
    for name, result in pairs(got) do
      if result.theory then
        assert.near(result.theory, result.mean, 2.5 * (result.half_width or 0) + 1e-9, name)
        compared = compared + 1
      end
    end
    assert.is_true(compared > 250)
  end)
end)
