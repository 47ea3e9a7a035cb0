-- Finds the step that values were rounded to: a power of ten, or a coarser grid that they all lie on. Minutes written
-- as hours with four decimals lie on a grid of 1/60, to within the last decimal.

local abs, floor, log = math.abs, math.floor, math.log

local NOISE = 1e-8 -- of arithmetic, such as subtracting two dates, as a share of the largest value
local FEWEST_OBSERVATIONS, FEWEST_POINTS = 10, 4
local MOST_STEPS_IN_LEAST_GAP = 60
local CHANCE_OF_FALSE_GRID = 1e-6

-- 0 if there is none down to a millionth.
local function decimal_step(values)
  local scale = 1
  for _, x in ipairs(values) do
    while floor(x * scale + 0.5) / scale ~= x do
      scale = scale * 10
      if scale > 1e6 then return 0 end
    end
  end
  return 1 / scale
end

-- Each length must be a whole number of steps, give or take `error`, and so narrows the range of the step.
local function narrowed(least, most, lengths, error)
  for _, length in ipairs(lengths) do
    local steps = floor(2 * length / (least + most) + 0.5)
    if steps == 0 then return nil end
    least, most = math.max(least, (length - error) / steps), math.min(most, (length + error) / steps)
    if least > most then return nil end
  end
  return least, most
end

-- A step such as 5 or 1/60 is likelier than its neighbours.
local function simplest_between(least, most)
  local middle = (least + most) / 2
  for _, form in ipairs { floor(middle + 0.5), 1 / floor(1 / middle + 0.5), tonumber(("%.2g"):format(middle)) } do
    if form >= least and form <= most then return form + 0.0 end
  end
  return middle
end

-- The gaps between neighbours, shortest first so that the step is known better at each, and distances from the first.
local function lengths_between(values, noise)
  local gaps, distances = {}, {}
  for i = 2, #values do
    if values[i] - values[i - 1] > noise then
      gaps[#gaps + 1] = values[i] - values[i - 1]
      distances[#gaps] = values[i] - values[1]
    end
  end
  table.sort(gaps)
  return gaps, distances
end

-- The coarsest grid that luck cannot explain. `chance(step)` is the log of the chance that values fit it by luck.
local function coarsest_grid(gaps, distances, error, chance)
  for steps = 1, MOST_STEPS_IN_LEAST_GAP do
    local step = gaps[1] / steps
    if step < 4 * error or chance(step) > log(CHANCE_OF_FALSE_GRID) then return nil end
    local least, most = narrowed((gaps[1] - error) / steps, (gaps[1] + error) / steps, gaps, error)
    if least then least, most = narrowed(least, most, distances, error) end
    if least then return simplest_between(least, most) end
  end
end

---@param values number[] distinct, in order
---@param size integer how many observations they stand for
---@return number step 0 if they show none
---@return number noise values this close to each other are the same value
return function(values, size)
  local decimal, noise = decimal_step(values), NOISE * math.max(abs(values[1]), abs(values[#values]))
  if decimal > 0 then noise = math.min(noise, decimal / 1000) end
  local gaps, distances = lengths_between(values, noise)
  if size < FEWEST_OBSERVATIONS or #gaps + 1 < FEWEST_POINTS then return decimal, 0 end
  local function on_exact_grid(step) return (size - 2) * log(math.max(decimal, 2 * noise) / step) end
  local function on_blurred_grid(step) return (#gaps - 2) * log(3 * decimal / step) end
  local grid = coarsest_grid(gaps, distances, noise, on_exact_grid)
  local blurred = decimal > 0 and coarsest_grid(gaps, distances, decimal + noise, on_blurred_grid)
  -- Where a blurred grid is no multiple of the exact one, the exact one is the rounding that blurred it.
  grid = blurred and (not grid or blurred > 1.5 * grid) and blurred or grid
  return grid or decimal, grid and noise or 0
end
