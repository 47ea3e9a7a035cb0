-- The process-oriented example models, each against values worked out apart from its own `theory`.
local support = require "spec.support"

local function results_of(script, ...)
  local report, run = support.json("scripts/" .. script .. ".lua", ...)
  assert.is_nil(run.err:find("warning"), run.err)
  return report.scenarios[1].results
end

local function check(results, exact)
  for name, value in pairs(exact) do
    support.agrees(assert(results[name], name), value)
    assert.near(value, results[name].theory, 1e-8 * value, name)
  end
end

-- The long-run mean of f(n) in a chain on 0..most that rises from n at birth(n) and falls from n at death(n).
local function chain(most, birth, death)
  return function(f)
    local weight, total, sum = 1, 0, 0
    for n = 0, most do
      total, sum = total + weight, sum + weight * f(n)
      weight = weight * birth(n) / death(n + 1)
    end
    return sum / total
  end
end

describe("scripts/machine_repair_processes.lua", function()
  it("agrees with the chain for two machines and one repairer", function()
    check(results_of "machine_repair_processes",
      { ["repairers.wait"] = 1 / 11, ["repairers.utilization"] = 0.22 / 1.22, up_fraction = 1.1 / 1.22 })
  end)

  it("gives the numbers of the version with events", function()
    local arguments = { "-p", "machines=12", "-p", "repairers=2", "-d", 5000, "-r", 3 }
    local processes = results_of("machine_repair_processes", table.unpack(arguments))
    local events = results_of("machine_repair", table.unpack(arguments))
    for ours, theirs in pairs {
      ["repairers.wait"] = "wait.mean", ["repairers.length"] = "broken.length", up_fraction = "up_fraction",
    } do
      assert.near(events[theirs].mean, processes[ours].mean, 1e-10, ours)
    end
  end)
end)

describe("scripts/bank.lua", function()
  it("agrees with the chain of the number in the bank", function()
    local function waiting(n) return math.max(0, n - 3) end
    local mean = chain(100, function() return 0.7 end, function(n) return math.min(n, 3) / 4 + waiting(n) / 8 end)
    local lost = mean(waiting) / 8 / 0.7
    check(results_of "bank", {
      ["tellers.length"] = mean(waiting),
      ["tellers.abandon_probability"] = lost,
      ["tellers.throughput"] = 0.7 * (1 - lost),
      ["tellers.utilization"] = 0.7 * (1 - lost) * 4 / 3,
    })
  end)
end)

describe("scripts/machine_shop.lua", function()
  it("loses no work to a breakdown, of a machine's or of the mechanic's", function()
    local mean = chain(6, function(n) return (6 - n) / 300 end, function() return 1 / 30 end)
    local down, results = mean(function(n) return n end), results_of "machine_shop"
    check(results, {
      ["down.mean"] = down,
      ["parts.rate"] = (6 - down) / 10,
      ["jobs.rate"] = mean(function(n) return n == 0 and 1 or 0 end) / 45,
    })
    assert.near(1, results["mechanic.utilization"].mean, 1e-9)
  end)
end)

describe("scripts/fuel_station.lua", function()
  it("is delivered what it sells, and serves every car though the tank runs dry", function()
    local results = results_of "fuel_station"
    support.agrees(results["pumps.throughput"], 0.4)
    assert.near(0.4 * 40, results["delivery.count"].mean * results["delivery.mean"].mean / 49000, 0.3)
    assert.is_true(results["dry_wait.mean"].mean > 0 and results["delivery.max"].mean <= 8000)
  end)

  -- A sale takes from 4/3 to 4 minutes, uniformly.
  it("is an M/G/1 queue with one pump and a tank that never runs dry", function()
    local results = results_of("fuel_station", "-p", "pumps=1", "-p", "arrival_rate=0.25", "-p", "reorder_level=4000")
    local service, variance = 8 / 3, (8 / 3) ^ 2 / 12
    assert.equal(0, results["dry_wait.max"].mean)
    support.agrees(results["visit.mean"], service + 0.25 * (service ^ 2 + variance) / (2 * (1 - 0.25 * service)))
  end)

  it("refuses a reorder level that could leave a car waiting for ever", function()
    local run = support.desrun("scripts/fuel_station.lua", "-p", "reorder_level=10")
    assert.equal(1, run.status)
    support.contains(run.err, "reorder_level must cover the largest sale")
  end)
end)

describe("scripts/assembly.lua", function()
  it("gives the exact time for a fork of two, and for filling a crate", function()
    check(results_of("assembly", "-p", "order_rate=0.5", "-p", "crate_size=4"),
      { ["welder.wait"] = 1, ["making.mean"] = 2.875, ["lead_time.mean"] = 2.875 + 3 + 8, ["crates.rate"] = 0.125 })
  end)
end)
