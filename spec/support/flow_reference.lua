-- Plays a design of flow_designs.lua with handlers and plain lists, by the rules of the manual. It is slow on purpose:
-- after every change it looks at every job to see which could start.
local des = require "des"
local designs = require "spec.support.flow_designs"

local sim, stations, resources, overflowing, joining, facts, tickets, last_event, first_tie

local function remove(list, item)
  for i, each in ipairs(list) do
    if each == item then return table.remove(list, i) end
  end
end

local function those(list, holds)
  local found = {}
  for _, each in ipairs(list) do found[#found + 1] = holds(each) and each or nil end
  return found
end

local function ticket()
  tickets = tickets + 1
  return tickets
end

local function goes_before(a, b)
  if a.priority ~= b.priority then return a.priority < b.priority end
  if a.since ~= b.since then return a.since < b.since end
  return a.ticket < b.ticket
end

local function in_order(list)
  local sorted = table.move(list, 1, #list, 1, {})
  table.sort(sorted, goes_before)
  return sorted
end

local come_to_rest

-- The rules do not order two events at one time, so the first such time is noted.
local function after(delay, fn)
  return sim:schedule(delay, function()
    if sim:now() == last_event then first_tie = math.min(first_tie, sim:now()) end
    last_event = sim:now()
    fn()
    come_to_rest()
  end)
end

local function note(...) facts[#facts + 1] = { time = sim:now(), ... } end

local function cancel(owner, timer)
  if owner[timer] then sim:cancel(owner[timer]) end
  owner[timer] = nil
end

-- Pools: a resource's units, or a station's servers -----------------------------------------------------------------

local function free_in(pool)
  local free = pool.count
  for _, hold in ipairs(pool.holds) do free = free - (hold.is_relieved and 0 or hold.amount) end
  return free
end

local function take(pool, amount)
  table.insert(pool.holds, { pool = pool, amount = amount })
  return pool.holds[#pool.holds]
end

local function give_back(holds)
  while holds[1] do remove(holds[#holds].pool.holds, table.remove(holds)) end
end

local function new_pool(capacity, changed)
  local pool = { count = capacity, holds = {} }
  local function start_shift(number)
    pool.count = capacity.counts[(number - 1) % #capacity.counts + 1]
    for _, hold in ipairs(capacity.handover and pool.holds or {}) do hold.is_relieved = true end
    after(capacity.period, function()
      start_shift(number + 1)
      if changed then changed() end
    end)
  end
  if type(capacity) == "table" then start_shift(1) end
  return pool
end

-- For each need, the first of its resources with enough free. Nil if one cannot be met.
local function choose(needs)
  local choice = {}
  for i, need in ipairs(needs or {}) do
    for j = #need, 1, -1 do
      local pool, amount = resources[need[j]], need.amount or 1
      if free_in(pool) >= amount then choice[i] = { pool, amount, need.speeds and need.speeds[j] or 1 } end
    end
    if not choice[i] then return nil end
  end
  return choice
end

-- Breakdowns ----------------------------------------------------------------------------------------------------------

local interrupt

local function is_wearing(machine)
  if machine.is_down then return false end
  return machine.rule.clock ~= "busy" or those(machine.station.running, function(service)
    return not machine.rule.each or service.machine == machine
  end)[1] ~= nil
end

local function update_wear(machine)
  if is_wearing(machine) and not machine.failure then
    machine.fails_at = sim:now() + machine.life
    machine.failure = after(machine.life, function()
      machine.failure, machine.is_down, machine.life = nil, true, machine.rule.up
      machine.repair = { machine = machine, priority = 0, since = sim:now(), ticket = ticket() }
      local running = machine.station.running
      for i = #running, 1, -1 do
        if not machine.rule.each or running[i].machine == machine then interrupt(running[i], "breakdown") end
      end
    end)
  elseif machine.failure and not is_wearing(machine) then
    cancel(machine, "failure")
    machine.life = machine.fails_at - sim:now()
  end
end

local function start_repair(machine)
  local crew = {}
  for i, units in ipairs(choose(machine.rule.needs)) do crew[i] = take(units[1], units[2]) end
  machine.repair = nil
  after(machine.rule.down, function()
    give_back(crew)
    machine.is_down = false
  end)
end

local function free_machine(station)
  return those(station.machines, function(machine) return not (machine.is_down or machine.service) end)[1]
end

local function has_free_server(station)
  if station.breakdowns and not free_machine(station) then return false end
  return free_in(station.pool) > 0
end

-- Ends of visits ------------------------------------------------------------------------------------------------------

local function log(job, outcome)
  if not job.station.number then return end
  note("visit", job.id, job.class_here, "s" .. job.station.number, job.since, job.started or "", outcome)
end

local function count_down(fork)
  fork.copies = fork.copies - 1
  if fork.copies == 0 then table.insert(joining, fork) end
end

local dispatch

local function leave(job, is_absorbed)
  give_back(job.kept)
  if job.fork then count_down(job.fork) elseif not job.is_chore and not is_absorbed then note("left", job.id) end
end

local function end_unserved(job, outcome)
  log(job, outcome)
  job.outcome = outcome
  if job.station.routes[outcome] then table.insert(overflowing, job) else leave(job) end
end

local function stop_waiting(job)
  remove(job.station.line, job)
  cancel(job, "patience")
  cancel(job, "escalation")
end

local function free_server(service)
  give_back(service.server)
  service.setup.is_busy = false
  if service.machine then service.machine.service = nil end
end

local function end_served(job)
  log(job, "served")
  remove(job.service.jobs, job)
  if not job.service.jobs[1] then free_server(job.service) end
end

-- Service -------------------------------------------------------------------------------------------------------------

local finish

local function of_class(by_class, job) return by_class and by_class[job.class] end

local function fits(station, service)
  return has_free_server(station) and choose(of_class(station.needs, service.leader))
    and (service.work or choose(of_class(station.takes, service.leader)))
end

-- Those whom the service must evict, the worst and latest first: no more than it takes. Nil if it cannot start.
local function victims_of(station, service)
  if fits(station, service) then return {} end
  local victims = {}
  local function suppose(victim, is_gone)
    for _, holds in ipairs { victim.server, victim.holds } do
      for _, hold in ipairs(holds) do
        if is_gone then remove(hold.pool.holds, hold) else table.insert(hold.pool.holds, hold) end
      end
    end
    if victim.machine then victim.machine.service = not is_gone and victim or nil end
  end
  local worse = those(station.running, function(other) return station.preempt and other.priority > service.priority end)
  table.sort(worse, function(a, b) return a.priority > b.priority or a.priority == b.priority and a.turn > b.turn end)
  for _, victim in ipairs(worse) do
    if fits(station, service) then break end
    suppose(victim, true)
    victims[#victims + 1] = victim
  end
  local can_start = fits(station, service)
  for i = #victims, 1, -1 do
    suppose(victims[i], false)
    if can_start and not fits(station, service) then suppose(victims[i], true) else table.remove(victims, i) end
  end
  for _, victim in ipairs(victims) do suppose(victim, false) end
  return can_start and victims or nil
end

local function add_to_service(service, job)
  stop_waiting(job)
  job.started, job.service = sim:now(), service
end

-- An idle server that is set for the class, else an unused one, else the first.
local function set_up(station, class)
  local idle = those(station.setups, function(setup) return not setup.is_busy end)
  local setup = those(idle, function(setup) return setup.class == class end)[1]
    or those(idle, function(setup) return not setup.class end)[1] or idle[1] or { left = 0 }
  if setup.class ~= class then setup.left, setup.class = setup.class and station.changeover or 0, class end
  setup.is_busy = true
  return setup
end

local function start(station, service)
  local leader = service.leader
  if not service.work then
    for _, job in ipairs(service.jobs) do add_to_service(service, job) end
    for _, units in ipairs(choose(of_class(station.takes, leader))) do
      table.insert(leader.kept, take(units[1], units[2]))
    end
    service.work = designs.time(station.service, leader.id, leader.class, station.number or 0)
    service.left, service.first_began = service.work, sim:now()
  end
  remove(station.paused, service)
  service.station, service.speed, service.holds, service.turn = station, 1, {}, ticket()
  for i, units in ipairs(choose(of_class(station.needs, leader))) do
    service.holds[i], service.speed = take(units[1], units[2]), service.speed * units[3]
  end
  service.machine = station.breakdowns and station.breakdowns.each and free_machine(station) or nil
  if service.machine then service.machine.service = service end
  service.server = { take(station.pool, 1) }
  service.setup = set_up(station, leader.class)
  service.works_from = sim:now() + service.setup.left
  service.ending = after(service.setup.left + service.left / service.speed, function() finish(service) end)
  table.insert(station.running, service)
end

function interrupt(service, cause)
  local station = service.station
  -- Who is evicted at the instant of starting has not started; the engine's own specs cover that.
  if service.first_began == sim:now() then first_tie = math.min(first_tie, sim:now()) end
  cancel(service, "ending")
  remove(station.running, service)
  give_back(service.holds)
  free_server(service)
  service.setup.left = math.max(0, service.works_from - sim:now())
  service.left = service.left - math.max(0, sim:now() - service.works_from) * service.speed
  if station.preempt == "restart" then service.left = service.work end
  if cause ~= "breakdown" and station.routes.preempted then return end_unserved(service.leader, "preempted") end
  if not (station.preempt or station.needs) then service.priority = -math.huge end
  service.ticket = -ticket()
  table.insert(station.paused, service)
end

local function service_of(jobs, leader, rank)
  return { jobs = jobs, leader = leader, priority = rank.priority, since = rank.since, ticket = rank.ticket }
end

local function next_batch(station)
  local line, batch = in_order(station.line), station.batch
  local is_due = those(line, function(job) return batch.wait and sim:now() >= job.since + batch.wait end)[1]
  if #line >= batch.min or is_due then return service_of(table.move(line, 1, batch.size, 1, {}), line[1], line[1]) end
end

local function next_kit(station)
  local parts, rank, earliest = {}, { priority = math.huge, since = 0, ticket = 0 }, nil
  for _, class in ipairs(designs.CLASSES) do
    local line = those(in_order(station.line), function(job) return job.class == class end)
    if #line < station.assemble.parts[class] then return nil end
    table.move(line, 1, station.assemble.parts[class], #parts + 1, parts)
  end
  for _, part in ipairs(parts) do
    rank = { priority = math.min(rank.priority, part.priority), since = math.max(rank.since, part.since),
      ticket = math.max(rank.ticket, part.ticket) }
    if not earliest or part.id < earliest.id then earliest = part end
  end
  return service_of(parts, earliest, rank)
end

-- All that waits at the station, as services that have yet to start or to resume.
local function candidates(station)
  local found = table.move(station.paused, 1, #station.paused, 1, {})
  if station.batch or station.assemble then
    found[#found + 1] = (station.batch and next_batch or next_kit)(station)
  else
    for _, job in ipairs(station.line) do found[#found + 1] = service_of({ job }, job, job) end
  end
  return found
end

function dispatch()
  local best, act
  for _, station in ipairs(stations) do
    for _, service in ipairs(candidates(station)) do
      local victims = (not best or goes_before(service, best)) and victims_of(station, service)
      if victims then
        best, act = service, function()
          for _, victim in ipairs(victims) do interrupt(victim) end
          start(station, service)
        end
      end
    end
    for _, machine in ipairs(station.machines) do
      if machine.repair and choose(machine.rule.needs) and (not best or goes_before(machine.repair, best)) then
        best, act = machine.repair, function() start_repair(machine) end
      end
    end
  end
  if not best then return end
  act()
  return dispatch()
end

-- Arriving ------------------------------------------------------------------------------------------------------------

local function count_waiting(station)
  local count = #station.line
  for _, service in ipairs(station.paused) do count = count + #service.jobs end
  return count
end

local function priority_at(station, job) return of_class(station.priority, job) or 0 end

-- Jobs that come at the instant at which a batch starts may still join it.
local function open_batch(station)
  local latest = those(station.running, function(service) return service.first_began == sim:now() end)
  latest = latest[#latest]
  return station.batch and latest and #latest.jobs < station.batch.size and latest or nil
end

local function would_start_at_once(station, job)
  if open_batch(station) then return true end
  local trial = { class = job.class, id = job.id, priority = math.huge, since = sim:now(), ticket = math.huge }
  local before = station.line[1] and (not station.needs or station.needs.a == station.needs.b
    or those(station.line, function(other) return other.class == job.class end)[1])
  if station.batch then
    if #station.line + 1 ~= station.batch.min then return false end
  elseif station.assemble then
    local had_kit = next_kit(station)
    table.insert(station.line, trial)
    local has_kit = next_kit(station)
    table.remove(station.line)
    if had_kit or not has_kit then return false end
  elseif before then
    return false
  end
  return fits(station, { leader = trial }) and true or false
end

local function has_place(station)
  return count_waiting(station) < (station.queue_limit or math.huge)
    or station.kind == "plain" and has_free_server(station)
end

local function has_room(station, job)
  return has_place(station) or would_start_at_once(station, job)
end

local function balks(station, job)
  return station.balk and not would_start_at_once(station, job) and count_waiting(station) >= station.balk
end

local function begin_visit(station, job)
  job.station, job.since, job.started, job.class_here = station, sim:now(), nil, job.class
  job.priority, job.ticket = priority_at(station, job), ticket()
end

local function turn_away(station, job, outcome)
  begin_visit(station, job)
  end_unserved(job, outcome)
end

local function admit(station, job)
  local has_no_place = count_waiting(station) >= (station.queue_limit or math.huge)
  local starts = has_no_place and not station.batch and would_start_at_once(station, job)
  begin_visit(station, job)
  local batch = open_batch(station)
  if batch then
    table.insert(batch.jobs, job)
    return add_to_service(batch, job)
  end
  if starts then return start(station, service_of({ job }, job, job)) end
  table.insert(station.line, job)
  local patience = station.patience and designs.time(station.patience, job.id, job.class, -station.number)
  job.patience = patience and after(patience, function()
    stop_waiting(job)
    end_unserved(job, "reneged")
  end)
  local escalate = station.escalate
  job.escalation = escalate and escalate.priority < job.priority and after(escalate.after, function()
    job.priority = escalate.priority
  end)
  if station.batch and station.batch.wait then sim:schedule(station.batch.wait, come_to_rest) end
  dispatch()
end

local function pushes_out(station, job)
  if not station.push_out then return false end
  local waiting = in_order(table.move(station.paused, 1, #station.paused, #station.line + 1, in_order(station.line)))
  local worst, priority = waiting[#waiting], priority_at(station, job)
  if not worst then
    local victims = victims_of(station, { leader = job, priority = priority })
    for _, victim in ipairs(victims or {}) do
      interrupt(victim)
      if remove(station.paused, victim) then end_unserved(victim.leader, "lost") end
    end
    return victims ~= nil and victims[1] ~= nil
  end
  if worst.priority <= priority or worst.jobs and worst.jobs[2] then return false end
  if not remove(station.paused, worst) then stop_waiting(worst) end
  end_unserved(worst.leader or worst, "lost")
  return true
end

-- False if the job neither balks nor gets in.
local function offer(station, job)
  if balks(station, job) then
    turn_away(station, job, "balked")
  elseif has_room(station, job) or pushes_out(station, job) then
    admit(station, job)
  else
    return false
  end
  return true
end

-- Routes --------------------------------------------------------------------------------------------------------------

local function shortest(numbers, job)
  local best, best_key
  for _, number in ipairs(numbers) do
    local station = stations[number]
    local down = those(station.machines, function(machine) return machine.is_down end)
    local is_open = station.pool.count > 0 and (#down == 0 or #down < #station.machines)
    local key = ("%d %d %04d %d %04d"):format(has_room(station, job) and 0 or 1, is_open and 0 or 1,
      count_waiting(station) + #station.blocked, has_free_server(station) and 0 or 1, #station.pool.holds)
    if not best or key < best_key then best, best_key = station, key end
  end
  return best
end

-- Calls go(job, station) for the job or for each of its copies. The station is nil for one that is to leave.
local function follow(route, job, go)
  if route and route.by_class then return follow(route.by_class[job.class], job, go) end
  if not route then return go(job, nil) end
  if route.shortest then return go(job, shortest(route.shortest, job)) end
  if route.either then return go(job, stations[route.either[job.id % 2 + 1]]) end
  if route.to then
    job.class = route.class or job.class
    return go(job, stations[route.to])
  end
  local fork = { job = job, join = route.join, copies = #route.fork }
  for _, branch in ipairs(route.fork) do
    follow(branch, { id = job.id, class = job.class, kept = {}, fork = fork }, go)
  end
end

local function come_from_outside(job, station)
  if not station then return leave(job) end
  if not offer(station, job) then turn_away(station, job, "lost") end
end

local function wait_for_room(job, station)
  if not station then return leave(job) end
  if not offer(station, job) then table.insert(station.blocked, { job = job }) end
end

local function overflow(job)
  local refusals = {}
  repeat
    remove(overflowing, job)
    if job.outcome == "lost" or job.outcome == "balked" then refusals[job.station.number .. job.class] = true end
    follow(job.station.routes[job.outcome], job, function(sent, station)
      local comes_back = sent == job and station and refusals[station.number .. job.class]
      come_from_outside(sent, not comes_back and station or nil)
    end)
  until overflowing[#overflowing] ~= job
end

local function let_one_in(among)
  for _, station in ipairs(among) do
    local first = station.blocked[1]
    if first and has_room(station, first.job) then
      table.remove(station.blocked, 1)
      local held = first.held
      if held then held.count = held.count - 1 end
      if held and held.count == 0 then end_served(held.job) end
      if count_waiting(station) < (station.queue_limit or math.huge) then dispatch() end
      admit(station, first.job)
      return true
    end
  end
end

-- The job keeps its server while it, or any of its copies, is at the door of a full station.
local function move_on(job)
  local held, going, full = { job = job, count = 0 }, {}, {}
  follow(job.station.routes.served, job, function(sent, station)
    local has_balked = station and balks(station, sent)
    local has_pushed = station and not has_balked and not has_room(station, sent) and pushes_out(station, sent)
    if has_pushed and sent ~= job then
      admit(station, sent)
    elseif not station or has_balked or has_pushed or has_place(station) then
      going[#going + 1] = { sent, station, has_balked }
    else
      held.count = held.count + 1
      table.insert(station.blocked, { job = sent, held = held })
      table.insert(full, station)
    end
  end)
  if held.count == 0 then end_served(job) end
  for _, move in ipairs(going) do
    local sent, station, has_balked = table.unpack(move)
    if not station and sent == job then leave(job) end
    dispatch()
    if sent ~= job then
      wait_for_room(sent, station)
    elseif has_balked then
      turn_away(station, job, "balked")
    elseif station then
      admit(station, job)
    end
  end
  for _, station in ipairs(full) do
    dispatch()
    while let_one_in { station } do dispatch() end
  end
end

local function free_kept(job, needs)
  for _, need in ipairs(needs or {}) do
    local function holds_of(number) return those(job.kept, function(hold) return hold.pool == resources[number] end) end
    local holds = holds_of(need[1])[1] and holds_of(need[1]) or holds_of(need[2])
    for i = need.amount and #holds or 1, #holds do give_back { remove(job.kept, holds[i]) } end
  end
end

local function assemble(service)
  local product = service.leader
  for _, part in ipairs(those(service.jobs, function(job) return job ~= product end)) do
    table.move(part.kept, 1, #part.kept, #product.kept + 1, product.kept)
    part.kept = {}
    end_served(part)
    leave(part, true)
  end
  product.class = service.station.assemble.class or product.class
end

function finish(service)
  local station = service.station
  remove(station.running, service)
  service.setup.left = 0
  if station.assemble then assemble(service) end
  local jobs = those(service.jobs, function() return true end)
  for i, job in ipairs(jobs) do
    if i == #jobs then give_back(service.holds) end
    free_kept(job, of_class(station.frees, job))
    move_on(job)
  end
end

function come_to_rest()
  while true do
    dispatch()
    if not let_one_in(stations) then
      if overflowing[1] then
        overflow(overflowing[1])
      elseif joining[1] then
        local fork = table.remove(joining, 1)
        follow(fork.join, fork.job, wait_for_room)
      else
        break
      end
    end
  end
  for _, station in ipairs(stations) do
    for _, machine in ipairs(station.machines) do update_wear(machine) end
    if station.number then note("level", ("s%d.length"):format(station.number), count_waiting(station)) end
  end
  for number, pool in ipairs(resources) do
    local busy = 0
    for _, hold in ipairs(pool.holds) do busy = busy + hold.amount end
    note("level", ("r%d.busy"):format(number), busy)
  end
end

local function new_station(given, number)
  local station = setmetatable(
    { number = number, line = {}, paused = {}, running = {}, blocked = {}, machines = {}, setups = {} },
    { __index = given })
  station.pool = new_pool(given.servers, function()
    while given.preempt and free_in(station.pool) < 0 and station.running[1] do
      local worst = station.running[1]
      for _, service in ipairs(station.running) do worst = service.priority >= worst.priority and service or worst end
      interrupt(worst)
    end
  end)
  for i = 1, not given.breakdowns and 0 or given.breakdowns.each and given.servers or 1 do
    station.machines[i] = { station = station, rule = given.breakdowns, life = given.breakdowns.up }
  end
  for i = 1, given.changeover and given.servers or 0 do station.setups[i] = { left = 0 } end
  return station
end

-- Processes that use a resource are like jobs at a station of their own.
local function add_chores(chores)
  local station = new_station { service = chores.time, servers = math.huge, needs = { a = { { chores.resource } } },
    priority = { a = chores.priority }, routes = {} }
  table.insert(stations, station)
  for id = 1, designs.DURATION // chores.every do
    after(id * chores.every, function() admit(station, { id = id, class = "a", kept = {}, is_chore = true }) end)
  end
end

-- Returns the visits, departures and levels after each event, and the time from which a tie leaves them in doubt.
return function(design)
  sim, stations, resources, overflowing, joining, facts = des.new(), {}, {}, {}, {}, {}
  tickets, last_event, first_tie = 0, nil, designs.DURATION
  for i, capacity in ipairs(design.resources) do resources[i] = new_pool(capacity) end
  for i, given in ipairs(design.stations) do stations[i] = new_station(given, i) end
  if design.chores then add_chores(design.chores) end
  for id, arrival in ipairs(design.arrivals) do
    local job = { id = id, class = arrival.class, kept = {} }
    after(arrival.time, function() follow(design.entrance, job, come_from_outside) end)
  end
  come_to_rest()
  sim:run(designs.DURATION)
  return facts, first_tie
end
