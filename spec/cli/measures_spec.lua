-- On random networks, every measure is worked out again from the logs of visits and series.
local support = require "spec.support"

local MODEL, LENGTH, PERIODS, END = "spec/support/measured_network.lua", 35, 4, 450

local function rows_of(path)
  local rows, names = {}, nil
  for line in io.lines(path) do
    local row, count = {}, 0
    for cell in (line:gsub("\r", "") .. ","):gmatch("([^,]*),") do
      count = count + 1
      row[names and names[count] or count] = tonumber(cell) or cell ~= "" and cell or nil
    end
    if names then rows[#rows + 1] = row else names = row end
  end
  return rows
end

-- What a run covers, or one period of it: whether a moment is in it, and how much of a span.
local function window(period, cycle, warmup)
  local self = { suffix = period and ("[%d]"):format(period) or "", warmup = warmup }
  self.is_over = period and not cycle and period * LENGTH <= warmup
  function self.holds(time)
    return not period or (cycle and time // LENGTH % PERIODS or time // LENGTH) + 1 == period
  end
  function self.overlap(from, to)
    local time = 0
    for start = 0, END, LENGTH do
      local shared = math.min(to, start + LENGTH) - math.max(from, start, warmup)
      if shared > 0 and self.holds(start) then time = time + shared end
    end
    return time
  end
  return self
end

local function sum(list, term)
  local total = 0
  for _, item in ipairs(list) do
    local value = term(item)
    total = total + (value == true and 1 or value or 0)
  end
  return total
end

local function where(list, holds)
  local kept = {}
  for _, item in ipairs(list) do kept[#kept + 1] = holds(item) and item or nil end
  return kept
end

local function wait_of(visit) return (visit.started or visit.left) - visit.arrived end

local function of_stays(expected, visits, span)
  local gone = where(visits, function(visit) return visit.outcome == "served" and visit.left > span.warmup end)
  local served = where(gone, function(visit) return span.holds(visit.arrived) end)
  expected.throughput = sum(gone, function(visit) return span.holds(visit.left) end) / span.overlap(0, END)
  expected.residence = sum(served, function(visit) return visit.left - visit.arrived end) / #served
  expected["residence_within_2.5"] = sum(served, function(v) return v.left - v.arrived <= 2.5 + 1e-9 end) / #served
end

local function of_waits(expected, visits, span)
  local arrivals = where(visits, function(v) return span.holds(v.arrived) and (v.started or v.left) > span.warmup end)
  local started = where(arrivals, function(visit) return visit.started end)
  local reneged = where(arrivals, function(visit) return visit.outcome == "reneged" end)
  local function prompt(visit) return wait_of(visit) <= 1 + 1e-9 end
  expected.reneged, expected.lost, expected.remaining = #reneged, #arrivals - #started - #reneged, 0
  expected.wait, expected.time_in_line = sum(started, wait_of) / #started, sum(arrivals, wait_of) / #arrivals
  expected.wait_probability = (sum(started, function(visit) return wait_of(visit) > 1e-9 end) + #reneged) / #arrivals
  expected.loss_probability, expected.abandon_probability = expected.lost / #arrivals, #reneged / #arrivals
  expected.wait_within_1 = sum(started, prompt) / #arrivals
  expected.service_level_1 = sum(started, prompt) / (#arrivals - sum(reneged, prompt))
  table.sort(started, function(a, b) return wait_of(a) < wait_of(b) end)
  expected.wait_p50 = #started > 0 and wait_of(started[(#started + 1) // 2]) or 0 / 0
end

-- The integral of a function of some series' values, which are given as lists of their changes.
local function integral(span, term, ...)
  local changes, values, total, time = {}, { 0, 0 }, 0, 0
  for index, series in ipairs { ... } do
    for _, row in ipairs(series) do changes[#changes + 1] = { row.time, index, row.value, #changes } end
  end
  table.sort(changes, function(a, b) return a[1] < b[1] or (a[1] == b[1] and a[4] < b[4]) end)
  for _, change in ipairs(changes) do
    if change[1] > time then total = total + term(table.unpack(values)) * span.overlap(time, change[1]) end
    time, values[change[2]] = change[1], change[3]
  end
  return total + term(table.unpack(values)) * span.overlap(time, END)
end

local function of_series(expected, series, name, span)
  local time, present = span.overlap(0, END), series[name .. ".population"]
  local function itself(value) return value end
  expected.population = integral(span, itself, present) / time
  expected.length = integral(span, itself, series[name .. ".length"] or {}) / time
  for n = 0, 3 do
    local function matches(count) return math.min(count, 3) == n and 1 or 0 end
    expected[("occupancy[%d]"):format(n)] = integral(span, matches, present) / time
  end
  local busy, servers = series[name .. ".busy"], series[name .. ".servers"]
  if not servers then return end
  expected.overtime = integral(span, function(working, there) return math.max(0, working - there) end, busy, servers)
  expected.utilization = integral(span, itself, busy) / integral(span, math.max, busy, servers)
end

-- A job's last visit, as if it had arrived when it entered the network.
local function stays_of(visits)
  local stays = {}
  for _, visit in ipairs(visits) do
    local earlier = stays[visit.job]
    stays[visit.job] = { arrived = (earlier or visit).arrived, left = visit.left, outcome = visit.outcome,
      class = visit.class }
  end
  return stays
end

local ONLY_IF_POSSIBLE = { loss_probability = "lost", abandon_probability = "reneged", time_in_line = "reneged" }

local function compare(results, name, expected, span, seen)
  for measure, value in pairs(expected) do
    local whole_name = name .. "." .. measure .. span.suffix
    local got = results[whole_name] and results[whole_name].mean
    if value ~= value or span.is_over then
      assert.is_nil(got, whole_name)
    elseif got or expected[ONLY_IF_POSSIBLE[measure]] ~= 0 then
      assert.near(value, assert(got, whole_name), 1e-8 + (measure == "wait_p50" and value / 100 or 0), whole_name)
      seen[measure] = seen[measure] or (value > 0 and span.suffix ~= "") or measure == "remaining"
    end
  end
end

local function check(design, seen)
  local folder, cycle, warmup = support.folder(), design % 2 == 0, design % 3 * 20.1
  local results = support.json(MODEL, "-p", "design=" .. design, "-p", "cycle=" .. tostring(cycle), "-w", warmup,
    "--visits", folder .. "/visits.csv", "--series", folder .. "/series.csv").scenarios[1].results
  local visits, series = rows_of(folder .. "/visits.csv"), {}
  for _, row in ipairs(rows_of(folder .. "/series.csv")) do
    series[row.series] = series[row.series] or {}
    table.insert(series[row.series], row)
  end
  for period = 0, PERIODS do
    local span = window(period > 0 and period or nil, cycle, warmup > 0 and warmup or -1e-12)
    for _, class in ipairs { false, "a", "b" } do
      local part = class and "." .. class or ""
      local function of_class(visit) return not class or visit.class == class end
      for _, station in ipairs(where({ "s1", "s2", "s3" }, function(name) return series[name .. ".busy"] end)) do
        local own, expected = where(visits, function(visit) return visit.station == station and of_class(visit) end), {}
        of_stays(expected, own, span)
        of_waits(expected, own, span)
        of_series(expected, series, station .. part, span)
        compare(results, station .. part, expected, span, seen)
      end
      local expected = {}
      of_stays(expected, where(stays_of(visits), of_class), span)
      compare(results, "network" .. part, expected, span, seen)
    end
  end
end

describe("the measures of a random network", function()
  it("equal those worked out from its visits and series", function()
    local seen, count = {}, 0
    for design = 1, tonumber(os.getenv("DESRUN_DESIGNS")) or 18 do
      local ok, message = pcall(check, design, seen)
      assert(ok, ("design %d: %s"):format(design, type(message) == "table" and message.message or message))
    end
    for measure, was_above_zero in pairs(seen) do
      assert(was_above_zero, measure .. " was always 0")
      count = count + 1
    end
    assert.equal(22, count)
  end)
end)
