-- rows:rates, rows:present and rows:on_duty: a mean for each period of a day or a week.
local internal = ...
local shared, times, Window = internal.load("rows/source"), internal.load("rows/times"), internal.load("rows/window")
local DAY = times.DAY

local RATE_OPTIONS = { "period", "cycle", "from", "to", "empty_days", "skip_empty" }
local SPAN_OPTIONS = { "negative", table.unpack(RATE_OPTIONS) }
local MOST_PERIODS_OF_DUTY = 2e7

local methods = {}

local function check_time_of_day(source, given, wall, window)
  if not given.has_date or window.period == DAY then return end
  for _, time in ipairs(wall) do
    if time and time % DAY ~= 0 then return end
  end
  if #wall < 2 then return end
  shared.fail(source, '%s: column %s has dates but no times; name the time\'s column too, as in { %s, "time" }',
    source.path, given.name, given.name)
end

---@param source des.RowSource
---@return number[]
function methods.rates(source, rows, column, options)
  options = shared.options(source, options, RATE_OPTIONS)
  local given = times.of(source, rows, column, options.skip_empty)
  local window, wall = Window.new(source, rows, column, given, options)
  check_time_of_day(source, given, wall, window)
  local counts, busy, from, to, period, count = {}, {}, window.from, window.to, window.period, window.count
  for i = 1, count do counts[i] = 0 end
  for i = 1, #wall do
    local time = wall[i]
    if time and time >= from and time < to then
      local index = time // period % count + 1
      counts[index], busy[time // DAY] = counts[index] + 1, true
    end
  end
  return window:means(counts, busy, source.unit * 1e3)
end

-- Calls `visit` with the part of each row's stay that lies in the window. Returns the days that any stay touches.
-- With no dates there is one day, which goes round: a night shift's small hours are that day's too.
local function each_stay(source, window, starts, ends, visit)
  local first, last, busy, busy_to = times.on_wall(source, starts), times.on_wall(source, ends), {}, {}
  local from, to = window.from, starts.is_clock and window.to == DAY and math.huge or window.to
  for i = 1, #first do
    local start, finish = first[i], last[i]
    if start and start < to and (finish > from or start >= from) then
      start = start < from and from or start
      finish = finish > to and to or finish < start and start or finish
      visit(start, finish, i)
      local day = start // DAY
      if finish > (busy_to[day] or -math.huge) then busy_to[day] = finish end
    end
  end
  local reach = -math.huge
  for day = window.from // DAY, (window.to - 1) // DAY do
    reach = math.max(reach, busy_to[day] or reach)
    busy[day] = (busy_to[day] or reach > day * DAY) and true or nil
  end
  return busy
end

-- Stays that began before the log are not in it. They are about as many as those that outlast it.
local function check_long_stays(source, window, starts, ends)
  local first, last, all, beyond = times.on_wall(source, starts), times.on_wall(source, ends), 0, 0
  for i, start in ipairs(first) do
    if start then all, beyond = all + last[i] - start, beyond + math.max(0, last[i] - math.max(start, window.to)) end
  end
  if beyond <= all / 20 then return end
  source.warn(("%s: %.0f %% of the time of these stays lies after the log's last day, so about as much may be missing "
    .. "from its first days, which lowers the figures; give `from` a time when those from before the log had left")
    :format(source.path, 100 * beyond / all))
end

---@param source des.RowSource
---@return number[]
function methods.present(source, rows, from, to, options)
  options = shared.options(source, options, SPAN_OPTIONS)
  local starts, ends = times.spans(source, rows, from, to, options)
  local window = Window.new(source, rows, from, starts, options)
  if not (options.from or options.to or starts.is_clock) then check_long_stays(source, window, starts, ends) end
  local add, totals = window:accumulator()
  local busy = each_stay(source, window, starts, ends, function(start, finish) add(start, finish, 1) end)
  return window:means(totals(), busy, 1)
end

---@param source des.RowSource
---@return number[]
function methods.on_duty(source, rows, who, from, to, options)
  options = shared.options(source, options, SPAN_OPTIONS)
  local names = shared.values(source, rows, who)
  local starts, ends = times.spans(source, rows, from, to, options)
  local window = Window.new(source, rows, from, starts, options)
  local add, totals = window:accumulator()
  local period, seen, steps = window.period, {}, 0
  local limit = starts.is_clock and window.to == DAY and math.huge or window.to
  local busy = each_stay(source, window, starts, ends, function(start, finish, i)
    local name = names[i]
    if name == shared.EMPTY or name ~= name then
      return options.skip_empty or shared.fail_empty(source, rows, i, who)
    end
    local periods, last = seen[name] or {}, math.max(start, finish - 1) // period
    seen[name], steps = periods, steps + last - start // period
    if steps > MOST_PERIODS_OF_DUTY then shared.fail(source, "the rows span too many periods; use rows:present") end
    for k = start // period, last do
      if not periods[k] then add(math.max(k * period, window.from), math.min((k + 1) * period, limit), 1) end
      periods[k] = true
    end
  end)
  return window:means(totals(), busy, 1)
end

return methods
