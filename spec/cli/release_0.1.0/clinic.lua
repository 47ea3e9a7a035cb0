-- The model behind studies.db. Release 0.1.0 wrote that file with the commands that it records, and printed N.txt and
-- N.json, for study N, as it ran them.
local des = require "des"
return des.model {
  name = "Clinic",
  params = { load = 0.5, rule = "fifo" },
  duration = 600,
  warmup = os.getenv "AUTO" and "auto" or 0,
  replications = 3,
  setup = function(sim, p)
    local service = sim:stream("service"):exponential { mean = 1 }
    local desk = sim:station("desk", { service = service, discipline = p.rule, quantiles = { 0.9 } })
    local gaps = sim:tally("gaps")
    desk:enter { count = 30 }
    sim:arrivals { every = sim:stream("door"):exponential { rate = p.load }, to = desk }
    sim:arrivals { every = 50, call = function() gaps:add(desk:population()) end }
  end,
}
