-- Words what a short run showed. The facts come from bindings/host/describe/short_run.c.
local internal = ...
local Page = internal.load("describe/page")

local number, percent, counted = Page.number, Page.percent, Page.counted

local MOST_SHOWN = 50 -- of the things under one heading

-- The rows of some sections, by owner and in the order of first appearance.
local function by_owner(rows, sections)
  local groups, group_of = {}, {}
  for _, row in ipairs(rows) do
    if sections[row.section] then
      if not group_of[row.owner] then
        group_of[row.owner] = { name = row.owner }
        table.insert(groups, group_of[row.owner])
      end
      table.insert(group_of[row.owner], row)
    end
  end
  return groups, group_of
end

local function add_section(page, heading, things, add)
  if #things > 0 then page:heading(heading) end
  for i = 1, math.min(#things, MOST_SHOWN) do add(page, things[i]) end
  if #things > MOST_SHOWN then page:thing(("and %d more"):format(#things - MOST_SHOWN)) end
end

local function how_often(page, count)
  local time = page.units.time
  return counted(count, "time") .. (count > 1 and time > 0 and ", " .. page:rate(count / time) or "")
end

local OUTCOMES = { { "waited", "had to wait" }, { "refused", "found the line full" }, { "gave_up", "gave up" },
  { "interrupted", "were interrupted" } }

local function outcomes(row, parts)
  for _, outcome in ipairs(OUTCOMES) do
    if row[outcome[1]] > 0 then table.insert(parts, percent(row[outcome[1]] / row.count) .. " " .. outcome[2]) end
  end
  return table.concat(parts, "; ")
end

local function add_deed(page, row, file)
  local where, line = row.place:match("^(.*):(%d+)$")
  local place = where == file and "line " .. line or Page.place(row.place)
  local times = counted(row.count, "time")
  if row.section == "sleeps" then
    page:fact("waits for", outcomes(row, { ("an interrupt, at %s: %s"):format(place, times) }))
  elseif row.section == "holds" then
    page:fact("holds", outcomes(row, { ("at %s: %s, mean %s"):format(place, times, page:time(row.total / row.count)) }))
  else
    local text = outcomes(row, { ("%s, at %s: %s"):format(row.subject, place, times) })
    local mean = row.waited > 0 and row.served > 0 and "; mean wait " .. page:time(row.total / row.served) or ""
    page:fact("waits for", text .. (row.waited == 0 and "; never had to" or mean))
  end
end

local function add_processes(page, group)
  page:thing("spawned at " .. Page.place(group.name))
  for _, row in ipairs(group) do
    if row.section == "starts" then
      page:fact("started", how_often(page, row.count))
    else
      add_deed(page, row, group.name:match("^(.*):"))
    end
  end
end

local function add_event(page, group)
  page:thing(("%s: %s"):format(Page.place(group.name), how_often(page, group[1].count)))
end

-- A draw need not be a time, so its mean gets no unit.
local function add_stream(page, group)
  page:thing(group.name:sub(1, 1) == "\31" and "by period" or group.name)
  for _, row in ipairs(group) do
    local mean = row.total == row.total and ", mean " .. number(row.total / row.count) or ""
    page:fact(nil, ("%s: %s%s"):format(Page.distribution(row.subject), counted(row.count, "draw"), mean))
  end
end

local function plain(_, value) return number(value) end
-- Unlimited servers have a utilization of 0, which would read as idleness.
local function share(_, value) return value > 0 and percent(value) or nil end

local SERVING = { { "utilization", "busy", share }, { "throughput", "served", Page.rate },
  { "length", "mean line", plain }, { "wait", "mean wait", Page.time } }
local MEASURES = {
  station = SERVING,
  resource = SERVING,
  queue = { { "length", "mean length", plain }, { "wait", "mean wait", Page.time } },
  container = { { "level", "mean level", plain } },
  level = { { "mean", "mean level", plain } },
}

-- Those who were not served are taken to need as much as those who were.
local function offered_load(object, demand, busy)
  local served = demand and object.waiting and demand[1].count - demand[1].refused - object.waiting
  if not (served and served > 0 and busy and busy > 0) then return nil end
  return "about " .. percent(busy * demand[1].count / served)
end

local function add_objects(page, facts)
  local _, measures = by_owner(facts.rows, { measures = true })
  local _, demands = by_owner(facts.rows, { demand = true })
  local function value(object, measure)
    local rows = measures[object.name .. "." .. measure]
    return rows and rows[1].total == rows[1].total and rows[1].total or nil
  end
  local objects = {}
  for _, object in ipairs(facts.objects) do
    if MEASURES[object.noun] then table.insert(objects, object) end
  end
  add_section(page, "Measured in that run", objects, function(_, object)
    page:thing(object.name)
    page:fact("offered load", offered_load(object, demands[object.name], value(object, "utilization")))
    for _, measure in ipairs(MEASURES[object.noun]) do
      local found = value(object, measure[1])
      page:fact(measure[2], found and measure[3](page, found))
    end
  end)
end

---@param facts table
---@return table[] entries
return function(facts)
  local page = Page.new(facts)
  page:heading(("The rest comes from %s, with no warm-up: %s, up to time %s. The figures are rough.")
    :format(facts.is_whole and "one whole run" or "a short run", counted(facts.events, "event"), page:time(facts.time)))
  local processes = by_owner(facts.rows, { starts = true, waits = true, holds = true, sleeps = true })
  add_section(page, "Processes", processes, add_processes)
  add_section(page, "Events", (by_owner(facts.rows, { events = true })), add_event)
  add_section(page, "Streams", (by_owner(facts.rows, { draws = true })), add_stream)
  add_objects(page, facts)
  if facts.is_incomplete then page:heading("The model has too many parts to follow, so some are left out.") end
  return page.entries
end
