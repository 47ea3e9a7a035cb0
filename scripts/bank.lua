-- A bank whose customers leave if no teller is free before their patience runs out. Times are in minutes.
--   desrun scripts/bank.lua -p tellers=2,3,4
local des = require "des"

return des.model {
  name = "Bank with reneging",
  params = { arrival_rate = 0.7, mean_service = 4.0, mean_patience = 8.0, tellers = 3 },
  duration = 20000,
  warmup = 200,

  setup = function(sim, p)
    local gap = sim:stream("arrivals"):exponential { rate = p.arrival_rate }
    local service = sim:stream("service"):exponential { mean = p.mean_service }
    local patience = sim:stream("patience"):exponential { mean = p.mean_patience }
    local tellers = sim:resource("tellers", { capacity = p.tellers, quantiles = { 0.95 }, within = { 5 } })

    local function customer() tellers:use(service, { timeout = patience }) end

    sim:arrivals { every = gap, spawn = customer }
  end,

  theory = function(p)
    local exact = des.theory.erlang_a {
      arrival_rate = p.arrival_rate,
      service_rate = 1 / p.mean_service,
      mean_patience = p.mean_patience,
      servers = p.tellers,
      within = { 5 },
    }
    return {
      ["tellers.utilization"] = exact.utilization,
      ["tellers.wait"] = exact.wait,
      ["tellers.length"] = exact.length,
      ["tellers.throughput"] = exact.throughput,
      ["tellers.abandon_probability"] = exact.abandon_probability,
      ["tellers.wait_within_5"] = exact.wait_within_5,
      ["tellers.residence"] = exact.residence,
    }
  end,
}
