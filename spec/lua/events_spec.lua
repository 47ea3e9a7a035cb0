local des = require "des"
local support = require "spec.support"
local fails = support.fails

local function nothing() end

describe("events", function()
  local sim
  before_each(function() sim = des.new() end)

  it("run by time, then priority, then order of scheduling", function()
    local seen = {}
    local function note(word) seen[#seen + 1] = word end
    local moved = sim:at(1, note, "d")
    sim:at(2, note, "e")
    sim:schedule(1, note, "b")
    sim:at(1, note, "c")
    sim:prioritize(sim:at(1, note, "a"), -0.5)
    assert.is_true(sim:reschedule(moved, 1))
    sim:run()
    assert.equal("abcde", table.concat(seen))
  end)

  it("pass any arguments on unchanged", function()
    local lists = { table.pack(), table.pack(nil), table.pack(false), table.pack(3), table.pack(3.0), table.pack("a"),
      table.pack(math.mininteger), table.pack(nil, nil), table.pack(sim, nil, 2), table.pack(1, nil, {}, nil),
      table.pack(("x"):rep(200):byte(1, -1)) }
    local got = {}
    for _, list in ipairs(lists) do
      sim:schedule(1, function(...) got[#got + 1] = table.pack(...) end, table.unpack(list, 1, list.n))
    end
    sim:run()
    for i, list in ipairs(lists) do
      assert.equal(list.n, got[i].n)
      for j = 1, list.n do
        assert.is_true(rawequal(list[j], got[i][j]) and
          math.type(tonumber(list[j]) or 0) == math.type(tonumber(got[i][j]) or 0))
      end
    end
  end)

  it("keep each handler with its own event, among many shared and single ones", function()
    local random, shared, handles, expected, got = sim:stream("choices"), {}, {}, {}, {}
    for i = 1, 100 do shared[i] = function(id) got[id] = i end end
    for id = 1, 20000 do
      local which = math.ceil(random:random() * 130)
      handles[id], expected[id] = sim:schedule(random:random() * 500,
        shared[which] or function() got[id] = which end, id), which
      local victim = math.ceil(random:random() * id)
      if id % 3 == 0 and sim:cancel(handles[victim]) then expected[victim] = nil end
      if id % 7 == 0 then sim:run(sim:now() + 5) end
    end
    sim:run()
    assert.same(expected, got)
  end)

  it("let go of handlers and arguments once run or cancelled", function()
    local held = setmetatable({}, { __mode = "k" })
    local function watched(value)
      held[value] = true
      return value
    end
    for count = 1, 5 do
      for _, cancels in ipairs { true, false } do
        local arguments = {}
        for i = 1, count do arguments[i] = watched {} end
        local handle = sim:schedule(1, watched(function() return arguments end), table.unpack(arguments))
        if cancels then sim:cancel(handle) else sim:step() end
      end
    end
    sim:cancel(sim:when(watched(function() return held end), nothing))
    collectgarbage()
    assert.is_nil(next(held))
  end)

  it("are listed in order, by name or by where the function is", function()
    sim:on("ring", nothing)
    local line = debug.getinfo(1, "l").currentline + 1
    local later, sooner = sim:schedule(2, function() end), sim:schedule(1, "ring")
    local pending = sim:pending()
    assert.same({ time = 1, name = "ring", handle = sooner }, pending[1])
    assert.same({ time = 2, name = "spec/lua/events_spec.lua:" .. line, handle = later }, pending[2])
    assert.same({ 1, 2 }, { sim:peek(), sim:time_of(later) })
    sim:run()
    assert.is_nil(sim:peek() or sim:time_of(later))
    assert.is_false(sim:cancel(later) or sim:reschedule(later, 1) or sim:prioritize(later, 1) or sim:step())
  end)

  it("at math.huge never run", function()
    sim:at(math.huge, error)
    sim:schedule(3, nothing)
    sim:run()
    assert.equal(3, sim:now())
    assert.is_false(sim:step())
  end)

  it("stop after the current one, and go on when run again", function()
    sim:at(1, sim.stop, sim)
    sim:at(1, nothing)
    sim:run(5)
    assert.same({ 1, 1 }, { sim:now(), sim:peek() })
    sim:run(5)
    assert.equal("float", math.type(sim:now()))
    assert.equal(5, sim:now())
  end)

  it("are followed by triggers, which may add and cancel triggers", function()
    local seen, second = {}, nil
    sim:arrivals { every = 1, limit = 3, call = nothing }
    local first
    first = sim:when(function() return true end, function()
      seen[#seen + 1] = "a" .. sim:now()
      sim:cancel(first)
      sim:cancel(second)
      sim:when(function() return true end, function() seen[#seen + 1] = "c" .. sim:now() end)
    end)
    second = sim:when(function() return true end, error)
    sim:run()
    assert.equal("a1.0 c2.0 c3.0", table.concat(seen, " "))
  end)

  it("that fail say when and where, and the simulation can go on", function()
    sim:on("triage", function() error("no nurse") end)
    sim:at(812.4, "triage")
    sim:at(900, error, { code = 7 })
    sim:at(1000, nothing)
    fails(function() sim:run() end, "no nurse", 'at time 812.4 in event "triage"', "events_spec.lua")
    assert.same({ false, { code = 7 } }, { pcall(sim.run, sim) })
    sim:run()
    assert.equal(1000, sim:now())
  end)

  it("refuse mistakes at the caller's line, and leave nothing behind", function()
    sim:on("arrive", nothing)
    sim:run(5)
    local wide = sim:stream("a"):normal { mean = -9, sd = 1 }
    fails(function() sim:schedule(-1, nothing) end, "events_spec.lua:", "schedule: delay is -1")
    fails(function() sim:schedule(0 / 0, nothing) end, "NaN")
    fails(function() sim:schedule("1", nothing) end, "a number or a distribution", '"1"')
    fails(function() sim:schedule(wide, nothing) end, "drawn from normal{mean=-9, sd=1}", "min=0")
    fails(function() sim:schedule(sim:stream("a"):bernoulli { p = 1 }, nothing) end, "does not draw numbers")
    fails(function() sim:schedule(des.new():stream("a"):exponential { rate = 1 }, nothing) end, "another simulation")
    fails(function() sim:at(4, nothing) end, "in the past")
    fails(function() sim:run(4) end, "in the past")
    fails(function() sim:schedule(1, "arive") end, 'unknown event "arive"', 'did you mean "arrive"')
    fails(function() sim:schedule(1, nothing()) end, "handler is nil")
    fails(function() sim:on("arrive", nothing) end, "duplicate name")
    fails(function() sim.schedule(1, nothing) end, "use a colon", "sim:schedule")
    fails(function() sim:cancel(nil) end, "handle")
    assert.is_nil(sim:peek())
    sim:schedule(1, sim.run, sim)
    fails(function() sim:run() end, "already running")
    sim:arrivals { every = 1, call = nothing }
    fails(function() sim:cancel(sim:pending()[1].handle) end, "belongs to a source")
  end)
end)

describe("results", function()
  it("include the model's own, which may read the others", function()
    local sim = des.new()
    sim:counter("calls"):add(4)
    sim:result("double", function() return 2 * sim:results()["calls.count"] end)
    sim:result("more", function() return sim:results().double + 1 end)
    sim:result("none", nothing)
    sim:result("ratio", function() return 0 / 0 end)
    assert.same({ ["calls.count"] = 4, double = 8, more = 9 }, sim:results())
  end)

  it("refuse what is no number, and names that collide", function()
    local sim = des.new()
    sim:tally("wait")
    fails(function() sim:queue("wait") end, 'already a tally named "wait"')
    sim:result("wait.count", function() return 1 end)
    fails(function() sim:results() end, 'two results are called "wait.count"')
    sim = des.new()
    sim:result("cost", function() return "high" end)
    fails(function() sim:results() end, "events_spec.lua:", '"cost" must be a finite number')
  end)

  it("start afresh on a reset, which keeps the state and tells the model", function()
    local sim, resets = des.new(), 0
    local line = sim:queue("line")
    sim:on_reset(function() resets = resets + 1 end)
    line:push(1)
    line:push(2)
    sim:run(3)
    line:pop()
    sim:reset_statistics()
    sim:run(5)
    assert.same({ ["line.length"] = 1, ["line.max_length"] = 1, ["line.refused"] = 0 }, sim:results())
    assert.equal(1, resets)
  end)
end)

describe("des.model", function()
  it("refuses a wrong field by name", function()
    fails(function() des.model { duraton = 1, setup = nothing } end, '"duraton"', 'did you mean "duration"')
    fails(function() des.model {} end, "needs setup")
    fails(function() des.model { setup = nothing, duration = -1 } end, "duration must be more than 0")
    fails(function() des.model { setup = nothing, duration = 5, warmup = 5 } end, "includes the warm-up")
    fails(function() des.model { setup = nothing, replications = 2.5 } end, "replications must be a whole number")
    fails(function() des.model { setup = nothing, params = { 3 } } end, "params are named")
    fails(function() des.new { sed = 1 } end, 'did you mean "seed"')
  end)
end)

describe("a simulation that a finalizer brings back", function()
  it("works until its own finalizer has run, and then says so", function()
    local sim, line
    do
      local doomed = des.new()
      setmetatable({ doomed, doomed:queue() }, { __gc = function(kept) sim, line = kept[1], kept[2] end })
    end
    collectgarbage()
    collectgarbage()
    fails(function() sim:now() end, "garbage-collected")
    fails(function() line:push(1) end, "garbage-collected")
  end)
end)
