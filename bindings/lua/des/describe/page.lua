-- A description as a list of entries, and numbers as people read them.

---@class des.describe.Units
---@field unit string? such as "minutes"
---@field symbol string?
---@field seconds number? in one of them

---@class des.describe.Page
---@field entries { depth: integer, label: string?, text: string }[]
---@field units des.describe.Units
local Page = {}
Page.__index = Page

local MOST_LISTED = 48
local SPANS = {
  { seconds = 1, symbol = "s", name = "second" },
  { seconds = 60, symbol = "min", name = "minute" },
  { seconds = 3600, symbol = "h", name = "hour" },
  { seconds = 86400, symbol = "days", name = "day" },
  { seconds = 365 * 86400, symbol = "years", name = "year" },
}

---@param units des.describe.Units
---@return des.describe.Page
function Page.new(units) return setmetatable({ entries = {}, units = units }, Page) end

---@param text string
function Page:heading(text) table.insert(self.entries, { depth = 0, text = text }) end

---@param text string
function Page:thing(text) table.insert(self.entries, { depth = 1, text = text }) end

---@param label string?
---@param text string? nothing is added without it
function Page:fact(label, text)
  if text then table.insert(self.entries, { depth = 2, label = label, text = text }) end
end

---Four digits, or all of a larger whole part, in groups.
---@param x number
---@return string
function Page.number(x)
  if x ~= x then return "unknown" end
  if math.abs(x) == math.huge then return x > 0 and "infinite" or "-infinite" end
  if math.abs(x) < 9999.5 or math.abs(x) >= 1e15 then return ("%.4g"):format(x) end
  local grouped = ("%.0f"):format(math.abs(x)):reverse():gsub("%d%d%d", "%0,"):reverse():gsub("^,", "")
  return x < 0 and "-" .. grouped or grouped
end

---@param share number
---@return string
function Page.percent(share)
  if share == math.huge then return "infinite" end
  return (share < 0.999 and ("%.3g"):format(100 * share) or Page.number(100 * share)) .. "%"
end

---@param count number
---@param noun string
---@return string
function Page.counted(count, noun)
  local text = Page.number(count)
  return ("%s %s%s"):format(text, noun, text == "1" and "" or "s")
end

---A distribution as the engine describes it, without the digits that nobody typed.
---@param text string
---@return string
function Page.distribution(text)
  return (text:gsub("%d+%.%d%d%d%d%d%d+", function(digits) return ("%.5g"):format(tonumber(digits)) end))
end

---A place in the model without its folder; any other name as it is.
---@param name string
---@return string
function Page.place(name) return name:match("^.*/([^/]+%.lua:%d+)$") or name end

---@generic T
---@param items T[]
---@param word fun(item: T): string
---@return string
function Page.list(items, word)
  local words = {}
  for i = 1, math.min(#items, MOST_LISTED) do words[i] = word(items[i]) end
  return table.concat(words, ", ") .. (#items > #words and (" and %d more"):format(#items - #words) or "")
end

---In the model's unit, and again in a handier one if that is far off: a slip of units then stands out.
---@param time number
---@return string
function Page:time(time)
  local units, text = self.units, self.number(time)
  if not units.unit or time ~= time or math.abs(time) == math.huge then return text end
  text = text .. " " .. units.symbol
  local seconds, handy = time * units.seconds, SPANS[1]
  for _, span in ipairs(SPANS) do
    if seconds >= 2 * span.seconds then handy = span end
  end
  if time <= 0 or handy.seconds == units.seconds or (time >= 1 and handy.seconds < units.seconds) then return text end
  return ("%s (%s %s)"):format(text, self.number(seconds / handy.seconds), handy.symbol)
end

---The span over which to count such a rate: its name, and its length in the model's unit.
---@param rate number
---@return string, number
function Page:span_for(rate)
  if not self.units.unit then return "unit of time", 1 end
  local hour = SPANS[3]
  local hourly = rate * hour.seconds / self.units.seconds
  local chosen = hourly >= 1e4 and SPANS[1] or self.units.seconds <= hour.seconds and hourly >= 0.1 and hour or SPANS[4]
  if rate > 0 and hourly < 1e-3 then chosen = SPANS[5] end
  return chosen.name, chosen.seconds / self.units.seconds
end

---@param rate number per unit of time
---@return string
function Page:rate(rate)
  local name, length = self:span_for(rate)
  local text = ("%s per %s"):format(self.number(rate * length), name)
  if length == 1 then return text end
  return ("%s per %s (%s)"):format(self.number(rate), self.units.unit:sub(1, -2), text)
end

return Page
