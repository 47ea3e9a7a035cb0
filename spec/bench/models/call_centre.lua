-- The day of the call centre in L'Ecuyer's tutorial for SSJ, with or without the measures that its study asks for.
local des = require "des"

local CALLS = { 100, 150, 150, 180, 200, 150, 150, 150, 120, 100, 80, 70, 60 }
local AGENTS = { 4, 6, 8, 8, 8, 7, 8, 8, 6, 6, 4, 4, 4 }

return des.model {
  params = { measured = true },
  terminating = true,
  setup = function(sim, p)
    local busyness, rates = sim:stream("day"):gamma { shape = 400, mean = 1 }(), {}
    for hour, calls in ipairs(CALLS) do rates[hour] = busyness * calls / 3600 end
    local patience = sim:stream("patience"):exponential { mean = 1000 }
    sim:periods { length = 3600, count = #CALLS }
    local agents = sim:station("agents", {
      servers = { counts = AGENTS, period = 3600, cycle = false },
      service = sim:stream("talk"):exponential { mean = 100 },
      patience = sim:stream("hang up"):mixture { values = { 0, patience }, weights = { 1, 9 } },
      within = p.measured and { 20 } or nil,
      by_period = p.measured and { "wait_within_20", "time_in_line", "utilization" },
    })
    sim:arrivals { rates = rates, period = 3600, stream = sim:stream("calls"), to = agents }
  end,
}
