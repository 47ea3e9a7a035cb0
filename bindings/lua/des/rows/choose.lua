-- rows:where and rows:group. By columns, they make no row that the model has not asked for.
local internal = ...
local shared = internal.load("rows/source")
local EMPTY, fail, describe = shared.EMPTY, shared.fail, internal.describe

local methods = {}

-- A value that nothing has may be right, but not if the column holds another type or spells it in another case.
local function explain_no_match(source, column, values, wanted)
  local types, spellings = {}, {}
  for _, value in ipairs(wanted) do
    types[type(value)] = true
    if type(value) == "string" then spellings[value:lower()] = value end
  end
  local example
  for i = 1, #values do
    local value = values[i]
    if type(value) == "string" and spellings[value:lower()] then
      fail(source, "column %s has %s, not %s", describe(column), describe(value), describe(spellings[value:lower()]))
    end
    if value ~= EMPTY and example ~= EMPTY then example = types[type(value)] and EMPTY or value end
  end
  if example ~= nil and example ~= EMPTY and #wanted > 0 then
    fail(source, "column %s holds values such as %s, so it is never %s", describe(column), describe(example),
      describe(wanted[1]))
  end
end

-- Keeps those of the positions, or of all rows, at which the column has one of the wanted values.
local function narrow(source, rows, positions, column, wanted)
  if type(wanted) ~= "table" then wanted = { wanted } end
  local values, accepted, kept, count = shared.values(source, rows, column), {}, {}, 0
  for _, value in ipairs(wanted) do
    if value == value then accepted[value] = true end
  end
  for i = 1, #(positions or values) do
    local position = positions and positions[i] or i
    if accepted[values[position]] then
      count = count + 1
      kept[count] = position
    end
  end
  for i = 1, count == 0 and #values or 0 do
    if accepted[values[i]] then return kept end
  end
  if count == 0 then explain_no_match(source, column, values, wanted) end
  return kept
end

---@param source des.RowSource
---@param test table|fun(row: table, position: integer): any
---@return des.Rows
function methods.where(source, rows, test)
  local positions
  if type(test) == "function" then
    positions = {}
    for i = 1, #rows do
      if test(rows[i], i) then positions[#positions + 1] = i end
    end
  elseif type(test) == "table" and next(test) ~= nil then
    for column, wanted in pairs(test) do
      if type(column) ~= "string" then fail(source, 'each value needs its column\'s name, as in { kind = "A" }') end
      positions = narrow(source, rows, positions, column, wanted)
    end
  else
    fail(source, 'it takes a function of a row, or values such as { kind = "A" }, not %s', describe(test))
  end
  return source.select(rows, positions)
end

---@param source des.RowSource
---@param by string|integer|any[] a column, or a value for each row
---@return table<any, des.Rows>
function methods.group(source, rows, by, options)
  options = shared.options(source, options, { "skip_empty" })
  local keys = type(by) == "table" and by or shared.values(source, rows, by)
  if #keys ~= #rows then fail(source, "it takes a column, or a value for each of the %d rows, not %d", #rows, #keys) end
  local positions, groups = {}, {}
  for i = 1, #keys do
    local key = keys[i]
    local members = positions[key]
    if members then
      members[#members + 1] = i
    elseif key ~= EMPTY and key ~= nil and key == key then
      positions[key] = { i }
    elseif not options.skip_empty then
      shared.fail_empty(source, rows, i, by)
    end
  end
  for key, members in pairs(positions) do groups[key] = source.select(rows, members) end
  return groups
end

return methods
