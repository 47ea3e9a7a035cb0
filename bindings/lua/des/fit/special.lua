-- The special functions and the root finder that the likelihood equations need.
local special = {}

local abs, exp, log = math.abs, math.exp, math.log
local ASYMPTOTIC = 15 -- from here on, the series below is exact to rounding

---log x − ψ(x), which is small for a large x and so is not found by subtracting.
---@param x number positive
---@return number
function special.log_minus_digamma(x)
  local shifted, sum = x, 0
  while shifted < ASYMPTOTIC do sum, shifted = sum + 1 / shifted, shifted + 1 end
  local y = 1 / (shifted * shifted)
  local series = 0.5 / shifted + y * (1 / 12 - y * (1 / 120 - y * (1 / 252 - y * (1 / 240 - y / 132))))
  return series + sum + log(x / shifted)
end

---r − 1 − log r, accurate near r = 1 too.
---@param r number positive
---@return number
function special.excess_over_log(r)
  local d = r - 1
  if abs(d) > 1e-3 then return d - log(r) end
  return d * d * (1 / 2 - d * (1 / 3 - d * (1 / 4 - d * (1 / 5 - d / 6))))
end

---Where `f`, which falls through zero once on the positive numbers, is zero. The Illinois rule, on a log scale.
---@param f fun(x: number): number
---@param guess number
---@return number
function special.root(f, guess)
  local near, at_near = log(guess), f(guess)
  local step = at_near > 0 and 0.25 or -0.25
  local far, at_far = near, at_near
  while at_far ~= 0 and (at_far > 0) == (at_near > 0) do
    if abs(step) > 100 then return exp(far) end
    near, at_near = far, at_far
    far, step = far + step, step * 2
    at_far = f(exp(far))
  end
  for _ = 1, 200 do
    if at_far == 0 or abs(far - near) < 1e-12 then break end
    local between = far - at_far * (far - near) / (at_far - at_near)
    if between ~= between then between = (near + far) / 2 end
    local at_between = f(exp(between))
    if (at_between > 0) == (at_far > 0) then at_near = at_near / 2 else near, at_near = far, at_far end
    far, at_far = between, at_between
  end
  return exp(far)
end

return special
