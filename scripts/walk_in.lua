-- A day at a walk-in clinic, in minutes, driven by a table with a row for each hour.
-- The table gives patients per hour and, if it has that column, the nurses on duty. The figures in walk_in.csv are
-- made up. To use your own:  desrun scripts/walk_in.lua -p data=my_day.csv -p nurses=6
local des = require "des"

local HOUR = 60

return des.model {
  name = "Walk-in clinic",
  params = {
    data = "walk_in.csv",
    nurses = 0, -- 0 follows the table's shifts; any other number is on duty all day
    mean_visit = 12,
    sd_visit = 6,
  },
  replications = 200, -- days; each ends when its last patient leaves

  setup = function(sim, p)
    local hours = des.data.read(p.data)
    local rates = hours:column("arrival_rate")
    for hour, per_hour in ipairs(rates) do rates[hour] = per_hour / HOUR end

    local on_duty = p.nurses
    if on_duty == 0 then
      if not hours:has("nurses") then error(p.data .. " has no column of nurses; give -p nurses=N") end
      on_duty = { counts = hours:column("nurses"), period = HOUR, cycle = false }
    end

    sim:periods { length = HOUR, count = #rates }
    local nurses = sim:resource("nurses", { capacity = on_duty, by_period = { "wait" } })
    local visit = sim:stream("visits"):lognormal { mean = p.mean_visit, sd = p.sd_visit }
    local stay = sim:tally("stay", { quantiles = { 0.95 } })

    local function patient()
      local arrived, length = sim:now(), visit()
      nurses:use(length)
      stay:add(sim:now() - arrived)
    end

    sim:arrivals { rates = rates, period = HOUR, stream = sim:stream("arrivals"), spawn = patient }
  end,
}
