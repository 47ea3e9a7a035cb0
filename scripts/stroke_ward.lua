-- How many beds does a stroke ward need? Times are in days, and the figures are made up. With no limit on beds, the
-- ward's occupancy shows the demand for them:
--   desrun scripts/stroke_ward.lua --show 'ward.occupancy[*]'
-- With a limit, a patient who finds the ward full goes elsewhere:
--   desrun scripts/stroke_ward.lua -p beds=8:14:2 --show ward.loss_probability,ward.utilization
local des = require "des"

local PATIENTS = {
  { class = "stroke", days_between = 1.2, mean_stay = 7.5, sd_stay = 8.5 },
  { class = "tia", days_between = 9.0, mean_stay = 1.8, sd_stay = 2.3 },
  { class = "other", days_between = 2.5, mean_stay = 4.0, sd_stay = 5.0 },
}

return des.model {
  name = "Stroke ward",
  unit = "days",
  params = { beds = 0 }, -- 0 is no limit
  duration = 3750,
  warmup = 100,
  replications = 40,

  setup = function(sim, p)
    local stays = {}
    for _, kind in ipairs(PATIENTS) do
      stays[kind.class] = sim:stream(kind.class .. " stay"):lognormal { mean = kind.mean_stay, sd = kind.sd_stay }
    end

    local ward = sim:station("ward", {
      service = stays,
      servers = p.beds > 0 and p.beds or math.huge,
      queue_limit = 0,
      occupancy = 16,
    })

    for _, kind in ipairs(PATIENTS) do
      local gap = sim:stream(kind.class):exponential { mean = kind.days_between }
      sim:arrivals { every = gap, to = ward, class = kind.class }
    end
  end,
}
