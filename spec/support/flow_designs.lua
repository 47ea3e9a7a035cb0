-- Random networks as plain data, for flow_model.lua to build of stations and flow_reference.lua to play by hand.
--
-- Every time is a whole number of 2^-20, so sums are exact, and each job has times of its own, so ties are rare.
-- Stations and resources are named by their numbers. A route is { to, class }, { shortest }, { either } (by the job's
-- id), { fork, join }, { by_class }, or nil.
local des = require "des"

local designs = { DURATION = 120, CLASSES = { "a", "b" } }

local function exact(time) return math.floor(time * 2 ^ 20) / 2 ^ 20 end

-- From half to one and a half times `mean`.
function designs.time(mean, id, class, salt)
  local bits = (id * 7919 + class:byte() * 104729 + salt * 1299709) * 0x9E3779B97F4A7C15
  bits = (bits ~ bits >> 31) * 0xBF58476D1CE4E5B9
  return exact(mean * (0.5 + (bits >> 40) / 2 ^ 24))
end

function designs.new(seed)
  local stream = des.new { seed = seed }:stream("design")
  local function pick(list) return list[math.ceil(stream:random() * #list)] end
  local function one_in(n, value) return stream:random() * n < 1 and value or nil end
  local function about(mean) return exact(mean * (0.5 + stream:random())) end
  local function shifts(may_hand_over)
    return { counts = pick { { 2, 0, 1 }, { 2, 2, 3 }, { 1, 3 } }, period = about(6),
      handover = may_hand_over and one_in(2, true) or nil }
  end

  local design = { stations = {}, resources = {}, arrivals = {} }
  -- The first two are staff, and the others are kept.
  for i = 1, 4 do design.resources[i] = one_in(3, shifts(i <= 2)) or (i <= 2 and pick { 2, 3 } or pick { 3, 6 }) end
  local function needs()
    return pick { { { 1 } }, { { 2 } }, { { 1 }, { 2 } }, { { 1, amount = 2 } }, { { 2, 1 } },
      { { 1, 2, speeds = { 1, 0.5 } } } }
  end
  local function by_class(value) return { a = value, b = value } end

  local kinds = {}
  function kinds.plain(station)
    station.preempt = one_in(2, pick { "resume", "restart" })
    station.servers = one_in(4, shifts(not station.preempt)) or station.servers
  end
  function kinds.staffed(station)
    station.needs = one_in(2, by_class(needs())) or { a = needs(), b = needs() }
    station.servers = one_in(2, math.huge) or station.servers
    station.preempt = one_in(4, "resume")
  end
  function kinds.keeping(station)
    station.takes = by_class(pick { { { 3 } }, { { 4 } }, { { 3, 4 } }, { { 4, amount = 2 } } })
    station.needs = one_in(2, by_class(needs()))
  end
  function kinds.batch(station)
    station.batch = { size = 3, min = pick { 1, 2, 3 }, wait = one_in(2, about(2)) }
    station.needs, station.queue_limit = one_in(2, by_class(needs())), station.queue_limit and 4
  end
  function kinds.assembly(station)
    station.assemble = { parts = { a = 1, b = pick { 1, 2 } }, class = one_in(2, "a") }
    station.needs, station.queue_limit, station.push_out = one_in(2, by_class(needs())), nil, nil
  end
  function kinds.machine(station)
    station.changeover = about(0.5)
    station.needs, station.preempt = one_in(2, by_class(needs())), one_in(4, "resume")
  end

  local count = pick { 2, 3, 4, 6 }
  for i = 1, count do
    local station = {
      service = about(1.2), servers = pick { 1, 1, 2 }, queue_limit = one_in(2, pick { 0, 1, 2 }),
      priority = one_in(2, { a = -1, b = 0 }) or one_in(3, { a = 1, b = -1 }), patience = one_in(3, about(2.5)),
      balk = one_in(6, pick { 0, 2 }), push_out = one_in(3, true),
      escalate = one_in(4, { after = about(1), priority = pick { -1, -2 } }),
    }
    station.kind = pick { "plain", "plain", "staffed", "staffed", "keeping", "batch", "assembly", "machine" }
    kinds[station.kind](station)
    if type(station.servers) == "number" and station.servers < math.huge then
      station.breakdowns = one_in(4, { up = about(9), down = about(1), clock = one_in(2, "busy"),
        each = not station.changeover and one_in(3, true) or nil, needs = one_in(2, { { pick { 1, 2 } } }) })
    end
    if station.preempt and station.queue_limit == 0 and (station.kind ~= "plain" or station.breakdowns or i > 1) then
      station.push_out = nil
    end
    design.stations[i] = station
  end

  -- A station that frees is reached only from the one that takes.
  local open = {}
  for i, station in ipairs(design.stations) do
    local before = design.stations[i - 1]
    if before and before.takes and not (station.assemble or station.takes) then
      station.frees = one_in(2, before.takes)
    end
    if not station.frees then open[#open + 1] = i end
  end
  local function plain_ones()
    local found = {}
    for _, i in ipairs(open) do
      if design.stations[i].kind == "plain" then found[#found + 1] = i end
    end
    return found[2] and found
  end
  -- Forks lead only onwards, or copies could multiply without end.
  local function route(after, depth)
    local onward = {}
    for _, i in ipairs(open) do
      if i > after then onward[#onward + 1] = i end
    end
    if not onward[1] then return nil end
    local kind = pick { "to", "to", "to", "either", "by_class", "fork", "fork", "shortest" }
    if kind == "shortest" and after == 0 and plain_ones() then return { shortest = plain_ones() } end
    if kind == "either" then return { either = { pick(onward), pick(onward) } } end
    if kind == "by_class" and depth == 0 then return { by_class = { a = route(after, 1), b = route(after, 1) } } end
    if kind == "fork" and depth < 2 then
      local first, second = route(after, depth + 1), { to = pick(onward), class = "b" }
      return { fork = { first, second }, join = one_in(2, route(after, depth + 1)) }
    end
    return { to = pick(onward), class = one_in(3, pick(designs.CLASSES)) }
  end
  local has_loops = one_in(3, true)
  for i, station in ipairs(design.stations) do
    local next_one = design.stations[i + 1]
    local served = next_one and next_one.frees and { to = i + 1 } or not one_in(6, true) and route(i, 0)
    station.routes = { served = served or nil }
    for _, on in ipairs { "lost", "balked", "reneged", "preempted" } do
      station.routes[on] = one_in(2, has_loops and { to = pick(open) } or route(i, 0))
    end
    if station.batch or station.assemble then station.routes.preempted = nil end
  end

  design.entrance = one_in(2, { to = 1 }) or route(0, 0)
  design.chores = one_in(2, { resource = pick { 1, 2 }, priority = pick { -1, 0 }, every = about(5), time = about(1) })
  local time, gap = 0, about(1.3)
  for i = 1, 70 do
    time = time + exact(stream:random() * 2 * gap)
    design.arrivals[i] = { time = time, class = pick(designs.CLASSES) }
  end
  return design
end

return designs
