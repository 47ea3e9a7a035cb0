-- A bicycle factory, in minutes, with made-up figures. An order forks into a frame and two wheels. Operators run all
-- the machines, and only so many orders are on the floor at once (CONWIP). How many cards keep up with demand?
--   desrun scripts/factory.lua -p cards=6:12:2 --compare
local des = require "des"

return des.model {
  name = "Bicycle factory",
  description = "Shared operators, changeovers, an oven and assembly, under a limit on work in progress.",
  unit = "minutes",
  params = { orders_per_hour = 3.0, cards = 10, operators = 3, changeover = 6.0 },
  duration = "65d",
  warmup = "5d",
  replications = 30,
  labels = {
    ["network.residence"] = "Time from order to bicycle",
    ["release.wait"] = "Wait for a card",
    ["oven.wait"] = "Wait for the oven",
    ["paint.utilization"] = "Paint booth busy",
    ["operators.utilization"] = "Operators busy",
    ["cards.utilization"] = "Cards in use",
  },
  show = { "network.residence", "release.wait", "oven.wait", "paint.utilization", "operators.utilization",
    "cards.utilization" },

  setup = function(sim, p)
    local function time(name, mean) return sim:stream(name):erlang { k = 4, mean = mean } end
    local operators = sim:resource("operators", { capacity = p.operators })
    local cards = sim:resource("cards", { capacity = p.cards })

    -- An order keeps its card until it leaves.
    local release = sim:station("release", { service = 0, takes = { cards } })
    local paint = sim:station("paint", {
      service = time("paint", 8),
      servers = 1,
      needs = { operators },
      changeover = p.changeover,
    })
    local oven = sim:station("oven", { service = 40, batch = { size = 4, min = 3, wait = 20 } })
    local lacing = sim:station("lacing", { service = time("lacing", 7), servers = 2, needs = { operators } })
    local assembly = sim:station("assembly", {
      service = time("assembly", 10),
      servers = 1,
      needs = { operators },
      assemble = { parts = { frame = 1, wheel = 2 }, class = "bicycle" },
    })

    local wheel = { { lacing, class = "wheel" } }
    release:route { fork = { paint, wheel, wheel } }
    paint:route(oven)
    oven:route { { assembly, class = "frame" } }
    lacing:route(assembly)
    sim:arrivals {
      every = sim:stream("orders"):exponential { mean = 60 / p.orders_per_hour },
      class = sim:stream("colour"):discrete { values = { "red", "blue" }, weights = { 2, 1 } },
      to = release,
    }
  end,
}
