-- The figures of SimOpt's problem MM1-1: the mean stay of customers 51 to 250, plus the price of speed.
local des = require "des"
return des.model {
  params = { mu = 5.0 },
  terminating = true,
  setup = function(sim, p)
    local gap = sim:stream("arrivals"):exponential { rate = 1.5 }
    local work = sim:stream("service"):exponential { rate = p.mu }
    local stay, stays = 0, 0
    for customer = 1, 250 do
      stay = math.max(0, stay - gap()) + work()
      if customer > 50 then stays = stays + stay end
    end
    sim:result("cost", function() return stays / 200 + 0.1 * p.mu ^ 2 end)
  end,
}
