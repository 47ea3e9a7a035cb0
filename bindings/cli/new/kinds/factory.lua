-- Machines with shared operators, a buffer, breakdowns and rework.
-- Try: -p buffer=1,3,10 --compare
local des = require "des"

return des.model {
  name = "Factory",
  unit = "minutes", -- of every time and rate below
  params = { per_hour = 9.0, operators = 2, buffer = 3, rework_share = 0.1 }, -- what -p can set
  duration = "2000h",
  warmup = "50h", -- left out of the results, since the line starts empty
  show = { "network.residence", "operators.utilization", "cut.blocked", "weld.utilization", "weld.down" },
  labels = { ["network.residence"] = "Lead time" },

  -- Builds one run. `p` holds the parameters, and each source of chance gets a stream of its own.
  setup = function(sim, p)
    local operators = sim:resource("operators", { capacity = p.operators })
    local cut = sim:station("cut", {
      servers = 1,
      needs = { operators }, -- work starts when the machine and an operator are both free
      service = sim:stream("cut"):uniform { min = 2, max = 4 },
    })
    local weld = sim:station("weld", {
      servers = 1,
      needs = { operators },
      service = sim:stream("weld"):gamma { shape = 9, mean = 4 },
      queue_limit = p.buffer, -- when it is full, a cut part blocks its machine
      breakdowns = {
        up = sim:stream("failures"):exponential { mean = sim:time "8h" },
        down = sim:stream("repairs"):lognormal { mean = 20, sd = 10 },
      },
    })
    local inspect = sim:station("inspect", { needs = { operators }, service = 2 })
    cut:route(weld)
    weld:route(inspect)
    inspect:route { { cut, p.rework_share } } -- the rest are done

    sim:arrivals { every = sim:stream("orders"):exponential { rate = p.per_hour / 60 }, to = cut }
  end,
}
