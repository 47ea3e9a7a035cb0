local support = require "spec.support"

-- The setup starts on line 2.
local function write(fields, setup)
  return support.write(('return require("des").model { %s, setup = function(sim)\n%s\nend }'):format(fields, setup))
end

-- Returns the model's means and its warnings.
local function run(fields, setup)
  local study, ran = support.json(write(fields, setup))
  local means = {}
  for name, result in pairs(study.scenarios[1].results) do means[name] = result.mean end
  return means, (ran.err:gsub("%s+", " "))
end

local function count(text, part) return select(2, text:gsub(part, "")) end

local DRAINED = "duration = 10, drain = true, replications = 2"

describe("a drain", function()
  -- Five come, at 2, 4, ... 10, and each takes 4: they wait 0, 2, ... 8, and the last leaves at 22.
  local DAY = [[
    sim:arrivals { every = 2, to = sim:station("desk", { service = 4 }) }
    local crew, inside, done = sim:resource("crew"), sim:level(), sim:counter("done")
    sim:arrivals { every = 2, spawn = function() inside:add(1); crew:use(4); inside:add(-1); done:add() end }
    sim:spawn(function() while true do sim:hold(1) end end)
    sim:result("inside", function() return inside:mean() end)
    sim:result("rate", function() return done:rate() end)
    sim:result("seen", function() return sim:results()["desk.utilization"] end)
    sim:result("closed", function() return sim:now() end)]]

  it("counts every job, and time only up to the duration", function()
    local means, warned = run(DRAINED, DAY)
    for name, value in pairs {
      ["desk.wait"] = 4, ["crew.wait"] = 4, ["network.residence"] = 8, ["done.count"] = 5, closed = 22,
      ["desk.utilization"] = 0.8, ["crew.utilization"] = 0.8, seen = 0.8, ["desk.throughput"] = 0.2, rate = 0.2,
      ["desk.length"] = 0.8, inside = 1.6,
    } do
      assert.near(value, means[name], 1e-12, name)
    end
    assert.equal("", warned)
  end)

  it("is traced, recorded and debugged to its end", function()
    local model = write(DRAINED, DAY)
    local traced = support.desrun(model, "--trace")
    assert.truthy((traced.out .. traced.err):find('22[^\n]*end of service at station "desk"'))
    assert.equal(0, support.desrun(model, "--report", support.folder() .. "/report.html").status)
    local stepped = support.shell("printf 'step 1000\\n' | " .. support.command(model, "--debug"))
    support.contains(stepped.out, "at time 22:", "The run is over")
  end)

  it("waits for a process that a source's handler spawned, and for on_leave", function()
    local means = run(DRAINED, [[
      local left = sim:counter("left")
      sim:network { on_leave = function() left:add() end }
      sim:arrivals { at = { 9 }, to = sim:station("desk", { service = 30 }) }
      sim:arrivals { at = { 9 }, call = function() sim:spawn(function() sim:hold(20); left:add() end) end }]])
    assert.equal(2, means["left.count"])
  end)

  for what, case in pairs {
    ["a closed network"] = { 'local a = sim:station("a", { service = 1 }); a:route(a); a:enter {}', "no route lets" },
    ["a job that goes round for ever"] = { [[local a = sim:station("a", { service = 1 })
      a:route(function() return a end); a:enter {}]], "given up" },
    ["a visitor that ticks for ever"] = {
      "sim:arrivals { at = { 1 }, spawn = function() while true do sim:hold(1) end end }", "given up" },
    ["a visitor that waits in vain"] = {
      "sim:arrivals { at = { 1 }, spawn = function() sim:queue():get() end }", "never comes" },
  } do
    it("ends with " .. what .. ", and says so", function()
      support.contains(select(2, run(DRAINED, 'sim:counter("none")\n' .. case[1])), case[2])
    end)
  end
end)

describe("those left inside", function()
  local ROSTER = "{ counts = { 1, 0 }, period = 5, cycle = false }"
  for noun, setup in pairs {
    station = 'sim:arrivals { every = 2, limit = 5, to = sim:station("desk", { service = 1, servers = %s }) }',
    resource = [[local desk = sim:resource("desk", { capacity = %s })
      sim:arrivals { every = 2, limit = 5, spawn = function() desk:use(1) end }]],
  } do
    it("are warned of once if a " .. noun .. " strands them", function()
      for _, fields in ipairs { DRAINED, "terminating = true", "duration = 10" } do
        local _, warned = run(fields, setup:format(ROSTER))
        assert.equal(1, count(warned, noun .. ' "desk" leaves 3 waiting for good'), warned)
        for _, other in ipairs { "drain ended", "events ran out", "still waiting" } do
          assert.equal(0, count(warned, other), warned)
        end
      end
    end)

    it("are warned of if they could move the wait at a " .. noun, function()
      local slow = setup:format(1):gsub("use%(1%)", "use(6)"):gsub("service = 1", "service = 6")
      support.contains(select(2, run("duration = 13, terminating = true", slow)), "desk.wait", "still waiting")
    end)
  end
end)

describe("a loss that was never seen", function()
  local function warned(options)
    return select(2, run("duration = 300, warmup = 30", ([[
      local desk = sim:station("desk", { service = 0.5, %s })
      desk:route(sim:station("till", { service = 0.01, queue_limit = 50 }))
      sim:arrivals { every = sim:stream("a"):exponential { mean = 1 }, to = desk,
        class = "walk_in" }]]):format(options)))
  end

  it("draws a warning only if it could happen", function()
    assert.equal("", warned(""))
    assert.equal("", warned("servers = math.huge, queue_limit = 1, patience = 1"))
    assert.equal("", warned("patience = { walk_in = math.huge, default = 1 }"))
    support.contains(warned("queue_limit = 50"), "desk.lost and desk.loss_probability were never seen")
    support.contains(warned("patience = 50"), "desk.reneged and desk.abandon_probability were never seen")
  end)
end)

describe("a station's declaration", function()
  local function warned(options, gap, more)
    return select(2, run("duration = 480, replications = 10", ([[local s = sim:stream("s")
      local desk = sim:station("desk", { %s })
      sim:arrivals { every = %s, to = desk } %s]]):format(options, gap or 1, more or "")))
  end
  local PARETO = "service = s:pareto { shape = 1.8, scale = 0.2 }, "
  local DAYS = "servers = { counts = { 1, 0 }, durations = { 8, 16 } }, "

  it("is warned of if its mean wait is infinite", function()
    support.contains(warned(PARETO), "mean wait is infinite")
    for _, cure in ipairs {
      "servers = math.huge", "servers = 2", 'discipline = "ps"', "queue_limit = 9", "patience = 9",
    } do
      assert.equal(0, count(warned(PARETO .. cure), "mean wait is infinite"), cure)
    end
  end)

  it("is overloaded only if overtime is not enough", function()
    assert.equal(0, count(warned(DAYS .. "service = 3", 24 / 2.8), "cannot catch up"))
    assert.equal(0, count(warned(DAYS .. "service = s:exponential { mean = 3 }", 24 / 3.6), "cannot catch up"))
    support.contains(warned(DAYS .. "service = 3", 24 / 3.1), "cannot catch up")
    support.contains(warned(DAYS .. "service = s:exponential { mean = 3 }", 24 / 3.7), "cannot catch up")
    support.contains(warned(DAYS .. 'service = 3, preempt = "resume"', 24 / 2.8), "cannot catch up")
  end)

  it("is warned of if preempt cannot act", function()
    local options = 'service = 0.5, preempt = "resume", '
    support.contains(warned(options .. "priority = s:uniform { min = 0, max = 1 }, queue_limit = 0"),
      "model.lua:3: preempt never", "queue_limit = 0")
    support.contains(warned(options), "same priority")
    assert.equal(0, count(warned(options .. DAYS, 9), "preempt never"))
  end)

  it("is warned of if nothing reaches it in any replication", function()
    local till = 'local till = sim:station("till", { service = 0.5 }) '
    support.contains(warned("service = 0.5", 1, till), 'model.lua:4: no job can reach station "till"')
    for _, way in ipairs { "desk:route { { till, 0 } }", "desk:route(function() end)",
      "sim:at(400, function() if s:uniform { min = 0, max = 1 }() < 0.5 then till:enter {} end end)" } do
      assert.equal(0, count(warned("service = 0.5", 1, till .. way), "can reach"), way)
    end
  end)

  it("is warned of if a timetable far outlasts the run", function()
    support.contains(warned("service = 0.5, servers = { counts = { 1, 2, 1 }, period = 3600 }"),
      "model.lua:3: this timetable far outlasts")
    support.contains(warned("service = 0.1", 1,
      "sim:arrivals { rates = { 1, 2, 1 }, period = 3600, stream = s, to = desk }"),
      "model.lua:4: this timetable far outlasts")
    assert.equal("", warned("service = 0.5, servers = { counts = { 1, 2 }, durations = { 60, 1e9 } }"))
  end)
end)
