-- Patients see nurses and a doctor; the urgent go first.
-- Try: -p doctors=3,4 --compare
local des = require "des"

return des.model {
  name = "Clinic",
  unit = "minutes", -- of every time and rate below
  params = { per_hour = 8.0, urgent_share = 0.2, nurses = 2, doctors = 3 }, -- what -p can set
  duration = "1000h",
  warmup = "20h", -- left out of the results, since the clinic starts empty
  show = { "triage.wait", "doctor.urgent.wait", "doctor.routine.wait", "nurses.utilization", "network.residence" },
  labels = { ["network.residence"] = "Time in the clinic" },

  -- Builds one run. `p` holds the parameters, and each source of chance gets a stream of its own.
  setup = function(sim, p)
    local nurses = sim:resource("nurses", { capacity = p.nurses }) -- shared by triage and dressing
    local triage = sim:station("triage", {
      needs = { nurses },
      service = sim:stream("triage"):triangular { min = 2, mode = 4, max = 9 },
    })
    local doctor = sim:station("doctor", {
      servers = p.doctors,
      service = sim:stream("doctor"):lognormal { mean = 15, sd = 8 },
      priority = { urgent = 1, routine = 2 }, -- by class; the lower number goes first
    })
    local dressing = sim:station("dressing", {
      needs = { nurses },
      service = sim:stream("dressing"):gamma { shape = 4, mean = 12 },
    })
    triage:route(doctor)
    doctor:route { { dressing, 0.3 } } -- the rest go home

    sim:arrivals {
      every = sim:stream("arrivals"):exponential { rate = p.per_hour / 60 },
      class = sim:stream("class"):discrete {
        values = { "urgent", "routine" },
        weights = { p.urgent_share, 1 - p.urgent_share },
      },
      to = triage,
    }
  end,
}
