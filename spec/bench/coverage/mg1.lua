-- One server and Poisson arrivals, with a mean service time of 1.
local des = require "des"

return des.model {
  params = { load = 0.5, service = "exponential", room = math.huge },
  setup = function(sim, p)
    local stream = sim:stream("service")
    local families = {
      exponential = { "exponential", { mean = 1 } },
      pareto = { "pareto", { shape = 2.5, scale = 0.6 } },
      ["lognormal 1"] = { "lognormal", { mean = 1, sd = 1 } },
      ["lognormal 3"] = { "lognormal", { mean = 1, sd = 3 } },
    }
    local family, parameters = table.unpack(families[p.service])
    local server = sim:station("server", {
      service = stream[family](stream, parameters),
      queue_limit = p.room < math.huge and p.room or nil,
      quantiles = { 0.99 },
    })
    sim:arrivals { every = sim:stream("arrivals"):exponential { rate = p.load }, to = server }
  end,
}
