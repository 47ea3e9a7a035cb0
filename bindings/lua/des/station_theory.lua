-- The exact results of a declared network of stations, and warnings about its loads. A value is given only where its
-- assumptions hold. Groups of stations are taken from upstream down, each handing on what is known of its departures.
local internal = ...
local lay_out = internal.load("theory/layout")
local overtime = internal.load("theory/overtime")
local queues = internal.load("theory/queues")
local solve = internal.load("theory/group")
local staff = internal.load("theory/staff")
local traffic = internal.load("theory/traffic")

---@class des.theory.Description
---@field opaque boolean whether something unknown may put jobs in
---@field stations des.theory.DescribedStation[]
---@field sources { station: integer, class: string, gap: des.theory.Delay?, endless: boolean,
---  batch: des.theory.Delay, share: number? }[] `gap` is nil for listed times or a rate profile; `share` is the class's
---@field within des.theory.Limit[]?
---@field entered { station: integer, class: string, count: integer }[]

---@class des.theory.DescribedStation
---@field name string?
---@field servers number? nil if shifts change it
---@field mean_servers number
---@field shifts des.theory.Shift[]? if they repeat
---@field queue_limit number
---@field discipline "fifo"|"lifo"|"random"|"ps"
---@field preempt "resume"|"restart"|nil
---@field breakdowns boolean
---@field handover boolean?
---@field workshop des.theory.Workshop? if its service needs more than a server
---@field within des.theory.Limit[]?
---@field occupancy integer?
---@field availability number? nil if it is not known
---@field classes table<string, des.theory.DescribedClass> "" is for jobs of no class

---@class des.theory.DescribedClass
---@field service des.theory.Delay?
---@field patience des.theory.Delay?
---@field priority number|"function"
---@field balk boolean
---@field route { station: integer, class: string, probability: number }[]|"unknown"

local MOST_NODES = 3000 -- in one group: its traffic equations may take cubic time

local function title(station)
  return station.name and ('station "%s"'):format(station.name) or ("unnamed station %d"):format(station.index)
end

-- Arrivals from outside at a station that can be full may be lost.
local function sure_inflow(node) return node.routed + (node.station.limited and 0.0 or node.outside) end

-- Sets each open node's rate and each station's load, counting only the jobs that cannot be lost on the way.
local function find_loads(group)
  local open, inflow = {}, {}
  for _, node in ipairs(group.nodes) do
    if not node.chain then open[#open + 1], inflow[node] = node, sure_inflow(node) end
  end
  local rates = traffic.rates(open, inflow)
  for _, station in ipairs(group.stations) do
    local work = 0.0
    for _, node in ipairs(station.nodes) do
      node.rate = (node.patience or node.balk) and 0.0 or rates[node]
      if node.rate and node.rate > 0 then work = work + node.rate * staff.server_time(node) end
    end
    station.overtime = overtime(station)
    local capacity = (station.mean_servers + station.overtime) * (station.availability or 1)
    station.load = work > 0 and capacity < math.huge and work / capacity or 0.0
  end
end

local function overload_warning(station, exact)
  local outcome = station.limited and "jobs can pile up without bound at the stations that feed it"
    or "its queue can grow without bound"
  if station.mean_servers == 0 then return ("%s has no servers, so %s"):format(title(station), outcome) end
  return ("%s has a load of %s%.6g; at 1 or more its servers cannot catch up, so %s")
    :format(title(station), exact and "" or "at least ", station.load, outcome)
end

-- Returns the share of the group's rates that is sure to come out of it, or nil if no station is overloaded.
local function warn_of_overloads(group, exact, warnings)
  for _, node in ipairs(group.nodes) do
    exact = exact and node.service.mean and not (node.patience or node.balk)
      and not (node.station.limited and node.outside > 0) and node.station.overtime == 0
  end
  local share
  for _, station in ipairs(group.stations) do
    if queues.overloaded(station.load) then
      warnings[#warnings + 1], warnings.unstable = overload_warning(station, exact), true
      local evenly = #station.nodes == 1 or (station.discipline == "fifo" and not station.ranked)
      share = exact and evenly and not group.feedback and 1 / station.load or 0.0
    end
  end
  return share
end

-- With k servers to spare, a mean wait needs service's moment of order 1 + 1/k (Scheller-Wolf and Vesilo, 2006).
local function is_too_heavy(service, station)
  if service.variance ~= math.huge then return false end
  local servers = station.servers or station.mean_servers
  for _, shift in ipairs(station.shifts or {}) do servers = math.max(servers, shift.count) end
  local spare = servers - math.floor(station.load * station.mean_servers * (station.availability or 1))
  return (service.tail or 2) <= 1 + 1 / spare
end

-- Whether jobs that never give up can be kept waiting by those of the node.
local function holds_up_others(heavy)
  for _, node in ipairs(heavy.station.nodes) do
    local evicts = heavy.station.preempt and node ~= heavy
      and (node.priority == "function" or heavy.priority == "function" or node.priority < heavy.priority)
    if node.rate and node.rate > 0 and not evicts then return true end
  end
  return false
end

local function warn_of_heavy_tail(station, warnings)
  if station.limited or station.discipline == "ps" or station.mean_servers == math.huge
    or queues.overloaded(station.load) then
    return
  end
  for _, node in ipairs(station.nodes) do
    if node.sourced and is_too_heavy(node.service, station) and holds_up_others(node) then
      warnings[#warnings + 1] = ("the service time at %s has an infinite variance, so its mean wait is infinite: "
        .. "wait, residence and length grow with the run, whatever their intervals say. Use quantiles, or a lighter "
        .. "tail"):format(title(station))
      return
    end
  end
end

local function hand_on(group, share, poisson)
  local inside = {}
  for _, node in ipairs(group.nodes) do inside[node] = not node.chain end
  for _, node in ipairs(group.nodes) do
    local rate = node.measures and node.measures.throughput or (node.rate or 0.0) * share
    for _, link in ipairs(node.chain and {} or node.onward) do
      local to = link.to
      if not inside[to] then
        to.routed = to.routed + rate * link.probability
        to.exact, to.poisson = to.exact and node.measures ~= nil, to.poisson and (poisson or not node.sourced)
      end
    end
  end
end

local function warn_of_traps(nodes, warnings)
  local warned = {}
  for _, node in ipairs(nodes) do
    if node.chain and not warned[node.chain] and sure_inflow(node) > 0 then
      warned[node.chain], warnings.unstable = true, true
      warnings[#warnings + 1] = ("jobs keep arriving at %s and no route lets them leave, so they pile up without bound")
        :format(title(node.station))
    end
  end
end

local ADDS_UP = { utilization = true, throughput = true, length = true, population = true }

-- A measure over several nodes: added up, or else per visit. Nil unless it is known for each of them.
local function combined(nodes, measure)
  local per_visit, total, visits = not ADDS_UP[measure], 0.0, 0.0
  for _, node in ipairs(nodes) do
    local measures = node.measures
    if not measures then return nil end
    if measures.throughput > 0 then
      if not measures[measure] then return nil end
      total = total + measures[measure] * (per_visit and measures.throughput or 1)
      visits = visits + measures.throughput
    end
  end
  if per_visit then total = total / visits end
  return visits > 0 and queues.finite(total) and total or nil
end

local function report_nodes(name, nodes, occupancy, results)
  local known = {}
  for _, node in ipairs(nodes) do
    for measure in pairs(node.measures or {}) do known[measure] = true end
  end
  for measure in pairs(known) do results[name .. "." .. measure] = combined(nodes, measure) end
  for measure, share in pairs(occupancy or {}) do results[name .. "." .. measure] = share end
end

local function report_station(station, results)
  report_nodes(station.name, station.nodes, station.shares, results)
  for _, node in ipairs(station.nodes) do
    if node.class ~= "" then report_nodes(station.name .. "." .. node.class, { node }, node.shares, results) end
  end
end

-- `nodes` are all that the jobs which leave from them can have visited, if `is_whole_path`.
local function report_exits(name, nodes, is_whole_path, within, results)
  local throughput, is_one_visit = 0.0, true
  for _, node in ipairs(nodes) do
    throughput, is_one_visit = throughput + node.measures.throughput * node.exit, is_one_visit and node.exit == 1
  end
  if throughput == 0 then return end
  results[name .. ".throughput"] = throughput
  local per_visit = is_whole_path and combined(nodes, "residence")
  if per_visit then results[name .. ".residence"] = per_visit * combined(nodes, "throughput") / throughput end
  for _, entry in ipairs(is_whole_path and is_one_visit and within or {}) do
    local measure = "residence_within_" .. entry.label
    results[name .. "." .. measure] = combined(nodes, measure)
  end
end

local function report_network(nodes, within, results)
  local open, of_class, all_finish, keeps_class = {}, {}, true, true
  for _, node in ipairs(nodes) do
    if node.chain then
      if not node.chain.population then return end
    elseif not node.measures then
      return
    else
      open[#open + 1], of_class[node.class] = node, of_class[node.class] or {}
      table.insert(of_class[node.class], node)
      -- Jobs that give up part of the way through are no fair sample of the time spent before that.
      all_finish = all_finish and not (node.patience and node.fed)
      for _, link in ipairs(node.onward) do keeps_class = keeps_class and link.to.class == node.class end
    end
  end
  report_exits("network", open, all_finish, within, results)
  for class, own in pairs(of_class) do
    if class ~= "" then report_exits("network." .. class, own, all_finish and keeps_class, within, results) end
  end
end

---@param network des.theory.Description
---@return table<string, number> results
---@return string[] warnings with the field `unstable` if jobs pile up somewhere
return function(network)
  local layout, results, warnings = lay_out(network), {}, {}
  for _, group in ipairs(layout.groups) do
    local share, poisson = 0.0, false
    if #group.nodes <= MOST_NODES then
      local exact = not layout.opaque
      for _, node in ipairs(group.nodes) do exact = exact and node.exact end
      find_loads(group)
      share = warn_of_overloads(group, exact, warnings)
      for _, station in ipairs(group.stations) do warn_of_heavy_tail(station, warnings) end
      poisson = exact and not share and solve(group)
    end
    hand_on(group, share or 1.0, poisson)
  end
  warn_of_traps(layout.nodes, warnings)
  staff.warn_of_overloads(layout.nodes, warnings)

  for _, station in ipairs(layout.stations) do
    if station.name then report_station(station, results) end
  end
  report_network(layout.nodes, network.within, results)
  return results, warnings
end
