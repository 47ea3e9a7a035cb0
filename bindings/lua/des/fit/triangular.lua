-- The triangular distribution by maximum likelihood. The best mode is one of the values, and the best ends lie outside
-- them, so the mode and the ends are improved in turn. There are local maxima, hence several starts.
local internal = ...
local special = internal.load("fit/special")

local log = math.log

-- The place of the best mode between these ends, and its log-likelihood less n log 2.
local function best_mode(sample, min, max)
  local values, counts = sample.values, sample.counts
  local last = #values
  local falling, sum = {}, 0 -- for each place, the sum of log(max - x) over the values above it
  for i = last, 1, -1 do
    falling[i] = sum
    sum = sum + counts[i] * log(max - values[i])
  end
  local best, most, rising, below = 1, -math.huge, 0, 0
  for i = 1, last do
    local left, above = log(values[i] - min), sample.size - below - counts[i]
    local score = (i > 1 and rising - below * left or 0) + (i < last and falling[i] - above * log(max - values[i]) or 0)
    if score > most then best, most = i, score end
    rising, below = rising + counts[i] * left, below + counts[i]
  end
  return best, most - sample.size * log(max - min)
end

-- How far past the value at `edge` its end should lie, with the mode at `mode` and the other end `reach` from it.
local function best_gap(sample, edge, mode, reach, guess)
  if edge == mode then return 0 end
  local values, counts, step = sample.values, sample.counts, edge < mode and 1 or -1
  local origin = values[edge]
  local to_mode = (values[mode] - origin) * step
  return special.root(function(gap)
    local pull = 0
    for i = edge, mode - step, step do
      pull = pull + counts[i] * (1 / ((values[i] - origin) * step + gap) - 1 / (to_mode + gap))
    end
    return pull * (reach + gap) / sample.size - 1
  end, guess)
end

local function climb(sample, mode)
  local range = sample.max - sample.min
  local guess = range / math.sqrt(sample.size)
  local low, high, score = guess, guess, -math.huge
  -- Times that are all positive should not be given negative draws.
  local most_low = sample.min >= 0 and sample.min or math.huge
  for _ = 1, 100 do
    low = math.min(best_gap(sample, 1, mode, range + high, low > 0 and low or guess), most_low)
    high = best_gap(sample, #sample.values, mode, range + low, high > 0 and high or guess)
    local before = score
    mode, score = best_mode(sample, sample.min - low, sample.max + high)
    if score - before < 1e-9 then break end
  end
  return { min = sample.min - low, mode = sample.values[mode], max = sample.max + high }, score
end

---@param sample des.fit.Sample
---@return number min
---@return number mode
---@return number max
return function(sample)
  local distinct = #sample.values
  local starts = math.min(distinct, math.max(2000 // distinct, 3))
  local best, most
  for start = 0, starts - 1 do
    local parameters, score = climb(sample, 1 + start * (distinct - 1) // (starts - 1))
    if not best or score > most then best, most = parameters, score end
  end
  return best.min, best.mode, best.max
end
