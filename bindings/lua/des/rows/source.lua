-- What the methods of rows share: checks, and columns with their empty cells marked.
local internal = ...

---What data/methods.c lends to one call of a method.
---@class des.RowSource
---@field call string the method's name
---@field path string
---@field unit? number its length in seconds
---@field origin? number when time 0 is, in seconds since 1970; nil if the table has no dates
---@field select fun(rows: des.Rows, positions: integer[]): des.Rows
---@field copy fun(rows: des.Rows, positions: integer[], ...): des.Rows takes each new field's name and values
---@field whole fun(): des.Rows
---@field kind fun(column: string|integer): "date"|"time"|"added"|"other"
---@field column fun(rows: des.Rows, column: string|integer, options?: table): any[]
---@field place fun(rows: des.Rows, position: [integer]): string
---@field offsets fun(): table<number, integer>?
---@field warn fun(text: string)
---@field moment fun(text: string): number?
---@field length fun(text: string): number?
---@field day fun(seconds: number): string

local shared = { EMPTY = {} }

---@param source des.RowSource
function shared.fail(source, format, ...) internal.fail(source.call, format:format(...)) end

---@param source des.RowSource
---@param position integer
function shared.fail_at(source, rows, position, format, ...)
  shared.fail(source, "%s: %s", source.place(rows, { position }), format:format(...))
end

---@param source des.RowSource
---@param names string[] `skip_empty`, if it is one of them, is checked too
---@return table
function shared.options(source, options, names)
  if options == nil then return {} end
  internal.options(source.call, options, names)
  if options.skip_empty ~= nil and type(options.skip_empty) ~= "boolean" then
    shared.fail(source, "skip_empty must be true or false, but is %s", internal.describe(options.skip_empty))
  end
  return options
end

---An option that is one of some words, or nil.
---@param source des.RowSource
---@return string?
function shared.choice(source, options, name, ...)
  local given = options[name]
  for _, word in ipairs { ... } do
    if given == word then return word end
  end
  if given == nil then return nil end
  shared.fail(source, '%s must be "%s", but is %s', name, table.concat({ ... }, '" or "'), internal.describe(given))
end

---A value for each row, with EMPTY where it has none.
---@param source des.RowSource
---@return any[]
function shared.values(source, rows, column) return source.column(rows, column, { default = shared.EMPTY }) end

---One column, or a list of them, as a list.
---@param source des.RowSource
---@return (string|integer)[]
function shared.columns(source, given)
  local columns = type(given) == "table" and given or { given }
  if columns[1] == nil then shared.fail(source, "it needs a column's name, or a list of them") end
  return columns
end

---@param source des.RowSource
function shared.fail_empty(source, rows, position, column)
  shared.fail_at(source, rows, position, "column %s has no value; give { skip_empty = true } to leave such rows out",
    internal.describe(column))
end

return shared
