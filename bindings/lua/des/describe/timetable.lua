-- A number that changes in steps over time: a rate of arrivals, or a count of servers.

---@alias des.describe.Steps { cycles: boolean?, [integer]: { value: number, length: number } }

---@class des.describe.Timetable
---@field steps des.describe.Steps
---@field ends number[] of each step, from the start of a cycle
---@field start number before this the value is 0
---@field stop number and from this on
---@field last number the value after the steps, unless they cycle
local Timetable = {}
Timetable.__index = Timetable

---@param steps des.describe.Steps
---@param options { start: number?, last: number? }?
---@return des.describe.Timetable
function Timetable.new(steps, options)
  local ends = {}
  for i, step in ipairs(steps) do ends[i] = (ends[i - 1] or 0) + step.length end
  local start, last = options and options.start or 0, options and options.last or 0
  local stop = (steps.cycles or last > 0) and math.huge or start + ends[#ends]
  return setmetatable({ steps = steps, ends = ends, start = start, stop = stop, last = last }, Timetable)
end

---@return boolean
function Timetable:is_steady() return #self.steps == 1 and self.start == 0 and self.stop == math.huge end

---@param time number
---@return number
function Timetable:at(time)
  if time < self.start or time >= self.stop then return 0 end
  local ends, into = self.ends, time - self.start
  if self.steps.cycles then into = into % ends[#ends] end
  if into >= ends[#ends] then return self.last end
  local low, high = 1, #ends
  while low < high do
    local middle = (low + high) // 2
    if ends[middle] > into then high = middle else low = middle + 1 end
  end
  return self.steps[low].value
end

local function times(value, length) return value > 0 and length > 0 and value * length or 0 end

function Timetable:integral_in_cycle(into)
  local sum = 0
  for i, step in ipairs(self.steps) do
    sum = sum + times(step.value, math.min(step.length, into - (self.ends[i - 1] or 0)))
  end
  return sum
end

---The average from time 0 to the horizon; in the long run if that is infinite.
---@param horizon number
---@return number
function Timetable:mean(horizon)
  local cycle = self.ends[#self.ends]
  if horizon == 0 then return self:at(0) end
  if horizon == math.huge then
    if self.stop < math.huge then return 0 end
    if cycle == math.huge then return self.steps[#self.steps].value end
    return self.steps.cycles and self:integral_in_cycle(cycle) / cycle or self.last
  end
  local span = math.max(math.min(horizon, self.stop) - self.start, 0)
  if not self.steps.cycles or cycle == math.huge then
    return (self:integral_in_cycle(span) + times(self.last, span - cycle)) / horizon
  end
  return (times(self:integral_in_cycle(cycle), span // cycle) + self:integral_in_cycle(span % cycle)) / horizon
end

---Stops it once its integral has reached the limit.
---@param limit number
function Timetable:limit(limit)
  local time, whole = self.start, self:integral_in_cycle(math.huge)
  if self.steps.cycles and whole > 0 and whole < math.huge then
    local cycles = math.max(math.ceil(limit / whole) - 1, 0)
    time, limit = time + cycles * self.ends[#self.ends], limit - cycles * whole
  end
  for _, step in ipairs(self.steps) do
    if step.value > 0 and step.value * step.length >= limit then
      self.stop = time + limit / step.value
      return
    end
    time, limit = time + step.length, limit - times(step.value, step.length)
  end
end

---Adds the first times at which it changes to a list.
---@param list number[]
---@param most integer
function Timetable:add_changes(list, most)
  local count, cycle = #self.ends, self.ends[#self.ends]
  table.insert(list, self.start)
  table.insert(list, self.stop)
  for i = 0, self.steps.cycles and cycle < math.huge and math.max(most, count) - 1 or count - 1 do
    table.insert(list, self.start + times(cycle, i // count) + self.ends[i % count + 1])
  end
end

return Timetable
