-- The shares that need a queue's whole distribution: of time with each number present, and of jobs within a limit.
local internal = ...
local queues = internal.load("theory/queues")

local shares = {}

local MOST_STATES = 1e6

---@alias des.theory.Limit { limit: number, label: string }

-- The chances of `first` present, of one more, and so on; nil if they are too many.
local function states_of(queue)
  local servers, patience = queue.servers, queue.mean_patience or math.huge
  local function ratio(n)
    return queue.arrival_rate / (math.min(n, servers) / queue.service_mean + math.max(n - servers, 0) / patience)
  end
  local states, total = {}, 0.0
  local summed = queues.each_state(ratio, servers + queue.queue_limit, function(n, weight)
    states.first = states.first or n
    states[#states + 1], total = weight, total + weight
  end, MOST_STATES)
  if not summed then return nil end
  for i, weight in ipairs(states) do states[i] = weight / total end
  return states
end

---Sets `occupancy[0]` to `occupancy[most]`. False if the likely states are too many.
---@param measures table<string, number>
---@param queue des.theory.Queue
---@param most integer
---@return boolean
function shares.add_occupancy(measures, queue, most)
  local states = states_of(queue)
  if not states then return false end
  for n = 0, most do measures[("occupancy[%d]"):format(n)] = 0.0 end
  local beyond = 0.0
  for i, chance in ipairs(states) do
    local n = states.first + i - 1
    if n < most then measures[("occupancy[%d]"):format(n)] = chance else beyond = beyond + chance end
  end
  measures[("occupancy[%d]"):format(most)] = beyond
  return true
end

-- (1 - e^-x) / x, with no cancellation near 0.
local function relative_decay(x)
  return x < 1e-4 and 1 - x / 2 + x * x / 6 or (1 - math.exp(-x)) / x
end

-- Returns a function whose kth call gives the chance that k stages take longer than `time`, where the stages end at
-- `rate`, `rate + step` and so on. The count of those that end in that time is negative binomial, or Poisson.
local function stages_outlasting(time, rate, step)
  local logarithm, ended, sum = -rate * time, 0, 0.0
  local span = time * relative_decay(step * time)
  return function()
    sum = sum + math.exp(logarithm)
    logarithm, ended = logarithm + math.log((rate + ended * step) * span / (ended + 1)), ended + 1
    return math.min(sum, 1.0)
  end
end

-- The shares of all arrivals that start service within `time`, and that give up within it. One who joins at place k
-- is served, with chance rate / (rate + k * step), after k stages that its own patience makes faster too.
local function ended_within(queue, states, time)
  local rate, step = queue.servers / queue.service_mean, 1 / (queue.mean_patience or math.huge)
  local if_served, if_patient = stages_outlasting(time, rate + step, step), stages_outlasting(time, rate, step)
  local started, gave_up = 0.0, 0.0
  for n = math.min(states.first, queue.servers), states.first + #states - 1 do
    local chance, place = states[n - states.first + 1] or 0.0, n - queue.servers + 1
    if place <= 0 then
      started = started + chance
    elseif place <= queue.queue_limit then
      local served = rate / (rate + place * step) * (1 - if_served())
      local still_waiting = math.exp(-step * time) * if_patient()
      started = started + chance * served
      if step > 0 then gave_up = gave_up + chance * math.max(1 - served - still_waiting, 0.0) end
    end
  end
  return started, gave_up
end

-- With no limit and no giving up, a wait is 0 or exponential.
local function through_within(queue, wait_probability, time)
  local service = 1 / queue.service_mean
  local late = math.exp(-service * time)
  if wait_probability > 0 then
    local clearing = queue.servers * service - queue.arrival_rate
    late = late + wait_probability * service * time * math.exp(-math.min(service, clearing) * time)
      * relative_decay(math.abs(clearing - service) * time)
  end
  return math.max(1 - late, 0.0)
end

---Sets the shares within each limit, for exponential service in order of arrival. False if the states are too many.
---@param measures des.theory.Measures with `wait_probability`
---@param queue des.theory.Queue
---@param within des.theory.Limit[]
---@return boolean
function shares.add_within(measures, queue, within)
  local states = #within == 0 or states_of(queue)
  if not states or (#within > 0 and states.first - queue.servers > MOST_STATES) then return false end
  local is_plain = queue.queue_limit == math.huge and not queue.mean_patience
  for _, entry in ipairs(within) do
    local started, gave_up = ended_within(queue, states, entry.limit)
    measures["wait_within_" .. entry.label] = math.min(started, 1.0)
    measures["service_level_" .. entry.label] = math.min(started / (1 - gave_up), 1.0)
    if is_plain or measures.wait_probability == 0 then
      measures["residence_within_" .. entry.label] = through_within(queue, measures.wait_probability, entry.limit)
    end
  end
  return true
end

return shares
