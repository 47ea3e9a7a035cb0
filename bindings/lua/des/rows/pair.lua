-- rows:pair: from a log with a row for each event, to a row for each stay.
local internal = ...
local shared, times = internal.load("rows/source"), internal.load("rows/times")
local EMPTY, fail, describe = shared.EMPTY, shared.fail, internal.describe

-- A key for each row, which is equal where all the columns are.
local function identities(source, rows, given)
  local keys
  for _, column in ipairs(shared.columns(source, given)) do
    local values = shared.values(source, rows, column)
    local numbers, count = {}, 0
    for i = 1, keys and #values or 0 do
      local value = values[i]
      if value ~= EMPTY and value == value and keys[i] ~= EMPTY then
        local within = numbers[value] or {}
        if not within[keys[i]] then count, within[keys[i]] = count + 1, count + 1 end
        numbers[value], values[i] = within, within[keys[i]]
      else
        values[i] = EMPTY
      end
    end
    keys = values
  end
  return keys
end

-- The positions of the rows that start or finish something, so that each key's are in the order of time.
local function order_events(source, rows, log, options)
  local order, count, latest, is_ordered, seen = {}, 0, {}, true, {}
  local keys, at, start, finish = log.keys, log.at, options.start, options.finish
  for i, event in ipairs(log.events) do
    if event == start or event == finish then
      local key, time = keys[i], at[i]
      if key == EMPTY or key ~= key or not time then
        shared.fail_at(source, rows, i, "it has no %s; leave such rows out with rows:where", time and "id" or "time")
      end
      is_ordered = is_ordered and time >= (latest[key] or time)
      count = count + 1
      order[count], latest[key], seen[event] = i, time, true
    end
  end
  for _, event in ipairs(#log.events > 0 and { start, finish } or {}) do
    if not seen[event] then fail(source, "no row has %s in column %s", describe(event), describe(options.event)) end
  end
  if not is_ordered then table.sort(order, function(a, b) return at[a] < at[b] or (at[a] == at[b] and a < b) end) end
  return order
end

-- Each key's first event, and for each event the key's next.
local function link(keys, order)
  local firsts, following = {}, {}
  for i = 1, #keys do following[i] = false end
  for place = #order, 1, -1 do
    local i = order[place]
    following[i], firsts[keys[i]] = firsts[keys[i]] or false, i
  end
  return firsts, following
end

-- Gives each start's finish by position, and the set of the starts that are open at the end. Events at one time may be
-- listed in any order: a finish among them ends what was open, and the rest pair with one another.
local function match(log, order, start_event)
  local finishes, unfinished, starts, ends, at, events = {}, {}, {}, {}, log.at, log.events
  local firsts, following = link(log.keys, order)
  for _, i in next, firsts do
    local open
    while i do
      local time, start_count, end_count = at[i], open and 1 or 0, 0
      starts[1] = open
      while i and at[i] == time do
        if events[i] == start_event then
          start_count = start_count + 1
          starts[start_count] = i
        else
          end_count = end_count + 1
          ends[end_count] = i
        end
        i = following[i]
      end
      for k = 1, start_count < end_count and start_count or end_count do finishes[starts[k]] = ends[k] end
      open = start_count > end_count and starts[start_count]
    end
    if open then unfinished[open] = true end
  end
  return finishes, unfinished
end

local function refuse_unpaired(source, rows, log, order, finishes, options)
  local used, first, count = {}, math.huge, 0
  for start, finish in next, finishes do used[start], used[finish] = true, true end
  for _, i in ipairs(order) do
    if not used[i] then first, count = math.min(first, i), count + 1 end
  end
  local starts = log.events[first] == options.start
  shared.fail_at(source, rows, first, '%s has no %s %s it (%d unpaired in all); give unpaired = "skip", or "censor" '
    .. "to keep those that had not finished when the log ends", describe(log.events[first]),
    describe(starts and options.finish or options.start), starts and "after" or "before", count)
end

local function read_log(source, rows, options)
  for _, name in ipairs { "id", "time", "event", "start", "finish" } do
    if options[name] == nil then
      fail(source, '%s is missing; it takes { id = "case", time = "at", event = "step", start = "in", finish = "out" }',
        name)
    end
  end
  if options.start == options.finish then fail(source, "start and finish must differ") end
  return {
    keys = identities(source, rows, options.id),
    at = times.of(source, rows, options.time, true).values,
    events = shared.values(source, rows, options.event),
  }
end

local function latest(at)
  local last = -math.huge
  for _, time in ipairs(at) do
    if time and time > last then last = time end
  end
  return last
end

local methods = {}

---@param source des.RowSource
---@return des.Rows
function methods.pair(source, rows, options)
  options = shared.options(source, options, { "id", "time", "event", "start", "finish", "unpaired" })
  local unpaired = shared.choice(source, options, "unpaired", "skip", "censor")
  local log = read_log(source, rows, options)
  local order = order_events(source, rows, log, options)
  local finishes, unfinished = match(log, order, options.start)

  local at, last, difference = log.at, unpaired == "censor" and latest(log.at), times.difference(source)
  local positions, starts, ends, durations, censored, count = {}, {}, {}, {}, {}, 0
  for i = 1, #at do
    local finish = finishes[i]
    if finish or (last and unfinished[i]) then
      count = count + 1
      positions[count], starts[count], ends[count], censored[count] = i, at[i], at[finish] or last, not finish
      durations[count] = difference(at[i], ends[count])
    end
  end
  if not unpaired and 2 * count < #order then refuse_unpaired(source, rows, log, order, finishes, options) end
  return source.copy(rows, positions, "start", starts, "finish", ends, "duration", durations, "censored", censored)
end

return methods
