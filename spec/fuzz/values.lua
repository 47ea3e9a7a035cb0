-- Arguments for the monkey: plausible ones, made from the types in the editor definitions, and wild ones.
-- `wildness` is n if one value in n, at any depth, is to be wild.
local definitions = require "spec.support.definitions"
local surface = require "spec.support.surface"

local values = {}

-- Sizes between a thousand and 2^31 are left out: they are allowed, and take their time.
local WILD_NUMBERS = {
  0, -0.0, 1, -1, 0.1, 1.5, 300, 1 << 31, 1 << 32, 1 << 53, math.maxinteger, math.mininteger, 2.0 ^ 63, 2.0 ^ 64,
  5e-324, 1e-300, 1e300, 1.7e308, -1.7e308, math.huge, -math.huge, 0 / 0,
}
local WILD_STRINGS = {
  "", " ", "1", "a.b", "network", "%s%n%d", "a\0b", "\xff\xfe", "1:3:1", "1%", ("x"):rep(61), ("long "):rep(1000),
}
local PLAIN = {
  number = { 1, 0.5, 2, 0, 0.25, 3, 7.5 },
  integer = { 1, 2, 0, 3, 5 },
  string = { "a", "b", "default", "id", "minutes" },
  boolean = { true, false },
}
local ANY = { name = "any" }
local PATHS = { read = surface.table_path, experiment = "spec/fuzz/brief_model.lua" }

-- Options that are valid only in certain company: one set is chosen from each list.
local COMPANY = {
  ["des.ArrivalOptions"] = {
    { { "every" }, { "at" }, { "rates", "period", "stream" }, { "rates", "durations", "stream", "cycle" } },
    { { "call" }, { "spawn" }, { "to" }, { "to", "class" }, { "to", "with" } },
  },
  ["des.StationOptions"] = {
    { {}, {}, { "needs" }, { "needs" }, { "takes" }, { "needs", "frees" }, { "batch" }, { "assemble" },
      { "changeover" }, { "changeover" }, { "changeover" } },
  },
  ["des.OpenStation"] = { { { "service_mean" }, { "service_rate" } } },
  ["des.ClosedStation"] = { { { "service_mean" }, { "service_rate" } }, { { "visits" }, { "route" } } },
  ["des.Shifts"] = { { { "period" }, { "durations" } } },
}

local function fail() error("raised on purpose") end
local HOSTILE = { __index = fail, __newindex = fail, __len = fail, __pairs = fail, __tostring = fail, __call = fail }

local make

-- A function that acts whenever the module calls it.
local function actor(episode, world, place, returns)
  local is_quiet = episode:one_in(3)
  return function(given)
    if not is_quiet then episode:act(world, place) end
    if episode.calls_left > 0 and episode:one_in(30) then values.spoil(episode, given) end
    if episode.calls_left > 0 and episode:one_in(40) then error(values.wild(episode, world)) end
    return make(episode, world, returns, place, episode.calls_left > 0 and 30 or nil)
  end
end

local function wild_table(episode, world)
  local made = {}
  for i = 1, episode.choose(4) - 1 do
    local key = episode:one_in(2) and i or episode:one_in(4) and episode:pick { 0, -1, 1.5, true, 1 << 40 }
    made[key or episode:pick(surface.words)] = episode:one_in(8) and made or values.wild(episode, world, true)
  end
  return episode:one_in(6) and setmetatable(made, HOSTILE) or made
end

function values.wild(episode, world, is_flat)
  local kind = episode.choose(is_flat and 11 or 14)
  if kind <= 4 then return episode:pick(WILD_NUMBERS) end
  if kind == 5 then return episode:pick(WILD_STRINGS) end
  if kind == 6 then return episode:pick(surface.words) end
  if kind == 7 then return ({ true, false, nil, io.stdin, type, coroutine.create(fail) })[episode.choose(6)] end
  if kind == 8 then return actor(episode, world, "wild function", ANY) end
  if kind <= 11 then
    local kept = (episode:one_in(2) and episode:pick(episode.worlds) or world)[episode:pick(surface.userdata_classes)]
    return kept and episode:pick(kept)
  end
  return kind == 12 and world.table and episode:pick(world.table) or wild_table(episode, world)
end

-- Empties or scrambles a plain table, and those within it, while the module may be reading them.
function values.spoil(episode, value, depth)
  if type(value) ~= "table" or getmetatable(value) or depth == 3 then return end
  local replacement = ({ nil, 1, "spoilt", {} })[episode.choose(4)]
  for key, inner in next, value do
    if type(inner) == "table" then values.spoil(episode, inner, (depth or 0) + 1) end
    value[key] = replacement
  end
end

local function record(episode, world, kind, place, wildness)
  local made, wanted = {}, {}
  for _, sets in ipairs(COMPANY[kind.class] or {}) do
    for _, set in ipairs(sets) do
      for _, name in ipairs(set) do wanted[name] = false end
    end
    for _, name in ipairs(episode:pick(sets)) do wanted[name] = true end
  end
  for _, field in ipairs(kind.fields) do
    local is_given = not field.optional or wanted[field.name]
    if is_given == nil then is_given = episode:one_in(#kind.fields > 10 and 5 or #kind.fields > 4 and 3 or 2) end
    if is_given then
      made[field.name] = make(episode, world, field.type, place:match("%S+") .. " " .. field.name, wildness)
    end
  end
  return made
end

function make(episode, world, kind, place, wildness)
  if wildness and episode:one_in(wildness) then
    return PLAIN[kind.name] and episode:one_in(2) and episode:pick(WILD_NUMBERS) or values.wild(episode, world)
  end
  if kind.name == "des.Handle" then return episode:object(world, kind.name) end
  kind = definitions.resolve(kind)
  if kind.is_object then return episode:object(world, kind.class) end
  if kind.union then return make(episode, world, episode:pick(kind.union), place, wildness) end
  if kind.fields then return record(episode, world, kind, place, wildness) end
  if kind.returns or kind.name == "function" then return actor(episode, world, place, kind.returns or ANY) end
  if kind.list or kind.map then
    local made = {}
    for i = 1, episode.choose((place == "fit values" or episode:one_in(8)) and 12 or 3) do
      made[kind.map and episode:pick(PLAIN.string) or i] = make(episode, world, kind.list or kind.map, place, wildness)
    end
    return made
  end
  if kind.name == "any" then
    return episode:one_in(2) and values.wild(episode, world) or episode:pick(PLAIN.integer)
  end
  return kind.literal or PLAIN[kind.name] and episode:pick(PLAIN[kind.name]) or kind.name == "table" and {} or nil
end

-- Adds a parameter's arguments to the list, which keeps its count in `n`.
function values.append(episode, world, arguments, param, call, wildness)
  for _ = 1, param.name == "..." and episode.choose(6) - 1 or 1 do
    local value
    if param.name == "path" and not episode:one_in(wildness) then
      value = PATHS[call]
    elseif call == "read" and episode:one_in(2) then
      value = { unit = "minutes" } -- which the methods for logs need
    elseif param.type.name == "des.TimeColumn" and not episode:one_in(4) then
      value = "start"
    elseif call == "once" and episode:one_in(2) then
      value = function() return { 1 } end -- an actor holds a simulation, and is refused
    elseif not param.optional or not episode:one_in(param.name == "options" and 4 or 2) then
      value = make(episode, world, param.type, call .. " " .. param.name, wildness)
    end
    arguments.n = arguments.n + 1
    arguments[arguments.n] = value
  end
end

return values
