-- A model whose parameter `design` picks a network that asks for every measure. Its sources stop, so that it empties.
local des = require "des"

return des.model {
  params = { design = 1, cycle = true },
  duration = 450,
  replications = 1,
  terminating = true,

  setup = function(sim, p)
    local choices, streams = des.new { seed = p.design }:stream("design"), 0
    local function pick(list) return list[math.ceil(choices:random() * #list)] or nil end
    local function time(mean)
      streams = streams + 1
      return pick { sim:stream(tostring(streams)):exponential { mean = mean }, mean }
    end

    sim:periods { length = 35, count = 4, cycle = p.cycle }
    local within, stations = { 0, 1, 2.5 }, {}
    local measures = {
      "wait", "residence", "throughput", "length", "population", "lost", "reneged", "remaining", "occupancy",
      "wait_probability", "loss_probability", "abandon_probability", "time_in_line", "wait_p50", "utilization",
      "wait_within_1", "service_level_1", "residence_within_2.5", "overtime",
    }
    for i = 1, pick { 1, 2, 3 } do
      local discipline = pick { "fifo", "fifo", "lifo", "random", "ps" }
      local waits = discipline ~= "ps" or nil
      local priority = waits and pick { { b = 1 }, false }
      stations[i] = sim:station("s" .. i, {
        service = { a = time(0.75), b = time(1.25) }, discipline = discipline,
        servers = pick { 1, 2, { counts = { 3, 1, 2 }, period = 3.25 } },
        priority = priority, preempt = priority and pick { false, "resume", "restart" },
        queue_limit = pick { false, false, 0, 2 }, balk = pick { false, false, { a = 2 } },
        patience = waits and pick { false, time(1), { b = time(2) } },
        within = within, occupancy = 3, quantiles = { 0.5 }, by_period = measures,
      })
    end
    for i = 2, #stations do stations[i - 1]:route { { stations[i], 0.8, class = pick { false, "a", "b" } } } end
    sim:network { within = within, by_period = true }
    for _, class in ipairs { "a", "b" } do
      sim:arrivals { every = time(1.5), limit = 100, to = stations[1], class = class }
    end
  end,
}
