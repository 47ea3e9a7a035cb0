-- Finds the formula whose assumptions a group of stations meets, and gives its nodes their measures.
local internal = ...
local closed = internal.load("theory/closed")
local queues = internal.load("theory/queues")
local traffic = internal.load("theory/traffic")

local MOST_WORK = 1e8 -- about a second: nobody asked for this, so it must not hold up the run

local CONTINUOUS = {
  beta = true, erlang = true, exponential = true, gamma = true, hyperexponential = true, lognormal = true,
  normal = true, pareto = true, pert = true, triangular = true, uniform = true, weibull = true,
}

-- Most models ask for none of these, and are spared loading them.
local function shares() return internal.load("theory/shares") end

local function all(list, holds)
  for _, item in ipairs(list) do
    if not holds(item) then return false end
  end
  return true
end

local function sum(list, term)
  local total = 0.0
  for _, item in ipairs(list) do total = total + term(item) end
  return total
end

local function is_poisson(node) return node.poisson end
local function draws_independently(node) return node.service.family ~= "sequence" end
local function offered(node) return (node.rate or 0.0) * node.service.mean end
local function unlimited_servers(station) return station.steady and station.servers == math.huge end

local function same_means(station)
  local mean = station.nodes[1].service.mean
  return all(station.nodes, function(node) return math.abs(node.service.mean - mean) <= 1e-14 * mean end)
end

local function one_exponential(station)
  return same_means(station) and all(station.nodes, function(node) return node.service.family == "exponential" end)
end

-- The stations of Baskett, Chandy, Muntz and Palacios. With one exponential service, the order does not matter.
local function has_product_form(station)
  if not (station.steady and all(station.nodes, draws_independently)) then return false end
  if station.servers == math.huge then return true end
  return not station.ranked and (station.discipline == "ps" or one_exponential(station))
end

local function set_no_wait(node)
  node.measures.wait, node.measures.length, node.measures.wait_probability = 0.0, 0.0, 0.0
end

-- `delay` is the mean time that a visit takes beyond its service.
local function set_measures(node, throughput, delay)
  node.measures = queues.measures(throughput, node.service.mean, node.station.servers, delay)
  if node.station.discipline == "ps" or node.station.servers == math.huge then set_no_wait(node) end
end

local function plain_queue(station, rate, work)
  return { arrival_rate = rate, service_mean = work / rate, servers = station.servers, queue_limit = math.huge }
end

-- For a station whose number present is that of `queue`. With unlimited servers each class is such a queue too.
local function set_occupancy(station, queue)
  if not station.occupancy then return end
  station.shares = {}
  shares().add_occupancy(station.shares, queue, station.occupancy)
  for _, node in ipairs(station.nodes) do
    local rate = node.measures and node.measures.throughput or 0.0
    if rate > 0 and (#station.nodes == 1 or station.servers == math.huge) then
      node.shares = {}
      local own = #station.nodes == 1 and queue or plain_queue(station, rate, rate * node.service.mean)
      shares().add_occupancy(node.shares, own, station.occupancy)
    end
  end
end

-- For a station where every arrival finds `queue` in its steady state, and no class goes before another.
local function set_shares(station, queue, whole)
  set_occupancy(station, queue)
  local is_shared = station.discipline == "ps"
  local never_waits = is_shared or station.servers == math.huge or station.queue_limit == 0
  local in_order = {}
  if not never_waits and station.discipline == "fifo" and station.within and station.within[1] then
    in_order.wait_probability = whole.wait_probability
    shares().add_within(in_order, queue, station.within)
  end
  for _, node in ipairs(station.nodes) do
    local measures = node.measures
    for name, value in pairs(in_order) do measures[name] = value end
    measures.wait_probability = never_waits and 0.0 or whole.wait_probability
    measures.loss_probability = station.limited and whole.loss_probability or nil
    measures.abandon_probability, measures.time_in_line = whole.abandon_probability, whole.time_in_line
    for _, entry in ipairs(never_waits and station.within or {}) do
      local admitted = 1 - whole.loss_probability
      measures["wait_within_" .. entry.label], measures["service_level_" .. entry.label] = admitted, admitted
      if node.service.family == "exponential" and not is_shared then
        measures["residence_within_" .. entry.label] = 1 - math.exp(-entry.limit / node.service.mean)
      end
    end
  end
end

-- Nil if no work comes.
local function as_one_queue(station)
  local work = sum(station.nodes, offered)
  return work > 0 and plain_queue(station, sum(station.nodes, function(node) return node.rate end), work) or nil
end

-- One station that turns jobs away or loses them to impatience: Erlang's loss system, M/M/c/K or Erlang A.
-- Under processor sharing, M/M/c/K holds for any service.
local function solve_with_loss(group)
  local station, patience = group.stations[1], group.nodes[1].patience
  if group.feedback or station.ranked or not station.steady then return end
  local is_shared = station.discipline == "ps"
  local alike = all(group.nodes, function(node)
    if not (node.poisson and draws_independently(node)) then return false end
    if not (patience and node.patience) then return patience == node.patience end
    return node.patience.family == "exponential" and node.patience.mean == patience.mean
  end)
  if not (alike and (is_shared or station.queue_limit == 0 or one_exponential(station))) then return end

  local function arriving(node) return node.outside + node.routed end
  local rate = sum(group.nodes, arriving)
  local work = sum(group.nodes, function(node) return arriving(node) * node.service.mean end)
  if work == 0 then return end
  local queue = {
    arrival_rate = rate,
    service_mean = work / rate,
    servers = station.servers,
    queue_limit = station.queue_limit,
    mean_patience = patience and patience.mean,
  }
  local whole = (patience and queues.erlang_a or queues.mmc)(queue)
  if not whole then return end
  for _, node in ipairs(group.nodes) do
    local share = arriving(node) / rate
    node.measures =
      queues.measures(share * whole.throughput, node.service.mean, station.servers, whole.wait, share * whole.length)
    if is_shared then set_measures(node, share * whole.throughput, whole.wait * node.service.mean * rate / work) end
    -- The order of service decides which jobs give up, and so how long the others waited.
    if patience and station.discipline ~= "fifo" then node.measures.wait, node.measures.residence = nil, nil end
  end
  set_shares(station, queue, whole)
end

local function residual_work(node)
  return node.rate > 0 and node.rate * ((node.service.variance or math.huge) + node.service.mean ^ 2) / 2 or 0.0
end

-- By priority: the loads of the classes that are better and at least as good, and the residual work of the latter.
local function work_ahead(station)
  local nodes_of, priorities = {}, {}
  for _, node in ipairs(station.nodes) do
    if not nodes_of[node.priority] then nodes_of[node.priority], priorities[#priorities + 1] = {}, node.priority end
    table.insert(nodes_of[node.priority], node)
  end
  table.sort(priorities)
  local ahead, load, residual = {}, 0.0, 0.0
  for _, priority in ipairs(priorities) do
    local better = load
    for _, node in ipairs(nodes_of[priority]) do
      load, residual = load + offered(node) / station.servers, residual + residual_work(node)
    end
    ahead[priority] = { better = better, as_good = load, residual = residual }
  end
  return ahead
end

-- One station without feedback: M/G/1, and Cobham's priorities for M/G/1 and for M/M/c with one service rate.
local function solve_by_priority(station)
  local nodes, servers = station.nodes, station.servers
  local preempts = station.ranked and station.preempt
  local known = all(nodes, function(node)
    return node.poisson and draws_independently(node) and node.priority ~= "function"
  end)
  if not (known and station.steady) or station.discipline == "ps" then return end
  if servers > 1 and (preempts or not one_exponential(station)) then return end
  if preempts and station.discipline ~= "fifo" then return end

  local busy, all_residual, ahead_of = sum(nodes, offered), sum(nodes, residual_work), work_ahead(station)
  local relative_wait = servers > 1 and queues.relative_wait(servers, busy)
  local all_busy = relative_wait and relative_wait * (servers - busy) or busy
  for _, node in ipairs(nodes) do
    local ahead = ahead_of[node.priority]
    local better, as_good, residual = ahead.better, ahead.as_good, preempts and ahead.residual or all_residual
    if relative_wait then residual = relative_wait * (1 - busy / servers) * node.service.mean end
    local wait = residual / ((1 - better) * (1 - as_good))
    if wait < math.huge then
      set_measures(node, node.rate, wait + (preempts and node.service.mean * better / (1 - better) or 0))
      node.measures.wait = wait
    end
    if servers < math.huge then node.measures.wait_probability = preempts and as_good or all_busy end
  end
  local queue = one_exponential(station) and as_one_queue(station)
  if queue then set_occupancy(station, queue) end
end

-- Loads below 1 do not keep every network stable: classes that go round several stations can starve one another, with
-- priorities (Lu and Kumar) or without (Bramson). These are the cases known to be safe.
local function surely_stable(group)
  local queueing, load = {}, 0.0
  for _, station in ipairs(group.stations) do
    if not unlimited_servers(station) then
      -- Work that is started again is more than the load counts.
      if station.preempt == "restart" and (station.ranked or not station.steady) then return false end
      queueing[#queueing + 1], load = station, load + station.load
    end
  end
  return #queueing <= 1 or load < 1 or all(queueing, has_product_form) or all(queueing, function(station)
    return #station.nodes == 1 or (station.discipline == "fifo" and not station.ranked and same_means(station))
  end)
end

local function balance_flow(node)
  local station = node.station
  if unlimited_servers(station) then return set_measures(node, node.rate, 0.0) end
  node.measures = { throughput = node.rate, utilization = station.steady and offered(node) / station.servers or nil }
  if station.steady and station.discipline == "ps" and not station.ranked then set_no_wait(node) end
end

local function solve_open(group)
  if all(group.nodes, is_poisson) and all(group.stations, has_product_form) then
    for _, station in ipairs(group.stations) do
      local relative_wait = queues.relative_wait(station.servers, sum(station.nodes, offered))
      for _, node in ipairs(station.nodes) do set_measures(node, node.rate, relative_wait * node.service.mean) end
      local queue = as_one_queue(station)
      if queue then set_shares(station, queue, queues.mmc(queue)) end
    end
    return true
  end
  if surely_stable(group) then
    for _, node in ipairs(group.nodes) do balance_flow(node) end
    if not group.feedback then solve_by_priority(group.stations[1]) end
  end
end

-- Whether a station has a server for every job that can come to it.
local function never_queues(station)
  local jobs, counted = 0, {}
  for _, node in ipairs(station.nodes) do
    if node.chain and not counted[node.chain] then counted[node.chain], jobs = true, jobs + node.chain.population end
    if node.sourced then jobs = math.huge end
  end
  return station.steady and jobs <= station.servers
end

-- The product form describes a chain only if its jobs mix. Jobs whose times are all fixed, or on a grid, can stay in
-- step for ever; jobs that spend all their time at one "lifo" station leave the bottom of its pile unserved.
local function mixes(chain)
  local drifts, home, moves = false, nil, false
  for _, node in ipairs(chain.nodes) do
    if node.service.mean > 0 then
      drifts = drifts or (CONTINUOUS[node.service.family] and node.service.variance ~= 0)
      home = home or node.station
      moves = moves or node.station ~= home
    end
  end
  return drifts and (moves or home.discipline ~= "lifo")
end

local function closed_product_form(group, chains)
  if not all(chains, function(chain) return chain.population end) then return false end
  local fits = all(group.stations, function(station)
    if sum(station.nodes, offered) > 0 and station.servers ~= 1 and station.servers ~= math.huge then return false end
    return has_product_form(station) or (never_queues(station) and all(station.nodes, draws_independently))
  end)
  return fits and all(group.nodes, is_poisson) and (all(group.stations, never_queues) or all(chains, mixes))
end

-- Closed chains, perhaps with open traffic passing through. At a single server, that traffic only slows them down.
local function solve_closed(group, chains)
  if not closed_product_form(group, chains) then return end
  local populations, number, visits, centres = {}, {}, {}, {}
  for i, chain in ipairs(chains) do
    populations[i], number[chain], visits[i] = chain.population, i, traffic.visits(chain.nodes)
  end
  for i, station in ipairs(group.stations) do
    local demands = {}
    for chain in ipairs(chains) do demands[chain] = 0.0 end
    for _, node in ipairs(station.nodes) do
      local chain = number[node.chain]
      if chain then demands[chain] = demands[chain] + visits[chain][node] * node.service.mean end
    end
    for chain, demand in ipairs(demands) do demands[chain] = demand / (1 - station.load) end
    centres[i] = { servers = station.servers, demands = demands }
  end
  local solution = closed.solve(populations, centres, MOST_WORK)

  for i, station in ipairs(solution and group.stations or {}) do
    local waits, load, circulating = solution.relative_waits[centres[i]], station.load, 0.0
    for chain, throughput in ipairs(solution.throughputs) do
      circulating = circulating + throughput * centres[i].demands[chain] * (1 + waits[chain])
    end
    for _, node in ipairs(station.nodes) do
      local chain = number[node.chain]
      local throughput = chain and solution.throughputs[chain] * visits[chain][node] or node.rate
      local met = chain and waits[chain] or station.servers == 1 and circulating or 0.0
      set_measures(node, throughput, node.service.mean * (met + load) / (1 - load))
    end
  end
end

---Sets `measures` on the nodes of a group whose arrivals are known and whose loads are below 1.
---@param group des.theory.Group
---@return boolean? poisson true if jobs leave the group in independent Poisson streams
return function(group)
  local chains, loses = {}, false
  for _, node in ipairs(group.nodes) do
    local station = node.station
    if node.balk or station.blocks or station.servers == 0 or not queues.finite(node.service.mean) then return end
    if node.chain and node.chain.nodes[1] == node then chains[#chains + 1] = node.chain end
    loses = loses or node.patience or station.limited
  end
  if loses then return solve_with_loss(group) end
  if #chains > 0 then return solve_closed(group, chains) end
  return solve_open(group)
end
