-- A day of calls and staff by the hour, with callers who hang up.
-- Try: -p 'agents[3]=9,10,11' --compare
local des = require "des"

return des.model {
  name = "Call centre",
  unit = "minutes", -- of every time and rate below
  start = "08:00",
  params = { -- what -p can set; the lists have an entry for each hour
    calls = { 40, 90, 120, 110, 80, 95, 85, 50 },
    agents = { 5, 8, 10, 10, 8, 8, 8, 5 },
    mean_talk = 4.0,
    mean_patience = 3.0,
  },
  duration = "8h",
  terminating = true, -- a run is one real day, so it needs no warm-up
  drain = true, -- calls that are in at closing time are finished
  replications = 500,
  show = { "agents.utilization", "agents.abandon_probability", "agents.wait_within_20s[*]" },

  -- Builds one day. `p` holds the parameters, and each source of chance gets a stream of its own.
  setup = function(sim, p)
    sim:periods { length = "1h", count = #p.calls }
    local agents = sim:station("agents", {
      servers = { counts = p.agents, period = 60, cycle = false },
      service = sim:stream("talk"):lognormal { mean = p.mean_talk, sd = p.mean_talk / 2 },
      patience = sim:stream("patience"):exponential { mean = p.mean_patience },
      within = { "20s" }, -- measures the share of calls that are answered by then
      by_period = { "wait_within_20s" },
    })

    local per_minute = {}
    for hour, calls in ipairs(p.calls) do per_minute[hour] = calls / 60 end
    sim:arrivals { rates = per_minute, period = 60, stream = sim:stream("arrivals"), to = agents }
  end,
}
