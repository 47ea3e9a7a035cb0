-- Resources that stations and processes share, on cases worked out on paper.
local des = require "des"
local new_case = require "spec.support.workshop"
local support = require "spec.support"
local contains, fails = support.contains, support.fails

local case, sim
before_each(function() case, sim = new_case() end)

local function work(job) return job.work end
local function rank(job) return job.rank or 0 end

describe("a freed unit", function()
  it("goes to the best priority, then the longest wait, of any station or process", function()
    local nurse = sim:resource("nurse")
    case:feed(sim:station("x", { service = 2, needs = { nurse }, priority = rank }),
      { { "a", 0 }, { "d", 0.75 }, { "e", 1.5, rank = -1 } })
    case:feed(sim:station("y", { service = 2, needs = nurse }), { { "b", 0.25 } })
    sim:spawn(function()
      sim:hold(0.5)
      nurse:use(2)
      case:note "c"
    end)
    assert.equal("a@2 e@4 b@6 c@8 d@10", case:story())
    assert.same({ 1, 0.6, 0.2 },
      { case:result "nurse.utilization", case:result "nurse.x.utilization", case:result "nurse.y.utilization" })
    assert.near((0.5 + 3.75 + 5.5 + 7.25) / 5, case:result "nurse.wait", 1e-12)
    assert.near(case:result "nurse.wait" * case:result "nurse.throughput", case:result "nurse.length", 1e-12)
  end)

  it("goes by the order of coming among those of one instant", function()
    local a, b = sim:resource("a"), sim:resource("b", { capacity = 9 })
    local desk = sim:station("desk", { service = 1, needs = { x = { a }, y = { a, b } } })
    case:feed(desk, { { "p", 0, class = "x" }, { "q", 0, class = "y" }, { "r", 0, class = "x" },
      { "s", 0, class = "y" } })
    assert.equal("p@1 q@2 r@3 s@4", case:story())
  end)

  it("passes a job that lacks something else, which holds nothing meanwhile", function()
    local nurse, rooms = sim:resource("nurse"), sim:resource("rooms", { capacity = 2 })
    case:feed(sim:station("clean", { service = 5, needs = { rooms } }), { { "c", 0 } })
    case:feed(sim:station("big", { service = 1, needs = { nurse, { rooms, 2 } } }), { { "big", 1 } })
    case:feed(sim:station("small", { service = 2, needs = { nurse, rooms } }), { { "s", 2 } })
    assert.equal("s@4 c@5 big@6", case:story())
  end)

  it("is offered along with all else that the same end frees", function()
    local nurse, bed = sim:resource("nurse"), sim:resource("bed")
    case:feed(sim:station("ward", { servers = 1, service = 2, needs = { nurse }, takes = { bed }, priority = -1 }),
      { { "a", 0 }, { "b", 1.5 } })
    case:feed(sim:station("other", { service = 1, needs = { nurse } }), { { "c", 1 } })
    assert.equal("a@2 b@4 c@5", case:story())
  end)

  it("is given away before the job that freed it moves on", function()
    local nurse = sim:resource("nurse")
    local first = sim:station("first", { service = 2, needs = { nurse } })
    first:route(sim:station("second", { service = 1, needs = { nurse }, priority = -1 }))
    case:feed(first, { { "a", 0 }, { "b", 1 } })
    assert.equal("a@5 b@6", case:story())
  end)

  it("starts a job at once when a process releases it, though its time is a function", function()
    local nurse = sim:resource("nurse")
    case:feed(sim:station("desk", { service = work, needs = { nurse } }), { { "a", 1, work = 3 } })
    sim:spawn(function()
      local grant = nurse:acquire()
      sim:hold(2)
      grant:release()
      assert.equal(1, nurse:busy())
      nurse:use(1, { priority = -1 })
      case:note "p"
    end)
    assert.equal("a@5 p@6", case:story())
  end)

  it("is not used at the instant when another need goes off shift", function()
    local early = sim:resource("early", { capacity = { counts = { 0, 1 }, durations = { 4, 100 } } })
    local late = sim:resource("late", { capacity = { counts = { 1, 0, 1 }, durations = { 4, 3, 100 } } })
    case:feed(sim:station("desk", { service = 1, needs = { early, late } }), { { "a", 0 } })
    assert.equal("a@8", case:story())
  end)
end)

describe("any", function()
  it("takes the first listed that is free, at its speed", function()
    local expert, novice = sim:resource("expert"), sim:resource("novice")
    case:feed(sim:station("desk", { service = 4, needs = { { any = { expert, novice }, speeds = { 2, 0.5 } } } }),
      { { "a", 0 }, { "b", 0 }, { "c", 1 } })
    assert.equal("a@2 c@4 b@8", case:story())
  end)

  it("leaves a unit to another need of the same job that has no alternative", function()
    local a, b = sim:resource("a"), sim:resource("b")
    case:feed(sim:station("desk", { service = 1, needs = { { any = { a, b } }, a } }), { { "p", 0 }, { "q", 0 } })
    case:feed(sim:station("other", { service = 3, needs = { b }, priority = -1 }), { { "r", 0.5 } })
    assert.equal("p@1 r@4 q@5", case:story())
  end)

  it("lets one class pass another that waits for other skills", function()
    local sales, repairs = sim:resource("sales"), sim:resource("repairs")
    local desk = sim:station("desk", { service = 4, patience = { buy = 2 }, queue_limit = 1,
      needs = { buy = { sales }, fix = { any = { repairs, sales } } } })
    case:feed(desk, { { "a", 0, class = "buy" }, { "b", 1, class = "buy" }, { "c", 2, class = "fix" },
      { "d", 2.5, class = "fix" } })
    assert.equal("d@2.5:lost b@3:reneged a@4 c@6", case:story())
    assert.equal(1, case:result "sales.reneged")
  end)
end)

describe("what a job takes", function()
  it("is kept until it is freed, in whole or in part", function()
    local beds = sim:resource("beds", { capacity = 3 })
    local admit = sim:station("admit", { service = 1, takes = { { beds, 3 } } })
    local ward = sim:station("ward", { servers = 9, service = 2, frees = { { beds, 1 } } })
    local home = sim:station("home", { servers = 9, service = 3, frees = { beds } })
    admit:route(ward)
    ward:route(home)
    home:route(sim:station("after", { service = 4 }))
    case:feed(admit, { { "a", 0 }, { "b", 0 } })
    local busy = {}
    for i, time in ipairs { 2, 4, 7 } do sim:at(time, function() busy[i] = beds:busy() end) end
    assert.equal("a@10 b@16", case:story())
    assert.same({ 3, 2, 3 }, busy)
    assert.near(30 / 48, case:result "beds.admit.utilization", 1e-12)
  end)

  it("goes back however the job leaves", function()
    local card = sim:resource("card")
    local release = sim:station("release", { service = 1, takes = { card } })
    release:route(sim:station("closed", { servers = 0, service = 1, patience = 2, balk = { shy = 0 } }))
    case:feed(release, { { "a", 0 }, { "b", 0, class = "shy" }, { "c", 0 } })
    assert.equal("a@3:reneged b@4:balked c@7:reneged", case:story())
    assert.equal(0, card:busy())
  end)

  it("cannot be freed if it was not taken", function()
    local beds = sim:resource("beds")
    sim:station("ward", { service = 1, frees = { beds } }):enter()
    fails(function() sim:run() end, 'station "ward" frees resource "beds", but job 1 has taken none')
  end)
end)

describe("a blocked job", function()
  it("keeps its server and what it took, but not its needs", function()
    local nurse, bed = sim:resource("nurse"), sim:resource("bed", { capacity = 2 })
    local first = sim:station("first", { servers = 1, service = 1, needs = { nurse }, takes = { bed } })
    first:route(sim:station("second", { service = 5, queue_limit = 0 }))
    case:feed(first, { { "a", 0 }, { "b", 0 } })
    sim:at(3, function() case:note(nurse:busy() .. bed:busy() .. first:busy()) end)
    assert.equal("021@3 a@6 b@11", case:story())
    assert.near(4 / 11, case:result "first.blocked", 1e-12)
  end)

  it("enters a station with no waiting place when a process frees what it needs", function()
    local nurse = sim:resource("nurse")
    local first = sim:station("first", { service = 1 })
    local second = sim:station("second", { service = 2, queue_limit = 0, needs = { nurse } })
    first:route(second)
    case:feed(first, { { "a", 0 }, { "b", 0 } })
    case:feed(second, { { "c", 2 } })
    sim:spawn(function() nurse:use(5) end)
    assert.equal("c@2:lost a@7 b@9", case:story())
  end)
end)

describe("preemption", function()
  for mode, expected in pairs { resume = "b@5 a@13", restart = "b@5 a@15" } do
    it("at a resource takes it from another station's job, to " .. mode, function()
      local nurse, room = sim:resource("nurse", { preempt = mode }), sim:resource("room")
      case:feed(sim:station("routine", { service = 10, needs = { nurse, room } }), { { "a", 0 } })
      case:feed(sim:station("urgent", { service = 3, needs = { nurse }, priority = -1 }), { { "b", 2 } })
      sim:at(3, function() assert.equal(0, room:busy()) end)
      assert.equal(expected, case:story())
      assert.equal(0, case:result "routine.wait")
    end)

    it("at a station takes the staff of its own worse job, to " .. mode, function()
      local nurse = sim:resource("nurse")
      case:feed(sim:station("desk", { service = work, needs = { nurse }, priority = rank, preempt = mode }),
        { { "a", 0, work = 10 }, { "b", 2, work = 3, rank = -1 } })
      assert.equal(expected, case:story())
    end)
  end

  it("evicts only the job that has what is needed", function()
    local a, b = sim:resource("a"), sim:resource("b")
    local desk = sim:station("desk",
      { service = 4, needs = { x = { a }, y = { b } }, priority = rank, preempt = "resume" })
    case:feed(desk, { { "p", 0, class = "x", rank = 1 }, { "q", 0, class = "y", rank = 2 }, { "r", 1, class = "x" } })
    assert.equal("q@4 r@5 p@8", case:story())
  end)

  it("works between jobs and processes, both ways", function()
    local nurse = sim:resource("nurse", { preempt = "resume" })
    case:feed(sim:station("desk", { service = 4, needs = { nurse } }), { { "a", 1 } })
    sim:spawn(function()
      nurse:use(2, { priority = 1 })
      case:note "low"
    end)
    sim:at(2, sim.spawn, sim, function() nurse:use(1, { priority = -1 }) end)
    assert.equal("a@6 low@7", case:story())
  end)

  it("spares work that ends at that instant, and undoes a start of that instant", function()
    local nurse = sim:resource("nurse", { preempt = "restart" })
    local desk = sim:station("desk", { service = 2, needs = { nurse }, priority = rank, patience = 2 })
    case:feed(desk, { { "a", 0 }, { "b", 1 }, { "c", 2, rank = -1 }, { "d", 10 }, { "e", 10, rank = -1 } })
    sim:at(10.5, function() assert.equal(1, desk:waiting()) end)
    assert.equal("a@2 b@3:reneged c@4 d@12:reneged e@12", case:story())
  end)

  it("lets work go on with another resource, at its speed", function()
    local fast = sim:resource("fast",
      { capacity = { counts = { 1, 0 }, period = 2, cycle = false }, preempt = "resume" })
    local slow = sim:resource("slow")
    case:feed(sim:station("desk", { service = 10, needs = { any = { fast, slow }, speeds = { 2, 0.5 } } }),
      { { "a", 0 } })
    assert.equal("a@14", case:story())
  end)
end)

describe("sim:acquire", function()
  it("waits for all at once, in turn with jobs, and tells what it got", function()
    local nurse, a, b = sim:resource("nurse"), sim:resource("a"), sim:resource("b", { capacity = 2 })
    case:feed(sim:station("desk", { service = 3, needs = { nurse } }), { { "p", 0 }, { "q", 2 } })
    sim:spawn(function() a:use(9) end)
    sim:at(1, sim.spawn, sim, function()
      local grant <close> = sim:acquire { nurse, { any = { a, { b, 2 } }, speeds = { 1, 0.5 } } }
      assert.same({ 1, 0, 2, 0.5 }, { grant:units(nurse), grant:units(a), grant:units(b), grant:speed() })
      assert.equal(2, #sim:processes()[2].holds)
      sim:hold(1)
      case:note "process"
    end)
    sim:at(2, function()
      assert.equal(0, b:busy())
      assert.equal('resource "nurse" and resource "a" or 2 of resource "b"', sim:waiting()[1].waits_for)
    end)
    assert.equal("p@3 process@4 q@7", case:story())
    assert.equal(0, b:busy())
  end)

  it("times out, and loses everything when one part is preempted", function()
    local a, b = sim:resource("a", { preempt = "resume" }), sim:resource("b")
    sim:spawn(function()
      assert.truthy(sim:acquire { a, b })
      case:note(select(2, sim:hold(9)) .. b:busy())
    end)
    sim:spawn(function() case:note(select(2, sim:acquire({ b }, { timeout = 1 }))) end)
    sim:at(2, sim.spawn, sim, function() a:use(1, { priority = -1 }) end)
    assert.equal("timeout@1 preempted0@2", case:story())
  end)

  it("is named in a deadlock", function()
    local a, b, c = sim:resource("a"), sim:resource("b"), sim:resource("c")
    for _, pair in ipairs { { a, b }, { b, a } } do
      sim:spawn(function()
        local _ <close> = sim:acquire { pair[1] }
        sim:hold(1)
        sim:acquire { c, pair[2] }
      end)
    end
    contains(select(2, case:run()), "deadlock", 'resource "c" and resource "b", held by the next')
  end)
end)

describe("a kept grant", function()
  for name, acquire in pairs {
    one = function(bed, options) return bed:acquire(options) end,
    several = function(bed, options) return sim:acquire({ bed }, options) end,
  } do
    it("of " .. name .. " outlives its process and its scope, until it is released or preempted", function()
      local bed, kept = sim:resource("bed", { preempt = "resume" }), {}
      local function admit(priority)
        local grant <close> = acquire(bed, { priority = priority })
        kept[#kept + 1] = grant:keep()
        case:note "in"
      end
      sim:spawn(admit, 0)
      sim:spawn(admit, 0)
      sim:at(5, function() kept[1]:release() end)
      sim:at(7, sim.spawn, sim, admit, -1)
      sim:at(8, function() kept[2]:release() end)
      assert.equal("in@0 in@5 in@7", case:story())
      assert.same({ 1, 0, 1 }, { bed:busy(), kept[2]:units(bed), kept[3]:units(bed) })
      assert.is_nil(kept[1]:keep())
    end)
  end
end)

describe("handover", function()
  local SHIFTS = { counts = { 1, 1 }, period = 8, handover = true }
  local JOBS = { { "a", 7 }, { "b", 7 }, { "c", 7 } }

  it("starts a station's new shift while the old one finishes", function()
    case:feed(sim:station("desk", { service = 3, servers = SHIFTS }), JOBS)
    assert.equal("a@10 b@11 c@14", case:story())
    assert.same({ 2, 9 / 16 }, { case:result "desk.overtime", case:result "desk.utilization" })
  end)

  it("does the same for a resource", function()
    case:feed(sim:station("desk", { service = 3, needs = { sim:resource("crew", { capacity = SHIFTS }) } }), JOBS)
    assert.equal("a@10 b@11 c@14", case:story())
    assert.same({ 2, 9 / 16 }, { case:result "crew.overtime", case:result "crew.utilization" })
  end)
end)

describe("jobs that will never be served", function()
  local function crosswise()
    local a, b = sim:resource("a"), sim:resource("b")
    local first_a, first_b = sim:station("first a", { service = 1, takes = { a } }),
      sim:station("first b", { service = 1, takes = { b } })
    first_a:route(sim:station("then b", { service = 1, needs = { b } }))
    first_b:route(sim:station("then a", { service = 1, needs = { a } }))
    return first_a, first_b
  end

  it("are named if they keep what each other needs, while others still come", function()
    for _, station in ipairs { crosswise() } do sim:arrivals { every = 10, to = station } end
    contains(select(2, case:run(100)), "deadlock",
      'jobs at station "then b" wait for resource "b", which jobs at station "then a" keep')
  end)

  it("are not, if they only wait their turn", function()
    local first_a, first_b = crosswise()
    case:feed(first_a, { { "a", 0 }, { "b", 0 } })
    case:feed(first_b, { { "c", 4.5 } })
    for time = 0.25, 8, 0.5 do case:story(time) end
    assert.equal("a@2 b@4 c@6.5", case:story())
  end)

  it("are named if a blocked one keeps what those ahead need", function()
    local bed = sim:resource("bed")
    local admit, scan = sim:station("admit", { service = 2, takes = { bed } }),
      sim:station("scan", { service = 1, queue_limit = 1, needs = { bed } })
    admit:route(scan)
    case:feed(admit, { { "a", 0 } })
    case:feed(scan, { { "b", 1 } })
    sim:at(50, function() end)
    contains(select(2, case:run(10)), "deadlock", 'station "admit" is blocked by station "scan"', 'resource "bed"')
  end)

  it("are named if their needs are never on shift together, and keep no run going", function()
    local day = sim:resource("day", { capacity = { counts = { 1, 0 }, period = 12 } })
    local night = sim:resource("night", { capacity = { counts = { 0, 1 }, period = 12 } })
    sim:station("desk", { service = 1, needs = { day, night } }):enter { count = 2 }
    contains(select(2, case:run()), 'station "desk" leaves 2 waiting for good', 'resource "day" and resource "night"')
  end)

  it("are named if they restart and outlast every shift", function()
    local day = sim:resource("day", { capacity = { counts = { 1, 0 }, period = 12 }, preempt = "restart" })
    sim:station("desk", { service = 13, needs = { day } }):enter { count = 2 }
    contains(select(2, case:run()), 'job 1 can never finish at station "desk"')
  end)

  it("are named if a grant is never released", function()
    local nurse = sim:resource("nurse")
    sim:spawn(function() nurse:acquire():keep() end)
    case:feed(sim:station("desk", { service = 1, needs = { nurse } }), { { "a", 1 } })
    contains(select(2, case:run()), 'station "desk" leaves 1 waiting for good', "never let go")
  end)
end)

describe("a mistake in needs", function()
  it("is named, and leaves no station behind", function()
    local two, other = sim:resource("two", { capacity = 2 }), des.new():resource("other")
    local limited, preemptive = sim:resource("limited", { queue_limit = 1 }),
      sim:resource("pre", { preempt = "resume" })
    for _, mistake in ipairs {
      { 'needs can never be met: it asks for 3 of resource "two", which never has more than 2',
        needs = { { two, 3 } } },
      { 'more of resource "two" than there ever is', needs = { two, { two, 2 } } },
      { "needs with takes can never be met", needs = { x = { two } }, takes = { { two, 2 } } },
      { "its alternatives have too few", takes = { any = { { two, 3 }, { two, 4 } } } },
      { "resource of another simulation", needs = { other } },
      { "must be a resource, but is \"two\"", frees = { "two" } },
      { "amount", needs = { { two, 0.5 } } },
      { "names no resource", needs = { { any = {} } } },
      { "1 resources but 2 speeds", needs = { { any = { two }, speeds = { 1, 2 } } } },
      { "a speed in needs is -1", needs = { { any = { two }, speeds = { -1 } } } },
      { 'needs cannot be combined with the queue_limit of resource "limited"', needs = { limited } },
      { 'takes cannot be combined with the preempt of resource "pre"', takes = { preemptive } },
      { 'needs cannot be combined with discipline "ps"', needs = { two }, discipline = "ps" },
      { 'by class cannot be combined with discipline "lifo"', needs = { x = { two } }, discipline = "lifo" },
      { "handover cannot be combined with preempt", servers = { counts = { 1 }, period = 1, handover = true },
        preempt = "resume" },
    } do
      local message = table.remove(mistake)
      mistake.service = 1
      fails(function() sim:station("desk", mistake) end, message)
    end
    sim:station("desk", { service = 1 })
  end)
end)
