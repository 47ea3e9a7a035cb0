-- A contact centre with skills, in minutes, with made-up figures. Sellers take sales calls and technicians take faults.
-- Both take billing calls, and technicians help with sales, more slowly. Some who hang up call again.
--   desrun scripts/contact_centre.lua -p sellers=6:9:1 -p technicians=6:9:1 --compare
local des = require "des"

return des.model {
  name = "Contact centre",
  description = "Two groups of agents share three kinds of call, and callers who hang up may try again.",
  unit = "minutes",
  params = { calls_per_hour = 150.0, sellers = 7, technicians = 7, mean_patience = 3.0, redial_chance = 0.4 },
  duration = "102h",
  warmup = "2h",
  replications = 30,
  labels = {
    ["calls.wait_within_20s"] = "Answered within 20 seconds",
    ["calls.fault.wait_within_20s"] = "Faults answered within 20 seconds",
    ["calls.abandon_probability"] = "Calls abandoned",
    ["redial.throughput"] = "Repeat calls",
    ["sellers.utilization"] = "Sellers busy",
    ["technicians.utilization"] = "Technicians busy",
  },
  show = { "calls.wait_within_20s", "calls.fault.wait_within_20s", "calls.abandon_probability", "redial.throughput",
    "sellers.utilization", "technicians.utilization" },

  setup = function(sim, p)
    local function time(name, mean) return sim:stream(name):exponential { mean = mean } end
    local sellers = sim:resource("sellers", { capacity = p.sellers })
    local technicians = sim:resource("technicians", { capacity = p.technicians })

    local calls = sim:station("calls", {
      service = { sale = time("sale", 4), billing = time("billing", 3), fault = time("fault", 8) },
      needs = {
        sale = { { any = { sellers, technicians }, speeds = { 1, 0.8 } } },
        billing = { { any = { sellers, technicians } } },
        fault = { technicians },
      },
      patience = time("patience", p.mean_patience),
      within = { "20s" },
    })
    local redial = sim:station("redial", { service = time("redial", 10), servers = math.huge })

    calls:route({ { redial, p.redial_chance } }, { on = "reneged" })
    redial:route(calls)
    sim:arrivals {
      every = time("arrivals", 60 / p.calls_per_hour),
      class = sim:stream("kind"):discrete { values = { "sale", "billing", "fault" }, weights = { 4, 3, 3 } },
      to = calls,
    }
  end,
}
