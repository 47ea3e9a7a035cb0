-- What must hold between any two events of a random program: see spec.support.program.
local program = require "spec.support.program"

local function those(actors, place, state, kind)
  local found = {}
  for _, actor in ipairs(actors) do
    local wait = actor.wait
    if wait and wait.at == place and actor.record.state == state and (not kind or wait.kind == kind) then
      found[#found + 1] = wait
    end
  end
  return found
end

local function in_order(a, b) return a.priority < b.priority or a.priority == b.priority and a.turn < b.turn end

local function check_desk(desk, actors, is_put_off)
  local resource, held = desk.resource, 0
  local function units_of(actor) return program.count_holds(actor.record, desk) * actor.terms[desk].amount end
  for _, actor in ipairs(actors) do held = held + units_of(actor) end
  assert(resource:busy() == held, "a unit was lost or doubled")
  if desk.preempt and is_put_off then return end
  assert(not desk.preempt or held <= resource:capacity(), "more is held than there is")
  local line = those(actors, desk, "waiting")
  assert(resource:waiting() == #line, "the line has a ghost")
  assert(desk.preempt or #line <= (desk.limit or math.huge), "the line is past its limit")
  if not line[1] then return end
  table.sort(line, in_order)

  local free = resource:capacity() - held
  for _, actor in ipairs(desk.preempt and actors or {}) do
    if actor.terms[desk].priority > line[1].priority then free = free + units_of(actor) end
  end
  -- An evicted use stands at the head of its priority, so with preemption any of the best may be first.
  local is_held_up = line[1].amount > free
  for _, wait in ipairs(desk.preempt and line or {}) do
    is_held_up = is_held_up or wait.priority == line[1].priority and wait.amount > free
  end
  assert(is_held_up, "someone waits who could be served")
  for _, served in ipairs(desk.preempt and {} or those(actors, desk, "holding")) do
    for _, wait in ipairs(line) do
      assert(not (wait.turn < served.turn and wait.priority <= served.priority), "a request was passed")
    end
  end
end

local function check_queue(line, actors)
  local items, putters = line.queue:items(), those(actors, line, "waiting", "put")
  assert(#putters == 0 or #items >= line.capacity, "someone waits though there is room")
  for i = 2, line.is_sorted and #items or 0 do
    assert(program.number_of(items[i - 1]) % 3 <= program.number_of(items[i]) % 3, "the queue is out of order")
  end
  for _, putter in ipairs(putters) do items[#items + 1] = putter.item end
  for _, getter in ipairs(those(actors, line, "waiting", "get")) do
    for _, item in ipairs(items) do assert(not program.accepts(getter, item), "someone waits for what is there") end
  end
end

local function check_items(world, actors)
  local stored, missing, on_their_way = {}, 0, 0
  for _, line in ipairs(world.queues) do
    for _, item in ipairs(line.queue:items()) do
      local number = program.number_of(item)
      assert(not stored[number] and world.items[number] ~= "taken", "an item was doubled")
      assert(world.items[number] ~= "refused", "a refused item got in")
      stored[number] = true
    end
    on_their_way = on_their_way + #those(actors, line, "ready", "get")
  end
  for number, state in ipairs(world.items) do
    if state == "accepted" and not stored[number] then missing = missing + 1 end
  end
  assert(missing <= on_their_way, "an item was lost")
end

local function is_sum_of_some(total, amounts, first)
  if not amounts[first] then return total == 0 end
  return is_sum_of_some(total, amounts, first + 1) or is_sum_of_some(total - amounts[first], amounts, first + 1)
end

local function check_tank(tank, actors)
  local level = tank.container:level()
  for kind, available in pairs { drain = level, fill = tank.capacity - level } do
    local line = those(actors, tank, "waiting", kind)
    table.sort(line, in_order)
    assert(not line[1] or line[1].amount > available, "someone waits at the tank who could be served")
  end
  if those(actors, tank, "ready")[1] then return end
  assert(level >= 0 and is_sum_of_some(level - tank.level, tank.doubts, 1), "an amount was lost or doubled")
  tank.level, tank.doubts = level, {}
end

local function check_actor(world, actor)
  local wait, state = actor.wait, actor.record.state
  if state == "ready" then return end
  assert(not actor.causes[1], "an interrupt was not delivered")
  local grants = #actor.record.holds - (wait.kind == "use" and state == "holding" and 1 or 0)
  assert(actor.preemptions_told == actor.lost_grants + #actor.grants - grants, "a preemption was lost or doubled")
  if state ~= "waiting" then return end
  assert(not wait.deadline or wait.deadline >= world.sim:now() or wait.kind == "use" and wait.at.preempt,
    "a timeout was missed")
  assert(not (wait.predicate and wait.predicate()), "a condition was missed")
  if not wait.fired then return end
  local met, count = program.count_met(wait)
  assert(met < (wait.any and 1 or count), "a signal or an end was missed")
end

return function(world)
  assert(world.sim:now() >= (world.checked_at or 0), "time ran back")
  world.checked_at = world.sim:now()
  local records, actors = {}, {}
  for _, record in ipairs(world.sim:processes()) do records[record.process] = record end
  for _, actor in ipairs(world.actors) do
    actor.record = records[actor.process]
    assert((actor.record == nil) == (actor.has_ended == true), "alive or not")
    if actor.record then
      actors[#actors + 1] = actor
      check_actor(world, actor)
    end
  end
  -- An eviction waits, within its instant, for a holder who may be about to release.
  local is_put_off = false
  for _, event in ipairs(world.sim:pending()) do
    is_put_off = is_put_off or event.name:find("^eviction at") and assert(event.time == world.sim:now())
  end
  for _, desk in ipairs(world.desks) do check_desk(desk, actors, is_put_off) end
  for _, line in ipairs(world.queues) do check_queue(line, actors) end
  check_items(world, actors)
  check_tank(world.tank, actors)
end
