-- Overflow, forks, routed arrivals, escalation and push-out through the command: against theory, and in its records.
local support = require "spec.support"

local function model(body, fields)
  return support.write(([[
    local des = require "des"
    return des.model { %s, setup = function(sim)
      local function exponential(name, mean) return sim:stream(name):exponential { mean = mean or 1 } end
      local function station(name, options)
        options = options or {}
        options.service = options.service or exponential(name)
        return sim:station(name, options)
      end
      local function feed(rate, to, class)
        sim:arrivals { every = exponential("gaps " .. tostring(class), 1 / rate), to = to, class = class }
      end
      %s
    end }]]):format(fields or "duration = 10500, warmup = 500, replications = 12", body))
end

local function results_of(body)
  local document, run = support.json(model(body))
  assert.equal("", run.err)
  return document.scenarios[1].results
end

local function has_no_theory(results)
  for name, result in pairs(results) do assert(result.theory == nil, name) end
end

local function erlang_b(servers, load)
  local loss = 1
  for n = 1, servers do loss = load * loss / (n + load * loss) end
  return loss
end

describe("against theory", function()
  it("two groups of lines that overflow to each other lose as one group does", function()
    local results = results_of [[
      local a, b = station("a", { servers = 2, queue_limit = 0 }), station("b", { servers = 3, queue_limit = 0 })
      a:route(b, { on = "lost" })
      b:route(a, { on = "lost" })
      feed(2, a, "x")
      feed(2, b, "y")]]
    support.agrees(results["network.throughput"], 4 * (1 - erlang_b(5, 4)))
    has_no_theory(results)
  end)

  it("an M/M/1 queue with retrials at rate 1 has (rho^2 + lambda rho) / (1 - rho) in orbit", function()
    local results = results_of [[
      local desk, orbit = station("desk", { balk = 0 }), station("orbit", { servers = math.huge })
      desk:route(orbit, { on = "balked" })
      orbit:route(desk)
      feed(0.5, desk)]]
    support.agrees(results["orbit.population"], 1)
    has_no_theory(results)
  end)

  it("a fork to two M/M/1 queues takes as long as Nelson and Tantawi found", function()
    local results = results_of [[feed(0.5, { fork = { station "a", station "b" } })]]
    support.agrees(results["network.residence"], (12 - 0.5) / 8 / (1 - 0.5))
    support.agrees(results["network.throughput"], 0.5)
    has_no_theory(results)
  end)

  it("arrivals split by chance are Poisson, and get their theory", function()
    local results = results_of [[feed(1, { { station "a", 0.5 }, { station "b", 0.25 } })]]
    for name, exact in pairs { ["a.residence"] = 2, ["b.residence"] = 4 / 3, ["network.throughput"] = 0.75 } do
      support.agrees(results[name], exact)
      assert.near(exact, results[name].theory, 1e-9)
    end
  end)

  it("the better class at a loss system with push_out sees only itself", function()
    local results = results_of [[
      local lines = station("lines", { servers = 2, queue_limit = 0, priority = { a = -1 }, preempt = "resume",
        push_out = true })
      feed(1, lines, "a")
      feed(1.5, lines, "b")]]
    support.agrees(results["lines.a.loss_probability"], erlang_b(2, 1))
    support.agrees(results["lines.loss_probability"], erlang_b(2, 2.5))
    has_no_theory(results)
  end)

  it("escalation at once makes a priority queue first come, first served", function()
    local results = results_of [[
      local desk = station("desk", { priority = { a = -1 }, escalate = { after = 0, priority = -1 } })
      feed(0.25, desk, "a")
      feed(0.25, desk, "b")]]
    for _, name in ipairs { "desk.a.wait", "desk.b.wait" } do
      support.agrees(results[name], 1)
      assert.is_nil(results[name].theory)
    end
  end)
end)

describe("the command", function()
  local ONCE = "duration = 50, replications = 1"

  it("logs the visits of copies and of preempted jobs, and traces escalation", function()
    local visits = support.folder() .. "/visits.csv"
    local run = support.desrun("--visits", visits, "--trace", model([[
      local bay = station("bay", { service = 4, preempt = "resume", escalate = { after = 2, priority = -1 } })
      bay:route({ fork = { station("a", { service = 1 }), station("b", { service = 2 }) } }, { on = "preempted" })
      sim:arrivals { at = { 0, 1 }, to = bay }]], ONCE))
    support.contains(support.read(visits), "1,,bay,0,0,3,preempted", "1,,a,3,3,4,served", "1,,b,3,3,5,served")
    support.contains(run.out .. run.err, 'escalation at station "bay"')
  end)

  it("drains until every fork has joined, and names one that is stuck", function()
    local fields = "duration = 1, drain = true, replications = 1"
    local body = [[sim:arrivals { at = { 0 }, to = { fork = { station("a", { service = 7, servers = %d }) } } }]]
    assert.equal(7, support.json(model(body:format(1), fields)).scenarios[1].results["network.residence"].mean)
    support.contains(support.desrun(model(body:format(0), fields)).err,
      'the fork from arrivals never joins: a copy of job 1 is stuck at station "a"')
  end)

  it("has no row and no warning for a class that only copies have, or that never comes to a station", function()
    local run = support.desrun(model([[
      feed(0.5, { fork = { station "a", { { station "b", class = "part" } } } }, "order")]]))
    support.contains(run.out, "b.part.throughput", "network.order.throughput")
    for _, name in ipairs { "network.part", "a.part", "b.order" } do
      assert.is_nil((run.out .. run.err):find(name, 1, true), run.out .. run.err)
    end
  end)

  it("warns of options that can never act", function()
    support.contains(support.desrun(model([[
      local desk = station("desk", { push_out = true, queue_limit = 3 })
      desk:route(station "other", { on = "reneged" })
      feed(0.1, desk)]], ONCE)).err, 'the route on "reneged" never acts at station "desk": it has no patience',
      'push_out never acts at station "desk": all jobs have the same priority')
  end)
end)
