-- Shared staff. "skills": two groups of agents, three kinds of call, and abandonment. "line": two stations with `size`
-- jobs in line for one resource. "stations": `size` stations that share it, each with jobs in line.
local des = require "des"
local peak = require "peak"

local forms = {}

function forms.skills(sim, time)
  local a, b = sim:resource("a", { capacity = 10 }), sim:resource("b", { capacity = 10 })
  local calls = sim:station("calls", {
    service = time("talk", 1),
    needs = { x = { a }, y = { { any = { a, b } } }, z = { b } },
    patience = time("patience", 2),
  })
  for _, class in ipairs { "x", "y", "z" } do sim:arrivals { every = time(class, 1 / 6), to = calls, class = class } end
end

local function closed(sim, time, stations, jobs)
  local staff, service = sim:resource("staff", { capacity = 4 }), time("service", 4)
  for i = 1, stations do
    local station = sim:station("s" .. i, { service = service, needs = { staff } })
    station:route(station)
    station:enter { count = jobs // stations }
  end
end

function forms.line(sim, time, size) closed(sim, time, 2, size) end
function forms.stations(sim, time, size) closed(sim, time, size, 10000) end

return des.model {
  params = { form = "skills", size = 1 },
  duration = 1,
  replications = 1,
  setup = function(sim, p)
    forms[p.form](sim, function(name, mean) return sim:stream(name):exponential { mean = mean } end, p.size)
    peak(sim)
  end,
}
