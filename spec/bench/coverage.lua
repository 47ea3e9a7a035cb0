-- How often each method's 95 % interval holds the true value, and how often the run draws a warning.
-- usage: lua5.4 spec/bench/coverage.lua BUILD_FOLDER [SEEDS [PATTERN]]
-- Prints the figures of docs/background/coverage.md, or the rows that match the pattern. Fails if a row misses its aim.
package.cpath = assert(arg[1], "give the build folder") .. "/?.so;" .. package.cpath
local des = require "des"

local SEEDS, PATTERN = tonumber(arg[2] or 1000), arg[3] or ""
local MODELS = (arg[0]:match("^(.*/)") or "") .. "coverage/"
local RESULT = "server.residence"

local function mm1(load, other)
  local function exact(rho) return rho < 1 and 1 / (1 - rho) or nil end
  return { name = "M/M/1 at " .. load, file = "mm1.lua", param = "load", value = load, other = other, exact = exact }
end

-- The number of broken machines is a birth-death chain; Little's law then gives the time that each is down.
local function down_time(machines)
  local weight, total, broken = 1, 1, 0
  for n = 1, machines do
    weight = weight * (machines - n + 1) / 10
    total, broken = total + weight, broken + n * weight
  end
  return broken / (total - 1)
end

local repair =
  { name = "Machine repair", file = "repair.lua", param = "machines", value = 8, other = 7, exact = down_time }
local clinic = { name = "A clinic's day", file = "clinic.lua", exact = function() end }

local function mg1(name, params, result, exact)
  return { name = name, file = "mg1.lua", params = params, result = result, exact = function() return exact end }
end

-- Pollaczek and Khinchine, for a mean service time of 1.
local function tailed(service, load, second_moment)
  return mg1(("%s at %s"):format(service, load), { service = service, load = load }, "server.wait",
    load * second_moment / 2 / (1 - load))
end

-- The number lost in a time, by the chance that M/M/1/K is full.
local function lossy(load, room, time)
  local full = (1 - load) * load ^ (room + 1) / (1 - load ^ (room + 2))
  return mg1(("Loss of %.0e at %s"):format(full, load), { load = load, room = room }, "server.lost", full * load * time)
end

-- The kth of n who come together waits for k - 1 services of mean 1. With n from 1 to `most`, all alike in chance, the
-- mean over all patients is the sum of n (n - 1) / 2 over the sum of n.
local function days(most)
  return { name = "Days of 1 to " .. most, file = "days.lua", params = { most = most }, result = "server.wait",
    exact = function() return (most - 1) / 3 end }
end

local failures = 0

local function trial(system, options, seed)
  local run = { seed = seed, jobs = 1, params = system.params }
  for name, value in pairs(options) do run[name] = value end
  if system.param then
    run.params = { [system.param] = options.compare and { system.other, system.value } or system.value }
  end
  local scenarios = des.experiment(MODELS .. system.file, run).scenarios
  local last = scenarios[#scenarios]
  local estimate, exact = last.results[system.result or RESULT], system.exact(system.value)
  if options.compare then estimate, exact = estimate.difference, exact - system.exact(system.other) end
  local flagged = false
  for _, result in pairs(last.results) do flagged = flagged or result.disagrees end
  return exact and math.abs(estimate.mean - exact) <= estimate.half_width, #last.warnings > 0, flagged
end

local function percent(count) return ("%.1f"):format(100 * count / SEEDS) end

-- `aim` gets the shares that were covered, warned, and missed with no warning.
local function row(system, method, settings, options, aim)
  local label = ("| %s | %s | `%s` |"):format(system.name, method, settings)
  if not label:find(PATTERN) then return end
  local covered, warned, missed_quietly, flagged, has_exact = 0, 0, 0, 0, system.exact(system.value) ~= nil
  for seed = 1, SEEDS do
    local holds, warns, flags = trial(system, options, seed)
    if holds then covered = covered + 1 end
    if warns then warned = warned + 1 end
    if flags then flagged = flagged + 1 end
    if not holds and not warns then missed_quietly = missed_quietly + 1 end
  end
  local met = aim(covered / SEEDS, warned / SEEDS, missed_quietly / SEEDS)
  if not met then failures = failures + 1 end
  print(("%s %s | %s | %s | %s |%s"):format(label, has_exact and percent(covered) or "", percent(warned),
    has_exact and percent(missed_quietly) or "", has_exact and percent(flagged) or "", met and "" or " MISSES ITS AIM"))
  io.stdout:flush()
end

local function heading(title)
  print(("\n%s\n\n| Model | Method | Settings | Covered | Warned | Missed, unwarned | Theory flagged |"):format(title))
  print("| --- | --- | --- | ---: | ---: | ---: | ---: |")
end

local function healthy(covered, warned) return covered >= 0.93 and covered <= 0.97 and warned <= 0.02 end
local function honest(_, _, missed_quietly) return missed_quietly <= 0.07 end
local function loud(_, warned) return warned >= 0.95 end
local function quiet(_, warned) return warned <= 0.01 end

local function replicated(system, duration, warmup, replications, aim)
  row(system, warmup == "auto" and "Automatic warm-up" or "Replications",
    ("-d %d -w %s -r %d"):format(duration, warmup, replications),
    { duration = duration, warmup = warmup, replications = replications }, aim)
end

local function batched(system, duration, warmup, aim)
  row(system, "Batches", ("-d %d -w %s --batches 20"):format(duration, warmup),
    { duration = duration, warmup = warmup, batches = 20 }, aim)
end

local function to_precision(system, duration, warmup, precision, aim)
  row(system, "Precision", ("-d %d -w %s --precision %s"):format(duration, warmup, precision),
    { duration = duration, warmup = warmup, precision = precision, on = system.result or RESULT }, aim)
end

heading("Runs of a sound length")
for _, case in ipairs {
  { mm1(0.5, 0.4), duration = 2000, warmup = 50, precision = "3%" },
  { mm1(0.8, 0.7), duration = 10000, warmup = 300, precision = "4%" },
  { mm1(0.9, 0.8), duration = 40000, warmup = 1200, precision = "4.5%" },
  { repair, duration = 2000, warmup = 50, precision = "1.5%" },
} do
  local system, duration, warmup = case[1], case.duration, case.warmup
  replicated(system, duration, warmup, 10, healthy)
  replicated(system, duration, "auto", 10, healthy)
  batched(system, 10 * duration, warmup, healthy)
  to_precision(system, duration, warmup, case.precision, healthy)
  row(system, "Difference from " .. system.other, ("-d %d -w %d -r 10 --compare"):format(duration, warmup),
    { duration = duration, warmup = warmup, compare = true }, healthy)
end

heading("Runs that are too short, or overloaded")
for _, duration in ipairs { 200, 1000, 3000, 10000 } do replicated(mm1(0.9), duration, 0, 10, honest) end
replicated(mm1(0.8), 500, 0, 10, honest)
replicated(mm1(0.9), 1000, 0, 100, honest)
replicated(mm1(0.9), 2000, "auto", 10, honest)
replicated(repair, 50, 0, 10, honest)
to_precision(mm1(0.8), 500, 0, "5%", honest)
for _, duration in ipairs { 5000, 20000, 60000 } do batched(mm1(0.9), duration, 500, honest) end
replicated(mm1(1.0), 2000, 0, 10, loud)
replicated(mm1(1.1), 2000, 0, 10, loud)

heading("Rare events, heavy tails and quantiles")
for _, case in ipairs { { 0.5, 11 }, { 0.5, 15 }, { 0.8, 23 }, { 0.8, 33 } } do
  replicated(lossy(case[1], case[2], 20000), 20100, 100, 10, honest)
end
for _, system in ipairs { tailed("pareto", 0.5, 1.8), tailed("lognormal 3", 0.5, 10) } do
  replicated(system, 10000, 300, 10, honest)
  batched(system, 100000, 300, honest)
end
replicated(tailed("lognormal 1", 0.5, 2), 10000, 300, 10, healthy)
local p99 = mg1("p99 at 0.8", { load = 0.8 }, "server.residence_p99", 5 * math.log(100))
replicated(p99, 10000, 300, 10, honest)
batched(p99, 100000, 300, honest)

heading("Days, which are not meant to settle")
local function sound(_, warned, missed_quietly) return missed_quietly <= 0.07 and warned <= 0.02 end
for _, replications in ipairs { 10, 100 } do
  row(days(60), "Replications", "-r " .. replications, { replications = replications }, sound)
end
row(days(60), "Precision", "--precision 5%", { precision = "5%", on = "server.wait" }, sound)
row(clinic, "Drained", "-d 480 --drain", { duration = 480, drain = true }, quiet)

os.exit(failures == 0)
