-- Alternatives whose results are normal with an sd of 1. One is better than the rest by `gap`.
local des = require "des"
return des.model {
  params = { choice = 1, best = 17, gap = 0.25, correlation = 0.0 },
  terminating = true,
  setup = function(sim, p)
    local shared = sim:stream("shared"):normal { mean = 0, sd = math.sqrt(p.correlation) }()
    local own = sim:stream("own " .. p.choice):normal { mean = 0, sd = math.sqrt(1 - p.correlation) }()
    local value = 10 + shared + own - (p.choice == p.best and p.gap or 0)
    sim:result("cost", function() return value end)
  end,
}
