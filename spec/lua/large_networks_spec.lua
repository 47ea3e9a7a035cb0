local des = require "des"
local described = require "spec.support.described"
local story = require "spec.support.story"
local support = require "spec.support"

describe("the theory of a network", function()
  -- Counts Lua's instructions, in thousands, so that the machine's speed plays no part.
  local function work_to_solve(given)
    local network, solve, work = described.network(given), described.load("station_theory"), 0
    debug.sethook(function() work = work + 1 end, "", 1000)
    solve(network)
    debug.sethook()
    return work
  end

  local function classes(size)
    local given = { { classes = {} }, sources = {} }
    for i = 1, size do
      given[1].classes["c" .. i], given.sources[i] = { service = 0.5 / size, priority = i }, { 1, 1, "c" .. i }
    end
    return given
  end

  -- Each station has a job, and sends it on to the next; the last sends it to `last_to`.
  local function chain(size, last_to)
    local given = { entered = {} }
    for i = 1, size do
      given[i] = { service = 1, unnamed = true, route = { { i < size and i + 1 or last_to } } }
      given.entered[i] = { i, 1 }
    end
    return given
  end

  for name, make in pairs { classes = classes, stations = function(size) return chain(size, size) end } do
    it("takes work in proportion to its " .. name, function()
      local ratio = work_to_solve(make(1000)) / work_to_solve(make(250))
      assert(ratio < 5, ratio)
    end)
  end
end)

describe("a long line of blocked stations", function()
  local function warnings(is_ring)
    local sim, stations = des.new(), {}
    for i = 1, 2000 do
      stations[i] = sim:station("s" .. i, { service = (i < 2000 or is_ring) and 1 or 100, queue_limit = 0 })
      stations[i]:enter {}
      if i > 1 then stations[i - 1]:route(stations[i]) end
    end
    if is_ring then stations[2000]:route(stations[1]) end
    return story.warnings(function() sim:run(2) end)
  end

  it("is a deadlock only if it is a ring", function()
    assert.equal("", warnings(false))
    support.contains(warnings(true), 'deadlock: station "s1" is blocked by station "s2", ')
  end)
end)

describe("the recorded series of stations", function()
  it("have the time averages that the results give, whatever changes them", function()
    local model = support.write [[
return require("des").model { duration = 300, replications = 1, setup = function(sim)
  local random = sim:stream("all")
  local function time(mean) return random:exponential { mean = mean } end
  local a = sim:station("a", { service = time(1), patience = time(3), servers = { counts = { 2, 0, 1 }, period = 5 },
    preempt = "resume", priority = { x = -1 } })
  local b = sim:station("b", { service = time(1), discipline = "ps", queue_limit = 1 })
  local c = sim:station("c", { service = time(1), queue_limit = 0, breakdowns = { up = time(9), down = time(2) } })
  a:route(b); b:route(c)
  sim:arrivals { every = time(2), to = a }
  sim:arrivals { every = time(4), to = a, class = "x" }
  sim:schedule(100, function() c:set_servers(2); b:enter { class = "late" } end)
end }]]
    local path = support.folder() .. "/series.csv"
    local results = support.json(model, "--series", path).scenarios[1].results
    local areas, latest = {}, {}
    for name, time, value in support.read(path):gmatch("(%a[%w.]+),([%d.e+-]+),([%d.e+-]+)\r?\n") do
      local last = latest[name] or { time = 0, value = 0 }
      areas[name], latest[name] = (areas[name] or 0) + last.value * (time - last.time), { time = time, value = value }
    end
    for _, name in ipairs { "a.length", "a.population", "a.x.population", "b.population", "b.late.population",
      "c.population", "c.down" } do
      assert.near(results[name].mean, areas[name] / 300, 1e-6, name)
    end
    assert.near(results["b.utilization"].mean, areas["b.busy"] / 300, 1e-6)
  end)
end)
