-- One line before a few servers.
-- Try: -p servers=2,3,4 --compare
local des = require "des"

return des.model {
  name = "Queue",
  unit = "minutes", -- of every time and rate below
  params = { per_hour = 20.0, mean_service = 4.0, servers = 2 }, -- what -p can set
  duration = "1000h",
  warmup = "20h", -- left out of the results, since the line starts empty
  show = { "desk.utilization", "desk.wait", "desk.wait_p90", "desk.length" },

  -- Builds one run. `p` holds the parameters.
  setup = function(sim, p)
    -- Each source of chance gets a stream of its own.
    local gap = sim:stream("arrivals"):exponential { rate = p.per_hour / 60 }
    local service = sim:stream("service"):exponential { mean = p.mean_service }

    local desk = sim:station("desk", { servers = p.servers, service = service, quantiles = { 0.9 } })
    sim:arrivals { every = gap, to = desk }
  end,
}
