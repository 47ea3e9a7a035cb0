-- desrun --fit: reads a column of a file, parts it into groups, and surveys each. Errors are the user's to mend.
local internal = ...
local survey = internal.load("fit/survey")

local MOST_GROUPS = 200
local EMPTY = {}

---@class des.fit.Request
---@field file string
---@field column? string
---@field by? string
---@field censored? string a column, and perhaps "=" and the value that marks a censored row
---@field read? string options of des.data.read, as they stand between its braces
---@field for_page boolean
---@field row_in_file fun(index: integer): integer

local function refuse(format, ...) error(format:format(...), 0) end

-- A word without quotes would be nil, and its option quietly unset, so it is an error.
local function reader_options(text)
  local no_words = setmetatable({}, { __index = function() error() end })
  local is_sound, options = pcall(load("return {" .. text .. "\n}", "=--read", "t", no_words))
  if is_sound and type(options) == "table" then return options end
  refuse([[--read needs options as Lua writes them, such as --read 'unit = "minutes", header = 3', not: %s]], text)
end

-- A name may be a position, unless a column has that name.
local function cells_of(rows, name)
  local position = not rows:has(name) and math.tointeger(tonumber(name))
  return rows:column(position or name, { default = EMPTY }), position and rows:names()[position] or name
end

local function first_filled(cells)
  for i, cell in ipairs(cells) do
    if cell ~= EMPTY then return cell, i end
  end
end

-- A column with a stray cell may be one of numbers too.
local function only_column(rows, request)
  local found, taken = {}, { request.by or "", (request.censored or ""):match("^[^=]*") }
  for position, name in ipairs(rows:names()) do
    local is_sound, cells = pcall(rows.column, rows, position, { default = EMPTY })
    local is_taken = name:lower() == taken[1]:lower() or name:lower() == taken[2]:lower()
    if not is_taken and (not is_sound or math.type(first_filled(cells) or false)) then found[#found + 1] = name end
  end
  if #found == 1 or #rows:names() == 1 then return found[1] or rows:names()[1] end
  if #found > 1 then
    refuse("%s has several columns of numbers; choose one with --column: %s", request.file, table.concat(found, ", "))
  end
  refuse("%s has no column of numbers; its columns are: %s", request.file, table.concat(rows:names(), ", "))
end

local function numbers_of(rows, request)
  local cells, name = cells_of(rows, request.column or only_column(rows, request))
  local first, index = first_filled(cells)
  if first == nil then refuse('%s: the column "%s" is empty', request.file, name) end
  if not math.type(first) then
    refuse([[%s: the column "%s" holds no numbers (row %d has "%s"); for durations, add --read 'unit = "minutes"']],
      request.file, name, request.row_in_file(index), tostring(first))
  end
  for i, cell in ipairs(cells) do
    if cell ~= EMPTY and math.abs(cell) > 1e100 then
      refuse('%s: row %d of "%s" is too large to fit: %s', request.file, request.row_in_file(i), name, cell)
    end
  end
  return cells, name
end

local function marks_of(rows, request, values)
  local name, mark = request.censored:match("^(.-)=(.*)$")
  local cells, marks, is_found = cells_of(rows, name or request.censored), {}, false
  for i, cell in ipairs(cells) do
    local is_truth = cell == true or cell == false or cell == 0 or cell == 1
    if values[i] ~= EMPTY and (cell == EMPTY or not (mark or is_truth)) then
      refuse("%s: row %d does not say whether its value is censored; --censored takes a column of true and false, " ..
        "or NAME=VALUE", request.file, request.row_in_file(i))
    end
    marks[i] = not mark and (cell == true or cell == 1)
      or mark ~= nil and (cell == tonumber(mark) or tostring(cell):lower() == mark:lower())
    is_found = is_found or marks[i]
  end
  if mark and not is_found then refuse('%s: no row has "%s" in the column "%s"', request.file, mark, name) end
  return marks
end

local function in_order(a, b)
  if math.type(a.key) and math.type(b.key) then return a.key < b.key end
  if (a.key == EMPTY) ~= (b.key == EMPTY) then return b.key == EMPTY end
  return tostring(a.key) < tostring(b.key)
end

local function groups_of(rows, request, values)
  local keys = request.by and cells_of(rows, request.by)
  local marks, groups, by_key = request.censored and marks_of(rows, request, values), {}, {}
  for i, x in ipairs(values) do
    local key = not keys or keys[i]
    if not by_key[key] then
      by_key[key] = { key = key, values = {}, rows = {}, empty = {}, censored = marks and {} }
      groups[#groups + 1] = by_key[key]
    end
    local group = by_key[key]
    table.insert(x == EMPTY and group.empty or group.rows, request.row_in_file(i))
    if x ~= EMPTY then table.insert(group.values, x) end
    if x ~= EMPTY and marks then table.insert(group.censored, marks[i]) end
  end
  if #groups > MOST_GROUPS then refuse("--by %s makes %d groups; the most is %d", request.by, #groups, MOST_GROUPS) end
  table.sort(groups, in_order)
  return groups
end

local function surveyed(group, stream, column, request)
  if not request.by then return survey(group, stream, column, column, request.for_page) end
  local name = group.key == EMPTY and "" or tostring(group.key)
  local title = ("%s, for %s = %s"):format(column, request.by, name == "" and "(empty)" or name)
  local made = survey(group, stream, column .. " " .. name, title, request.for_page)
  made.group = name
  return made
end

local function read_groups(des, request)
  local rows = des.data.read(request.file, request.read and reader_options(request.read))
  local values, column = numbers_of(rows, request)
  return groups_of(rows, request, values), column
end

-- The reader advises options as a script would give them.
local function for_the_command(message)
  local gives_advice = message:find("[%l_] = ") and not message:find("--read", 1, true)
  return message:gsub("^data%.read: ", ""):gsub("^column: ", "")
    .. (gives_advice and "\n  such an option is given as --read 'NAME = VALUE'" or "")
end

---@param des table the module
---@param request des.fit.Request
---@return table
return function(des, request)
  local is_read, groups, column = pcall(read_groups, des, request)
  if not is_read then error(for_the_command(groups), 0) end
  local stream, is_any_fitted = des.new():stream("moments"), false
  for i, group in ipairs(groups) do
    groups[i] = surveyed(group, stream, column, request)
    is_any_fitted = is_any_fitted or not groups[i].fault
  end
  if not is_any_fitted then refuse('%s: "%s" cannot be fitted: %s', request.file, column, groups[1].fault) end
  return { format = 1, file = request.file, column = column, by = request.by, groups = groups }
end
