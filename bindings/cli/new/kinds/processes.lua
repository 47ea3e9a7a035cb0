-- Each customer is a function that waits and holds, as in SimPy.
-- Try: -p tellers=3,4 --compare
local des = require "des"

return des.model {
  name = "Bank",
  unit = "minutes", -- of every time and rate below
  params = { per_hour = 30.0, mean_service = 4.0, mean_patience = 10.0, tellers = 3 }, -- what -p can set
  duration = "500h",
  warmup = "10h", -- left out of the results, since the bank starts empty
  show = { "tellers.utilization", "tellers.wait", "tellers.abandon_probability", "visit.mean" },

  -- Builds one run. `p` holds the parameters, and each source of chance gets a stream of its own.
  setup = function(sim, p)
    local gap = sim:stream("arrivals"):exponential { rate = p.per_hour / 60 }
    local service = sim:stream("service"):gamma { shape = 2, mean = p.mean_service }
    local patience = sim:stream("patience"):exponential { mean = p.mean_patience }
    local tellers = sim:resource("tellers", { capacity = p.tellers })
    local visit = sim:tally("visit") -- averages the numbers that are added to it

    local function customer()
      local arrived = sim:now() -- without `local`, all customers would share one variable
      local teller = tellers:acquire { timeout = patience } -- waits; nil if patience ran out
      if not teller then return end
      sim:hold(service) -- lets that much time pass
      teller:release()
      visit:add(sim:now() - arrived)
    end

    sim:arrivals { every = gap, spawn = customer }
  end,
}
