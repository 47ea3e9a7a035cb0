-- The times of a log's rows: their weekdays, their hours, and the durations between two of them.
--
-- Days and periods are told on the wall clock: whole milliseconds since a Monday's midnight, as the file wrote them.
-- Being whole, they put 08:00 in the hour from 8 whatever the model's unit.
local internal = ...
local shared = internal.load("rows/source")
local EMPTY, fail, describe = shared.EMPTY, shared.fail, internal.describe

local type = type

local HOUR, DAY = 3600e3, 86400e3
local MONDAY_BEFORE_1970, FARTHEST = -3 * DAY, 1e15

local times = { DAY = DAY }

---@class des.RowTimes
---@field values (number|false)[] one for each row; false where a cell is empty
---@field name string for messages
---@field wall? (number|false)[] the same on the wall clock, once it was asked for
---@field has_date boolean
---@field is_clock boolean whether they are times of day, with no date

local function need_unit(source)
  if source.unit then return end
  fail(source, '%s: give des.data.read the unit of time, as in unit = "minutes"', source.path)
end

local function numbers(source, rows, column, skip_empty)
  local values = shared.values(source, rows, column)
  for i = 1, #values do
    local value = values[i]
    if value == EMPTY then
      if not skip_empty then shared.fail_empty(source, rows, i, column) end
      values[i] = false
    elseif not (type(value) == "number" and value > -FARTHEST and value < FARTHEST) then
      if source.kind(column) ~= "other" then need_unit(source) end
      shared.fail_at(source, rows, i, "column %s has %s, which is no time", describe(column), describe(value))
    end
  end
  return values
end

local function within_a_day(source, values)
  local day = DAY / 1e3 / source.unit
  for i = 1, #values do
    if (values[i] or 0) > day then return false end
  end
  return true
end

---A column's times, or the sums of several, such as a date and a time of day.
---@param source des.RowSource
---@return des.RowTimes
function times.of(source, rows, given, skip_empty)
  local columns = shared.columns(source, given)
  local values, kind = numbers(source, rows, columns[1], skip_empty), source.kind(columns[1])
  local is_clock = kind == "time" and source.unit ~= nil and within_a_day(source, values)
  for c = 2, #columns do
    if source.kind(columns[c]) == "date" then fail(source, "only the first of the columns to add may hold dates") end
    if kind == "other" and source.kind(columns[c]) == "time" then
      fail(source, '%s: column %s holds no dates; if it should, give des.data.read types = { [%s] = "date" }',
        source.path, describe(columns[1]), describe(columns[1]))
    end
    local more = numbers(source, rows, columns[c], skip_empty)
    for i = 1, #values do values[i] = values[i] and more[i] and values[i] + more[i] end
  end
  return { values = values, name = describe(columns[1]), has_date = kind == "date", is_clock = is_clock }
end

---The wall clock at the model's time 0. With no dates, that is a Monday's midnight.
---@param source des.RowSource
function times.wall_origin(source) return source.origin and source.origin * 1e3 - MONDAY_BEFORE_1970 or 0 end

---@param source des.RowSource
---@return number? wall
function times.wall_of_text(source, text)
  local seconds = source.origin and source.moment(text)
  return seconds and seconds * 1e3 - MONDAY_BEFORE_1970
end

---@param source des.RowSource
---@return string
function times.wall_text(source, wall)
  if source.origin then return source.day((wall + MONDAY_BEFORE_1970) / 1e3) end
  return ("%.10g"):format(wall / 1e3 / source.unit)
end

---@param source des.RowSource
---@param given des.RowTimes
---@return (number|false)[]
function times.on_wall(source, given)
  if given.wall then return given.wall end
  need_unit(source)
  local values, scale, wall = given.values, source.unit * 1e3, {}
  local origin, offsets = given.is_clock and 0 or times.wall_origin(source), not given.is_clock and source.offsets()
  for i = 1, #values do
    local value = values[i]
    wall[i] = value and (value * scale + 0.5) // 1 + origin + (offsets and offsets[value] or 0) * 1e3
  end
  given.wall = wall
  return wall
end

-- A time of day ends a stay on the day of its start. If that is too early, and the next is near, it is the next.
local function place_clock_times(source, starts, ends)
  local day, scale = DAY / 1e3 / source.unit, source.unit * 1e3
  local wall = ends.is_clock and not starts.is_clock and times.on_wall(source, starts)
  for i, start in ipairs(starts.values) do
    local finish = start and ends.values[i]
    if finish and wall then finish = start + ((finish * scale + 0.5) // 1 - wall[i] % DAY) / scale end
    if finish and finish < start and finish + day - start <= day / 2 then finish = finish + day end
    ends.values[i] = finish
  end
  ends.is_clock, starts.wall = starts.is_clock, nil -- rows may yet be left out
end

---When each row starts and ends. Both are false for a row that is left out.
---@param source des.RowSource
---@return des.RowTimes starts, des.RowTimes ends
function times.spans(source, rows, from, to, options)
  local negative = shared.choice(source, options, "negative", "skip", "zero", "next_day")
  local starts, ends = times.of(source, rows, from, options.skip_empty), times.of(source, rows, to, options.skip_empty)
  if starts.is_clock and ends.has_date then
    fail(source, "column %s has no date, but column %s has; add its date, as in { \"date\", %s }", starts.name,
      ends.name, starts.name)
  end
  local may_wrap = ends.is_clock or (type(to) == "table" and to[2] ~= nil and source.kind(to[2]) == "time")
  if may_wrap and source.unit then place_clock_times(source, starts, ends) end
  if negative == "next_day" then need_unit(source) end
  local first, last = starts.values, ends.values
  for i = 1, #first do
    local start, finish = first[i], last[i]
    if start and finish and finish < start then
      if negative == "next_day" then finish = finish + DAY / 1e3 / source.unit end
      if negative == "zero" then finish = start end
      if finish < start and negative ~= "skip" then
        shared.fail_at(source, rows, i, 'it ends %.6g before it starts; give negative = "skip", "zero" or "next_day"',
          start - finish)
      end
      last[i] = finish >= start and finish
    end
    if not (start and last[i]) then first[i], last[i] = false, false end
  end
  return starts, ends
end

---In the model's unit, to the microsecond, so that equal durations are equal numbers.
---@param source des.RowSource
---@return fun(start: number, finish: number): number
function times.difference(source)
  local scale = source.unit and source.unit * 1e6
  if not scale then return function(start, finish) return finish - start end end
  return function(start, finish)
    if math.type(finish - start) == "integer" then return finish - start end
    return ((finish - start) * scale + 0.5) // 1 / scale
  end
end

---@param source des.RowSource
---@return number[]
function times.durations(source, rows, from, to, options)
  options = shared.options(source, options, { "skip_empty", "negative" })
  local starts, ends = times.spans(source, rows, from, to, options)
  local durations, count, difference = {}, 0, times.difference(source)
  for i, start in ipairs(starts.values) do
    if start then
      count = count + 1
      durations[count] = difference(start, ends.values[i])
    end
  end
  return durations
end

local function parts_of_cycle(source, given, length, count, first)
  local parts = {}
  for i, wall in ipairs(times.on_wall(source, given)) do
    parts[i] = wall and math.tointeger(wall // length % count + first)
  end
  return parts
end

---@param source des.RowSource
---@return (integer|false)[] weekdays from 1 for Monday
function times.weekdays(source, rows, column)
  local given = times.of(source, rows, column, true)
  need_unit(source)
  if given.is_clock or not source.origin then
    fail(source, '%s: column %s holds no dates; if it should, give des.data.read types = { [%s] = "date" }',
      source.path, given.name, given.name)
  end
  return parts_of_cycle(source, given, DAY, 7, 1)
end

---@param source des.RowSource
---@return (integer|false)[] hours from 0 to 23
function times.hours(source, rows, column)
  return parts_of_cycle(source, times.of(source, rows, column, true), HOUR, 24, 0)
end

return times
