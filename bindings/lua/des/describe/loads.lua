-- Rates of arrival and offered loads, over time.
local internal = ...
local Timetable = internal.load("describe/timetable")

local MOST_CHANGES = 2000 -- of each timetable, in which to look for a peak

local loads = {}

local function is_known(x) return x and x >= 0 and x < math.huge end

---The jobs that a source sends in a unit of time; nil if that is not known. Listed times are spread evenly.
---@param source table
---@return des.describe.Timetable?
function loads.rate_of(source)
  local batch, start, steps = source.batch.mean, source.start, {}
  if not is_known(batch) then return nil end
  if source.rates then
    steps.cycles = source.rates.cycles
    for i, step in ipairs(source.rates) do steps[i] = { value = step.value * batch, length = step.length } end
  elseif source.every then
    if not (source.every.mean and source.every.mean > 0) then return nil end
    steps[1] = { value = batch / source.every.mean, length = math.huge }
  else
    local span = (source.last - source.first) * source.count / (source.count - 1)
    if not (is_known(span) and span > 0) then return nil end
    start, steps[1] = source.first, { value = batch * source.count / span, length = span }
  end
  local rate = Timetable.new(steps, { start = start })
  if source.limit then rate:limit(source.limit) end
  return rate
end

local function peak_of(demand, capacity, horizon)
  local changes, peak = { horizon }, nil
  capacity:add_changes(changes, MOST_CHANGES)
  for _, part in ipairs(demand.parts) do part.rate:add_changes(changes, MOST_CHANGES) end
  table.sort(changes)
  for i = 2, #changes do
    local from, to = changes[i - 1], changes[i]
    if from >= horizon then break end
    -- Timetables that change together may differ by rounding, which makes no stretch of its own.
    local within = to > from * (1 + 1e-9) and math.min((from + to) / 2, 2 * from + 1)
    local work, servers = 0, within and capacity:at(within) or 0
    for _, part in ipairs(servers > 0 and demand.parts or {}) do work = work + part.rate:at(within) * part.work end
    if work > 0 and (not peak or work / servers > peak.load * (1 + 1e-9)) then
      peak = { load = work / servers, from = from }
    end
  end
  return peak
end

---Averages up to the horizon, and the highest load while any server is there.
---@param demand des.describe.Demand
---@param steps des.describe.Steps of the capacity
---@param horizon number
---@return { rate: number, work: number, servers: number, peak: { load: number, from: number }? }
function loads.summary(demand, steps, horizon)
  local capacity = Timetable.new(steps, { last = steps[#steps].value })
  local summary = { rate = 0, work = 0, servers = capacity:mean(horizon), peak = peak_of(demand, capacity, horizon) }
  for _, part in ipairs(demand.parts) do
    local rate = part.rate:mean(horizon)
    if rate > 0 then summary.rate, summary.work = summary.rate + rate * part.visits, summary.work + rate * part.work end
  end
  return summary
end

---The duration; or without one, when the last source stops.
---@param duration number
---@param sources table[]
---@return number
function loads.horizon(duration, sources)
  if duration < math.huge then return duration end
  local last = 0
  for _, source in ipairs(sources) do last = math.max(last, source.rate and source.rate.stop or 0) end
  return last > 0 and last or math.huge
end

return loads
