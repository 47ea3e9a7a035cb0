-- The stretch of time that a log watched, and how much of it fell in each period of a day or a week.
--
-- A mean by period is a total over that exposure. A log does not say when it was being kept, so by default it watched
-- all of every day from its first row's to its last row's. Where the rows suggest otherwise, there is a warning.
local internal = ...
local shared, times = internal.load("rows/source"), internal.load("rows/times")
local fail, describe, DAY = shared.fail, internal.describe, times.DAY

local MOST_DAYS, SHORTEST_PERIOD = 100000, 1e3
local WEEKDAYS = { "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday" }

---Times are on the wall clock of times.lua.
---@class des.Window
---@field source des.RowSource
---@field period number
---@field count integer of periods in the cycle
---@field cycle_days integer
---@field from number
---@field to number
---@field empty_days? "count"|"skip"
local Window = {}
Window.__index = Window

local function read_period(source, given)
  if given == nil then return 3600e3 end
  local seconds = type(given) == "string" and source.length(given) or math.type(given) and given * source.unit
  local period = seconds and (seconds * 1e3 + 0.5) // 1
  if not (period and period >= SHORTEST_PERIOD and DAY % period == 0) then
    fail(source, 'period must be a second or more that divides a day, such as "15min", but is %s', describe(given))
  end
  return period
end

local function read_bound(source, options, name)
  local given = options[name]
  if given == nil then return nil end
  local wall = type(given) == "string" and times.wall_of_text(source, given)
  if math.type(given) and math.abs(given) < 1e15 then
    wall = times.on_wall(source, { values = { given } })[1]
  end
  return wall or fail(source, '%s must be a time%s, but is %s', name,
    source.origin and ', or a date such as "2024-01-31 08:00"' or "", describe(given))
end

local function extremes(wall, first, last)
  for i = 1, #wall do
    local time = wall[i]
    if time and time < first then first = time end
    if time and time > last then last = time end
  end
  return first, last
end

-- A part of a log, such as its rare kinds of job, was watched for as long as the whole.
local function whole_log(source, rows, column, wall)
  local whole = source.whole()
  if #whole == #rows then return wall end
  local ok, given = pcall(times.of, source, whole, column, true) -- the rows that were left out may hold stray cells
  return ok and times.on_wall(source, given) or wall
end

local function check_clock(source, given, wall)
  if not given.is_clock then return end
  if source.origin then
    fail(source, '%s: column %s has times but no dates; name the date\'s column too, as in { "date", %s }', source.path,
      given.name, given.name)
  end
  local previous = 0
  for _, time in ipairs(wall) do
    if time and time < previous - DAY / 6 then
      return source.warn(("%s: column %s has no dates, so all rows count as one day, though its times go back; if "
        .. 'there are several days, name the date\'s column too, as in { "date", %s }')
        :format(source.path, given.name, given.name))
    end
    previous = time or previous
  end
end

-- How many rows the log's other days have, on average, in the part of a day that `is_missing` picks, and in all.
-- Days of the same weekday are the better guide, where there are any.
local function usual_rows(log, day, is_missing)
  local days, missing, all = { [true] = {}, [false] = {} }, { [true] = 0, [false] = 0 }, { [true] = 0, [false] = 0 }
  for i = 1, #log do
    local time = log[i]
    if time and time // DAY ~= day then
      local alike = (time // DAY - day) % 7 == 0
      days[alike][time // DAY], all[alike] = true, all[alike] + 1
      if is_missing(time % DAY) then missing[alike] = missing[alike] + 1 end
    end
  end
  local alike, count = all[true] > 0, 0
  for _ in next, days[alike] do count = count + 1 end
  return missing[alike] / math.max(count, 1), all[alike] / math.max(count, 1)
end

-- Chance leaves a stretch empty one time in a thousand if 7 rows are usual there, and one in 20 if 3 are.
function Window:check_edge(log, edge, option)
  local clock, is_start = edge % DAY, option == "from"
  local missing, all = usual_rows(log, edge // DAY, function(time)
    if is_start then return time < clock else return time > clock end
  end)
  if missing < 7 and not (missing >= 3 and missing >= all / 4) then return end
  local quote = self.source.origin and '"' or ""
  local function text(wall) return quote .. times.wall_text(self.source, wall) .. quote end
  self.source.warn(("%s: the log %s at %s, though other days have %.0f rows %s that time of day. That day counts in "
    .. "full, which lowers the figures; give %s = %s if the log was not kept then, or %s = %s if it was")
    :format(self.source.path, is_start and "starts" or "ends", text(edge), missing, is_start and "before" or "after",
      option, text(is_start and edge or edge // 1e3 * 1e3 + 1e3), option, text(edge - clock + (is_start and 0 or DAY))))
end

---@param source des.RowSource
---@param given des.RowTimes the times at which the rows came
---@return des.Window, (number|false)[] wall those times on the wall clock
function Window.new(source, rows, column, given, options)
  local wall = times.on_wall(source, given)
  local self = setmetatable({
    source = source,
    period = read_period(source, options.period),
    cycle_days = shared.choice(source, options, "cycle", "day", "week") == "week" and 7 or 1,
    empty_days = shared.choice(source, options, "empty_days", "count", "skip"),
  }, Window)
  self.count = math.tointeger(self.cycle_days * DAY / self.period)
  check_clock(source, given, wall)
  if given.is_clock and self.cycle_days > 1 then fail(source, "a week needs dates, but %s has none", given.name) end

  local log = given.is_clock and wall or whole_log(source, rows, column, wall)
  local first, last = extremes(wall, extremes(log, math.huge, -math.huge))
  local from, to = read_bound(source, options, "from"), read_bound(source, options, "to")
  if first > last and not (from and to) then fail(source, "%s: there are no rows", source.path) end
  self.from, self.to = from or first // DAY * DAY, to or (last // DAY + 1) * DAY
  if given.is_clock and not to then self.to = DAY end
  if not (self.from < self.to and self.to - self.from <= MOST_DAYS * DAY) then
    fail(source, "%s: the log would run from %s to %s, which is %s", source.path, times.wall_text(source, self.from),
      times.wall_text(source, self.to), self.from < self.to and "too long; is a date wrong?" or "no time at all")
  end
  if not from then self:check_edge(log, first, "from") end
  if not to then self:check_edge(log, last, "to") end
  return self, wall
end

---Returns a function that adds a weight for each moment between two times, and one that gives the totals by period.
---Whole periods go into a list of differences, so that a long stay costs no more than a short one.
function Window:accumulator()
  local period, count, parts, steps, everywhere = self.period, self.count, {}, {}, 0
  for i = 1, count do parts[i], steps[i] = 0.0, 0.0 end
  local function add(from, to, weight)
    local first, last = from // period, to // period
    local a, b = first % count + 1, last % count + 1
    parts[a] = parts[a] - weight * (from - first * period)
    parts[b] = parts[b] + weight * (to - last * period)
    if first == last then return end
    steps[a] = steps[a] + weight
    steps[b] = steps[b] - weight
    everywhere = everywhere + weight * (last // count - first // count)
  end
  local function totals()
    local sums, whole = {}, everywhere
    for i = 1, count do
      whole = whole + steps[i]
      sums[i] = parts[i] + whole * period
    end
    return sums
  end
  return add, totals
end

-- A weekday that never has rows is closed, and its figures of 0 are right.
function Window:check_empty_days(empty, busy)
  local is_open, doubtful = {}, {}
  for day in next, busy do is_open[day % self.cycle_days] = true end
  for _, day in ipairs(empty) do doubtful[#doubtful + 1] = is_open[day % self.cycle_days] and day or nil end
  if #doubtful == 0 then return end
  self.source.warn(("%s: %d of the %d days %s no rows, first %s%s. They count as days on which nothing came, which "
    .. 'lowers the figures; give empty_days = "skip" to leave them out, or "count" if that is right')
    :format(self.source.path, #doubtful, (self.to - 1) // DAY - self.from // DAY + 1, #doubtful > 1 and "have" or "has",
      self.source.origin and "" or "the one from ", times.wall_text(self.source, doubtful[1] * DAY)))
end

function Window:check_unwatched(exposure)
  for i, time in ipairs(self.to - self.from < self.cycle_days * DAY and exposure or {}) do
    if time <= 0 then
      local start = (i - 1) * self.period
      return self.source.warn(("%s: the log does not cover the whole %s, so the figures are 0 for some periods, first "
        .. "from %s%02d:%02d"):format(self.source.path, self.cycle_days > 1 and "week" or "day",
        self.cycle_days > 1 and WEEKDAYS[start // DAY + 1] .. " " or "", start % DAY // 3600e3, start // 60e3 % 60))
    end
  end
end

---Divides each period's total by the time for which it was watched.
---@param totals number[]
---@param busy table<number, true> the days that have rows
---@return number[]
function Window:means(totals, busy, scale)
  local add, exposure = self:accumulator()
  local empty = {}
  add(self.from, self.to, 1)
  for day = self.from // DAY, (self.to - 1) // DAY do
    if not busy[day] then empty[#empty + 1] = day end
  end
  if not self.empty_days then self:check_empty_days(empty, busy) end
  self:check_unwatched(exposure())
  for _, day in ipairs(self.empty_days == "skip" and empty or {}) do
    add(math.max(day * DAY, self.from), math.min((day + 1) * DAY, self.to), -1)
  end
  local means = {}
  for i, time in ipairs(exposure()) do means[i] = time > 0 and totals[i] * scale / time or 0.0 end
  return means
end

return Window
