-- What a name means in Lua that is typed at the debugger. docs/reference/debugging.md states the rules.
local internal = ...
local inside = internal.load("debug/inside")
local text = internal.load("debug/text")
local variables = internal.load("debug/variables")
local _ENV = inside.library -- luacheck: ignore

local scope = {}

local MOST_LISTED = 8

-- Raised by a condition that names a variable which this event does not have.
scope.ELSEWHERE = "that variable belongs to another event or process"

local function field(holder, name)
  return {
    get = function() return rawget(holder, name) end,
    set = function(value) rawset(holder, name, value) end,
  }
end

local function provided(name, get) return { get = get, set = field(inside.globals, name).set } end

local function latest_event()
  local event = inside.latest()
  return event and { time = event.time, name = event.name, number = event.number, arguments = event.arguments }
end

-- What is left when no living variable has the name.
local function outer(name)
  if rawget(inside.globals, name) ~= nil then return field(inside.globals, name) end
  local replication = inside.replication()
  if name == "p" or name == "params" then return provided(name, function() return replication.params end) end
  if name == "event" then return provided(name, latest_event) end
  if replication.params and rawget(replication.params, name) ~= nil then return field(replication.params, name) end
  if variables.of_setup[name] then return provided(name, function() return variables.of_setup[name] end) end
  for object, given in next, inside.named do
    if given == name then return provided(name, function() return object end) end
  end
end

local function refuse_unknown(name, by_name)
  local names = { "sim", "params", "event" }
  for _, holder in ipairs { by_name, inside.globals, variables.of_setup, inside.replication().params } do
    for known in next, holder do names[#names + 1] = known end
  end
  for _, given in next, inside.named do names[#names + 1] = given end
  for _, variable in ipairs(variables.near()) do names[#names + 1] = variable.name end
  error(string.format("there is no variable named %s; the nearest is %s", name, internal.nearest(name, names)), 0)
end

local function refuse_several(name, several)
  local rows = {}
  for i = 1, math.min(#several, MOST_LISTED) do
    rows[i] = { string.format("_V.%s[%d]", name, i), text.value(several[i].get(), 1), several[i].where }
  end
  error(string.format("%d variables are named %s; say which:\n%s", #several, name,
    text.columns(rows, #several - #rows)), 0)
end

local function all_hold(several, value)
  for _, variable in ipairs(several) do
    if not rawequal(variable.get(), value) then return false end
  end
  return true
end

-- A process's local is found again as an upvalue of the functions made within it. Only a trial tells that they are one.
local function are_one(several)
  local first, mark = several[1], {}
  local value = first.get()
  first.set(mark)
  local all_changed = all_hold(several, mark)
  first.set(value)
  return all_changed
end

local function one_of(name, several)
  if #several == 1 then return several[1] end
  return {
    get = function()
      if not all_hold(several, several[1].get()) then refuse_several(name, several) end
      return several[1].get()
    end,
    set = function(value)
      if not are_one(several) then refuse_several(name, several) end
      several[1].set(value)
    end,
  }
end

-- _V.name[i] is the i-th variable of that name.
local function by_number(survey)
  return setmetatable({}, { __index = function(_, name)
    local several = survey()[name] or refuse_unknown(tostring(name), survey())
    local function pick(i)
      return several[i] or error(string.format("_V.%s goes from 1 to %d", name, #several), 0)
    end
    return setmetatable({}, {
      __len = function() return #several end,
      __index = function(_, i) return pick(i).get() end,
      __newindex = function(_, i, value) pick(i).set(value) end,
    })
  end })
end

-- A local that no process has reached yet shows only in its function's bytecode, where a name follows its size.
local function is_mentioned(name, functions)
  local written, searched = #name < 127 and string.char(0x81 + #name) .. name, {}
  for _, fn in ipairs(written and functions or {}) do
    local place = inside.place(fn)
    if not searched[place] and string.find(string.dump(fn), written, 1, true) then return true end
    searched[place] = true
  end
  return false
end

local ELSEWHERE = { get = function() error(scope.ELSEWHERE, 0) end }

local function global_to_be(name)
  return { get = function() return (rawget(inside.globals, name) == nil and ELSEWHERE or outer(name)).get() end }
end

-- A condition is tested after every event, so it cannot search the whole model each time. It keeps what outlasts a
-- call, and takes the rest from each event that has it.
local function for_condition(name, by_name, functions)
  local several = by_name[name]
  if not several then return outer(name) or is_mentioned(name, functions) and global_to_be(name) end
  if #several == 1 and several[1].is_lasting then return several[1] end
  local value = several[1].get()
  local is_shared = (inside.kind(value) or #several > 1 and type(value) == "table") and all_hold(several, value)
  return is_shared and provided(name, function() return value end) or ELSEWHERE
end

-- An _ENV for one line that the user typed.
---@param is_condition boolean
---@return table
function scope.new(is_condition)
  local by_name, functions
  local function survey()
    if not by_name then by_name, functions = variables.survey() end
    return by_name
  end
  local found = {
    _G = provided("_G", function() return inside.globals end),
    _V = provided("_V", function() return by_number(survey) end),
    sim = provided("sim", function() return inside.replication().sim end),
  }

  local function find(name)
    local near = variables.near(name)[1]
    if near and near.name == name then return near end
    if not found[name] then
      local several = survey()[name]
      if is_condition then
        found[name] = for_condition(name, by_name, functions)
      else
        found[name] = several and one_of(name, several) or outer(name)
      end
    end
    return found[name]
  end

  return setmetatable({}, {
    __metatable = "scope",
    __index = function(_, name) return (find(name) or refuse_unknown(tostring(name), survey())).get() end,
    __newindex = function(_, name, value)
      local variable = find(name)
      if not variable then print(string.format("(%s is a new global)", name)) end
      variable = variable or field(inside.globals, name)
      variable.set(value)
    end,
  })
end

return scope
