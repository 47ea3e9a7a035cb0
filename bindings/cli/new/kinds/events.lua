-- Handlers that change the state and schedule one another.
-- Try: -p per_hour=6:12:2
local des = require "des"

return des.model {
  name = "Single server",
  unit = "minutes", -- of every time and rate below
  params = { per_hour = 10.0, mean_service = 4.0 }, -- what -p can set
  duration = "2000h",
  warmup = "20h", -- left out of the results, since the line starts empty
  show = { "busy.mean", "line.wait", "line.length" },

  -- Builds one run. `p` holds the parameters, and each source of chance gets a stream of its own.
  setup = function(sim, p)
    local gap = sim:stream("arrivals"):exponential { rate = p.per_hour / 60 }
    local service = sim:stream("service"):exponential { mean = p.mean_service }
    local line = sim:queue("line") -- measures its own length and waits
    local busy = sim:level("busy", 0) -- a number that is averaged over time

    local function serve_next()
      local customer = line:pop()
      busy:set(customer and 1 or 0)
      if customer then sim:schedule(service, "departure") end -- after a draw of `service`
    end

    -- An event's name shows in --trace and in errors.
    sim:on("departure", serve_next)
    sim:on("arrival", function(number)
      line:push(number)
      if busy:value() == 0 then serve_next() end
      sim:schedule(gap, "arrival", number + 1)
    end)

    sim:schedule(gap, "arrival", 1)
  end,
}
