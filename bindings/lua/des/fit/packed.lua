-- A fit's sample as one string, which is cheap to copy to each replication. A large one is thinned.
local internal = ...
local samples = internal.load("fit/sample")

local HEADER = "<dBI4" -- the step, whether it is coarse, and how many entries are not censored
local ENTRY = "<dI4" -- a value and its count
local THINNING = 0.02

local packed = {}

---@param sample des.fit.Sample
---@return string
function packed.pack(sample)
  local seen, bounds = samples.thinned(sample.seen, THINNING), samples.thinned(sample.bounds, THINNING)
  local parts = { HEADER:pack(sample.step, sample.is_coarse and 1 or 0, #seen.values) }
  for _, tally in ipairs { seen, bounds } do
    for i, x in ipairs(tally.values) do
      parts[#parts + 1] = ENTRY:pack(sample.is_whole and math.floor(x + 0.5) or x, tally.counts[i])
    end
  end
  return table.concat(parts)
end

---@param bytes string
---@param recount fun(values: number[], counts: integer[]): number[] gives each entry's new count
---@return des.fit.Sample? nil if no value that was seen whole is left
function packed.unpack(bytes, recount)
  local step, is_coarse, seen_count, at = HEADER:unpack(bytes)
  local values, counts = {}, {}
  for i = 1, (#bytes - at + 1) // ENTRY:packsize() do values[i], counts[i], at = ENTRY:unpack(bytes, at) end
  local seen, bounds = { values = {}, counts = {} }, { values = {}, counts = {} }
  for i, count in ipairs(recount(values, counts)) do
    samples.add(i <= seen_count and seen or bounds, values[i], math.floor(count), 0)
  end
  return #seen.values > 0 and samples.new(seen, bounds, step, is_coarse == 1) or nil
end

return packed
