-- What each station and resource is asked to do, if no job gives up or is lost. The traffic equations are linear, so
-- they are solved once for the steady sources together and once for each other source.
local internal = ...
local Timetable = internal.load("describe/timetable")
local traffic = internal.load("theory/traffic")

---@class des.describe.Demand
---@field parts { rate: des.describe.Timetable, visits: number, work: number }[] for each arrival at that rate
---@field is_partial boolean? whether more may come, or some of the work is not known
---@field has_more_visits boolean? the former
---@field is_estimate boolean? whether it rests on a guess at how jobs choose
---@field is_closed boolean? whether jobs go round there for ever

---@class des.describe.Node: des.theory.Vertex one class at one station. After a fork, its links add up to more than 1
---@field station table
---@field class string
---@field services number for each visit: less than 1 in a batch or a kit

local MOST_NODES = 3000 -- the traffic equations may take cubic time
local MOST_PASSES = 20 -- of the search for the parts that hold assembly back
local STEADY = Timetable.new { { value = 1, length = math.huge } }
local OVERFLOWS = { "lost", "balked", "reneged", "preempted" }

local Graph = {}
Graph.__index = Graph

-- The rule that a class follows: its own, or else the station's.
local function rule_for(station, class, rule)
  if not station.rules_of then
    station.rules_of = {}
    for _, rules in ipairs(station.rules) do station.rules_of[rules.class] = rules end
  end
  return station.rules_of[class][rule] or station.rules_of[""][rule]
end

function Graph:node(index, class)
  local key = index .. " " .. class
  if not self.node_of[key] then
    self.node_of[key] = { station = self.stations[index], class = class, links = {} }
    table.insert(self.nodes, self.node_of[key])
  end
  return self.node_of[key]
end

-- The shortest line is taken to share jobs out in proportion to servers.
function Graph:weight_of(leg)
  return leg.probability or math.min(math.max(self.stations[leg.station].mean_servers, 1e-9), 1e9)
end

-- Adds to `links` where `amount` jobs of the class go by the route.
function Graph:follow(route, class, amount, links)
  if not route then return links end
  if route.kind == "function" then self.is_opaque = true end
  if route.by_class then return self:follow(route.by_class[class] or route.by_class[""], class, amount, links) end
  local whole = route.kind == "shortest" and 0 or 1
  for _, leg in ipairs(route.kind == "shortest" and route or {}) do whole = whole + self:weight_of(leg) end
  for _, leg in ipairs(route) do
    local share = amount * self:weight_of(leg) / whole
    local node = share > 0 and self:node(leg.station, leg.class or class)
    if node then table.insert(links, { to = node, probability = share }) end
    if node and route.kind == "shortest" then table.insert(self.guessed, node) end
  end
  for _, part in ipairs(route.fork or {}) do self:follow(part, class, amount, links) end
  return self:follow(route.join, class, amount, links)
end

-- Of the parts of a kit, the scarcest stands for the whole and the others end here.
function Graph:link(node)
  local station, class, onward = node.station, node.class, 1
  if station.parts then
    local scarcest = self.scarcest[station] or station.parts[1]
    class, onward = station.product or class, scarcest.class == class and 1 / scarcest.count or 0
  end
  node.services = station.batch and 1 / station.batch.size or onward
  node.leave = traffic.remainder(self:follow(rule_for(station, class, "route"), class, onward, node.links))
  for _, ending in ipairs(OVERFLOWS) do
    self:follow(rule_for(station, node.class, ending), node.class, 1, self.unknown)
  end
end

function Graph:add_source(source)
  local rate, links = source.rate, {}
  for _, class in ipairs(source.classes) do self:follow(source.route, class.class, class.share, links) end
  if not rate then return table.move(links, 1, #links, #self.unknown + 1, self.unknown) end
  local flow = rate:is_steady() and self.flows[1] or { rate = rate, inflow = {} }
  if flow ~= self.flows[1] then table.insert(self.flows, flow) end
  for _, link in ipairs(links) do
    flow.inflow[link.to] = (flow.inflow[link.to] or 0) + link.probability * (flow.rate == STEADY and rate:at(0) or 1)
  end
end

function Graph:solve()
  local open = {}
  for _, trap in ipairs(traffic.traps(self.nodes)) do
    for _, node in ipairs(trap) do node.is_trapped = true end
  end
  for _, node in ipairs(self.nodes) do
    if not node.is_trapped then table.insert(open, node) end
  end
  for _, flow in ipairs(self.flows) do
    flow.visits = #open <= MOST_NODES and traffic.rates(open, flow.inflow) or {}
    for _, node in ipairs(open) do
      -- Forks that loop can make jobs without end.
      local visits = flow.visits[node]
      if not (visits and visits >= 0 and visits < math.huge) then
        flow.visits[node] = nil
        table.insert(self.unknown, { to = node })
      end
    end
  end
end

local function graph_of(network, sources, scarcest)
  local graph = setmetatable({ stations = network.stations, scarcest = scarcest, nodes = {}, node_of = {}, unknown = {},
    guessed = {}, flows = { { rate = STEADY, inflow = {} } } }, Graph)
  for _, source in ipairs(sources) do
    if source.route then graph:add_source(source) end
  end
  for _, entry in ipairs(network.entered) do graph:node(entry.station, entry.class) end
  for _, node in ipairs(graph.nodes) do graph:link(node) end -- the list grows as routes reach new nodes
  graph:solve()
  return graph
end

function Graph:kits_from(index, part, horizon)
  local node, rate = self.node_of[index .. " " .. part.class], 0
  for _, flow in ipairs(node and self.flows or {}) do
    rate = rate + (flow.visits[node] or 0) * flow.rate:mean(horizon)
  end
  return rate / part.count
end

-- Tells whether any was not the part that the graph was made with.
function Graph:find_scarcest(horizon)
  local has_changed = false
  for index, station in ipairs(self.stations) do
    for _, part in ipairs(station.parts or {}) do
      local least = self:kits_from(index, self.scarcest[station] or station.parts[1], horizon)
      if self:kits_from(index, part, horizon) < least * (1 - 1e-9) then
        self.scarcest[station], has_changed = part, true
      end
    end
  end
  return has_changed
end

-- The mean of each field on which all sources agree.
local function field_means(sources)
  local means = {}
  for _, source in ipairs(sources) do
    for _, with in ipairs(source.with or {}) do
      local mean = with.quantity.mean or false
      means[with.name] = (means[with.name] == nil or means[with.name] == mean) and mean
    end
  end
  return means
end

local function add_work(demand, flow, visits, work)
  if not demand.part_of[flow] then
    demand.part_of[flow] = { rate = flow.rate, visits = 0, work = 0 }
    table.insert(demand.parts, demand.part_of[flow])
  end
  local part = demand.part_of[flow]
  part.visits, part.work = part.visits + visits, part.work + work
end

local function needs_of(node)
  local needs = {}
  for _, tenure in ipairs { "needs", "takes" } do
    for _, need in ipairs(rule_for(node.station, node.class, tenure) or {}) do
      table.insert(needs, { options = need, is_kept = tenure == "takes" })
    end
  end
  return needs
end

-- The mean time of one service, at the speed of the first choice of each need.
local function time_of(node, needs, means)
  local service = rule_for(node.station, node.class, "service") or {}
  local time = service.mean or means[service.field]
  if not (time and time >= 0) then time, node.is_partial = 0, true end
  for _, need in ipairs(needs) do
    time = time / need.options[1].speed
    for _, option in ipairs(need.options) do
      node.is_estimate = node.is_estimate or option.speed ~= need.options[1].speed
    end
  end
  return time
end

local function add_node(graph, node, demands, means)
  local needs, station = needs_of(node), node.station
  local work = node.services > 0 and node.services * time_of(node, needs, means) or 0
  local is_partial = node.is_partial or node.has_more_visits or station.has_changeovers
    or (station.batch and (station.batch.least < station.batch.size or station.batch.wait < math.huge))
  local function add(demand, amount, is_more)
    demand.is_partial = demand.is_partial or is_partial or is_more
    demand.is_estimate = demand.is_estimate or node.is_estimate
    for _, flow in ipairs(amount > 0 and graph.flows or {}) do
      local visits = flow.visits[node] or 0
      if visits > 0 then add_work(demand, flow, visits, visits * work * amount) end
    end
  end
  add(demands[station], 1)
  demands[station].has_more_visits = demands[station].has_more_visits or node.has_more_visits
  demands[station].is_closed = demands[station].is_closed or node.is_trapped
  for _, need in ipairs(needs) do
    local is_sure = #need.options == 1
    for _, option in ipairs(need.options) do
      add(demands[option.resource], is_sure and option.amount or 0, need.is_kept or node.is_trapped or not is_sure)
    end
  end
end

local function mark_reach(starts, flag)
  for _, node in ipairs(traffic.reach(starts)) do node[flag] = true end
end

---@param network des.theory.Description with what bindings/host/describe/ adds to each station
---@param sources table[] each with its `rate`, if that is known
---@param horizon number
---@return table<any, des.describe.Demand> demands by station, and by the id of a resource
return function(network, sources, horizon)
  local scarcest, graph = {}, nil
  for _ = 1, MOST_PASSES do
    graph = graph_of(network, sources, scarcest)
    if not graph:find_scarcest(horizon) then break end
  end
  local unknown = {}
  for i, link in ipairs(graph.unknown) do unknown[i] = link.to end
  mark_reach(unknown, "has_more_visits")
  mark_reach(graph.guessed, "is_estimate")

  local demands = setmetatable({}, { __index = function(all, key)
    all[key] = { parts = {}, part_of = {}, is_partial = graph.is_opaque, has_more_visits = graph.is_opaque }
    return all[key]
  end })
  local means = field_means(sources)
  for _, node in ipairs(graph.nodes) do add_node(graph, node, demands, means) end
  for _, station in ipairs(network.stations) do
    for _, need in ipairs(station.crew or {}) do
      for _, option in ipairs(need) do demands[option.resource].is_partial = true end
    end
  end
  return demands
end
