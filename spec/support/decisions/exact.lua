-- The true values of the models beside this file, from theory.
local exact = {}

-- By renewal and reward. visits[k] is how often, between two orders, a period starts k below S.
function exact.stock(s, S)
  local chance = { [0] = math.exp(-25) }
  for k = 1, 120 do chance[k] = chance[k - 1] * 25 / k end
  local visits, periods, costs = {}, 0, 32
  for k = 0, S - s do
    local reached = k == 0 and 1 or 0
    for j = 0, k - 1 do reached = reached + visits[j] * chance[k - j] end
    visits[k] = reached / (1 - chance[0])
    periods = periods + visits[k]
    for demand = 0, 120 do
      local left = S - k - demand
      costs = costs + visits[k] * chance[demand] * math.max(left, -5 * left)
    end
  end
  return costs / periods + 3 * 25
end

-- By the chain of how many each arrival finds.
function exact.speed(mu)
  local finds, stays, ends_first = { [0] = 1 }, 0, mu / (mu + 1.5)
  for customer = 1, 250 do
    local following, passing = {}, 0
    for n = customer - 1, 0, -1 do
      if customer > 50 then stays = stays + finds[n] * (n + 1) / mu end
      passing = passing + finds[n]
      following[n + 1], passing = passing * (1 - ends_first), passing * ends_first
    end
    following[0] = passing
    finds = following
  end
  return stays / 200 + 0.1 * mu ^ 2
end

local WORK = { 2.6, 1.4, 4.3, 0.8, 3.4, 2.1, 1.7, 2.9 }
local WAGE = { 3, 5, 2, 6, 4, 3, 5, 2 }

-- The wages of one station of the line, and by Erlang's formula the mean stay there.
local function station(i, staff, speed)
  local load, blocked = WORK[i] / speed, 1
  for n = 1, staff do blocked = load * blocked / (n + load * blocked) end
  local waits = blocked / (1 - load / staff * (1 - blocked))
  return staff * WAGE[i] * (1 + speed ^ 3) / 2, load < staff and load + waits * load / (staff - load) or math.huge
end

function exact.line(p)
  local wages, stay = 0, 0
  for i = 1, p.stations do
    local own_wages, own_stay = station(i, p.staff[i], p.speed and p.speed[i] or 1)
    wages, stay = wages + own_wages, stay + own_stay
  end
  return wages, stay
end

-- The least wages for a mean stay. Station by station, it keeps the plans that no other beats on both.
function exact.least_wages(stations, speeds, most_stay)
  local plans = { { wages = 0, stay = 0 } }
  for i = 1, stations do
    local longer = {}
    for staff = 1, 10 do
      for _, speed in ipairs(speeds) do
        local wages, stay = station(i, staff, speed)
        for _, plan in ipairs(stay < most_stay and plans or {}) do
          local slot = math.floor((plan.stay + stay) / most_stay * 2000)
          if slot < 2000 and not (longer[slot] and longer[slot].wages <= plan.wages + wages) then
            longer[slot] = { wages = plan.wages + wages, stay = plan.stay + stay }
          end
        end
      end
    end
    plans = {}
    for slot = 0, 1999 do
      if longer[slot] and (#plans == 0 or longer[slot].wages < plans[#plans].wages) then
        plans[#plans + 1] = longer[slot]
      end
    end
  end
  return plans[#plans].wages
end

return exact
