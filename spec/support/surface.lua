-- Finds what the module offers by looking at it, so that specs cover a new call without being told of it.
local des = require "des"
local lfs = require "lfs"

local surface = { table_path = "spec/support/table.csv" }

local function each_c_file(folder, visit)
  for name in lfs.dir(folder) do
    local path = folder .. "/" .. name
    if name:match("%.c$") then
      local file <close> = assert(io.open(path))
      visit(file:read("a"))
    elseif name:sub(1, 1) ~= "." and lfs.attributes(path, "mode") == "directory" then
      each_c_file(path, visit)
    end
  end
end

function surface.sorted_keys(set)
  local keys = {}
  for key in next, set do keys[#keys + 1] = key end
  table.sort(keys)
  return keys
end

local function class_named(noun) return "des." .. noun:gsub("^%l", string.upper) end

-- An __index function cannot be listed, so it is asked for every word that the binding's source quotes.
local words, userdata_classes = {}, {}
each_c_file("bindings/lua", function(text)
  for word in text:gmatch('"([%a_][%w_]*)"') do words[word] = true end
  for noun in text:gmatch('des_lua_class [%w_]+ = {[^"}]*"(%w+)"') do userdata_classes[class_named(noun)] = true end
end)
surface.words, surface.userdata_classes = surface.sorted_keys(words), surface.sorted_keys(userdata_classes)

-- The members of a table or object by name, metamethods apart.
function surface.members(value)
  local members, index = {}, (debug.getmetatable(value) or {}).__index
  for _, word in ipairs(type(index) == "function" and surface.words or {}) do
    local found, member = pcall(index, value, word)
    members[word] = found and member or nil
  end
  for _, source in ipairs { index or false, value } do
    for name, member in next, type(source) == "table" and source or {} do
      if type(name) == "string" and not name:match("^__") then members[name] = member end
    end
  end
  return members
end

local Fit = getmetatable(des.fit { 1, 2, 4, 8, 9 }[1])

-- The name of a value's class in the editor definitions, or nil.
function surface.class_of(value)
  local metatable = debug.getmetatable(value)
  if not metatable then return nil end
  if type(value) == "userdata" then
    local class = class_named(metatable.__name or "")
    return userdata_classes[class] and class or nil
  end
  if metatable == Fit then return "des.Fit" end
  local found, column = pcall(metatable.__index, value, "column")
  return found and type(column) == "function" and "des.Rows" or nil
end

-- One object of each class, by class. They belong to a new simulation, which is at time 0.
function surface.samples()
  local sim = des.new()
  local stream, resource = sim:stream("sample"), sim:resource(nil, { capacity = 2 })
  local objects = {
    sim, stream, resource, stream:exponential { mean = 1 }, sim:queue(), sim:tally(nil, { histogram = true }),
    sim:level(), sim:counter(), sim:container(nil, { level = 1 }), sim:signal(), sim:station(nil, { service = 1 }),
    sim:arrivals { every = 1, limit = 3, call = function() end },
    des.data.read(surface.table_path, { unit = "minutes" }),
    setmetatable({ family = "exponential", parameters = { mean = 1 } }, Fit),
  }
  table.insert(objects, sim:spawn(function()
    local grant = resource:acquire()
    table.insert(objects, grant)
    sim:hold(5)
  end))
  sim:run(0)
  local samples = {}
  for _, object in ipairs(objects) do samples[surface.class_of(object)] = object end
  return samples
end

-- Every function and method, as { fn, class, name }, by "des.theory.mmc" or "des.Queue:push".
function surface.calls()
  local calls = {}
  local function add_functions(path, module)
    for name, member in pairs(surface.members(module)) do
      if type(member) == "function" then calls[path .. "." .. name] = { fn = member, name = name } end
      if type(member) == "table" then add_functions(path .. "." .. name, member) end
    end
  end
  add_functions("des", des)
  for class, object in pairs(surface.samples()) do
    for name, member in pairs(surface.members(object)) do
      if type(member) == "function" then calls[class .. ":" .. name] = { fn = member, class = class, name = name } end
    end
  end
  return calls
end

return surface
