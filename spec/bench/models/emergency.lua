-- scripts/emergency_department.lua without what simpy_emergency.py lacks: escalation, patience and extra measures.
local des = require "des"

return des.model {
  duration = 1,
  replications = 1,
  setup = function(sim)
    local function time(name, mean) return sim:stream(name):lognormal { mean = mean, sd = mean / 2 } end
    local nurses, doctors = sim:resource("nurses", { capacity = 4 }), sim:resource("doctors", { capacity = 3 })
    local beds, urgent_first = sim:resource("beds", { capacity = 10 }), { urgent = -1 }
    local triage = sim:station("triage", { service = time("triage", 6), needs = { nurses }, priority = -2 })
    local assessment = sim:station("assessment", { needs = { doctors }, takes = { beds }, priority = urgent_first,
      service = { urgent = time("urgent", 30), routine = time("routine", 15) } })
    local tests = sim:station("tests", { service = time("tests", 45), servers = math.huge })
    local treatment = sim:station("treatment",
      { service = time("treatment", 20), needs = { nurses }, frees = { beds }, priority = urgent_first })
    triage:route(assessment)
    assessment:route { { tests, 0.4 }, { treatment, 0.6 } }
    tests:route(treatment)
    sim:arrivals { every = sim:stream("arrivals"):exponential { mean = 10 }, to = triage,
      class = sim:stream("acuity"):discrete { values = { "urgent", "routine" }, weights = { 1, 4 } } }
  end,
}
