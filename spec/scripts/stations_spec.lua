local support = require "spec.support"

local function results(script, ...)
  local json, run = support.json("scripts/" .. script, ...)
  assert.is_nil(run.err:find("warning"), run.err)
  return json.scenarios[1].results
end

describe("the station model", function()
  it("mm1_station.lua gives M/M/1's values, and shows them as theory", function()
    local got = results("mm1_station.lua", "-p", "arrival_rate=0.75")
    for name, exact in pairs { utilization = 0.75, throughput = 0.75, population = 3, residence = 4 } do
      support.agrees(got["desk." .. name], exact)
      assert.near(exact, got["desk." .. name].theory, 1e-12)
    end
  end)

  it("help_line.lua comes near what its log shows, from inputs fitted to that log", function()
    local got = results("help_line.lua")
    -- 116 of 1,095 calls hung up. They do so in bursts, so allow four binomial errors.
    local share = got["agents.abandon_probability"]
    assert.near(116 / 1095, share.observed, 1e-12)
    assert.near(share.observed, share.mean, 4 * math.sqrt(0.106 * 0.894 / 1095))
  end)

  it("production_line.lua gives the throughput of two machines, and of three with no buffer (Hunt 1956)", function()
    support.agrees(results("production_line.lua", "-p", "machines=2")["network.throughput"], 4 / 5)
    support.agrees(results("production_line.lua", "-p", "buffer=0")["network.throughput"], 22 / 39)
  end)

  it("computer_system.lua gives the throughput that mean value analysis does", function()
    local demands, lengths, throughput = { 10 * 0.02, 6 * 0.025, 3 * 0.05 }, { 0, 0, 0 }, 0
    for users = 1, 20 do
      local cycle = 5
      for i, demand in ipairs(demands) do cycle = cycle + demand * (1 + lengths[i]) end
      throughput = users / cycle
      for i, demand in ipairs(demands) do lengths[i] = throughput * demand * (1 + lengths[i]) end
    end
    local got = results("computer_system.lua")
    support.agrees(got["users.throughput"], throughput)
    support.agrees(got["cpu.population"], lengths[1])
    assert.near(lengths[1], got["cpu.population"].theory, 1e-9)
  end)

  it("call_centre.lua loses every call that no one answers, and none when agents are many", function()
    local endless_talk = support.json("scripts/call_centre.lua", "-p", "mean_talk=1e9", "-d", 1000)
    support.agrees(endless_talk.scenarios[1].results["agents.reneged"], 670 - 9)
    local got = support.json("scripts/call_centre.lua", "-p", "extra_agents=100").scenarios[1].results
    assert.same({ 0, 0 }, { got["agents.abandon_probability"].mean, got["agents.wait"].mean })
    support.agrees(got["agents.residence"], 4)
    assert.equal(1, got["agents.wait_within_20s[8]"].mean)
  end)

  it("stroke_ward.lua has a Poisson demand for beds, and loses patients by Erlang's formula", function()
    local load, terms, sum = 7.5 / 1.2 + 1.8 / 9 + 4 / 2.5, { [0] = 1 }, 1
    for beds = 1, 10 do
      terms[beds] = terms[beds - 1] * load / beds
      sum = sum + terms[beds]
    end
    local unlimited, limited = results("stroke_ward.lua"), results("stroke_ward.lua", "-p", "beds=10")
    for result, exact in pairs {
      [unlimited["ward.occupancy[8]"]] = terms[8] * math.exp(-load),
      [limited["ward.occupancy[10]"]] = terms[10] / sum,
      [limited["ward.loss_probability"]] = terms[10] / sum,
    } do
      support.agrees(result, exact)
      assert.near(exact, result.theory, 1e-12)
    end
  end)
end)
