-- Without preemption a server whose shift ends finishes its job, so a station can do more than its shifts add up to.

---@alias des.theory.Shift { count: number, length: number }

-- The most that a server stays on, on average. An exponential time has no memory; for others it is Lorden's bound.
local function longest_stay(service)
  if service.family == "exponential" or service.variance == 0 then return service.mean end
  return service.mean and service.variance and service.mean > 0 and service.mean + service.variance / service.mean
    or math.huge
end

-- The service time, if every job has the same one.
local function fixed_time(station)
  local time = station.nodes[1].service.mean
  for _, node in ipairs(station.nodes) do
    if node.service.variance ~= 0 or node.service.mean ~= time then return nil end
  end
  return time > 0 and not station.breakdowns and time or nil
end

-- How long the crew of shift `last` has been on when it ends; nil unless all came at once and all go.
local function crew_time(shifts, last)
  local length, i = 0, last
  while shifts[i].count == shifts[last].count do length, i = length + shifts[i].length, (i - 2) % #shifts + 1 end
  return shifts[i].count == 0 and shifts[last % #shifts + 1].count == 0 and length or nil
end

---@param station des.theory.Place or a resource, with the nodes that use it, and `shared`
---@return number servers the most that overtime can add to the mean number of servers
return function(station)
  local shifts = station.shifts
  if not shifts or station.preempt or station.discipline == "ps" or #station.nodes == 0
    or station.mean_servers == math.huge then
    return 0
  end
  local stay, fixed = 0, not (station.workshop or station.shared) and fixed_time(station)
  for _, node in ipairs(station.nodes) do stay = math.max(stay, longest_stay(node.service) / node.pace) end
  local overtime, cycle, most = 0, 0, 0
  for i, shift in ipairs(shifts) do
    local leaving = shift.count - (station.handover and 0 or shifts[i % #shifts + 1].count)
    if leaving > 0 then
      local on = fixed and crew_time(shifts, i)
      overtime = overtime + leaving * (on and math.max(0, math.ceil(on / fixed - 1e-9) * fixed - on) or stay)
    end
    cycle, most = cycle + shift.length, math.max(most, shift.count)
  end
  return math.min(overtime / cycle, station.handover and math.huge or most - station.mean_servers)
end
