-- Words the parts that a model declares: quantities, routes, needs and the rules of a station's classes.
local internal = ...
local Page = internal.load("describe/page")
local traffic = internal.load("theory/traffic")

local number, percent, list = Page.number, Page.percent, Page.list

---@class des.describe.Setup: des.describe.Page
---@field facts table
---@field horizon number over which loads are averaged
---@field needs_run boolean set by whatever only a run can show

local rules = {}

---@param page des.describe.Setup
---@param given des.theory.Delay with the `text` of a distribution, its `means` by period, or a `field`
---@param word? fun(page: des.describe.Page, value: number): string by default, as a time
---@return string
function rules.quantity(page, given, word)
  word = word or page.time
  if given.field then return ('the job\'s field "%s"'):format(given.field) end
  if not given.text and not given.mean then
    page.needs_run = true
    return "a function"
  end
  if not given.text then return word(page, given.mean) end
  if given.means then
    return "by period, with means " .. list(given.means, function(mean) return word(page, mean) end)
  end
  local mean = given.mean and given.mean == given.mean and ", mean " .. word(page, given.mean) or ""
  return Page.distribution(given.text) .. mean
end

---One that is not a time.
---@param page des.describe.Setup
---@param given des.theory.Delay
---@return string
function rules.amount(page, given) return rules.quantity(page, given, function(_, value) return number(value) end) end

---@param page des.describe.Setup
---@param index integer
---@return string
function rules.station_name(page, index)
  return page.facts.network.stations[index].name or ("unnamed station %d"):format(index)
end

local function chances(page, route)
  if #route == 0 then return "leave" end
  local leave = traffic.remainder(route)
  local legs = list(route, function(leg)
    local share = #route == 1 and leave == 0 and "" or percent(leg.probability) .. " "
    return ("%sto %s%s"):format(share, rules.station_name(page, leg.station), leg.class and " as " .. leg.class or "")
  end)
  return leave > 0 and ("%s, %s leave"):format(legs, percent(leave)) or legs
end

---@param page des.describe.Setup
---@param route table
---@return string
function rules.route(page, route)
  local function part(inner) return ("(%s)"):format(rules.route(page, inner)) end
  if route.kind == "function" then
    page.needs_run = true
    return "as a function says"
  elseif route.kind == "shortest" then
    return "to the shortest line of " .. list(route, function(leg) return rules.station_name(page, leg.station) end)
  elseif route.kind == "fork" then
    return ("fork %s; when all have ended, %s"):format(list(route.fork, part), rules.route(page, route.join or {}))
  elseif route.kind == "class" then
    return list(route.classes, function(class)
      return (class == "" and "others" or class) .. " " .. part(route.by_class[class])
    end)
  end
  return chances(page, route)
end

local function option_text(option)
  local amount = option.amount > 1 and number(option.amount) .. " of " or ""
  return amount .. (option.name or "a resource") .. (option.speed ~= 1 and " at speed " .. number(option.speed) or "")
end

---@param needs table[]
---@return string
function rules.needs(_, needs)
  if #needs == 0 then return "nothing" end
  return list(needs, function(need)
    return #need == 1 and option_text(need[1]) or ("any of (%s)"):format(list(need, option_text))
  end)
end

local function balk(page, given) return rules.amount(page, given) .. (given.mean and " or more waiting" or "") end

local function escalation(page, given)
  return ("to priority %s, after %s"):format(number(given.priority), page:time(given.after))
end

local function changeovers(page, given)
  return list(given, function(rule)
    return (rule.class ~= "" and ("to %s "):format(rule.class) or "") .. rules.quantity(page, rule.time)
  end)
end

local KINDS = {
  { field = "needs", label = "needs", word = rules.needs },
  { field = "takes", label = "takes", word = rules.needs },
  { field = "changeovers", label = "changeover", word = changeovers, lead = "from " },
  { field = "service", label = "service", word = rules.quantity },
  { field = "frees", label = "frees", word = rules.needs },
  { field = "priority", label = "priority", word = rules.amount },
  { field = "escalation", label = "escalate", word = escalation },
  { field = "patience", label = "patience", word = rules.quantity },
  { field = "balk", label = "balk at", word = balk },
  { field = "route", label = "then", word = rules.route, otherwise = {} },
  { field = "lost", label = "if lost", word = rules.route },
  { field = "balked", label = "if balked", word = rules.route },
  { field = "reneged", label = "if reneged", word = rules.route },
  { field = "preempted", label = "if preempted", word = rules.route },
}

---Adds each kind of rule: those of the classes, then the station's own.
---@param page des.describe.Setup
---@param station table
function rules.add(page, station)
  for _, kind in ipairs(KINDS) do
    local label = kind.label
    for i = 2, #station.rules do
      local given = station.rules[i][kind.field]
      if given then
        page:fact(label, ("%s%s: %s"):format(kind.lead or "", station.rules[i].class, kind.word(page, given)))
        label = ""
      end
    end
    local default = station.rules[1][kind.field] or kind.otherwise
    if default then page:fact(label, (label == "" and "others: " or "") .. kind.word(page, default)) end
  end
end

return rules
