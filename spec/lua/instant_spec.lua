local des = require "des"
local story = require "spec.support.story"
local support = require "spec.support"

-- A model whose times are whole numbers of ticks. In seconds its arithmetic is exact, so that run is the reference.
local function play(seed, seconds_per_unit)
  local sim, log = des.new(), {}
  local dice = des.new { seed = seed }:stream("model")
  local function pick(list) return list[1 + math.floor(dice:uniform { min = 0, max = #list }())] end
  local tick = pick { 1, 20, 60, 420, 1200 }
  local function time(most)
    local seconds = tick * (1 + math.floor(dice:uniform { min = 0, max = most }()))
    return pick { seconds / seconds_per_unit, seconds * (1 / seconds_per_unit) }
  end
  local function tell(...)
    log[#log + 1] = ("%.0f "):format(sim:now() * seconds_per_unit) .. table.concat({ ... }, " ")
  end
  local function shifts() return { counts = { 2, pick { 0, 1 }, 1 }, durations = { time(12), time(5), time(5) } } end
  local function station(name)
    return sim:station(name, {
      service = { low = time(5), high = time(3) }, priority = { high = -1 }, servers = pick { 1, shifts() },
      preempt = pick { false, "resume", "restart" }, patience = pick { math.huge, time(8) },
      queue_limit = pick { 1, 2, math.huge }, breakdowns = pick { false, { up = time(30), down = time(3) } } or nil,
    })
  end
  local first, second = station("first"), station("second")
  first:route(second)
  sim:network { on_leave = function(job, how) tell(job.id, how) end }
  sim:arrivals { every = time(6), start = time(4), to = first, class = "low" }
  sim:arrivals { every = time(9), to = pick { first, second }, class = "high" }
  sim:arrivals { at = { time(1), time(1) * 7, time(1) * 33 }, to = second, class = "low" }

  local crew = sim:resource("crew", { capacity = shifts(), preempt = pick { false, "resume", "restart" } })
  local work, timeout, pause = time(5), time(6), time(3)
  sim:arrivals { every = time(4), spawn = function(n)
    sim:hold(pause)
    tell("use", n, tostring((crew:use(work, { timeout = timeout, priority = n % 2 }))))
  end }
  sim:arrivals { every = time(9), spawn = function(n)
    local grant <close> = crew:acquire { timeout = timeout }
    tell("hold", n, tostring(grant and sim:hold(work)))
  end }
  local gap = time(7)
  local function chime()
    tell("chime", first:population(), crew:waiting())
    sim:schedule(gap, chime)
  end
  sim:at(time(20), chime)
  story.warnings(function()
    sim:run(time(60))
    sim:reset_statistics()
    sim:run(time(1) * 400)
  end)
  return log, sim:results()
end

describe("a model with fixed times", function()
  it("does the same in seconds, minutes, hours and days", function()
    for seed = 1, 60 do
      local expected, results = play(seed, 1)
      assert.is_true(#expected > 50)
      for _, unit in ipairs { 60, 3600, 86400 } do
        local log, other = play(seed, unit)
        assert.equal(table.concat(expected, "\n"), table.concat(log, "\n"), ("seed %d, unit %d"):format(seed, unit))
        for _, name in ipairs { "first.wait", "second.residence", "crew.wait" } do
          assert.near(results[name] or -1, other[name] and other[name] * unit or -1, 1e-5)
        end
      end
    end
  end)

  it("makes a whole number of jobs in every shift, for years", function()
    for _, jobs in ipairs { 24, 7, 11, 480 } do
      local sim = des.new()
      local shifts = { counts = { 1, 0 }, durations = { 8, 16 } }
      local machine = sim:station("machine", { servers = shifts, service = 8 / jobs })
      machine:route(machine)
      machine:enter { count = 2 }
      sim:run(24 * 1000)
      assert.near(jobs / 24, sim:results()["machine.throughput"], 1e-12)
    end
  end)

  it("counts an event at the warm-up or the duration alike in any unit", function()
    for _, unit in ipairs { "1", "0.1", "1 / 60", "1 / 86400" } do
      local model = support.write(([[
local u = %s
return require("des").model { warmup = 3 * u, duration = 49 * u, replications = 1, setup = function(sim)
  local seen = sim:counter("seen")
  sim:arrivals { every = u, call = function() seen:add() end }
end }]]):format(unit))
      assert.equal(46, support.json(model).scenarios[1].results["seen.count"].mean)
    end
  end)

  it("still moves the clock by a delay too small for the grid", function()
    local sim = des.new()
    sim:run(1)
    sim:schedule(2 ^ -52, function() end)
    sim:run()
    assert.equal(1 + 2 ^ -52, sim:now())
  end)
end)

describe("random times", function()
  it("are added as they are", function()
    local sim = des.new { seed = 3 }
    local gap, expected = sim:stream("gap"):exponential { mean = 1 }, 0
    sim:spawn(function()
      for _ = 1, 20000 do
        local delay = gap()
        expected = expected + delay
        sim:hold(delay)
      end
    end)
    sim:run()
    assert.equal(expected, sim:now())
  end)
end)

describe("eviction", function()
  local TWO_THEN_ONE = { counts = { 2, 1 }, period = 2, cycle = false }

  local function enter(sim, station, tell, time, class)
    sim:at(time, function() station:enter { class = class, on_leave = function(_, how) tell(class, how) end } end)
  end

  for cause, servers in pairs { ["a shift"] = TWO_THEN_ONE, ["an urgent arrival"] = 2 } do
    local urgent = servers == 2
    it("by " .. cause .. " spares a job if another ends at that instant", function()
      story.tells("short,served@2 long,served@3" .. (urgent and " urgent,served@6" or ""), function(sim, tell)
        local desk = sim:station("desk", { servers = servers, preempt = "restart", priority = { urgent = -1 },
          service = { short = 2, long = 3, urgent = 4 } })
        if urgent then enter(sim, desk, tell, 2, "urgent") end
        enter(sim, desk, tell, 0, "short")
        enter(sim, desk, tell, 0, "long")
      end)
    end)

    for _, way in ipairs { "use", "acquire" } do
      it(("by %s spares a use if another's %s ends at that instant"):format(cause, way), function()
        story.tells("long@3" .. (urgent and " urgent@6" or ""), function(sim, tell)
          local crew = sim:resource("crew", { capacity = servers, preempt = "restart" })
          if urgent then story.from(sim, 2, function() tell(crew:use(4, { priority = -1 }) and "urgent") end) end
          sim:spawn(function()
            if way == "use" then return crew:use(2) end
            local _ <close> = crew:acquire()
            sim:hold(2)
          end)
          sim:spawn(function() tell(crew:use(3) and "long") end)
        end)
      end)
    end
  end

  it("comes after all if the one who ended is blocked, or holds on", function()
    story.tells("short,served@11 long,served@14", function(sim, tell)
      local desk = sim:station("desk", { servers = TWO_THEN_ONE, preempt = "restart",
        service = { short = 2, long = 3 } })
      local full = sim:station("full", { service = { short = 0, default = 11 }, queue_limit = 0 })
      full:enter {}
      desk:route { short = full }
      enter(sim, desk, tell, 0, "short")
      enter(sim, desk, tell, 0, "long")
    end)
    story.tells("long@10", function(sim, tell)
      local crew = sim:resource("crew", { capacity = TWO_THEN_ONE, preempt = "restart" })
      sim:spawn(function()
        local _ <close> = crew:acquire()
        sim:hold(2)
        sim:hold(5)
      end)
      sim:spawn(function() tell(crew:use(3) and "long") end)
    end)
  end)

  it("at the instant of starting leaves the wait going", function()
    local sim, draws = des.new(), 0
    local function service()
      draws = draws + 1
      return 5
    end
    local desk = sim:station("desk", { service = service, preempt = "resume", priority = { urgent = -1 },
      quantiles = { 0.5, 1 } })
    desk:enter { class = "routine" }
    desk:enter { class = "urgent" }
    local crew = sim:resource("crew", { preempt = "resume" })
    for priority = 1, 0, -1 do sim:spawn(function() crew:use(5, { priority = priority }) end) end
    sim:run()
    local results = sim:results()
    assert.same({ 2.5, 2.5, 2 }, { results["desk.wait"], results["crew.wait"], draws })
    assert.same({ 5, 5 }, { results["desk.routine.wait"], results["desk.routine.wait_p50"] })
  end)

  it("at the instant of starting leaves patience and a timeout going", function()
    story.tells("routine,reneged@2 nil,timeout@3 urgent,served@5", function(sim, tell)
      local desk = sim:station("desk", { service = 5, patience = 2, preempt = "resume", priority = { urgent = -1 } })
      enter(sim, desk, tell, 0, "routine")
      enter(sim, desk, tell, 0, "urgent")
      local crew = sim:resource("crew", { preempt = "resume" })
      sim:spawn(function()
        local done, why = crew:use(5, { timeout = 3 })
        tell(done, why)
      end)
      sim:spawn(function() crew:use(5, { priority = -1 }) end)
    end)
  end)
end)

describe("shortest", function()
  it("passes over a station that is closed or broken", function()
    for _, options in ipairs {
      { service = 1, servers = { counts = { 0, 1 }, period = 100, cycle = false } },
      { service = 1, breakdowns = { up = 0.5, down = 100 } },
    } do
      local sim = des.new()
      local door, open = sim:station("door", { service = 1, servers = 3 }), sim:station("open", { service = 1 })
      door:route { shortest = { sim:station("shut", options), open } }
      door:enter { count = 3 }
      sim:run()
      assert.equal(4, sim:now())
    end
  end)
end)
