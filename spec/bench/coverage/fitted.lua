-- One server at a load of 0.7, whose service times are known only from a sample. The true mean service time is 1.
local des = require "des"

local TRUTHS = {
  exponential = { "exponential", { mean = 1 } },
  gamma = { "gamma", { shape = 2.5, mean = 1 } },
  lognormal = { "lognormal", { mean = 1, sd = 0.8 } },
}

return des.model {
  params = { truth = "exponential", use = "fit", sample = 1, size = 200 },
  duration = 6000,
  warmup = 200,
  replications = 6,
  setup = function(sim, p)
    local source, truth, values = des.new { seed = p.sample }:stream("truth"), TRUTHS[p.truth], {}
    local draw = source[truth[1]](source, truth[2])
    for i = 1, p.size do values[i] = draw() end
    local stream = sim:stream("service")
    local service = p.use == "empirical" and stream:empirical { values = values }
      or des.fit(values, { families = { p.truth } })[1]:distribution(stream)
    local server = sim:station("server", { service = service })
    sim:arrivals { every = sim:stream("arrivals"):exponential { rate = 0.7 }, to = server }
  end,
}
