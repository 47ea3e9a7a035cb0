-- Batches, assembly, changeovers and wear, on cases worked out on paper.
local new_case = require "spec.support.workshop"
local support = require "spec.support"
local contains, fails = support.contains, support.fails

local case, sim
before_each(function() case, sim = new_case() end)

-- "a0 b1:red" stands for job a at time 0, and job b of class red at time 1.
local function jobs(text)
  local list = {}
  for name, time, class in text:gmatch("(%a+)([%d.]+):?(%a*)") do
    list[#list + 1] = { name, tonumber(time), class = class ~= "" and class or nil }
  end
  return list
end

local function story(options, text)
  case:feed(sim:station("desk", options), jobs(text))
  return case:story()
end

describe("a batch", function()
  it("starts when it is full, and counts as one server", function()
    assert.equal("a@5 b@5 c@9 d@9", story({ service = 4, batch = { size = 2 } }, "a0:x b1:y c2:x d3:x"))
    for measure, value in pairs { utilization = 8 / 9, ["x.utilization"] = 6 / 9, population = 22 / 9, wait = 1.5 } do
      assert.near(value, case:result("desk." .. measure), 1e-12, measure)
    end
  end)

  it("starts with min, taking all who are there or come at that instant", function()
    assert.equal("a@4 b@4 c@8 d@8 e@8 f@12",
      story({ service = 4, batch = { size = 3, min = 1 } }, "a0:x b0:y c1:y d1:y e2:y f3:y"))
    assert.near(2 / 12, case:result "desk.x.utilization", 1e-12)
  end)

  it("starts when the first has waited, whatever its priority", function()
    assert.equal("b@4 a@4 c@9", story({ service = 1, batch = { size = 3, wait = 3 }, priority = { x = -1 } },
      "a0 b2:x c5"))
  end)

  it("times its wait afresh when the first gives up", function()
    assert.equal("a@2:reneged b@5",
      story({ service = 1, batch = { size = 3, wait = 3 }, patience = { x = 2 } }, "a0:x b1"))
  end)

  it("needs its staff once, and resumes whole after a breakdown", function()
    local operator = sim:resource("operator")
    assert.equal("a@7 b@7",
      story({ service = 5, batch = { size = 2 }, needs = { operator }, breakdowns = { up = 4, down = 2 } }, "a0 b0"))
    assert.near(5 / 7, case:result "operator.utilization", 1e-12)
  end)

  it("keeps its server until its last job has moved on", function()
    local oven = sim:station("oven", { service = 2, batch = { size = 2 } })
    oven:route(sim:station("pack", { service = 3, queue_limit = 0 }))
    case:feed(oven, jobs "a0 b0 c0 d0")
    assert.equal("a@5 b@8 c@11 d@14", case:story())
    assert.near(7 / 14, case:result "oven.blocked", 1e-12)
  end)

  it("that never fills is named", function()
    case:feed(sim:station("oven", { service = 2, batch = { size = 2 } }), jobs "a0")
    contains(select(2, case:run()), 'station "oven" leaves 1 waiting for a batch that never fills')
  end)
end)

describe("assembly", function()
  local BIKE = { parts = { frame = 1, wheel = 2 }, class = "bike" }

  it("sends on one job, which entered with its earliest part", function()
    local join = sim:station("join", { service = 2, assemble = BIKE })
    join:route { bike = sim:station("pack", { service = { bike = 1 } }) }
    case:feed(join, jobs "w1:wheel f2:frame g3:frame x4:wheel y5:wheel z9:wheel")
    assert.equal("w@7 g@12", case:story())
    assert.same({ 7.5, 4 / 12 }, { case:result "network.bike.residence", case:result "join.utilization" })
    assert.equal(0, case:result "join.remaining")
  end)

  it("passes on what the parts keep, and tells a process that waits for one", function()
    local cards = sim:resource("cards", { capacity = 3 })
    local release = sim:station("release", { service = 0, takes = { cards } })
    local join = sim:station("join", { service = 2, assemble = BIKE })
    release:route(join)
    join:route(sim:station("pack", { service = 1 }))
    case:feed(release, jobs "f0:frame w0:wheel")
    sim:at(1, sim.spawn, sim, function() case:note(tostring(release:visit { class = "wheel" }) .. cards:busy()) end)
    assert.equal("true3@3 f@4", case:story())
    assert.equal(0, cards:busy())
  end)

  it("refuses a job that is no part", function()
    local join = sim:station("join", { service = 2, assemble = BIKE })
    fails(function() join:enter { class = "seat" } end,
      'assembles "frame", "wheel", and has no use for jobs of class "seat"')
    local before = sim:station("before", { service = 1 })
    before:route(join)
    before:enter()
    fails(function() sim:run() end, "has no use for jobs of no class")
  end)

  it("names the parts that never come", function()
    case:feed(sim:station("join", { service = 2, assemble = BIKE }), jobs "f0:frame w0:wheel")
    contains(select(2, case:run()),
      'station "join" leaves 2 waiting for parts that never come: it lacks 1 of class "wheel"')
  end)

  it("names a deadlock in which one kind of part keeps all the cards", function()
    local release = sim:station("release", { service = 0, takes = { sim:resource("cards", { capacity = 3 }) } })
    release:route(sim:station("join", { service = 1, assemble = BIKE }))
    sim:arrivals { every = 1, to = release, class = "frame" }
    sim:arrivals { every = 10, to = release, class = "wheel" }
    contains(select(2, case:run(100)), "deadlock", 'resource "cards", which jobs at station "join" keep',
      'waits for parts of class "wheel"')
  end)

  it("names none while the parts can still come", function()
    local release = sim:station("release", { service = 0, takes = { frame = { sim:resource("cards") } } })
    release:route(sim:station("join", { service = 1, assemble = BIKE }))
    sim:arrivals { every = 1, to = release, class = "frame" }
    sim:arrivals { every = 10, to = release, class = "wheel" }
    for time = 1, 60 do case:story(time) end
  end)
end)

describe("a changeover", function()
  it("is busy time before another class, and none before the first job", function()
    assert.equal("a@1 b@2 c@5", story({ service = 1, changeover = 2 }, "a0:red b0:red c0:blue"))
    assert.same({ 1, 1 }, { case:result "desk.utilization", case:result "desk.wait" })
  end)

  it("goes by the pair of classes", function()
    local times = { red = { blue = 5, default = 2 }, default = { red = 10 } }
    assert.equal("a@1 b@7 c@8 d@19 e@22",
      story({ service = 1, changeover = times }, "a0:red b0:blue c0:green d0:red e0:green"))
  end)

  it("is spared by choosing the server that is set for the class", function()
    assert.equal("a@1 b@3 c@5 d@7 e@14",
      story({ servers = 2, service = 1, changeover = 5 }, "a0:red b2:blue c4:blue d6:red e8:green"))
  end)

  it("goes on where it stopped after a breakdown", function()
    assert.equal("a@1 b@8", story({ service = 1, changeover = 5, breakdowns = { up = 4, down = 1 } }, "a0:red b0:blue"))
  end)
end)

describe("breakdowns", function()
  it("by the busy clock come only after so much work", function()
    assert.equal("a@3 b@105 c@203",
      story({ service = 3, breakdowns = { up = 4.5, down = 2, clock = "busy" } }, "a0 b100 c200"))
    assert.near(2 / 203, case:result "desk.down", 1e-12)
  end)

  it("of each server leave the others working, and the job moves to one", function()
    local breakdowns = { up = 4, down = 10, clock = "busy", each = true }
    assert.equal("a@6", story({ servers = 2, service = 6, breakdowns = breakdowns }, "a0"))
    assert.near(1 / 6, case:result "desk.down", 1e-12)
  end)

  it("wait for a crew that others share", function()
    local fitter = sim:resource("fitter")
    sim:spawn(function() fitter:use(12) end)
    assert.equal("a@17 b@19",
      story({ servers = 2, service = 12, breakdowns = { up = 10, down = 3, each = true, needs = { fitter } } },
        "a0 b0"))
    assert.near(6, case:result "fitter.desk.utilization" * sim:now(), 1e-9)
  end)

  it("free the operator who then does the repair", function()
    local operator = sim:resource("operator")
    assert.equal("a@8",
      story({ servers = 1, service = 6, needs = { operator },
        breakdowns = { up = 5, down = 2, needs = { operator } } }, "a0"))
  end)

  it("are named if the crew never comes", function()
    local fitter = sim:resource("fitter")
    sim:spawn(function() fitter:acquire():keep() end)
    case:feed(sim:station("desk", { service = 6, breakdowns = { up = 5, down = 2, needs = { fitter } } }), jobs "a0")
    contains(select(2, case:run()), 'station "desk" stays broken down', 'resource "fitter"')
  end)
end)

describe("a design that cannot work", function()
  it("is refused by name, and leaves no station behind", function()
    local beds, parts = sim:resource("beds"), { parts = { a = 1 } }
    for _, mistake in ipairs {
      { "size", batch = { size = 0 } },
      { "batch needs { size", batch = { min = 1 } },
      { "the min of a batch is 3; it must be from 1 to its size, 2", batch = { size = 2, min = 3 } },
      { "the wait of a batch", batch = { size = 2, wait = -1 } },
      { "batch cannot be combined with a queue_limit of 2", batch = { size = 3 }, queue_limit = 2 },
      { "batch cannot be combined with takes", batch = { size = 2 }, takes = { beds } },
      { "batch cannot be combined with needs or takes by class", batch = { size = 2 }, needs = { x = { beds } } },
      { "batch cannot be combined with assemble", batch = { size = 2 }, assemble = parts },
      { "assemble cannot be combined with queue_limit", assemble = parts, queue_limit = 5 },
      { "assemble cannot be combined with service by class", assemble = parts, service = { a = 1 } },
      { "kinds of part", assemble = { parts = {} } },
      { "wheel", assemble = { parts = { wheel = 0 } } },
      { "changeover cannot be combined with unlimited servers", changeover = 1, needs = { beds } },
      { "changeover.red must be a table by the next class", changeover = { red = 1 } },
      { 'no changeover from "red" to itself', changeover = { red = { red = 1 } } },
      { "each cannot be combined with unlimited", breakdowns = { up = 1, down = 1, each = true }, servers = math.huge },
      { "clock", breakdowns = { up = 1, down = 1, clock = "idle" } },
    } do
      local message = table.remove(mistake)
      mistake.service = mistake.service or 1
      fails(function() sim:station("desk", mistake) end, message)
    end
    local desk = sim:station("desk", { service = 1, changeover = 1 })
    fails(function() desk:set_servers(math.huge) end, "changeover cannot be combined with unlimited servers")
  end)
end)
