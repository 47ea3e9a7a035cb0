-- Routes for jobs that are not served, routes from a source, escalation and push-out: cases worked by hand.
local des = require "des"
local story = require "spec.support.story"
local support = require "spec.support"

local function tell_leaving(sim, tell)
  sim:network { on_leave = function(job, how) tell(job.id, how) end }
end

describe("a job that is not served", function()
  it("takes the route on lost, counts at both stations, and is lost at the last", function()
    local results = story.tells("3,lost@0 1,served@2 2,served@5", function(sim, tell)
      tell_leaving(sim, tell)
      local first = sim:station("first", { service = 2, queue_limit = 0 })
      local spare = sim:station("spare", { service = 5, queue_limit = 0 })
      first:route(spare, { on = "lost" })
      first:enter { count = 3 }
      assert.equal(1, spare:busy())
    end):results()
    assert.same({ 2, 1, 3.5 }, { results["first.lost"], results["spare.lost"], results["network.residence"] })
  end)

  it("keeps its time of entry, its table and its numbers through a retrial", function()
    local results = story.tells("1,served@4 2,0,again,3@8", function(sim, tell)
      local desk = sim:station("desk", { service = des.field "work", patience = 1 })
      local orbit = sim:station("orbit", { service = 4, servers = math.huge })
      desk:route(function(job)
        job.note = "again"
        return orbit
      end, { on = "reneged" })
      orbit:route(desk)
      desk:enter { with = { work = 4 }, on_leave = function(job, how) tell(job.id, how) end }
      desk:enter { with = { work = 3 }, on_leave = function(job)
        tell(job.id, job.entered, job.note, des.field "work" (job))
      end }
    end):results()
    assert.same({ 1, 6 }, { results["desk.reneged"], results["network.residence"] })
  end)

  it("takes the route of its class and of its own kind of end", function()
    story.tells("3,balked@0 4,lost@0 2,served@1 1,served@9", function(sim, tell)
      tell_leaving(sim, tell)
      local desk = sim:station("desk", { service = 9, balk = { gold = 0, tin = 0 }, queue_limit = 0 })
      desk:route({ gold = sim:station("lounge", { service = 1 }) }, { on = "balked" })
      desk:route({ tin = desk }, { on = "lost" })
      for _, class in ipairs { "lead", "gold", "tin", "lead" } do desk:enter { class = class } end
    end)
  end)

  it("tries each of a ring of full stations once, however long the ring", function()
    local count = 3000
    local sim, ring, ends = des.new(), {}, {}
    for i = 1, count do ring[i] = sim:station("s" .. i, { service = 1, queue_limit = 0, servers = 0 }) end
    for i = 1, count do ring[i]:route(ring[i % count + 1], { on = "lost" }) end
    ring[5]:enter { on_leave = function(_, how) ends[#ends + 1] = how end }
    sim:run(1)
    assert.same({ "lost" }, ends)
    local results = sim:results()
    for i = 1, count do assert.equal(1, results["s" .. i .. ".lost"]) end
  end)

  it("may join the line again after giving up, but not without end at one instant", function()
    local results = story.tells("1,served@5 2,served@10", function(sim, tell)
      tell_leaving(sim, tell)
      local desk = sim:station("desk", { service = 5, patience = 2 })
      desk:route(desk, { on = "reneged" })
      desk:enter { count = 2 }
    end):results()
    assert.equal(2, results["desk.reneged"])

    local sim = des.new()
    local desk = sim:station("desk", { service = 5, patience = 0 })
    desk:route(desk, { on = "reneged" })
    desk:enter { count = 2 }
    support.fails(function() sim:run(1) end, 'keep going round from station "desk"')
  end)

  it("does not pass those that are blocked", function()
    story.tells("1,served@3 2,served@6 3,served@9", function(sim, tell)
      tell_leaving(sim, tell)
      local press = sim:station("press", { service = 3, queue_limit = 0 })
      local saw = sim:station("saw", { service = 1, patience = 2 })
      local rack = sim:station("rack", { service = 0 })
      saw:route(press)
      saw:route(rack, { on = "reneged" })
      rack:route(press)
      press:enter()
      saw:enter { count = 2 }
    end)
  end)

  it("takes the route on preempted, unless it has only just started or the station broke down", function()
    local function play(expected, urgent_at, breakdowns)
      return story.tells(expected, function(sim, tell)
        tell_leaving(sim, tell)
        local bay = sim:station("bay", { service = 4, priority = { urgent = -1 }, preempt = "resume",
          breakdowns = breakdowns })
        bay:route(sim:station("hall", { service = 2 }), { on = "preempted" })
        bay:enter()
        sim:arrivals { at = { urgent_at }, to = bay, class = "urgent" }
      end):results()["bay.preempted"]
    end
    assert.equal(1, play("1,served@3 2,served@5", 1))
    assert.equal(0, play("2,served@4 1,served@8", 0))
    assert.equal(0, play("1,served@5 2,served@11", 6, { up = 3, down = 1 }))
  end)

  it("leaves as preempted if that route leads nowhere", function()
    story.tells("1,preempted@1", function(sim, tell)
      tell_leaving(sim, tell)
      local bay = sim:station("bay", { service = 4, preempt = "resume",
        servers = { counts = { 1, 0 }, period = 1, cycle = false } })
      bay:route({}, { on = "preempted" })
      bay:enter()
    end)
  end)

  it("is refused a route on anything else", function()
    local desk = des.new():station("desk", { service = 1 })
    support.fails(function() desk:route(desk, { on = "renege" }) end, "must be one of", '"reneged"')
    support.fails(function() desk:route(desk, { when = "lost" }) end, "when")
    support.fails(function() desk:route(des.new():station("far", { service = 1 }), { on = "lost" }) end,
      "another simulation")
  end)
end)

describe("arrivals", function()
  it("take the shortest line, a route by class, or a function", function()
    story.tells("1,served@2 2,served@3 3,served@4", function(sim, tell)
      tell_leaving(sim, tell)
      local tills = { sim:station("a", { service = 2 }), sim:station("b", { service = 3 }) }
      sim:arrivals { at = { 0, 0, 0 }, to = { shortest = tills } }
    end)
    story.tells("3,lost@0 2,served@1 1,served@7", function(sim, tell)
      tell_leaving(sim, tell)
      sim:arrivals { at = { 0, 0, 0 }, class = { "x", "y", "z" },
        to = { x = sim:station("a", { service = { x = 7 } }), y = sim:station("b", { service = { y = 1 } }) } }
    end)
    story.tells("1,served@1 2,served@6", function(sim, tell)
      tell_leaving(sim, tell)
      local desk = sim:station("desk", { service = { long = 5, default = 1 } })
      sim:arrivals { at = { 0, 0 }, with = { size = { 1, 9 } },
        to = function(job) return desk, des.field "size" (job) > 5 and "long" or nil end }
    end)
  end)

  it("are refused at once where the route leads to no service, or to a field that they lack", function()
    local sim = des.new()
    local a, b = sim:station("a", { service = { x = 1 } }), sim:station("b", { service = des.field "work" })
    support.fails(function() sim:arrivals { every = 1, to = { { a, 0.5 } }, class = "y" } end, 'for class "y"')
    support.fails(function() sim:arrivals { every = 1, to = { shortest = { b } } } end, '"work"')
    support.fails(function() sim:arrivals { every = 1, to = { { b, 0.7 }, { b, 0.7 } } } end, "add up to 1.4")
    support.fails(function() sim:arrivals { every = 1, to = {} } end, "empty")
    assert.same({}, sim:pending())
  end)

  it("come after all that the last one caused, its overflow included", function()
    story.tells("1,served@2 2,served@3 3,served@4", function(sim, tell)
      tell_leaving(sim, tell)
      local shut = sim:station("shut", { service = 1, servers = 0, queue_limit = 0 })
      sim:arrivals { every = 1, limit = 3, to = shut }
      shut:route(sim:station("open", { service = 1, queue_limit = 0 }), { on = "lost" })
    end)
  end)
end)

describe("escalate", function()
  local function play(expected, options, classes, times)
    options.service, options.priority = 10, { urgent = -1, dire = -2 }
    return story.tells(expected, function(sim, tell)
      sim:network { on_leave = function(job, how) tell(how == "served" and job.id or -job.id) end }
      sim:arrivals { at = times, class = classes, to = sim:station("desk", options) }
    end)
  end

  it("puts a job among its new equals by its wait, and never makes a priority worse", function()
    play("1@10 5@20 2@30 3@40 4@50", { escalate = { after = 5, priority = -1 } },
      { "plain", "urgent", "plain", "urgent", "dire" }, { 0, 1, 2, 3, 4 })
    play("1@10 3@20 2@30", { escalate = { after = 9.5, priority = -1 } }, { "plain", "plain", "urgent" }, { 0, 1, 2 })
  end)

  it("keeps to last in, first out", function()
    play("1@10 4@20 3@30 2@40", { escalate = { after = 5, priority = -1 }, discipline = "lifo" },
      { "plain", "urgent", "plain", "urgent" }, { 0, 1, 2, 3 })
  end)

  it("leaves patience running, and goes by class", function()
    local function options(patience)
      return { escalate = { plain = { after = 2, priority = -3 } }, patience = { plain = patience } }
    end
    play("-3@8 1@10 2@20", options(6), { "other", "other", "plain" }, { 0, 1, 2 })
    play("1@10 3@20 2@30", options(9), { "other", "other", "plain" }, { 0, 1, 2 })
  end)

  it("lets a job preempt", function()
    play("2@14 1@20", { escalate = { after = 3, priority = -1 }, preempt = "resume" }, { "plain", "plain" }, { 0, 1 })
  end)

  it("is checked", function()
    local sim = des.new()
    local function refuses(options, ...)
      options.service = 1
      support.fails(function() sim:station("desk", options) end, ...)
    end
    refuses({ escalate = { after = 1 } }, "escalate needs")
    refuses({ escalate = 5 }, "escalate needs")
    refuses({ escalate = { after = -1, priority = 0 } }, "escalate.after")
    refuses({ escalate = { after = 1, priority = 0 }, discipline = "ps" }, "escalate", "processor sharing")
    refuses({ push_out = true, discipline = "ps" }, "push_out", "processor sharing")
    sim:station("desk", { service = 1 })
  end)
end)

describe("push_out", function()
  it("displaces the last of the worst, but no equal", function()
    local expected = "3,lost@0 5,lost@0 2,lost@0 7,lost@0 1,served@1 4,served@2 6,served@3"
    local results = story.tells(expected, function(sim, tell)
      tell_leaving(sim, tell)
      local desk = sim:station("desk", { service = 1, queue_limit = 2, priority = { a = -1 }, push_out = true })
      for _, class in ipairs { "b", "b", "b", "a", "b", "a", "a" } do desk:enter { class = class } end
    end):results()
    assert.same({ 3, 1 }, { results["desk.b.lost"], results["desk.a.lost"] })
  end)

  it("draws the newcomer's priority once, and spares a routed job from blocking", function()
    local draws = 0
    story.tells("2,lost@1 1,served@5 3,served@10", function(sim, tell)
      tell_leaving(sim, tell)
      draws = 0
      local desk = sim:station("desk", { service = 5, queue_limit = 1, push_out = true, priority = function(job)
        draws = draws + 1
        return -job.id
      end })
      local door = sim:station("door", { service = 1 })
      door:route(desk)
      desk:enter { count = 2 }
      door:enter()
    end)
    assert.equal(3, draws)
  end)

  it("displaces a job in service where none may wait, which then counts once", function()
    local results = story.tells("1,lost@1 2,served@6", function(sim, tell)
      tell_leaving(sim, tell)
      local line = sim:station("line", { service = 5, queue_limit = 0, priority = { a = -1 }, preempt = "resume",
        push_out = true })
      sim:arrivals { at = { 0, 1 }, class = { "b", "a" }, to = line }
    end):results()
    assert.equal(0.5, results["line.loss_probability"])
  end)
end)

describe("routed arrivals that are declared in the midst of a batch of plain ones", function()
  it("lose none of the batch", function()
    local sim = des.new()
    local a, b, is_declared = sim:station("a", { service = 1 }), sim:station("b", { service = 1 }), false
    local desk = sim:station("desk", { service = function()
      if not is_declared then sim:arrivals { at = { 1 }, to = { fork = { a, b } } } end
      is_declared = true
      return 1
    end })
    sim:arrivals { at = { 0 }, batch = 4, to = desk }
    sim:run()
    assert.equal(4, sim:now())
  end)
end)
