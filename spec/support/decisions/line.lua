-- A Jackson network: M/M/c stations in a row, with a job a minute.
local des = require "des"
local WORK = { 2.6, 1.4, 4.3, 0.8, 3.4, 2.1, 1.7, 2.9 }
local WAGE = { 3, 5, 2, 6, 4, 3, 5, 2 }
return des.model {
  params = { stations = 5, staff = { 8, 8, 8, 8, 8, 8, 8, 8 }, speed = { 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0 } },
  duration = 1100,
  warmup = 100,
  setup = function(sim, p)
    local onward, wages = nil, 0
    for i = p.stations, 1, -1 do
      local service = sim:stream("work " .. i):exponential { mean = WORK[i] / p.speed[i] }
      local station = sim:station("s" .. i, { servers = p.staff[i], service = service })
      if onward then station:route(onward) end
      onward, wages = station, wages + p.staff[i] * WAGE[i] * (1 + p.speed[i] ^ 3) / 2
    end
    sim:arrivals { every = sim:stream("arrivals"):exponential { mean = 1 }, to = onward }
    sim:result("wages", function() return wages end)
  end,
}
