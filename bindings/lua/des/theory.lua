-- des.theory: exact long-run measures of the classic queues, under the names that a station reports.
local internal = ...
local check = internal.load("theory/check")
local networks = internal.load("theory/networks")
local queues = internal.load("theory/queues")
local shares = internal.load("theory/shares")

local theory = { open_network = networks.open, closed_network = networks.closed }

local TOO_MANY_STATES = "the queue ranges over too many lengths to add up"

local function read_queue(options)
  return {
    arrival_rate = options:number("arrival_rate", check.NOT_NEGATIVE),
    service_mean = 1 / options:number("service_rate", check.POSITIVE),
    servers = options:number("servers", check.SERVERS, 1),
    queue_limit = options:number("queue_limit", check.PLACES, math.huge),
  }
end

local function read_within(options)
  local given, within = options.values.within or {}, {}
  if type(given) ~= "table" then given = { given } end
  if #given == 0 and next(given) then options:fail("within must be a list of times") end
  for i, limit in ipairs(given) do
    limit = options:valid("a limit of within", limit, check.NOT_NEGATIVE)
    within[i] = { limit = limit, label = ("%.10g"):format(limit) }
  end
  return within
end

local function with_shares(options, queue, measures)
  local most = options.values.occupancy and math.tointeger(options:number("occupancy", check.OCCUPANCY))
  local summed = shares.add_within(measures, queue, read_within(options))
    and (not most or shares.add_occupancy(measures, queue, most))
  return options:finite(summed and measures or options:fail(TOO_MANY_STATES))
end

---M/M/c, or M/M/c/K with a `queue_limit`.
---@param given { arrival_rate: number, service_rate: number, servers?: number, queue_limit?: number,
---  within?: number[], occupancy?: integer }
---@return des.theory.Measures
function theory.mmc(given)
  local options = check.options("theory.mmc", given,
    { "arrival_rate", "service_rate", "servers", "queue_limit", "within", "occupancy" })
  local queue = read_queue(options)
  if queue.queue_limit == math.huge then
    options:stable("the queue", queue.arrival_rate * queue.service_mean / queue.servers)
  end
  return with_shares(options, queue, options:finite(queues.mmc(queue)))
end

---M/G/1, by the Pollaczek-Khinchine formula.
---@param given { arrival_rate: number, service_mean: number, service_variance: number }
---@return des.theory.Measures
function theory.mg1(given)
  local options = check.options("theory.mg1", given, { "arrival_rate", "service_mean", "service_variance" })
  local rate = options:number("arrival_rate", check.NOT_NEGATIVE)
  local mean = options:number("service_mean", check.POSITIVE)
  local variance = options:number("service_variance", check.NOT_NEGATIVE)
  local load = rate * mean
  options:stable("the queue", load)
  local measures = queues.measures(rate, mean, 1, rate * (variance + mean * mean) / (2 * (1 - load)))
  measures.wait_probability = load
  return options:finite(measures)
end

---The repair shop of a fixed set of machines.
---@param given { machines: integer, repairers?: number, mean_up: number, mean_repair: number }
---@return des.theory.Measures
function theory.machine_repair(given)
  local options = check.options("theory.machine_repair", given, { "machines", "repairers", "mean_up", "mean_repair" })
  local measures = queues.machine_repair {
    machines = options:number("machines", check.COUNT),
    repairers = options:number("repairers", check.SERVERS, 1),
    mean_up = options:number("mean_up", check.POSITIVE),
    mean_repair = options:number("mean_repair", check.POSITIVE),
  }
  return options:finite(measures or options:fail(TOO_MANY_STATES))
end

---M/M/c whose waiting jobs leave after an exponential patience.
---@param given { arrival_rate: number, service_rate: number, mean_patience: number, servers?: number,
---  queue_limit?: number, within?: number[], occupancy?: integer }
---@return des.theory.Measures
function theory.erlang_a(given)
  local options = check.options("theory.erlang_a", given,
    { "arrival_rate", "service_rate", "mean_patience", "servers", "queue_limit", "within", "occupancy" })
  local queue = read_queue(options)
  queue.mean_patience = options:number("mean_patience", check.POSITIVE)
  local measures = queues.erlang_a(queue) or options:fail(TOO_MANY_STATES .. "; lower mean_patience")
  return with_shares(options, queue, options:finite(measures))
end

return theory
