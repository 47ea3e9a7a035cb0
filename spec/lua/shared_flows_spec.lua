-- Overflow, forks and ranks at stations with shared staff, batches and assembly: cases worked by hand.
local des = require "des"
local story = require "spec.support.story"
local support = require "spec.support"

local function tell_leaving(sim, tell)
  sim:network { on_leave = function(job, how) tell(job.id, how) end }
end

describe("with shared staff", function()
  it("an escalated job outranks the jobs of other stations", function()
    story.tells("1,served@5 3,served@6 2,served@11", function(sim, tell)
      tell_leaving(sim, tell)
      local nurse = sim:resource("nurse")
      sim:station("a", { service = 5, needs = { nurse } }):enter { count = 2 }
      local escalate = { after = 2, priority = -1 }
      sim:station("b", { service = 1, needs = { nurse }, priority = 1, escalate = escalate }):enter()
    end)
  end)

  it("a job that a process evicts from a resource takes the route on preempted", function()
    story.tells("1,served@3", function(sim, tell)
      tell_leaving(sim, tell)
      local doctor = sim:resource("doctor", { preempt = "resume" })
      local clinic = sim:station("clinic", { service = 9, needs = { doctor } })
      clinic:route(sim:station("home", { service = 2 }), { on = "preempted" })
      clinic:enter()
      story.from(sim, 1, function() doctor:use(4, { priority = -1 }) end)
    end)
  end)

  it("a job that overflows keeps its bed, and one that is pushed out and leaves gives it back", function()
    local results = story.tells("2,lost@1 0@1 1,served@9 3,served@10", function(sim, tell)
      local bed, nurse = sim:resource("bed"), sim:resource("nurse")
      sim:network { on_leave = function(job, how)
        tell(job.id, how)
        if how == "lost" then tell(bed:busy()) end
      end }
      local care = sim:station("care", { service = { default = 9, urgent = 1 }, needs = { nurse }, queue_limit = 1,
        priority = { urgent = -1 }, push_out = true })
      local admit = sim:station("admit", { service = 0, takes = { bed } })
      local shut = sim:station("shut", { service = 1, balk = function() return true end })
      admit:route(shut)
      shut:route(care, { on = "balked" })
      care:enter()
      admit:enter()
      sim:schedule(0.5, function() assert.equal(1, bed:busy()) end)
      sim:arrivals { at = { 1 }, to = care, class = "urgent" }
    end):results()
    assert.equal(0, results["nurse.reneged"] or 0)
  end)

  it("a job keeps what it has taken while it is forked, and a copy may free it", function()
    local function play(expected, frees)
      story.tells(expected, function(sim, tell)
        tell_leaving(sim, tell)
        local card = sim:resource("card")
        local release = sim:station("release", { service = 0, takes = { card } })
        release:route { fork = { sim:station("a", { service = 1, frees = frees and { card } or nil }),
          sim:station("b", { service = 4, servers = 2 }) } }
        release:enter { count = 2 }
      end)
    end
    play("1,served@4 2,served@8", false)
    play("1,served@4 2,served@5", true)
  end)

  it("a copy that waits for what its own job keeps is a deadlock", function()
    local sim = des.new()
    local bed = sim:resource("bed")
    local admit = sim:station("admit", { service = 1, takes = { bed } })
    admit:route { fork = { sim:station("scan", { service = 1, needs = { bed } }) } }
    sim:arrivals { every = 5, to = admit }
    support.contains(story.warnings(function() sim:run(50) end), "deadlock", 'station "scan"', 'resource "bed"')
  end)

  it("copies that are assembled end there, and their job counts once", function()
    local results = story.tells("1,served@5", function(sim, tell)
      tell_leaving(sim, tell)
      local bench = sim:station("bench", { service = 2, assemble = { parts = { frame = 1, wheel = 2 } } })
      local lacing = sim:station("lacing", { service = 1.5 })
      lacing:route(bench)
      local wheel = { { lacing, class = "wheel" } }
      sim:arrivals { at = { 0 }, to = { fork = { { { bench, class = "frame" } }, wheel, wheel } } }
    end):results()
    assert.same({ 1 / 5, 5 }, { results["network.throughput"], results["network.residence"] })
  end)

  it("pairs that cannot work are refused by name", function()
    local sim = des.new()
    local oven = sim:station("oven", { service = 1, batch = { size = 2 }, preempt = "resume" })
    support.fails(function() oven:route({}, { on = "preempted" }) end, '"preempted"', "batch")
    support.fails(function()
      sim:station("bay", { service = 1, needs = { sim:resource("crew") }, preempt = "resume", queue_limit = 0,
        push_out = true })
    end, "push_out", "preempt", "queue_limit = 0")
  end)
end)
