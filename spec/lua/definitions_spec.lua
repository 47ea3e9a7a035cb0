-- Keeps bindings/luals/des.lua in step with the module, in both directions.
local definitions = require "spec.support.definitions"
local des = require "des"
local surface = require "spec.support.surface"

local calls, sorted_keys, resolve = surface.calls(), surface.sorted_keys, definitions.resolve

local PLAIN = { number = 1, integer = 1, string = "id", boolean = true, any = 1, ["function"] = function() end }

-- A value of the type, with only what it requires.
local function example(kind, samples)
  kind = resolve(kind)
  if kind.is_object then return samples[kind.class] end
  if kind.union then return example(kind.union[1], samples) end
  if kind.list then return { example(kind.list, samples) } end
  if kind.map then return { id = example(kind.map, samples) } end
  if kind.returns then return PLAIN["function"] end
  if not kind.fields then return kind.literal or PLAIN[kind.name] or {} end
  local record = {}
  for _, field in ipairs(kind.fields) do
    if not field.optional then record[field.name] = example(field.type, samples) end
  end
  return record
end

local function field_names(kind)
  local names = {}
  for _, field in ipairs(kind.fields) do names[field.name] = true end
  return sorted_keys(names)
end

-- Calls visit(place, make, names) for each place within a value of the type. make(samples) gives a value with an
-- unknown option at that place, and `names` are the options defined there, if any.
local function each_place(kind, place, visit)
  kind = resolve(kind)
  local function within(inner, key, outer)
    each_place(inner, place .. "." .. key, function(inner_place, make, names)
      visit(inner_place, function(samples)
        local value = outer and example(outer, samples) or {}
        value[key] = make(samples)
        return value
      end, names)
    end)
  end
  local has_options = false
  local function look_into(choice)
    choice = resolve(choice)
    for _, inner in ipairs(choice.union or {}) do look_into(inner) end
    if choice.map then within(choice.map, "id") end
    if not choice.exact then return end
    has_options = true
    visit(place, function(samples)
      local record = example(choice, samples)
      record.unheard_of = 1
      return record
    end, field_names(choice))
    for _, field in ipairs(choice.fields) do within(field.type, field.name, choice) end
  end
  look_into(kind)
  if not has_options then visit(place, function() return { unheard_of = 1 } end, nil) end
end

-- The options that the module lists when it refuses the value at that position, or nil.
local function options_listed(name, position, make)
  local samples, call, params = surface.samples(), calls[name], definitions.calls[name].params
  local arguments = { samples[call.class] }
  local offset = #arguments
  for i, param in ipairs(params) do arguments[offset + i] = example(param.type, samples) end
  arguments[offset + position] = make(samples)
  -- Arrivals read their route only once they know when they come.
  if name == "des.Simulation:arrivals" and arguments[2].to then arguments[2].every = 1 end
  local fn, message = call.class and samples[call.class][call.name] or call.fn, nil
  samples["des.Simulation"]:spawn(function() message = select(2, pcall(fn, table.unpack(arguments))) end)
  samples["des.Simulation"]:step()
  local listed = tostring(message):match("The options are: (.*)")
  if not listed then return nil end
  local names = {}
  for option in listed:gmatch("[%w_]+") do names[option] = true end
  return sorted_keys(names)
end

describe("the editor definitions", function()
  it("are compared with an object of every class", function()
    local samples = surface.samples()
    assert.is_true(#surface.userdata_classes >= 14)
    for _, class in ipairs(surface.userdata_classes) do
      assert.truthy(samples[class], "add a " .. class .. " to surface.samples")
    end
  end)

  it("have every function and method, and no other", function()
    local differences = {}
    for name in pairs(calls) do differences[name] = "not defined" end
    for name in pairs(definitions.calls) do differences[name] = not calls[name] and "not in the module" or nil end
    assert.same({}, differences)
  end)

  it("have the fields of the module and of a fit", function()
    for class, value in pairs { des = des, ["des.Fit"] = des.fit { 1, 2, 4, 8, 9 }[1] } do
      local fields = {}
      for name, member in pairs(surface.members(value)) do fields[name] = type(member) ~= "function" or nil end
      assert.same(sorted_keys(fields), field_names(definitions.types[class]))
    end
  end)

  it("have every option, at every depth, and no other", function()
    local tables = 0
    for name, defined in pairs(definitions.calls) do
      for position = 1, calls[name] and #defined.params + 1 or 0 do
        local param = defined.params[position] or { name = "one more argument", type = { name = "any" } }
        each_place(param.type, name .. ", " .. param.name, function(place, make, names)
          assert.same(options_listed(name, position, make), names, place)
          tables = tables + (names and 1 or 0)
        end)
      end
    end
    assert.is_true(tables > 50)
  end)

  it("describe each call and type each of its arguments", function()
    for name, call in pairs(definitions.calls) do
      local names = {}
      for i, param in ipairs(call.params) do names[i] = param.name end
      assert.equal(call.arguments, table.concat(names, ", "), name)
      assert.truthy(call.description, name .. " has no description")
    end
  end)

  it("name no type that they do not define", function()
    local file <close> = assert(io.open("bindings/luals/des.lua"))
    for name in file:read("a"):gmatch("des%.%u%a+") do assert.truthy(definitions.types[name], name) end
  end)
end)
