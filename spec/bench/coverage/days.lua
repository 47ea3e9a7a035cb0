-- A day's patients all come at the start, and their number varies widely from day to day.
local des = require "des"

return des.model {
  params = { most = 60 },
  terminating = true,
  setup = function(sim, p)
    local server = sim:station("server", { service = sim:stream("visit"):exponential { mean = 1 } })
    server:enter { count = sim:stream("patients"):integer { min = 1, max = p.most }() }
  end,
}
