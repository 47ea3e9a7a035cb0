-- Stock that is made up to `S` when it falls below `s`, with the figures of Koenig and Law (1985).
local des = require "des"
local SETTLING, COUNTED = 100, 30
return des.model {
  params = { s = 50, S = 80 },
  allowed = function(p) return p.s <= p.S end,
  terminating = true,
  setup = function(sim, p)
    local demand, stock, costs = sim:stream("demand"):poisson { mean = 25 }, p.S, 0
    for period = 1, SETTLING + COUNTED do
      local order = stock < p.s and p.S - stock or 0
      stock = stock + order - demand()
      if period > SETTLING then costs = costs + (order > 0 and 32 or 0) + 3 * order + math.max(stock, -5 * stock) end
    end
    sim:result("cost", function() return costs / COUNTED end)
  end,
}
