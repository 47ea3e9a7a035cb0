local des = require "des"
local support = require "spec.support"

local folder, MONDAY, DAY = support.folder(), 1704067200, 86400 -- 1 January 2024

local function read(text, options)
  os.remove(folder .. "/log.csv")
  return des.data.read(support.write(text, "log.csv", folder), options or { unit = "minutes" })
end

local function stamp(seconds) return os.date("!%Y-%m-%d %X", MONDAY + seconds) end

-- A log with a row every `step` seconds in each range { from, to } of days.
local function steady(step, ...)
  local lines = { "at,kind" }
  for _, range in ipairs { ... } do
    for seconds = range[1] * DAY // 1 | 0, range[2] * DAY - 1, step do lines[#lines + 1] = stamp(seconds) .. ",A" end
  end
  return read(table.concat(lines, "\n"))
end

-- Returns what fn returns, and the warnings that it gave.
local function hear(fn)
  local stderr, heard = io.stderr, ""
  io.stderr = { write = function(_, text) heard = heard .. text end } -- luacheck: ignore
  local ok, result = pcall(fn)
  io.stderr = stderr -- luacheck: ignore
  return assert(ok, result) and result, heard
end

local function quietly(fn)
  local result, heard = hear(fn)
  assert.equal("", heard)
  return result
end

local function all_near(expected, got)
  assert.equal(#expected, #got)
  for i = 1, #expected do assert.near(expected[i], got[i], 1e-9, "item " .. i) end
end

for _, size in ipairs { 12, 3000 } do
  describe("choosing among " .. size .. " rows", function()
    local rows
    before_each(function()
      local lines = { "n,Kind,gap" }
      for n = 1, size do
        lines[n + 1] = ("%d,%s,%s"):format(n, ({ "A", "B", "C" })[n % 3 + 1], n == 5 and "" or n % 2)
      end
      rows = read(table.concat(lines, "\n"))
    end)

    it("gives rows, which are the list's own", function()
      local some = rows:where { kind = { "A", "B" }, gap = 1 }
      assert.same({ size // 3, 1, 3, 7 }, { #some, table.unpack(some:column("n"), 1, 3) })
      assert.same(some:column("n"), rows:where(function(row, i) return row.kind ~= "C" and i % 2 == 1 end):column("n"))
      assert.equal(rows[3], some:where { kind = "A" }[1])
      some[2].n, some[2].extra = -3, 4
      assert.same({ -3, { 4 } }, { rows:column("n")[3], rows:column("extra", { skip_empty = true }) })
      table.sort(some, function(a, b) return a.n > b.n end)
      assert.same({ 1, size - 3 }, { rows[1].n, some:where { kind = "A" }[1].n })
      assert.equal(0, #rows:where { kind = "D" })
    end)

    it("groups by a column, or by a value for each row", function()
      local groups = rows:group("kind")
      assert.same({ size // 3, 2, 3 }, { #groups.B, groups.C[1].n, groups.A[1].n })
      assert.equal(7, rows:group(rows:column("n"))[7][1].n)
      assert.equal(size // 2 - 1, #rows:group("gap", { skip_empty = true })[1])
      support.fails(function() rows:group("gap") end, 'row 6: column "gap" has no value')
      support.fails(function() groups.C:column("gap") end, 'row 6, column "gap" has no value')
    end)

    it("refuses a test that is a slip", function()
      support.fails(function() rows:where { kind = "a" } end, "log_spec.lua:", 'has "A", not "a"')
      support.fails(function() rows:where { n = "3" } end, 'never "3"')
      support.fails(function() rows:where { kin = "A" } end, 'where: ', 'no column is named "kin"')
      support.fails(function() rows.where { kind = "A" } end, "colon")
      support.fails(function() rows:group { 1, 2 } end, "a value for each")
    end)
  end)
end

describe("a log's times", function()
  it("have the weekdays and hours of the C library, in any unit", function()
    math.randomseed(3)
    local lines, weekdays, hours = { "at" }, {}, {}
    for i = 1, 300 do
      local seconds = math.random(-9000, 9000) * 3600 - i % 2
      local date = os.date("!*t", MONDAY + seconds)
      lines[i + 1], weekdays[i], hours[i] = stamp(seconds), (date.wday + 5) % 7 + 1, date.hour
    end
    for _, unit in ipairs { "seconds", "hours", "days", "weeks" } do
      local rows = read(table.concat(lines, "\n"), { unit = unit, origin = "2023-05-05 07:30" })
      assert.same({ weekdays, hours }, { rows:weekdays("at"), rows:hours("at") })
    end
  end)

  it("are on the clock as written for hours and rates, and elapsed for durations", function()
    local rows = read("a,b\n2024-03-30T08:00+01:00,2024-03-31T08:00+02:00\n"
      .. "2024-03-31T08:00+02:00,2024-03-31T09:00+02:00", { unit = "hours", origin = "2024-03-30" })
    assert.same({ { 8, 8 }, { 23, 1 } }, { rows:hours("a"), rows:durations("a", "b") })
    assert.equal(1, rows:rates("a")[9])
  end)

  it("give durations over midnight, but none below 0", function()
    local rows = read("day,in,out\n2024-01-01,23:50:00,0:10:00\n2024-01-01,8:00:00,\n2024-01-02,9:00:01,9:00:00\n")
    support.fails(function() rows:durations("in", "out") end, 'row 3: column "out" has no value')
    support.fails(function() rows:durations("in", "out", { skip_empty = true }) end, "row 4: it ends", "negative =")
    for _, from in ipairs { "in", { "day", "in" } } do
      for negative, expected in pairs { skip = { 20 }, zero = { 20, 0 }, next_day = { 20, 1440 - 1 / 60 } } do
        all_near(expected, rows:durations(from, "out", { skip_empty = true, negative = negative }))
      end
    end
    assert.same({ 2 }, read("a,b\n1,3\n", {}):durations("a", "b"))
  end)

  it("refuse what would give a wrong day", function()
    local rows = read("date,time,n\n2024-01-01,8:00:00,990201\n2024-01-02,7:00:00,990202\n")
    support.fails(function() rows:rates("time") end, "times but no dates", '{ "date", "time" }')
    support.fails(function() rows:rates("date") end, "dates but no times")
    support.fails(function() rows:rates { "n", "time" } end, 'column "n" holds no dates')
    support.fails(function() rows:weekdays("time") end, "holds no dates")
    support.fails(function() rows:rates({ "date", "time" }, { period = 50 }) end, "divides a day")
    support.fails(function() read("at\n2024-01-01 08:00\n", {}):rates("at") end, 'unit = "minutes"')
    support.contains(select(2, hear(function() read("at\n17:00:00\n8:00:00\n"):rates("at") end)), "count as one day")
  end)
end)

describe("rows:rates", function()
  it("gives a steady log its rate, by day and by week", function()
    local rows = steady(600, { 2, 12 })
    all_near({ 0.1, 0.1, 0.1 }, quietly(function() return rows:rates("at", { period = "8h" }) end))
    all_near({ 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1 }, rows:rates("at", { period = 1440, cycle = "week" }))
  end)

  it("counts days with no rows, and says so", function()
    local rows = steady(600, { 0, 1 }, { 3, 4 })
    local rates, heard = hear(function() return rows:rates("at", { period = "1d" }) end)
    all_near({ 0.05 }, rates)
    support.contains(heard, "2 of the 4 days have no rows, first 2024-01-02", 'empty_days = "skip"')
    for choice, rate in pairs { skip = 0.1, count = 0.05 } do
      all_near({ rate }, quietly(function() return rows:rates("at", { period = "1d", empty_days = choice }) end))
    end
    all_near({ 0.1, 0.1, 0.1, 0.1, 0.1, 0, 0 },
      quietly(function() return steady(600, { 0, 5 }, { 7, 12 }):rates("at", { period = "1d", cycle = "week" }) end))
    support.contains(select(2, hear(function() rows:rates("at", { cycle = "week" }) end)), "whole week", "Friday 00:00")
  end)

  it("warns of part days at the ends, and its advice mends them", function()
    local rows = steady(600, { 0.5, 3.25 })
    support.contains(select(2, hear(function() rows:rates("at") end)), 'from = "2024-01-01 12:00:00"',
      'the log ends at "2024-01-04 05:50:00"')
    all_near({ 0.1, 0.1, 0.1 },
      quietly(function() return rows:rates("at", { period = 480, from = "2024-01-01 12:00:00", to = 3.25 * 1440 }) end))
  end)

  it("spreads a part of a log over the whole log's days", function()
    local rows = read("at,kind\n2024-01-01 08:00,A\n2024-01-02 08:00,B\n2024-01-03 08:00,A\n2024-01-04 08:00,A\n")
    assert.equal(1 / 240, rows:where { kind = "B" }:rates("at", { empty_days = "count" })[9])
  end)
end)

describe("rows:present and rows:on_duty", function()
  it("agree with a count of each minute", function()
    math.randomseed(8)
    local lines, stays, from, to = { "who,a,b" }, {}, 700, 17 * 1440 + 130
    for i = 1, 300 do
      local start = math.random(0, 19 * 1440)
      stays[i] = { who = i % 7, start, start + math.random(i % 50 == 0 and 15000 or 200) }
      lines[i + 1] = ("%d,%s,%s"):format(i % 7, stamp(60 * start), stamp(60 * stays[i][2]))
    end
    local watched, present, duty, active = {}, {}, {}, {}
    for i = 1, 28 do watched[i], present[i], duty[i] = 0, 0, 0 end
    for _, stay in ipairs(stays) do
      for minute = math.max(stay[1], from), math.min(stay[2], to) - 1 do
        local period = minute // 360
        present[period % 28 + 1], active[period * 7 + stay.who] = present[period % 28 + 1] + 1, true
      end
    end
    for minute = from, to - 1 do
      local period = minute // 360
      watched[period % 28 + 1] = watched[period % 28 + 1] + 1
      for who = 0, 6 do duty[period % 28 + 1] = duty[period % 28 + 1] + (active[period * 7 + who] and 1 or 0) end
    end
    for i = 1, 28 do present[i], duty[i] = present[i] / watched[i], duty[i] / watched[i] end
    local rows = read(table.concat(lines, "\n"), { unit = "minutes", origin = "2024-01-01" })
    local options = { period = 360, cycle = "week", from = from, to = to }
    all_near(present, quietly(function() return rows:present("a", "b", options) end))
    all_near(duty, rows:on_duty("who", "a", "b", options))
  end)

  it("take a roster with no dates as one day that goes round", function()
    local rows = read("who,a,b\nAnn,6:00:00,15:00:00\nBob,18:00:00,6:00:00\n")
    all_near({ 1, 1, 0.5, 1 }, quietly(function() return rows:present("a", "b", { period = "6h" }) end))
    all_near({ 1, 1, 1, 1 }, rows:on_duty("who", "a", "b", { period = "6h" }))
  end)

  it("warn where stays from before the log would be missed", function()
    local rows = read("a,b\n2024-01-01,2024-01-01\n2024-01-02,2024-01-09\n")
    support.contains(select(2, hear(function() rows:present("a", "b") end)), "86 %", "missing from its first days")
  end)
end)

describe("rows:pair", function()
  local function pair(lines, unpaired, id)
    return read("case,step,t,desk\n" .. table.concat(lines, "\n"))
      :pair { id = id or "case", time = "t", event = "step", start = "in", finish = "out", unpaired = unpaired }
  end

  it("finds each stay in a shuffled log, ties and returns included", function()
    math.randomseed(4)
    local lines, expected, clock = {}, {}, {}
    for _ = 1, 400 do
      local case, desk = math.random(20), math.random(2)
      local start = (clock[case * 2 + desk] or 0) + math.random(0, 2)
      clock[case * 2 + desk] = start + math.random(0, 3)
      expected[#expected + 1] = ("%d %d %d %d"):format(case, desk, start, clock[case * 2 + desk] - start)
      for step, time in pairs { ["in"] = start, out = clock[case * 2 + desk], note = start } do
        table.insert(lines, math.random(#lines + 1), ("%d,%s,%d,%d"):format(case, step, time, desk))
      end
    end
    local got = {}
    for i, stay in ipairs(pair(lines, nil, { "case", "desk" })) do
      got[i] = ("%d %d %d %d"):format(stay.case, stay.desk, stay.start, stay.duration)
    end
    table.sort(expected)
    table.sort(got)
    assert.same(expected, got)
  end)

  it("loses no row unseen", function()
    local lines = { "1,out,1,a", "2,in,2,b", "2,in,3,c", "2,out,5,d", "3,in,6,e", "4,note,10,f" }
    support.fails(function() pair(lines) end, 'row 2: "out" has no "in" before it (3 unpaired in all)')
    assert.same({ "c" }, pair(lines, "skip"):column("desk"))
    local stays = pair(lines, "censor")
    assert.same({ { 2, 4 }, { false, true } }, { stays:column("duration"), stays:column("censored") })
    support.fails(function() pair({ "1,in,1,a", "1,Out,2,a" }, "skip") end, 'no row has "out" in column "step"')
  end)

  it("leaves the log's own rows as they were", function()
    local rows = read("case,step,t,Duration\n1,in,1,9\n1,mid,3,9\n1,out,7,9\n")
    local function to(step) return rows:pair { id = 1, time = "t", event = "step", start = "in", finish = step } end
    local first, second = to("mid"), to("out")
    assert.same({ 2, 6, 9 }, { first[1].duration, second[1].duration, rows[1].duration })
  end)
end)
