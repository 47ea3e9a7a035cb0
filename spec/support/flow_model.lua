-- A design of flow_designs.lua, built of stations. The tally "left" observes the id of each job that leaves.
local des = require "des"
local designs = require "flow_designs"

local function map(list, fn)
  if not list then return nil end
  local made = {}
  for key, value in pairs(list) do made[key] = fn(value) end
  return made
end

local function build(sim, design)
  local stations, resources = {}, {}
  for i, capacity in ipairs(design.resources) do resources[i] = sim:resource("r" .. i, { capacity = capacity }) end

  local function need(given)
    if given[2] then return { any = { resources[given[1]], resources[given[2]] }, speeds = given.speeds } end
    return given.amount and { resources[given[1]], given.amount } or resources[given[1]]
  end
  local function needs(by_class)
    if by_class and by_class.a == by_class.b then return map(by_class.a, need) end
    return map(by_class, function(list) return map(list, need) end)
  end
  local function time(mean, salt)
    return mean and function(job) return designs.time(mean, job.id, job.class, salt) end
  end
  for i, given in ipairs(design.stations) do
    local breakdowns = map(given.breakdowns, function(value) return value end)
    if breakdowns then breakdowns.needs = map(breakdowns.needs, need) end
    stations[i] = sim:station("s" .. i, {
      service = time(given.service, i), patience = time(given.patience, -i), servers = given.servers,
      queue_limit = given.queue_limit, priority = given.priority, preempt = given.preempt, balk = given.balk,
      push_out = given.push_out, escalate = given.escalate, needs = needs(given.needs), takes = needs(given.takes),
      frees = needs(given.frees), batch = given.batch, assemble = given.assemble, changeover = given.changeover,
      breakdowns = breakdowns,
    })
  end

  local function station_at(number) return stations[number] end
  local function route(given)
    if given.to then return { { stations[given.to], class = given.class } } end
    if given.shortest then return { shortest = map(given.shortest, station_at) } end
    if given.either then return function(job) return stations[given.either[job.id % 2 + 1]] end end
    if given.fork then return { fork = map(given.fork, route), join = given.join and route(given.join) } end
    return map(given.by_class, route)
  end
  for i, given in ipairs(design.stations) do
    for _, on in ipairs { "served", "lost", "balked", "reneged", "preempted" } do
      if given.routes[on] then stations[i]:route(route(given.routes[on]), { on = on }) end
    end
  end

  sim:arrivals { at = map(design.arrivals, function(arrival) return arrival.time end), to = route(design.entrance),
    class = map(design.arrivals, function(arrival) return arrival.class end) }
  local chores = design.chores
  if chores then
    sim:arrivals { every = chores.every, spawn = function(number)
      resources[chores.resource]:use(designs.time(chores.time, number, "a", 0), { priority = chores.priority })
    end }
  end
  local left = sim:tally("left")
  sim:network { on_leave = function(job) left:add(job.id) end }
end

return des.model {
  params = { design = 1 },
  duration = designs.DURATION,
  replications = 1,
  setup = function(sim, p) build(sim, designs.new(p.design)) end,
}
