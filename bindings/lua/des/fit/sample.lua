-- Observations as their distinct values, in order, each with its count.

---@class des.fit.Tally
---@field values number[]
---@field counts integer[]

---The moments and the ends are of all the values as written, the censored too.
---@class des.fit.Sample: des.fit.Tally
---@field seen des.fit.Tally the values that were seen whole
---@field bounds des.fit.Tally the censored ones
---@field size integer
---@field censored integer
---@field min number
---@field max number
---@field mean number
---@field variance number over n, as maximum likelihood has it
---@field step number what the values are rounded to, or 0
---@field is_whole boolean
---@field is_coarse boolean whether the rounding matters to an estimate
---@field is_exact boolean no rounding that matters, no zero and no censoring
local Sample = {}
Sample.__index = Sample

local samples = {}

---@param observations number[]
---@return des.fit.Tally
function samples.tally(observations)
  local count_of, values, counts = {}, {}, {}
  for _, x in ipairs(observations) do
    if not count_of[x] then values[#values + 1] = x + 0.0 end
    count_of[x] = (count_of[x] or 0) + 1
  end
  table.sort(values)
  for i, x in ipairs(values) do counts[i] = count_of[x] end
  return { values = values, counts = counts }
end

---Appends a value, or counts it with the last if that is within `noise`.
---@param tally des.fit.Tally
---@param x number
---@param count integer
---@param noise number
local function add(tally, x, count, noise)
  local last = #tally.values
  if last > 0 and x - tally.values[last] <= noise then
    tally.counts[last] = tally.counts[last] + count
  elseif count > 0 then
    tally.values[last + 1], tally.counts[last + 1] = x, count
  end
end

samples.add = add

---@param tally des.fit.Tally
---@param noise number values this close to the one before, or to 0, become that
---@return des.fit.Tally
function samples.denoised(tally, noise)
  local made = { values = {}, counts = {} }
  for i, x in ipairs(tally.values) do add(made, math.abs(x) <= noise and 0.0 or x, tally.counts[i], noise) end
  return made
end

---@param a des.fit.Tally
---@param b des.fit.Tally
---@return des.fit.Tally
function samples.merged(a, b)
  if #b.values == 0 then return a end
  local made, i, j = { values = {}, counts = {} }, 1, 1
  while a.values[i] or b.values[j] do
    if (a.values[i] or math.huge) <= (b.values[j] or math.huge) then
      add(made, a.values[i], a.counts[i], 0)
      i = i + 1
    else
      add(made, b.values[j], b.counts[j], 0)
      j = j + 1
    end
  end
  return made
end

---Neighbours are replaced by their mean, in groups that grow away from the ends. The likelihood changes by about the
---square of `share`, and takes a time that hardly depends on the number of values.
---@param tally des.fit.Tally
---@param share number of its distance from the nearer end, that a group spans
---@return des.fit.Tally
function samples.thinned(tally, share)
  local values, counts, made, first = tally.values, tally.counts, { values = {}, counts = {} }, 1
  while first <= #values do
    local last, count, excess = first + math.max(math.floor(share * math.min(first, #values - first)), 1) - 1, 0, 0
    for i = first, last do count, excess = count + counts[i], excess + counts[i] * (values[i] - values[first]) end
    add(made, values[first] + excess / count, count, 0)
    first = last + 1
  end
  return made
end

local function total(tally)
  local sum = 0
  for _, count in ipairs(tally.counts) do sum = sum + count end
  return sum
end

local NONE = { values = {}, counts = {} }

---@param seen des.fit.Tally
---@param bounds? des.fit.Tally
---@param step? number
---@param is_coarse? boolean
---@return des.fit.Sample
function samples.new(seen, bounds, step, is_coarse)
  local all = samples.merged(seen, bounds or NONE)
  local sample = setmetatable({
    values = all.values, counts = all.counts, size = total(all), min = all.values[1], max = all.values[#all.values],
    seen = seen, bounds = bounds or NONE, censored = total(bounds or NONE), step = step or 0,
    is_coarse = is_coarse or false, is_whole = true, known = {},
  }, Sample)
  for _, x in ipairs(all.values) do sample.is_whole = sample.is_whole and x % 1 == 0 end
  sample.is_exact = not is_coarse and sample.censored == 0 and sample.min ~= 0
  sample.mean = sample.min + sample:average(function(x) return x - sample.min end)
  sample.variance = sample:average(function(x) return (x - sample.mean) ^ 2 end)
  return sample
end

---The mean of `f` over the observations.
---@param f fun(x: number): number
---@return number
function Sample:average(f)
  local values, counts, sum = self.values, self.counts, 0.0
  for i = 1, #values do sum = sum + counts[i] * f(values[i]) end
  return sum / self.size
end

---Of positive values.
---@return number mean
---@return number sd
function Sample:log_moments()
  local mu = self:average(math.log)
  return mu, math.sqrt(self:average(function(x) return (math.log(x) - mu) ^ 2 end))
end

---@return boolean
function Sample:varies() return self.variance > (1e-12 * self.mean) ^ 2 end

---What a value stands for. Among values of 0 or more that show no rounding, a 0 is something below all the others.
---@param x number
---@return number low
---@return number high
function Sample:span(x)
  if self.step == 0 and x == 0 and self.min == 0 then return 0, self.values[2] end
  return x - self.step / 2, x + self.step / 2
end

---Whole numbers are always spans, as a density cannot be compared with the probability of a count.
---@param share? number thins them
---@return des.fit.Spans
function Sample:spans(share)
  local key = share or "all"
  if self.known[key] then return self.known[key] end
  local seen = share and samples.thinned(self.seen, share) or self.seen
  local bounds = share and samples.thinned(self.bounds, share) or self.bounds
  local spans, are_spans = {}, self.is_coarse or self.is_whole
  for i, x in ipairs(seen.values) do
    local low, high = x, x
    if are_spans or x == 0 then low, high = self:span(x) end
    spans[3 * i - 2], spans[3 * i - 1], spans[3 * i] = low, high, seen.counts[i]
  end
  for i, x in ipairs(bounds.values) do
    local last = #spans
    spans[last + 1], spans[last + 2], spans[last + 3] = x, math.huge, bounds.counts[i]
  end
  self.known[key] = spans
  return spans
end

---A few exact values like these, with no 0 at the bottom, from which to estimate where a search should start.
---@return des.fit.Sample
function Sample:likeness()
  if not self.known.likeness then
    local few = samples.thinned(self, 0.05)
    if self.min == 0 then few.values[1] = math.min(select(2, self:span(0)), few.values[2]) / 2 end
    self.known.likeness = samples.new(few)
  end
  return self.known.likeness
end

return samples
