-- From a log to a model: a help line's mornings, with the log's own figures beside the estimates.
-- help_line.csv is made up: ten days with three agents, lognormal talk of mean 240 s, and patience of mean 200 s.
--   desrun help_line.lua -p agents=3,4 --input-uncertainty
local des = require "des"

local OPENS, HOURS = 9, 4

local log = des.once(function()
  local calls = des.data.read("help_line.csv", { unit = "seconds" })
  local answered, waits = calls:where { outcome = "answered" }, calls:column("waited")
  -- Of a caller who was answered, we know only that their patience was longer than their wait.
  local outlasted, total = {}, 0
  for i, call in ipairs(calls) do outlasted[i], total = call.outcome == "answered", total + call.waited end
  local rates = calls:rates({ "date", "arrived" }, { empty_days = "skip" })
  return {
    rates = table.move(rates, OPENS + 1, OPENS + HOURS, 1, {}),
    talk = des.fit(answered:column("talked"))[1],
    patience = des.fit(waits, { censored = outlasted })[1],
    observed = { ["agents.abandon_probability"] = 1 - #answered / #calls, ["agents.time_in_line"] = total / #calls },
  }
end)

return des.model {
  name = "Help line",
  unit = "seconds",
  start = "09:00",
  params = { agents = 3 },
  terminating = true,
  replications = 400,
  show = { "agents.abandon_probability", "agents.time_in_line", "agents.wait_within_30", "agents.wait_within_30[*]" },
  observed = function(p) return p.agents == 3 and log.observed or {} end,

  setup = function(sim, p)
    sim:periods { length = "1h", count = HOURS }
    local agents = sim:station("agents", {
      servers = p.agents,
      service = log.talk:distribution(sim:stream("talk")),
      patience = log.patience:distribution(sim:stream("patience")),
      within = { 30 },
      by_period = { "wait_within_30" },
    })
    sim:arrivals { rates = log.rates, period = 3600, stream = sim:stream("calls"), to = agents }
  end,
}
