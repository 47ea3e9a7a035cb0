-- An emergency department, in minutes, with made-up figures. The same nurses do triage and treatment, and a patient
-- keeps a bed from the doctor's first look until treatment ends. Are beds or nurses the bottleneck?
--   desrun scripts/emergency_department.lua -p beds=8,10 -p nurses=3,4 --compare
local des = require "des"

return des.model {
  name = "Emergency department",
  description = "Nurses are shared by triage and treatment, and a bed is kept through the stay.",
  unit = "minutes",
  params = { patients_per_hour = 6.0, nurses = 4, doctors = 3, beds = 10, mean_patience = 240.0 },
  duration = "62d",
  warmup = "2d",
  replications = 30,
  labels = {
    ["triage.wait"] = "Wait for triage",
    ["assessment.wait"] = "Wait for a bed and a doctor",
    ["assessment.abandon_probability"] = "Left without being seen",
    ["network.residence_within_4h"] = "Through within four hours",
    ["nurses.utilization"] = "Nurses busy",
    ["beds.utilization"] = "Beds occupied",
  },
  show = { "triage.wait", "assessment.wait", "assessment.abandon_probability", "network.residence_within_4h",
    "nurses.utilization", "beds.utilization" },

  setup = function(sim, p)
    local function time(name, mean) return sim:stream(name):lognormal { mean = mean, sd = mean / 2 } end
    local nurses = sim:resource("nurses", { capacity = p.nurses })
    local doctors = sim:resource("doctors", { capacity = p.doctors })
    local beds = sim:resource("beds", { capacity = p.beds })

    -- Lower goes first, across all the stations that share staff.
    local triage = sim:station("triage", { service = time("triage", 6), needs = { nurses }, priority = -2 })
    local assessment = sim:station("assessment", {
      service = { urgent = time("urgent", 30), routine = time("routine", 15) },
      needs = { doctors },
      takes = { beds },
      priority = { urgent = -1 },
      escalate = { after = "1h", priority = -1 },
      patience = { routine = sim:stream("patience"):exponential { mean = p.mean_patience } },
    })
    local tests = sim:station("tests", { service = time("tests", 45), servers = math.huge })
    local treatment = sim:station("treatment", {
      service = time("treatment", 20),
      needs = { nurses },
      frees = { beds },
      priority = { urgent = -1 },
    })

    triage:route(assessment)
    assessment:route { { tests, 0.4 }, { treatment, 0.6 } }
    tests:route(treatment)
    sim:network { within = { "4h" } }
    sim:arrivals {
      every = sim:stream("arrivals"):exponential { mean = 60 / p.patients_per_hour },
      class = sim:stream("acuity"):discrete { values = { "urgent", "routine" }, weights = { 1, 4 } },
      to = triage,
    }
  end,
}
