local des = require "des"
local story = require "spec.support.story"
local support = require "spec.support"

local tells, from = story.tells, story.from

-- Each user is { name, start, duration, options }, and tells its name when done, with the reason if it failed.
local function uses(expected, resource_options, users, more)
  return tells(expected, function(sim, tell)
    local desk = sim:resource("desk", resource_options)
    for _, user in ipairs(users) do
      from(sim, user[2], function()
        local done, reason = desk:use(user[3], user[4])
        if done then tell(user[1]) else tell(user[1], reason) end
      end)
    end
    if more then more(sim, desk, tell) end
  end)
end

local function resize(...)
  local changes = { ... }
  return function(sim, desk)
    for _, change in ipairs(changes) do sim:at(change[1], desk.set_capacity, desk, change[2]) end
  end
end

describe("a resource", function()
  it("serves by priority, then in order of arrival", function()
    uses("a@5 d@6 b@7 e@8 c@9", nil, {
      { "a", 0, 5, { priority = 9 } }, { "b", 1, 1 }, { "c", 2, 1, { priority = 0.5 } },
      { "d", 3, 1, { priority = -1 } }, { "e", 4, 1 },
    })
  end)

  it("grants at once without yielding", function()
    tells("1,1,0@0 other@0", function(sim, tell)
      local desk = sim:resource("desk")
      sim:spawn(function() desk:acquire(); tell(desk:busy(), desk:capacity(), desk:waiting()) end)
      sim:spawn(tell, "other")
    end)
  end)

  it("lets no request pass an earlier one of the same or a better priority, even if it would fit", function()
    uses("better@4 first@10 large@11 small@12", { capacity = 3 }, {
      { "first", 0, 10, { amount = 2 } }, { "large", 1, 1, { amount = 3 } }, { "small", 2, 1 },
      { "better", 3, 1, { priority = -1 } },
    })
  end)

  it("serves those behind one who gives up", function()
    uses("large,timeout@3 small@4 first@10", { capacity = 2 },
      { { "first", 0, 10 }, { "large", 1, 1, { amount = 2, timeout = 2 } }, { "small", 2, 1 } })
  end)

  it("puts one who releases, or gives up, and asks again at the back", function()
    tells("again@1 other@2 impatient@3 again@4", function(sim, tell)
      local desk = sim:resource("desk")
      sim:spawn(function() for _ = 1, 2 do desk:use(1); tell "again" end end)
      sim:spawn(function() assert(not desk:acquire { timeout = 0.5 }); desk:use(1); tell "impatient" end)
      sim:spawn(function() desk:use(1); tell "other" end)
    end)
  end)

  it("refuses a request that would pass the queue limit", function()
    uses("c,full@2 a@5 b@6", { queue_limit = 1 }, { { "a", 0, 5 }, { "b", 1, 1 }, { "c", 2, 1, { priority = -1 } } })
    uses("b,full@1 a@5", { queue_limit = 0 }, { { "a", 0, 5 }, { "b", 1, 1 } })
  end)

  it("times out only the wait, not the use", function()
    uses("a@5 b@15", nil, { { "a", 0, 5, { timeout = 0 } }, { "b", 1, 10, { timeout = 6 } } })
  end)

  it("settles a timeout at the very instant of a grant by the order of events", function()
    uses("a@5 b@6", nil, { { "a", 0, 5 }, { "b", 1, 1, { timeout = 4 } } })
    uses("a@2 c,timeout@5 b@5 d@6", nil,
      { { "a", 0, 2 }, { "b", 0.5, 3 }, { "c", 1, 1, { timeout = 4 } }, { "d", 1.5, 1 } })
  end)

  it("tells an interrupted use the time left, and frees its units", function()
    tells("nil,stop,7@3 0@3", function(sim, tell)
      local desk = sim:resource("desk")
      local user = sim:spawn(function() tell(desk:use(10)); tell(desk:busy()) end)
      sim:at(3, user.interrupt, user, "stop")
    end)
  end)

  it("does nothing on a second release, even when another holds it by then", function()
    tells("1@2 1@4", function(sim, tell)
      local desk = sim:resource("desk")
      sim:spawn(function()
        local grant <close> = desk:acquire()
        grant:release()
        sim:hold(2)
        grant:release()
        tell(desk:busy())
      end)
      from(sim, 1, function() desk:use(9) end)
      sim:at(4, function() tell(desk:busy()) end)
    end)
  end)

  it("takes a release from a handler", function()
    uses("next@4", nil, { { "next", 1, 1 } }, function(sim, desk)
      sim:spawn(function() local grant = desk:acquire(); sim:at(3, grant.release, grant); sim:hold(9) end)
    end)
  end)

  for ending, stop in pairs {
    ends = function(process) process:interrupt() end,
    ["is killed"] = function(process) process:kill() end,
  } do
    it("gets back all that a process held and awaited when it " .. ending, function()
      tells("0,0,0@3", function(sim, tell)
        local a, b, closed = sim:resource("a", { capacity = 3 }), sim:resource("b"), sim:resource(nil, { capacity = 0 })
        sim:at(2, stop, sim:spawn(function()
          a:acquire(); b:acquire(); a:acquire { amount = 2 }; closed:acquire()
        end))
        sim:at(3, function() tell(a:busy(), b:busy(), closed:waiting()) end)
      end)
    end)
  end

  it("passes on a grant whose process is killed before it wakes", function()
    uses("next@3", { capacity = 0 }, { { "next", 1, 1 } }, function(sim, desk, tell)
      local first = sim:spawn(function() tell(desk:acquire()) end)
      sim:at(2, function() desk:set_capacity(1); first:kill() end)
    end)
  end)

  it("serves no one at capacity 0, and everyone without limit", function()
    local sim = uses("a@6 b@6", { capacity = 0 }, { { "a", 0, 1 }, { "b", 0, 1, { amount = 1e6 } } },
      resize { 5, math.huge })
    assert.equal(0, sim:results()["desk.utilization"])
  end)

  it("lets holders finish when the capacity drops, and counts that time as capacity", function()
    local sim = uses("a@4 b@6 c@7", { capacity = 2 }, { { "a", 0, 4 }, { "b", 0, 6 }, { "c", 1, 1 } }, resize { 2, 1 })
    assert.equal(1, sim:results()["desk.utilization"])
    sim:run(10)
    assert.near(11 / 14, sim:results()["desk.utilization"], 1e-12)
  end)

  it("reports the waits of those it served, its line and its releases, since the latest reset", function()
    local sim = uses("c,timeout@3 a@4 b@6", nil, { { "a", 0, 4 }, { "b", 1, 2 }, { "c", 2, 1, { timeout = 1 } } })
    sim:run(8)
    assert.same({ ["desk.utilization"] = 6 / 8, ["desk.wait"] = 1.5, ["desk.length"] = 4 / 8,
      ["desk.throughput"] = 2 / 8, ["desk.lost"] = 0, ["desk.reneged"] = 1, ["desk.remaining"] = 0,
      ["desk.wait_probability"] = 2 / 3, ["desk.abandon_probability"] = 1 / 3, ["desk.time_in_line"] = 4 / 3,
    }, sim:results())
    sim:reset_statistics()
    sim:run(9)
    assert.same({ ["desk.utilization"] = 0, ["desk.length"] = 0, ["desk.throughput"] = 0, ["desk.lost"] = 0,
      ["desk.reneged"] = 0, ["desk.remaining"] = 0 }, sim:results())
  end)

  it("refuses bad amounts, capacities and options, and stays as it was", function()
    local sim = des.new()
    local desk = sim:resource("desk")
    sim:spawn(function()
      for _, amount in ipairs { -1, 0, 0.5, 0 / 0, math.huge } do
        support.fails(function() desk:acquire { amount = amount } end, "acquire: amount is", "whole number, 1 or more")
      end
      support.fails(function() desk:use(-1) end, "resource_spec.lua:", "use: delay is -1")
      support.fails(function() desk:use { priority = 1 } end, "use: delay must be")
      support.fails(function() desk:acquire(2) end, "options go in a table")
      support.fails(function() desk:acquire { priority = 0 / 0 } end, "priority is NaN")
      support.fails(function() desk:acquire { prority = 1 } end, 'did you mean "priority"')
      support.fails(function() desk:set_capacity(-1) end, "capacity is -1")
      assert.same({ 1, 0, 0 }, { desk:capacity(), desk:busy(), desk:waiting() })
      sim:hold(1)
    end)
    sim:run()
    assert.equal(1, sim:now())
    support.fails(function() sim:resource("r", { capacity = 1.5 }) end, "capacity is 1.5")
    support.fails(function() sim:resource("r", { queue_limit = -1 }) end, "queue_limit must be")
    support.fails(function() sim:resource("r", { preempt = true }) end, '"resume", "restart"')
    support.fails(function() sim:resource { capacity = 2 } end, "the name, which comes first")
    support.fails(function() sim:resource "desk" end, "duplicate name")
    assert.truthy(sim:resource "r")
  end)

  it("draws nothing for a call that it refuses", function()
    tells("timeout@1", function(sim, tell)
      local closed, patience = sim:resource(nil, { capacity = 0 }), sim:stream("s"):sequence { values = { 1, 2 } }
      sim:spawn(function()
        assert.is_false(pcall(closed.use, closed, -1, { timeout = patience }))
        assert.is_false(pcall(closed.use, closed, patience, { timeout = -1 }))
        tell((select(2, closed:acquire { timeout = patience })))
      end)
    end)
  end)
end)

describe("preemption", function()
  local function at(priority, amount) return { priority = priority, amount = amount } end

  it("resumes or restarts a use, at the head of its priority", function()
    local users = { { "first", 0, 10, at(2) }, { "second", 1, 1, at(2) }, { "urgent", 2, 3, at(1) } }
    local sim = uses("urgent@5 first@13 second@14", { preempt = "resume" }, users)
    assert.same({ 12 / 3, 3 / 14 }, { sim:results()["desk.wait"], sim:results()["desk.throughput"] })
    uses("urgent@5 first@15 second@16", { preempt = "restart" }, users)
  end)

  it("needs a strictly better priority", function()
    uses("a@5 b@6", { preempt = "resume" }, { { "a", 0, 5, at(1) }, { "b", 1, 1, at(1) } })
  end)

  it("evicts the worst, latest holders, and only as many as it needs", function()
    uses("urgent@5 early@10 good@12 late@13 worst@14", { capacity = 4, preempt = "resume" }, {
      { "early", 0, 10, at(2) }, { "worst", 3, 10, at(3) }, { "late", 2, 10, at(2) }, { "good", 2, 10, at(1) },
      { "urgent", 4, 1, at(0, 2) },
    })
  end)

  it("spares a worse holder whose units are not needed once a larger one has gone", function()
    uses("urgent@5 small@11 big@13", { capacity = 3, preempt = "resume" },
      { { "big", 0, 10, at(2, 2) }, { "small", 1, 10, at(3) }, { "urgent", 2, 3, at(1, 2) } })
  end)

  it("evicts none if that would not make it fit, until it would", function()
    uses("equal@4 urgent@5 routine@11", { capacity = 2, preempt = "resume" },
      { { "equal", 0, 4, at(1) }, { "routine", 0, 10, at(2) }, { "urgent", 1, 1, at(1, 2) } })
  end)

  it("gives what an eviction leaves over to the line", function()
    uses("urgent@3 small@3 large@11", { capacity = 3, preempt = "resume" },
      { { "large", 0, 10, at(3, 2) }, { "urgent", 2, 1, at(1, 2) }, { "small", 2, 1, at(2) } })
  end)

  it("follows a drop in capacity, past the queue limit and a use's timeout", function()
    uses("early@10 late@14", { capacity = 2, preempt = "resume", queue_limit = 0 },
      { { "early", 0, 10 }, { "late", 1, 10, { timeout = 1 } } }, resize({ 2, 1 }, { 5, 2 }))
  end)

  it("leaves done a use that ends at that very instant", function()
    uses("routine@5 urgent@6", { preempt = "restart" }, { { "urgent", 5, 1, at(0) }, { "routine", 0, 5, at(1) } })
  end)

  it("interrupts a holder, whose release then does nothing", function()
    uses("false,preempted,8@2 1@2 urgent@5", { preempt = "resume" }, { { "urgent", 2, 3, at(-1) } },
      function(sim, desk, tell)
        sim:spawn(function()
          local grant = desk:acquire()
          tell(sim:hold(10))
          grant:release()
          tell(desk:busy())
        end)
      end)
  end)

  it("ends a holder's wait for something else", function()
    tells("nil,preempted,5@2 0@2", function(sim, tell)
      local desk, closed = sim:resource("desk", { preempt = "resume" }), sim:resource(nil, { capacity = 0 })
      sim:spawn(function() desk:acquire(); tell(closed:use(5)); tell(closed:waiting()) end)
      sim:at(2, desk.set_capacity, desk, 0)
    end)
  end)

  it("and interrupts are each delivered, in order", function()
    tells("a@1 preempted@1 preempted@1 b@1 nil@6", function(sim, tell)
      local desk = sim:resource("desk", { capacity = 2, preempt = "resume" })
      local holder = sim:spawn(function()
        desk:acquire(); desk:acquire()
        for _ = 1, 5 do tell((select(2, sim:hold(5)))) end
      end)
      sim:at(1, function() holder:interrupt "a"; desk:set_capacity(0); holder:interrupt "b" end)
    end)
  end)

  it("of a process that has not yet woken gives it the grant, then the news", function()
    tells("true,0@1 false,preempted,5@1", function(sim, tell)
      local desk = sim:resource("desk", { capacity = 0, preempt = "resume" })
      sim:spawn(function()
        local grant <close> = desk:acquire()
        tell(grant ~= nil, desk:busy())
        tell(sim:hold(5))
      end)
      sim:at(1, function() desk:set_capacity(1); desk:set_capacity(0) end)
    end)
  end)

  it("leaves nothing behind, even when the holder never releases, nor do those who come and go", function()
    local run = support.desrun("--max-memory", "3M", support.write [[
      return require("des").model { duration = 50000, replications = 1, setup = function(sim)
        local desk = sim:resource("desk", { preempt = "resume" })
        sim:spawn(function() while desk:acquire() do sim:hold(math.huge) end end)
        sim:arrivals { every = 1, spawn = function() desk:use(0.5, { priority = -1 }) end }
      end }]])
    assert.equal(0, run.status, run.err)
  end)
end)

describe("shifts", function()
  local function capacities(schedule, times)
    local sim, seen = des.new(), {}
    local desk = sim:resource("desk", { capacity = schedule })
    for i, time in ipairs(times) do sim:at(time, function() seen[i] = desk:capacity() end) end
    sim:run()
    return seen
  end

  it("repeat, and change before other events at their time", function()
    assert.same({ 4, 4, 0, 2, 4, 0 }, capacities({ counts = { 4, 0, 2 }, period = 8 }, { 0, 7.9, 8, 16, 24, 2408 }))
    assert.same({ 1, 3, 3, 1 }, capacities({ counts = { 1, 3 }, durations = { 1, 5 } }, { 0.5, 1, 5.5, 6 }))
  end)

  it("keep the last count with cycle = false", function()
    assert.same({ 1, 3, 3 }, capacities({ counts = { 1, 3 }, period = 2, cycle = false }, { 1, 2, 100 }))
  end)

  it("override set_capacity at their next change", function()
    uses("a@2 b@11", { capacity = { counts = { 0, 0, 1 }, period = 5 } }, { { "a", 0, 1 }, { "b", 6, 1 } },
      resize { 1, 1 })
  end)

  it("carry preempted work over to the next", function()
    local sim = uses("a@22", { capacity = { counts = { 1, 0 }, period = 5 }, preempt = "resume" }, { { "a", 0, 12 } })
    assert.same({ 22, 1 }, { sim:now(), sim:results()["desk.utilization"] })
  end)

  it("keep a run with no end time going only for someone whom they will serve", function()
    local schedule = { capacity = { counts = { 0, 1, 2 }, period = 5 } }
    assert.equal(11, uses("a@11", schedule, { { "a", 0, 1, { amount = 2 } } }):now())
    assert.equal(0, uses("", schedule, { { "a", 0, 1, { amount = 3 } } }):now())
  end)

  it("are checked", function()
    local function refused(schedule, ...)
      support.fails(function() des.new():resource("desk", { capacity = schedule }) end, ...)
    end
    refused({ 4, 6 }, "{ counts = { 4, 6, 2 }, period = 8 }")
    refused({ counts = { 1 } }, "either period")
    refused({ counts = { 1 }, period = 1, durations = { 1 } }, "either period")
    refused({ counts = {}, period = 1 }, "at least one count")
    refused({ counts = { 1, -1 }, period = 1 }, "the count of shift 2 is -1")
    refused({ counts = { 1, 2 }, durations = { 1 } }, "2 counts but 1 durations")
    refused({ counts = { 1, 2 }, durations = { 1, 0 } }, "the duration of shift 2 is 0")
    refused({ counts = { 1 }, periods = 1 }, 'did you mean "period"')
  end)
end)

describe("two classes at one server", function()
  local model = [[
    return require("des").model {
      params = { preempt = "no" }, duration = 30000, warmup = 500,
      setup = function(sim, p)
        local server = sim:resource("server", { preempt = p.preempt ~= "no" and p.preempt })
        local services = { sim:stream("s1"):exponential { mean = 0.5 }, sim:stream("s2"):uniform { min = 0, max = 2 } }
        for class, rate in ipairs { 0.4, 0.3 } do
          local residence, options = sim:tally("class" .. class), { priority = class }
          sim:arrivals { every = sim:stream("a" .. class):exponential { rate = rate }, spawn = function()
            local arrived = sim:now()
            server:use(services[class], options)
            residence:add(sim:now() - arrived)
          end }
        end
      end }]]
  local high_load, load = 0.4 * 0.5, 0.4 * 0.5 + 0.3 * 1
  local high_residual = 0.4 * (2 * 0.5 ^ 2) / 2
  local residual = high_residual + 0.3 * (4 / 3) / 2
  local low_delay = residual / ((1 - high_load) * (1 - load))

  local function results(preempt)
    return support.json(support.write(model), "-p", "preempt=" .. preempt).scenarios[1].results
  end

  it("match Cobham's formula without preemption", function()
    local found = results "no"
    support.agrees(found["class1.mean"], 0.5 + residual / (1 - high_load))
    support.agrees(found["class2.mean"], 1 + low_delay)
    support.agrees(found["server.utilization"], load)
    support.agrees(found["server.length"], 0.4 * residual / (1 - high_load) + 0.3 * low_delay)
  end)

  it("match the formula for preemptive resume", function()
    local found = results "resume"
    support.agrees(found["class1.mean"], 0.5 + high_residual / (1 - high_load))
    support.agrees(found["class2.mean"], 1 / (1 - high_load) + low_delay)
    support.agrees(found["server.wait"], (0.4 * high_residual / (1 - high_load) + 0.3 * low_delay) / 0.7)
    support.agrees(found["server.throughput"], 0.7)
  end)

  -- Work of length s that restarts at rate r takes the server for (e^(rs) - 1) / r in all; here s is uniform on (0, 2).
  it("waste what theory says when they restart", function()
    local found = results "restart"
    support.agrees(found["class1.mean"], 0.5 + high_residual / (1 - high_load))
    support.agrees(found["server.utilization"], high_load + 0.3 * ((math.exp(0.8) - 1) / 0.8 - 1) / 0.4)
  end)
end)
