-- Where jobs go: reach, cycles and the traffic equations of a routing graph.
local traffic = {}

---@class des.theory.Vertex
---@field links { to: des.theory.Vertex, probability: number }[] each with a probability above 0
---@field leave number the probability of following no link

---Probabilities that add up to within this of 1 are meant to make 1.
traffic.ROUNDING = 1e-9

---@param links { probability: number }[]
---@return number leave below 0 if the probabilities pass 1
function traffic.remainder(links)
  local leave = 1.0
  for _, link in ipairs(links) do leave = leave - link.probability end
  return math.abs(leave) <= traffic.ROUNDING and 0.0 or leave
end

---@generic V: des.theory.Vertex
---@param starts V[]
---@return V[] reached the starts and all that they lead to
function traffic.reach(starts)
  local reached, seen = {}, {}
  local function add(vertex)
    if not seen[vertex] then seen[vertex], reached[#reached + 1] = true, vertex end
  end
  for _, vertex in ipairs(starts) do add(vertex) end
  for _, vertex in ipairs(reached) do
    for _, link in ipairs(vertex.links) do add(link.to) end
  end
  return reached
end

---The strongly connected components, by Tarjan's method, each before those that it feeds.
---@generic V: des.theory.Vertex
---@param vertices V[]
---@return V[][]
function traffic.components(vertices)
  local found, stack, depth = {}, {}, {}
  local function open(vertex, caller)
    stack[#stack + 1] = vertex
    depth[vertex] = #stack
    return { vertex = vertex, own = #stack, lowest = #stack, followed = 0, caller = caller }
  end
  local function close(frame)
    local own, caller = frame.own, frame.caller
    if frame.lowest == own then
      found[#found + 1] = table.move(stack, own, #stack, 1, {})
      for i = #stack, own, -1 do depth[stack[i]], stack[i] = math.huge, nil end
    end
    if caller then caller.lowest = math.min(caller.lowest, frame.lowest) end
    return caller
  end
  -- It keeps its own frames, since a long chain of stations would overflow Lua's stack.
  local function search(start)
    local frame = open(start)
    while frame do
      frame.followed = frame.followed + 1
      local link = frame.vertex.links[frame.followed]
      if not link then
        frame = close(frame)
      elseif depth[link.to] then
        frame.lowest = math.min(frame.lowest, depth[link.to])
      else
        frame = open(link.to, frame)
      end
    end
  end
  for i = #vertices, 1, -1 do
    if not depth[vertices[i]] then search(vertices[i]) end
  end
  local ordered = {}
  for i = #found, 1, -1 do ordered[#ordered + 1] = found[i] end
  return ordered
end

---The components that no job ever leaves.
---@generic V: des.theory.Vertex
---@param vertices V[]
---@return V[][]
function traffic.traps(vertices)
  local traps = {}
  for _, component in ipairs(traffic.components(vertices)) do
    local inside, sealed = {}, true
    for _, vertex in ipairs(component) do inside[vertex] = true end
    for _, vertex in ipairs(component) do
      sealed = sealed and vertex.leave == 0
      for _, link in ipairs(vertex.links) do sealed = sealed and inside[link.to] end
    end
    if sealed then traps[#traps + 1] = component end
  end
  return traps
end

local function sorted_below(numbers, limit)
  local below = {}
  for _, number in ipairs(numbers) do
    if number < limit then below[#below + 1] = number end
  end
  table.sort(below)
  return below
end

---Solves rate = inflow + rate P among `vertices`, which hold no trap; a link to any other vertex leaves.
---Vertices are bypassed one by one, as Grassmann, Taksar and Heyman do, so that nothing is subtracted.
---The matrix is sparse: `to[i]` lists the columns that row i has, and `from[j]` the rows that column j has.
---@param vertices des.theory.Vertex[]
---@param inflow table<des.theory.Vertex, number>
---@return table<des.theory.Vertex, number> rates
function traffic.rates(vertices, inflow)
  local OUT = 0
  local index, rows, to, from, entering, escape = {}, {}, {}, { [OUT] = {} }, { [OUT] = 0.0 }, {}
  local function new_entry(i, j)
    table.insert(to[i], j)
    table.insert(from[j], i)
    return 0.0
  end
  for i, vertex in ipairs(vertices) do index[vertex], entering[i], to[i], from[i] = i, inflow[vertex] or 0.0, {}, {} end
  for i, vertex in ipairs(vertices) do
    local row = { [OUT] = new_entry(i, OUT) + vertex.leave }
    for _, link in ipairs(vertex.links) do
      local j = index[link.to] or OUT
      row[j] = (row[j] or new_entry(i, j)) + link.probability
    end
    rows[i] = row
  end

  for k = #vertices, 1, -1 do
    local onward, targets, sum = rows[k], sorted_below(to[k], k), 0.0
    for _, j in ipairs(targets) do sum = sum + onward[j] end
    escape[k], from[k] = sum, sorted_below(from[k], k)
    for _, j in ipairs(targets) do entering[j] = entering[j] + entering[k] * onward[j] / sum end
    for _, i in ipairs(from[k]) do
      local row, amount = rows[i], rows[i][k]
      for _, j in ipairs(targets) do row[j] = (row[j] or new_entry(i, j)) + amount * onward[j] / sum end
    end
  end

  local rates = {}
  for k, vertex in ipairs(vertices) do
    local sum = entering[k]
    for _, i in ipairs(from[k]) do sum = sum + rates[vertices[i]] * rows[i][k] end
    rates[vertex] = sum / escape[k]
  end
  return rates
end

---Visits to each vertex of a trap for one visit to its first.
---@param trap des.theory.Vertex[]
---@return table<des.theory.Vertex, number>
function traffic.visits(trap)
  local inflow = {}
  for _, link in ipairs(trap[1].links) do inflow[link.to] = (inflow[link.to] or 0.0) + link.probability end
  local visits = traffic.rates(table.move(trap, 2, #trap, 1, {}), inflow)
  visits[trap[1]] = 1.0
  return visits
end

return traffic
