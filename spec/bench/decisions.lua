-- How often decisions are right, on problems whose answers theory gives.
-- usage: lua5.4 spec/bench/decisions.lua BUILD_FOLDER [SHARE_OF_SEEDS [PATTERN]]
-- Prints the figures of docs/background/decisions.md. Fails if a row misses its aim.
package.cpath = assert(arg[1], "give the build folder") .. "/?.so;" .. package.cpath
local des = require "des"

local SHARE, PATTERN = tonumber(arg[2] or 1), arg[3] or ""
local MODELS = (arg[0]:match("^(.*/)") or "") .. "../support/decisions/"
local exact = dofile(MODELS .. "exact.lua")
local failures = 0

local function median(values)
  table.sort(values)
  return (values[(#values + 1) // 2] + values[#values // 2 + 1]) / 2
end

-- `judge` gives whether a decision is right, its gap from the best as a share, and the true value of the choice.
local function study(name, seeds, file, options, judge, aim)
  if not name:find(PATTERN) then return end
  seeds = math.max(2, math.floor(seeds * SHARE))
  local found = { right = 0, settled = 0, covered = 0, replications = 0, seeds = seeds }
  local gaps = {}
  for seed = 1, seeds do
    options.seed = seed
    local decision = des.experiment(MODELS .. file, options).decision
    local is_right, gap, truth = judge(decision.params)
    local estimate = decision.results[options.subject_to and "network.residence" or options.minimize]
    gaps[seed] = gap
    if is_right then found.right = found.right + 1 / seeds end
    if decision.status == "found" then found.settled = found.settled + 1 / seeds end
    if math.abs(estimate.mean - truth) <= estimate.half_width then found.covered = found.covered + 1 / seeds end
    found.replications = found.replications + decision.replications / seeds
  end
  found.gap = median(gaps)
  local is_met = aim(found)
  failures = failures + (is_met and 0 or 1)
  print(("| %s | %d | %.0f %% | %.0f %% | %.3f %% | %.0f | %.0f %% |%s"):format(name, seeds, 100 * found.right,
    100 * found.settled, 100 * found.gap, found.replications, 100 * found.covered, is_met and "" or " MISSED"))
end

print("| Problem | Seeds | Right | Found | Median gap | Replications | Covered |")
print("| --- | --- | --- | --- | --- | --- | --- |")

for _, correlation in ipairs { 0.0, 0.9 } do
  study(("50 alternatives, correlation %g"):format(correlation), 400, "normal.lua",
    { params = { choice = "1:50:1", correlation = correlation, gap = 0.251 }, minimize = "cost", tolerance = 0.25 },
    function(p) return p.choice == 17, p.choice == 17 and 0 or 0.251 / 9.749, p.choice == 17 and 9.749 or 10 end,
    function(found)
      return found.right >= 0.95 and found.replications < 8800 and found.covered >= 0.93 and found.covered <= 0.97
    end)
end

study("Stock, 2,901 points", 50, "stock.lua",
  { params = { s = "20:80:1", S = "40:100:1" }, minimize = "cost", tolerance = 0.5, budget = 10000 },
  function(p)
    local cost, least = exact.stock(p.s, p.S), exact.stock(20, 53)
    return cost <= least + 0.5, cost / least - 1, cost
  end,
  function(found) return found.right >= 0.9 end)

study("Speed of a server", 100, "speed.lua", { params = { mu = "0.5..10" }, minimize = "cost", budget = 1000 },
  function(p)
    local gap = exact.speed(p.mu) / exact.speed(2.8293) - 1
    return gap <= 0.01, gap, exact.speed(p.mu)
  end,
  function(found) return found.gap <= 0.0002 end)

local function staffing(name, seeds, params, speeds, most_stay, budget)
  if not name:find(PATTERN) then return end
  local least = exact.least_wages(params.stations, speeds, most_stay)
  study(name, seeds, "line.lua",
    { params = params, minimize = "wages", subject_to = "network.residence<=" .. most_stay, budget = budget },
    function(p)
      local wages, stay = exact.line(p)
      return wages <= 1.02 * least and stay <= 1.01 * most_stay, wages / least - 1, stay
    end,
    function(found) return found.right >= 0.9 end)
end

local plans, speeds = { stations = 5 }, {}
for i = 1, 5 do plans[("staff[%d]"):format(i)] = "1:10:1" end
for i = 0, 150 do speeds[i + 1] = 0.5 + i / 100 end
staffing("Staffing, 100,000 plans", 10, plans, { 1 }, 15.5, 10000)
staffing("Staffing, 16 mixed variables", 10, { stations = 8, ["staff[*]"] = "1:10:1", ["speed[*]"] = "0.5..2" }, speeds,
  24, 20000)

os.exit(failures == 0)
