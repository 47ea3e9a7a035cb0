-- How far a fitted distribution function lies from the observed one.
--
-- With censoring the observed one is Kaplan and Meier's, which is less sure where few are left. Gaps are then weighed
-- as in Hall and Wellner's band, so that Kolmogorov's limit still holds. Without censoring the weights are 1.

local distance = {}

---A step for each value that was seen whole.
---@class des.fit.Steps
---@field values number[]
---@field lows number[] what the value stands for
---@field highs number[] the same list if the values are not rounded
---@field after number[] the observed distribution function, from index 0
---@field weights number[] of a gap there, likewise

---@param sample des.fit.Sample
---@return des.fit.Steps
function distance.steps(sample)
  local bounds, size = sample.bounds, sample.size
  local steps = { values = sample.seen.values, lows = {}, highs = {}, after = { [0] = 0 }, weights = { [0] = 1 } }
  local left, survival, greenwood, bound = size, 1, 0, 1
  for i, x in ipairs(sample.seen.values) do
    while bounds.values[bound] and (bounds.values[bound] < x or bounds.values[bound] == 0 and x == 0) do
      left, bound = left - bounds.counts[bound], bound + 1
    end
    -- Those censored at the same rounded value were watched for half of its span.
    local count, tied = sample.seen.counts[i], sample.is_coarse and bounds.values[bound] == x and bounds.counts[bound]
    local watched = left - (tied or 0) / 2
    survival, greenwood = survival * (1 - count / watched), greenwood + count / (watched * (watched - count))
    left = left - count
    steps.lows[i], steps.highs[i] = sample:span(x)
    steps.after[i] = sample.censored > 0 and 1 - survival or (size - left) / size
    steps.weights[i] = sample.censored > 0 and survival > 0 and 1 / (survival * (1 + size * greenwood))
      or steps.weights[i - 1]
  end
  if sample.step == 0 and sample.min ~= 0 then steps.highs = steps.lows end
  return steps
end

---@param steps des.fit.Steps
---@param cdf fun(values: number[]): number[]
---@return number
function distance.largest(steps, cdf)
  local lows, after, weights, largest = cdf(steps.lows), steps.after, steps.weights, 0
  local highs = steps.highs == steps.lows and lows or cdf(steps.highs)
  for i = 1, #lows do
    local early, late = (lows[i] - after[i - 1]) * weights[i - 1], (after[i] - highs[i]) * weights[i]
    if early > largest then largest = early end
    if late > largest then largest = late end
  end
  return largest
end

---Stephens's form of the 5 % point.
---@param size integer
---@return number
function distance.limit(size) return 1.358 / (math.sqrt(size) + 0.12 + 0.11 / math.sqrt(size)) end

return distance
