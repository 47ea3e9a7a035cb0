local support = require "spec.support"

local function results(script, ...)
  local json, run = support.json("scripts/" .. script, ...)
  if not ... then assert.equal("", run.err) end
  return json.scenarios[1].results
end

describe("the model", function()
  it("emergency_department.lua keeps its staff as busy as the work that patients bring", function()
    results("emergency_department.lua")
    local got = results("emergency_department.lua", "-p", "mean_patience=1e12")
    support.agrees(got["nurses.utilization"], 0.1 * (6 + 20) / 4)
    support.agrees(got["doctors.utilization"], 0.1 * (0.2 * 30 + 0.8 * 15) / 3)
    local in_bed = 0.2 * 30 + 0.8 * 15 + 0.4 * 45 + 20 + got["treatment.wait"].mean
    support.agrees(got["beds.utilization"], 0.1 * in_bed / 10)
  end)

  it("contact_centre.lua is Erlang A for faults when sellers are many, and loses those who do not redial", function()
    local got = results("contact_centre.lua", "-p", "sellers=100", "-p", "redial_chance=0")
    local rate, weight, total, hanging_up = 0.3 * 2.5, 1, 1, 0
    for present = 1, 100 do
      local waiting = math.max(present - 7, 0)
      weight = weight * rate / (math.min(present, 7) / 8 + waiting / 3)
      total, hanging_up = total + weight, hanging_up + weight * waiting / 3
    end
    support.agrees(got["technicians.utilization"], (rate - hanging_up / total) * 8 / 7)
    got = results("contact_centre.lua")
    local abandoned = got["calls.abandon_probability"].mean
    support.agrees(got["network.throughput"], 2.5 * (1 - abandoned) / (1 - 0.4 * abandoned))
  end)

  it("factory.lua makes a bicycle of each order, and changes colour for 4 frames in 9", function()
    local got = results("factory.lua")
    support.agrees(got["network.throughput"], 0.05)
    support.agrees(got["lacing.throughput"], 0.1)
    support.agrees(got["paint.utilization"], 0.05 * (8 + 6 * 4 / 9))
    support.agrees(got["operators.utilization"], 0.05 * (8 + 6 * 4 / 9 + 2 * 7 + 10) / 3)
    support.agrees(got["cards.utilization"], 0.05 * (got["network.residence"].mean - got["release.wait"].mean) / 10)
  end)
end)
