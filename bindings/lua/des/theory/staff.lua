-- Lower bounds on the loads of the resources that stations share. A need can be met only by the resources that it
-- names, so any group of resources must have time for all the needs that name no others.
local internal = ...
local overtime = internal.load("theory/overtime")
local queues = internal.load("theory/queues")
local traffic = internal.load("theory/traffic")

---@class des.theory.Units one way to meet a need, with the resource's own figures
---@field id lightuserdata
---@field title string
---@field amount number
---@field speed number
---@field mean_servers number
---@field preempt boolean
---@field shifts des.theory.Shift[]?
---@field handover boolean?

---@alias des.theory.Need des.theory.Units[]

---@class des.theory.Workshop
---@field batch number the most jobs in one service
---@field assembles boolean
---@field classes table<string, { needs: des.theory.Need[], takes: des.theory.Need[], frees: des.theory.Need[] }>

local MOST_NODES = 300 -- through which kept units are followed
local NONE = { needs = {}, takes = {}, frees = {} }

local staff = {}

local function lists_of(node)
  local workshop = node.station.workshop
  return workshop and workshop.classes[node.class] or NONE
end

local function best_speed(need)
  local best = 0
  for _, units in ipairs(need) do best = math.max(best, units.speed) end
  return best
end

---@param node des.theory.Node
---@return number speed that no choice of resources passes
function staff.pace(node)
  local lists, pace = lists_of(node), 1.0
  for _, need in ipairs(lists.needs) do pace = pace * best_speed(need) end
  for _, need in ipairs(lists.takes) do pace = pace * best_speed(need) end
  return pace
end

---@param node des.theory.Node
---@return number time the least that a server spends on each job, on average
function staff.server_time(node)
  local workshop = node.station.workshop
  return (node.service.mean or 0.0) / node.pace / (workshop and workshop.batch or 1)
end

local function frees_any(node, need)
  for _, freed in ipairs(lists_of(node).frees) do
    for _, given in ipairs(freed) do
      for _, units in ipairs(need) do
        if units.id == given.id then return true end
      end
    end
  end
  return false
end

-- The service that a job is sure to get, on average, from taking a unit until it frees it.
local function time_kept(start, need)
  local vertices, vertex_of = {}, {}
  local function vertex_for(node)
    if not vertex_of[node] then
      vertex_of[node] = { node = node, links = {}, leave = 1.0 }
      vertices[#vertices + 1] = vertex_of[node]
    end
    return vertex_of[node]
  end
  vertex_for(start)
  for _, vertex in ipairs(vertices) do
    local node = vertex.node
    if #vertices < MOST_NODES and not node.chain and not frees_any(node, need) then
      vertex.leave = node.leave
      for i, link in ipairs(node.links) do
        vertex.links[i] = { to = vertex_for(link.to), probability = link.probability }
      end
    end
  end
  local visits, time = traffic.rates(vertices, { [vertices[1]] = 1.0 }), 0.0
  for _, vertex in ipairs(vertices) do
    local node = vertex.node
    if not (node.patience or node.balk) then time = time + visits[vertex] * (node.service.mean or 0.0) / node.pace end
  end
  return time
end

-- A demand's `work` is the time for which its need is met, in each unit of time.
local function find_demands(nodes)
  local demands = {}
  for _, node in ipairs(nodes) do
    local lists, rate = lists_of(node), node.rate or 0.0
    for _, need in ipairs(lists.needs) do
      demands[#demands + 1] = { node = node, need = need, work = rate > 0 and rate * staff.server_time(node) or 0.0 }
    end
    for _, need in ipairs(lists.takes) do
      local work = rate > 0 and rate * time_kept(node, need) or 0.0
      demands[#demands + 1] = { node = node, need = need, work = work, is_kept = true }
    end
  end
  return demands
end

-- Resources in the order in which they are first named, each with the demands that name it.
local function find_resources(demands)
  local resources, by_id = {}, {}
  for _, demand in ipairs(demands) do
    demand.resources = {}
    for i, units in ipairs(demand.need) do
      local resource = by_id[units.id]
      if not resource then
        resource = setmetatable({ index = #resources + 1, demands = {}, nodes = {}, links = {}, shared = true },
          { __index = units })
        by_id[units.id], resources[resource.index] = resource, resource
      end
      demand.resources[i], resource.is_kept = resource, resource.is_kept or demand.is_kept
      table.insert(resource.demands, demand)
      table.insert(resource.nodes, demand.node)
      table.insert(resource.links, { to = demand.resources[1] })
      table.insert(demand.resources[1].links, { to = resource })
    end
  end
  return resources
end

-- There is no bound on how long a unit is kept past its shift.
local function most_time(resource)
  if not resource.shifts then return resource.mean_servers end
  if not resource.is_kept then return resource.mean_servers + overtime(resource) end
  local most = resource.handover and math.huge or 0
  for _, shift in ipairs(resource.shifts) do most = math.max(most, shift.count) end
  return most
end

-- Work is counted in the fewest units, at the best speed; each resource by the most that it does for any such need.
local function add_demand(demand, worth)
  local fewest, best = math.huge, best_speed(demand.need)
  for _, units in ipairs(demand.need) do fewest = math.min(fewest, units.amount) end
  for i, units in ipairs(demand.need) do
    local resource, speed = demand.resources[i], demand.is_kept and 1 or units.speed / best
    worth[resource] = math.max(worth[resource], speed * fewest / units.amount)
  end
  return demand.work * fewest
end

local function load_of(group)
  local worth, seen, work, capacity = {}, {}, 0.0, 0.0
  for _, resource in ipairs(group) do worth[resource] = 0 end
  for _, resource in ipairs(group) do
    for _, demand in ipairs(resource.demands) do
      local is_inside = not seen[demand] and demand.work > 0
      for _, other in ipairs(demand.resources) do is_inside = is_inside and worth[other] end
      if is_inside then seen[demand], work = true, work + add_demand(demand, worth) end
    end
  end
  for _, resource in ipairs(group) do
    if worth[resource] > 0 then capacity = capacity + worth[resource] * most_time(resource) end
  end
  return work > 0 and capacity < math.huge and work / capacity or 0.0
end

-- What each need names, the smaller first; then each set of resources that alternatives link.
local function find_groups(demands, resources)
  local groups, known = {}, {}
  local function add(members)
    local group, indices, seen = {}, {}, {}
    for _, resource in ipairs(members) do
      if not seen[resource] then seen[resource], group[#group + 1] = true, resource end
    end
    table.sort(group, function(a, b) return a.index < b.index end)
    for i, resource in ipairs(group) do indices[i] = resource.index end
    local key = table.concat(indices, " ")
    if not known[key] then known[key], group.order, groups[#groups + 1] = true, #groups, group end
  end
  for _, demand in ipairs(demands) do add(demand.resources) end
  for _, linked in ipairs(traffic.components(resources)) do add(linked) end
  table.sort(groups, function(a, b) return #a < #b or (#a == #b and a.order < b.order) end)
  return groups
end

local function overload_warning(group, load)
  local titles = {}
  for i, resource in ipairs(group) do titles[i] = resource.title end
  local names = table.concat(titles, " and ")
  if load == math.huge then return ("%s cannot keep up with the stations that use it"):format(names) end
  return ("%s %s a load of at least %.6g from the stations that use %s; at 1 or more they cannot catch up, so queues "
    .. "can grow without bound"):format(names, #group > 1 and "together have" or "has", load,
      #group > 1 and "them" or "it")
end

---@param nodes des.theory.Node[] with their rates
---@param warnings string[]
function staff.warn_of_overloads(nodes, warnings)
  local demands, warned = find_demands(nodes), {}
  for _, group in ipairs(find_groups(demands, find_resources(demands))) do
    local is_new = true
    for _, resource in ipairs(group) do is_new = is_new and not warned[resource] end
    local load = is_new and load_of(group) or 0.0
    if queues.overloaded(load) then
      warnings[#warnings + 1], warnings.unstable = overload_warning(group, load), true
      for _, resource in ipairs(group) do warned[resource] = true end
    end
  end
end

return staff
