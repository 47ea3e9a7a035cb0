-- How often the 95 % intervals hold the true mean wait when service is known only from 200 observations.
-- usage: lua5.4 spec/bench/input_coverage.lua BUILD_FOLDER [SAMPLES [PATTERN]]
-- Prints the figures of docs/reference/fitting.md. Fails if --input-uncertainty covers outside 90 to 97 %.
package.cpath = assert(arg[1], "give the build folder") .. "/?.so;" .. package.cpath
local des = require "des"

local SAMPLES, PATTERN = tonumber(arg[2] or 300), arg[3] or ""
local MODEL = (arg[0]:match("^(.*/)") or "") .. "coverage/fitted.lua"
local LOAD = 0.7

-- Pollaczek and Khinchine's formula, for a mean service time of 1.
local function true_wait(variance) return LOAD * (1 + variance) / (2 * (1 - LOAD)) end

local is_met = true
print("| Service | Used as | Runs alone | With the data |\n| --- | --- | ---: | ---: |")
for _, case in ipairs {
  { truth = "exponential", use = "fit", variance = 1 },
  { truth = "gamma", use = "fit", variance = 0.4 },
  { truth = "lognormal", use = "fit", variance = 0.64 },
  { truth = "gamma", use = "empirical", variance = 0.4 },
} do
  local label, alone, with_data = ("| %s | %s |"):format(case.truth, case.use), 0, 0
  if label:find(PATTERN) then
    for sample = 1, SAMPLES do
      local params = { truth = case.truth, use = case.use, sample = sample }
      local found = des.experiment(MODEL, { params = params, seed = sample, input_uncertainty = true })
      local wait = found.scenarios[1].results["server.wait"]
      local miss = math.abs(wait.mean - true_wait(case.variance))
      if miss <= wait.half_width then alone = alone + 100 / SAMPLES end
      if miss <= wait.input_half_width then with_data = with_data + 100 / SAMPLES end
    end
    local is_within = with_data > 89.95 and with_data < 97.05
    print(("%s %.1f | %.1f |%s"):format(label, alone, with_data, is_within and "" or " MISSES ITS AIM"))
    io.stdout:flush()
    is_met = is_met and is_within
  end
end
os.exit(is_met)
