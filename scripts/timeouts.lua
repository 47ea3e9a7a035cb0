-- Requests with a timeout. A reply that comes first cancels the timer; one that comes late finds nothing to cancel.
--   desrun scripts/timeouts.lua -p timeout=1:4:1
local des = require "des"

return des.model {
  name = "Requests with timeouts",
  params = { request_rate = 5.0, mean_reply = 1.0, timeout = 2.0 },
  duration = 10000,

  setup = function(sim, p)
    local gap = sim:stream("requests"):exponential { rate = p.request_rate }
    local reply_time = sim:stream("replies"):exponential { mean = p.mean_reply }
    local open, timeouts = sim:level("open", 0), sim:counter("timeouts")
    local latency = sim:tally("latency", { quantiles = { 0.95 } })

    sim:on("request", function()
      open:add(1)
      local timer = sim:schedule(p.timeout, "timeout")
      sim:schedule(reply_time, "reply", timer, sim:now())
    end)

    sim:on("reply", function(timer, sent)
      if sim:cancel(timer) then
        open:add(-1)
        latency:add(sim:now() - sent)
      end
    end)

    sim:on("timeout", function()
      open:add(-1)
      timeouts:add()
    end)

    sim:arrivals { every = gap, call = "request" }
    sim:ratio("timeout_fraction", function() return timeouts:count(), timeouts:count() + latency:count() end)
  end,

  theory = function(p)
    local late = math.exp(-p.timeout / p.mean_reply)
    return {
      ["timeout_fraction"] = late,
      ["timeouts.rate"] = p.request_rate * late,
      ["latency.mean"] = p.mean_reply - p.timeout * late / (1 - late),
      ["open.mean"] = p.request_rate * p.mean_reply * (1 - late),
    }
  end,
}
