-- A call centre's day, in minutes, with made-up figures. Demand and staff change by the hour, callers hang up, and a
-- fifth of them go first. The run ends when the last call does.
--   desrun scripts/call_centre.lua -p extra_agents=0,1,2 --compare --show agents.wait,agents.abandon_probability
local des = require "des"

local CALLS_PER_HOUR = { 40, 90, 120, 110, 80, 95, 85, 50 }
local AGENTS = { 4, 7, 9, 9, 7, 7, 7, 5 }

return des.model {
  name = "Call centre",
  unit = "minutes",
  start = "09:00",
  params = { extra_agents = 0, mean_talk = 4.0, mean_patience = 3.0 },
  replications = 500,
  terminating = true,

  setup = function(sim, p)
    local staff = {}
    for hour, count in ipairs(AGENTS) do staff[hour] = count + p.extra_agents end

    sim:periods { length = "1h", count = #AGENTS }
    local agents = sim:station("agents", {
      servers = { counts = staff, period = 60, cycle = false },
      service = sim:stream("talk"):lognormal { mean = p.mean_talk, sd = p.mean_talk / 2 },
      patience = sim:stream("patience"):exponential { mean = p.mean_patience },
      priority = { gold = 1, standard = 2 },
      quantiles = { 0.9 },
      within = { "20s" },
      by_period = { "wait_within_20s" },
    })

    for class, share in pairs { gold = 0.2, standard = 0.8 } do
      local rates = {}
      for hour, calls in ipairs(CALLS_PER_HOUR) do rates[hour] = share * calls / 60 end
      sim:arrivals { rates = rates, period = 60, stream = sim:stream(class), to = agents, class = class }
    end
  end,
}
