-- Turns the description of a declared network into a graph of nodes, one for each class at each station that it can
-- reach, and into groups of stations that affect one another and so must be solved together.
local internal = ...
local queues = internal.load("theory/queues")
local staff = internal.load("theory/staff")
local traffic = internal.load("theory/traffic")

---@class des.theory.Delay
---@field family string
---@field mean number?
---@field variance number?
---@field tail number? the order from which its moments are infinite

---@class des.theory.Node: des.theory.Vertex
---@field station des.theory.Place
---@field class string
---@field service des.theory.Delay
---@field patience des.theory.Delay? only where a job can have to wait
---@field priority number|"function"
---@field balk boolean
---@field pace number the greatest speed of its service
---@field onward { to: des.theory.Node, probability: number }[] its route; `links` is empty if jobs may give up here
---@field exit number the probability of leaving after service
---@field outside number the rate of arrivals from sources
---@field routed number the rate of arrivals from earlier groups
---@field fed boolean? whether any route leads here
---@field exact boolean whether those rates are exact, and not just lower bounds
---@field poisson boolean whether those arrivals are Poisson, and independent of other nodes'
---@field chain des.theory.Chain?
---@field rate number? the least rate of jobs that stay to be served, outside chains
---@field measures table<string, number>? those that are known
---@field shares table<string, number>? its occupancy, which does not add up over classes

---@class des.theory.Chain nodes that no job leaves
---@field nodes des.theory.Node[]
---@field population integer? nil if it is not fixed, or not known

---@class des.theory.Place a station: its description's fields, and these
---@field index integer
---@field nodes des.theory.Node[]
---@field links { to: des.theory.Place }[] the stations that it affects
---@field overtime number? the most servers that overtime adds, on average
---@field steady boolean whether its servers are always the same
---@field limited boolean whether it can be full
---@field ranked boolean? whether its jobs differ in priority
---@field shares table<string, number>? its occupancy
---@field blocks boolean? whether jobs routed here can find it full

---@alias des.theory.Group { stations: des.theory.Place[], nodes: des.theory.Node[], feedback: boolean }

local UNKNOWN = { family = "function" }

local function read_stations(network)
  local most_jobs, stations = #network.sources > 0 and math.huge or 0, {}
  for _, entry in ipairs(network.entered) do most_jobs = most_jobs + entry.count end
  for index, described in ipairs(network.stations) do
    local steady = described.servers ~= nil and not described.breakdowns and not described.workshop
    stations[index] = setmetatable({
      index = index,
      nodes = {},
      links = {},
      node_of = {},
      steady = steady,
      limited = (steady and described.servers or 0) + described.queue_limit < most_jobs,
    }, { __index = described })
  end
  return stations
end

local function node_at(layout, place)
  local station = layout.stations[place.station]
  if station.node_of[place.class] then return station.node_of[place.class] end
  local class = station.classes[place.class] or {}
  local never_waits = station.steady and (station.servers == math.huge or station.queue_limit == 0
    or (station.discipline == "ps" and station.servers > 0))
  local assembles = station.workshop and station.workshop.assembles
  if assembles then layout.opaque = true end
  local node = {
    station = station,
    class = place.class,
    service = class.service or UNKNOWN,
    patience = not never_waits and class.patience or nil,
    priority = class.priority or 0,
    balk = class.balk or assembles, -- a part, too, may not come out again
    route = class.route or {},
    outside = 0.0,
    routed = 0.0,
    exact = not station.workshop and station.availability ~= nil and station.availability > 0,
    poisson = true,
  }
  node.pace = staff.pace(node)
  station.node_of[place.class] = node
  table.insert(station.nodes, node)
  table.insert(layout.nodes, node)
  if node.priority == "function" or node.priority ~= station.nodes[1].priority then station.ranked = true end
  return node
end

local function add_source(layout, source)
  local node, gap, batch = node_at(layout, source), source.gap or UNKNOWN, source.batch
  local rate = source.endless and gap.mean and batch.mean and (source.share or 1) * batch.mean / gap.mean
  if rate and queues.finite(rate) and rate >= 0 then
    node.outside = node.outside + rate
    node.poisson = node.poisson and gap.family == "exponential" and batch.mean == 1 and batch.variance == 0
  else
    node.exact = false
  end
  return node
end

local function add_routes(layout, node)
  node.onward = {}
  if node.route == "unknown" then layout.opaque = true end
  for _, step in ipairs(node.route == "unknown" and {} or node.route) do
    if step.probability > 0 then
      local to = node_at(layout, step)
      to.fed = true
      table.insert(node.onward, { to = to, probability = step.probability })
      table.insert(node.station.links, { to = to.station })
      if to.station.limited then
        to.station.blocks = true
        table.insert(to.station.links, { to = node.station })
      end
    end
  end
  node.exit = math.max(traffic.remainder(node.onward), 0.0)
  node.links, node.leave = node.onward, node.exit
end

-- Whether every job that comes to the station is sure to get a server.
local function serves_all(station)
  for _, node in ipairs(station.nodes) do
    if node.sourced or (node.chain and (station.ranked or station.discipline == "lifo")) then return false end
  end
  return not station.limited and station.steady and station.servers > 0
end

-- For each node, the chain that its jobs are sure to end up in, if there is one. Works from downstream up.
local function find_destinies(layout)
  local destinies, serving, components = {}, {}, traffic.components(layout.nodes)
  for _, station in ipairs(layout.stations) do serving[station] = serves_all(station) end
  for i = #components, 1, -1 do
    local nodes, inside, sure = components[i], {}, true
    local destiny = nodes[1].chain
    for _, node in ipairs(nodes) do inside[node] = true end
    for _, node in ipairs(destiny and {} or nodes) do
      sure = sure and node.exit == 0 and serving[node.station] and not (node.patience or node.balk)
        and queues.finite(node.service.mean)
      for _, link in ipairs(node.links) do
        destiny = destiny or destinies[link.to]
        sure = sure and (inside[link.to] or (destiny and destinies[link.to] == destiny))
      end
    end
    for _, node in ipairs(sure and nodes or {}) do destinies[node] = destiny end
  end
  return destinies
end

-- Entered jobs count towards a chain's population if they are sure to end up in it; if they only may, it is unknown.
local function add_entered(layout, entered)
  local destinies, unsure = find_destinies(layout), {}
  for _, entry in ipairs(entered) do
    local chain = destinies[entry.node]
    if chain then
      chain.population = chain.population and chain.population + entry.count
    else
      unsure[#unsure + 1] = entry.node
    end
  end
  for _, node in ipairs(traffic.reach(unsure)) do
    if node.chain then node.chain.population = nil end
  end
end

local function find_chains(layout, sourced, entered)
  local has_chains = false
  for _, nodes in ipairs(traffic.traps(layout.nodes)) do
    local chain, sealed = { nodes = nodes, population = 0 }, true
    for _, node in ipairs(nodes) do sealed = sealed and not (node.patience or node.balk) end
    for _, node in ipairs(sealed and nodes or {}) do node.chain, has_chains = chain, true end
  end
  for _, node in ipairs(traffic.reach(sourced)) do
    node.sourced = true
    if node.chain then node.chain.population = nil end
  end
  if has_chains then add_entered(layout, entered) end
end

-- Nodes and sources that draw from sequences may share one, and then its mean is not what each of them sees.
local function doubt_sequences(layout, sources)
  local users = {}
  local function note(delay, node)
    if delay and delay.family == "sequence" then users[#users + 1] = node end
  end
  for _, node in ipairs(layout.nodes) do
    note(node.service, node)
    note(node.patience, node)
  end
  for _, source in ipairs(sources) do
    note(source.gap, node_at(layout, source))
    note(source.batch, node_at(layout, source))
  end
  for _, node in ipairs(#users > 1 and users or {}) do node.exact = false end
end

local function find_groups(stations)
  local groups = {}
  for _, members in ipairs(traffic.components(stations)) do
    table.sort(members, function(a, b) return a.index < b.index end)
    local group = { stations = members, nodes = {}, feedback = #members > 1 }
    for _, station in ipairs(members) do
      table.move(station.nodes, 1, #station.nodes, #group.nodes + 1, group.nodes)
      for _, link in ipairs(station.links) do group.feedback = group.feedback or link.to == station end
    end
    if #group.nodes > 0 then groups[#groups + 1] = group end
  end
  return groups
end

---@param network table see station_theory.lua
---@return { opaque: boolean, stations: des.theory.Place[], nodes: des.theory.Node[], groups: des.theory.Group[] }
return function(network)
  local layout = { opaque = network.opaque, stations = read_stations(network), nodes = {} }
  local sourced, entered, entry_of = {}, {}, {}
  for i, source in ipairs(network.sources) do sourced[i] = add_source(layout, source) end
  for _, entry in ipairs(network.entered) do
    if entry.count > 0 then
      local node = node_at(layout, entry)
      if not entry_of[node] then
        entry_of[node] = { node = node, count = 0 }
        entered[#entered + 1] = entry_of[node]
      end
      entry_of[node].count = entry_of[node].count + entry.count
    end
  end
  -- The list grows as routes reach new nodes.
  for _, node in ipairs(layout.nodes) do add_routes(layout, node) end
  find_chains(layout, sourced, entered)
  doubt_sequences(layout, network.sources)
  -- From here on, links carry only the jobs that are sure to follow them.
  for _, node in ipairs(layout.nodes) do
    if node.patience or node.balk then node.links, node.leave = {}, 1.0 end
  end
  layout.groups = find_groups(layout.stations)
  return layout
end
