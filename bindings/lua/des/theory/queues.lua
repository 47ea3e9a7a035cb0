-- The mathematics of one station. Sums hold positive terms only and no factorial, so size costs no accuracy.
local queues = {}

---@class des.theory.Measures
---@field utilization number
---@field throughput number
---@field wait number
---@field residence number
---@field length number
---@field population number
---@field wait_probability? number
---@field loss_probability? number
---@field abandon_probability? number
---@field time_in_line? number
---@field up_fraction? number

---@class des.theory.Queue
---@field arrival_rate number
---@field service_mean number
---@field servers number
---@field queue_limit number
---@field mean_patience? number

queues.MEASURES = { "utilization", "throughput", "wait", "residence", "length", "population" }

local NEGLIGIBLE = 1e-100
local MOST_STATES = 5e6

---@param x number?
---@return boolean
function queues.finite(x) return x ~= nil and math.abs(x) < math.huge end

---Rounding must not pass a load of exactly 1, such as 0.3 / (3 * 0.1), as stable.
---@param load number
---@return boolean
function queues.overloaded(load) return load >= 1 - 1e-12 end

---Every measure from the throughput and the wait.
---@param throughput number
---@param service_mean number
---@param servers number
---@param wait number
---@param length? number where Little's law on the served jobs' wait does not give it
---@return des.theory.Measures
function queues.measures(throughput, service_mean, servers, wait, length)
  local busy = throughput * service_mean
  length = length or throughput * wait
  return {
    utilization = math.min(busy / servers, 1.0),
    throughput = throughput,
    wait = wait,
    residence = wait + service_mean,
    length = length,
    population = length + busy,
  }
end

-- The chance that a server is free, over the chance that all are busy and nobody waits.
local function free_odds(servers, offered)
  if servers == math.huge then return math.huge end
  local sum, term = 0.0, 1.0
  for busy = servers, 1, -1 do
    term = term * busy / offered
    sum = sum + term
    if sum == math.huge or term <= sum * 1e-20 then break end
  end
  return sum
end

---The mean wait of a stable M/M/c queue, in mean service times.
---@param servers number
---@param offered number arrival rate times mean service
---@return number
function queues.relative_wait(servers, offered)
  if servers == math.huge then return 0.0 end
  local spare = servers - offered
  return 1 / (spare * (1 + free_odds(servers, offered) * spare / servers))
end

-- The sums of ratio^j and of j ratio^j for j below count. Halving avoids the closed forms' 0/0 near a ratio of 1.
local function geometric_sums(ratio, count)
  if count == math.huge then return 1 / (1 - ratio), ratio / (1 - ratio) ^ 2 end
  if count == 0 then return 0.0, 0.0 end
  local half = count // 2
  local sum, moment = geometric_sums(ratio, half)
  local shift, odd = ratio ^ half, count % 2 * ratio ^ (count - 1)
  return sum + shift * sum + odd, moment + shift * (moment + half * sum) + (count - 1) * odd
end

---@param queue des.theory.Queue stable, or with a queue limit
---@return des.theory.Measures
function queues.mmc(queue)
  local offered, places = queue.arrival_rate * queue.service_mean, queue.queue_limit
  local load = offered / queue.servers
  -- The weights of the states in which an arrival starts at once, waits or is lost, and of the queue's length.
  local free = free_odds(queue.servers, offered)
  local waiting, full, queued
  if free == math.huge then
    free, waiting, full, queued = 1.0, 0.0, 0.0, 0.0
  elseif load <= 1 then
    waiting, queued = geometric_sums(load, places)
    full = load ^ places
    if full > 0 then queued = queued + places * full end
  else
    -- Counted down from the full state, so that no power overflows.
    local sum, moment = geometric_sums(1 / load, places)
    free, waiting, full = free * load ^ -places, sum / load, 1.0
    queued = places + ((places - 1) * sum - moment) / load
  end
  local total = free + waiting + full
  local throughput, length = queue.arrival_rate * ((free + waiting) / total), queued / total
  local wait = length > 0 and length / throughput or 0.0
  local measures = queues.measures(throughput, queue.service_mean, queue.servers, wait, length)
  measures.wait_probability, measures.loss_probability = waiting / total, full / total
  return measures
end

---Calls visit(n, weight) in rising order for the states of a birth-death chain on 0..last that carry any weight.
---@param ratio fun(n: number): number p(n) / p(n - 1), which never rises with n
---@param last number
---@param visit fun(n: number, weight: number)
---@param most number
---@return boolean summed false if the states are more than `most`
function queues.each_state(ratio, last, visit, most)
  local mode, above = 0.0, math.min(last, 2.0 ^ 52)
  while mode < above do
    local middle = (mode + above + 1) // 2
    if ratio(middle) >= 1 then mode = middle else above = middle - 1 end
  end
  local first, weight = mode, 1.0
  while first > 0 and weight > NEGLIGIBLE do
    if mode - first > most then return false end
    first, weight = first - 1, weight / ratio(first)
  end
  for n = first, first + most do
    visit(n, weight)
    if n == last or (n > mode and weight < NEGLIGIBLE) then return true end
    weight = weight * ratio(n + 1)
  end
  return false
end

---@param shop { machines: number, repairers: number, mean_up: number, mean_repair: number }
---@return des.theory.Measures?
function queues.machine_repair(shop)
  local machines, repairers, strain = shop.machines, shop.repairers, shop.mean_repair / shop.mean_up
  local total, up, up_while_busy, queued = 0.0, 0.0, 0.0, 0.0
  local function ratio(down) return (machines - down + 1) * strain / math.min(down, repairers) end
  local summed = queues.each_state(ratio, machines, function(down, weight)
    total, up = total + weight, up + (machines - down) * weight
    if down >= repairers then
      up_while_busy, queued = up_while_busy + (machines - down) * weight, queued + (down - repairers) * weight
    end
  end, MOST_STATES)
  if not summed then return nil end
  local throughput = up / total / shop.mean_up
  local measures = queues.measures(throughput, shop.mean_repair, repairers, queued / total / throughput)
  measures.up_fraction, measures.wait_probability = up / total / machines, up_while_busy / up
  return measures
end

-- The sum of 1 / (offset + i) for i from 1 to count: term by term, then by the midpoint rule with its first correction.
local function harmonic(offset, count)
  local direct, sum = math.min(count, 10000), 0.0
  for i = 1, direct do sum = sum + 1 / (offset + i) end
  if count <= direct then return sum end
  local from, to = offset + direct + 0.5, offset + count + 0.5
  local growth = (count - direct) / from
  local rounded = 1 + growth
  local logarithm = rounded == 1 and growth or math.log(rounded) * growth / (rounded - 1)
  return sum + logarithm + (1 / to ^ 2 - 1 / from ^ 2) / 24
end

---First come, first served.
---@param queue des.theory.Queue
---@return des.theory.Measures?
function queues.erlang_a(queue)
  local servers, patience = queue.servers, queue.mean_patience
  if servers == math.huge then
    local measures = queues.mmc(queue)
    measures.abandon_probability, measures.time_in_line = 0.0, 0.0
    return measures
  end
  local last = servers + queue.queue_limit
  local pace = servers / queue.service_mean * patience -- services that end in one mean patience, when all are busy
  local function ratio(n)
    return queue.arrival_rate / (math.min(n, servers) / queue.service_mean + math.max(n - servers, 0) / patience)
  end

  local total, served, waiting, abandoning, lost, queued, waited = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
  local climb -- the mean wait of a job that joins at `place` and is served, in mean patiences
  local summed = queues.each_state(ratio, last, function(n, weight)
    local place = n - servers + 1
    total, queued = total + weight, queued + math.max(place - 1, 0) * weight
    if n == last then
      lost = weight
    elseif place <= 0 then
      served = served + weight
    else
      climb = climb and climb + 1 / (pace + place) or harmonic(pace, place)
      local staying = weight * pace / (pace + place)
      waiting, abandoning = waiting + weight, abandoning + weight * place / (pace + place)
      served, waited = served + staying, waited + staying * climb
    end
  end, MOST_STATES)
  if not summed then return nil end
  local throughput = queue.arrival_rate * (served / total)
  local measures = queues.measures(throughput, queue.service_mean, servers, patience * waited / served, queued / total)
  measures.wait_probability, measures.loss_probability = waiting / total, lost / total
  measures.abandon_probability, measures.time_in_line = abandoning / total, abandoning / total * patience
  return measures
end

return queues
