-- Words what a model's setup made. The facts come from bindings/host/describe/declared.c.
local internal = ...
local Page = internal.load("describe/page")
local find_demands = internal.load("describe/flows")
local loads = internal.load("describe/loads")
local queues = internal.load("theory/queues")
local rules = internal.load("describe/rules")

local number, percent, list = Page.number, Page.percent, Page.list

local DISCIPLINES = { lifo = "last come, first served", random = "at random", ps = "all share the servers" }
local PREEMPTIONS = {
  resume = "a better priority evicts; the work resumes",
  restart = "a better priority evicts; the work starts again",
}

local function steps_text(page, steps, scale, noun)
  local is_even = true
  for _, step in ipairs(steps) do
    is_even = is_even and (step.length == steps[1].length or math.abs(step.length / steps[1].length - 1) < 1e-9)
  end
  if is_even then
    local values = list(steps, function(step) return number(step.value * scale) end)
    return ("%s%s, for %s each"):format(values, noun, page:time(steps[1].length))
  end
  return list(steps, function(step)
    return ("%s%s for %s"):format(number(step.value * scale), noun, page:time(step.length))
  end)
end

local function capacity_text(page, steps)
  if #steps == 1 then return steps[1].value == math.huge and "unlimited" or number(steps[1].value) end
  return ("shifts of %s; %s"):format(steps_text(page, steps, 1, ""), steps.cycles and "they repeat" or "the last stays")
    .. (steps.hands_over and "; each new crew starts in full" or "")
end

local function add_timing(page, source)
  if source.every then
    page:fact("every", rules.quantity(page, source.every))
  elseif source.rates then
    local highest = 0
    for _, step in ipairs(source.rates) do highest = math.max(highest, step.value) end
    local span, length = page:span_for(highest)
    page:fact("rates", ("%s; %s"):format(steps_text(page, source.rates, length, " per " .. span),
      source.rates.cycles and "they repeat" or "then none"))
  else
    page:fact("at", ("%s, from %s to %s"):format(Page.counted(source.count, "listed time"), page:time(source.first),
      page:time(source.last)))
  end
  if source.batch.text or source.batch.mean ~= 1 then page:fact("batch", rules.amount(page, source.batch)) end
  local rate = source.rate
  if rate and source.every then page:fact("rate", page:rate(rate.steps[1].value)) end
  if rate and source.rates then
    local cycle = rate.ends[#rate.ends]
    page:fact("in all", ("%s in %s"):format(number(rate:integral_in_cycle(cycle)), page:time(cycle)))
  end
  page:fact("start", source.start > 0 and page:time(source.start) or nil)
  page:fact("limit", source.limit and Page.counted(source.limit, "arrival"))
end

local function classes_text(source)
  local shares, names = {}, {}
  for _, class in ipairs(source.classes) do
    if not shares[class.class] then table.insert(names, class.class) end
    shares[class.class] = (shares[class.class] or 0) + class.share
  end
  if #names == 1 then return names[1] ~= "" and names[1] or nil end
  return list(names, function(name) return name .. " " .. percent(shares[name]) end)
end

local function add_source(page, source)
  page:thing(source.route and rules.route(page, source.route) or "each runs " .. Page.place(source.runs))
  add_timing(page, source)
  page:fact("class", source.classes and classes_text(source))
  for _, with in ipairs(source.with or {}) do
    local listed = with.listed and Page.counted(with.listed, "listed value") .. ", mean " or ""
    page:fact("with", ("%s: %s%s"):format(with.name, listed, rules.amount(page, with.quantity)))
  end
end

local function verdict(load) return queues.overloaded(load) and "; more than it can do" or "" end

local function add_load(page, demand, owner)
  local summary = loads.summary(demand, owner.capacity, page.horizon)
  local availability = owner.up and owner.up.mean and owner.down.mean and 1 / (1 + owner.down.mean / owner.up.mean) or 1
  local is_partial = demand.is_partial or owner.crew or (owner.up and not (owner.up.mean and owner.down.mean))
  local hedge = is_partial and "at least " or demand.is_estimate and "about " or ""
  if is_partial or demand.is_closed then page.needs_run = true end
  if summary.rate > 0 and owner.rules then
    page:fact("visits", (demand.has_more_visits and "at least " or demand.is_estimate and "about " or "")
      .. page:rate(summary.rate))
  end
  if demand.is_closed then return page:fact("offered load", "does not apply, as jobs go round here for ever") end
  if summary.work == 0 then
    local is_unknown = is_partial or (page.facts.has_code and summary.rate == 0)
    return page:fact("offered load", is_unknown and "not known without a run" or "none")
  end
  local work = "work for " .. Page.counted(summary.work, owner.rules and "server" or "unit")
  if summary.servers == math.huge then return page:fact("offered load", hedge .. work) end
  local load, peak = summary.work / (summary.servers * availability), summary.peak
  local able = (#owner.capacity > 1 and " on average" or "")
    .. (availability < 1 and (", up %s of the time"):format(percent(availability)) or "")
  page:fact("offered load",
    ("%s%s (%s; it has %s%s)%s"):format(hedge, percent(load), work, number(summary.servers), able, verdict(load)))
  if peak and peak.load / availability > load * 1.001 then
    page:fact("highest load", ("%s%s, from time %s%s")
      :format(hedge, percent(peak.load / availability), page:time(peak.from), verdict(peak.load / availability)))
  end
end

local function add_line(page, owner)
  local limit = owner.queue_limit
  page:fact("waiting room", limit and limit < math.huge and Page.counted(limit, "place") or nil)
  page:fact("order", DISCIPLINES[owner.discipline])
  page:fact("preempt", PREEMPTIONS[owner.preempt])
  page:fact("when full", owner.pushes_out and "a better job displaces the worst" or nil)
end

local function add_grouping(page, station)
  local batch = station.batch
  if batch then
    local wait = batch.wait < math.huge and ", or once the first has waited " .. page:time(batch.wait) or ""
    page:fact("batch", ("up to %s; starts with %s%s"):format(number(batch.size), number(batch.least), wait))
  end
  if station.parts then
    local parts = list(station.parts, function(part) return number(part.count) .. " " .. part.class end)
    page:fact("assembles", parts .. (station.product and " into " .. station.product or ""))
  end
end

local function add_breakdowns(page, station)
  if not station.up then return end
  page:fact("up for", rules.quantity(page, station.up) .. (station.wears_when_busy and ", of work" or "")
    .. (station.fails_singly and ", each server on its own" or ""))
  page:fact("down for", rules.quantity(page, station.down))
  page:fact("repair needs", station.crew and rules.needs(page, station.crew))
end

local function add_station(page, station)
  page:thing(rules.station_name(page, station.index))
  page:fact("servers", capacity_text(page, station.capacity))
  add_line(page, station)
  add_breakdowns(page, station)
  page:fact("at first", station.jobs and Page.counted(station.jobs, "job"))
  add_grouping(page, station)
  rules.add(page, station)
  add_load(page, page.demands[station], station)
end

-- What processes ask of it shows only in a run.
local function add_resource(page, resource)
  page:thing(resource.name or "unnamed")
  page:fact("capacity", capacity_text(page, resource.capacity))
  add_line(page, resource)
  local demand = rawget(page.demands, resource.id)
  if not demand then return end
  demand.is_partial = demand.is_partial or page.facts.has_processes
  add_load(page, demand, resource)
end

local function add_store(page, store)
  page:thing(store.name or "unnamed")
  page:fact("capacity", store.room and number(store.room) or "unlimited")
  page:fact("at first", store.holds > 0 and number(store.holds) or nil)
end

local function add_section(page, heading, things, add)
  if #things > 0 then page:heading(heading) end
  for _, thing in ipairs(things) do add(page, thing) end
end

local function add_run(page, facts)
  local description, start = rawget(facts.model, "description"), rawget(facts.model, "start")
  if description then page:heading((description:gsub("%s+", " "):match("^ ?(.-) ?$"))) end
  page:heading("Each run")
  page:fact("unit of time", facts.unit or 'not given; say it with unit = "minutes" or the like')
  page:fact("starts at", start)
  page:fact("duration", facts.duration < math.huge and page:time(facts.duration) or "until nothing is left to happen")
  page:fact("warm-up", not facts.warmup and "automatic" or facts.warmup > 0 and page:time(facts.warmup) or "none")
  page:fact("at the end", facts.drains and "those inside finish" or nil)
end

---@param facts table
---@return table[] entries
---@return boolean needs_run
return function(facts)
  local page, sources, network = Page.new(facts), {}, facts.network or { stations = {}, entered = {} }
  for _, source in ipairs(facts.sources) do
    if not source.is_spent then source.rate, sources[#sources + 1] = loads.rate_of(source), source end
  end
  for index, station in ipairs(network.stations) do station.index = index end
  for _, entry in ipairs(network.entered) do
    network.stations[entry.station].jobs = (network.stations[entry.station].jobs or 0) + entry.count
  end
  page.facts, page.needs_run, page.horizon = facts, facts.has_code, loads.horizon(facts.duration, sources)
  page.demands = find_demands(network, sources, page.horizon)
  add_run(page, facts)
  add_section(page, "Sources", sources, add_source)
  add_section(page, "Stations", network.stations, add_station)
  add_section(page, "Resources", facts.resources, add_resource)
  add_section(page, "Queues", facts.queues, add_store)
  add_section(page, "Containers", facts.containers, add_store)
  return page.entries, page.needs_run
end
