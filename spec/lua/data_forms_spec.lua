-- Tables that read well in a way that their author did not mean, and forms that programs other than spreadsheets write.
local des = require "des"
local support = require "spec.support"

local folder = support.folder()

local function read(text, options)
  os.remove(folder .. "/table.csv")
  return des.data.read(support.write(text, "table.csv", folder), options)
end

local function column(name, cells, options)
  return read(name .. "\tother\n" .. table.concat(cells, "\ta\n") .. "\ta\n", options):column(1)
end

local function asks(name, cells, options, ...) support.fails(function() column(name, cells, options) end, ...) end
local function typed(kind, unit) return { unit = unit, types = { x = kind } } end

local MINUTES = { unit = "minutes" }

describe("des.data.read", function()
  it("takes no codes for durations", function()
    for name, cells in pairs { x = { "1D", "2D", "3H", "4S" }, y = { "1d", "2d", "3a" }, bed = { "1d", "3h" } } do
      assert.same(cells, column(name, cells, MINUTES))
    end
    assert.same({ 1440, 180 }, column("x", { "1d", "3h" }, MINUTES))
    assert.same({ 1440, 180 }, column("Length of stay", { "1D", "3H" }, MINUTES))
    assert.same({ 1440, 90 }, column("x", { "1D", "1H 30M" }, MINUTES))
    assert.same({ 1440, 180 }, column("x", { "1D", "3H" }, typed("h:mm", "minutes")))
    assert.same({ "5w", "3 years" }, column("x", { "5w", "3 years" }, MINUTES))
  end)

  it("asks about a time that lacks its AM or PM", function()
    asks("x", { "8:05 AM", "12:10 PM", "1:15" }, MINUTES, 'row 4, column "x": "1:15" has no AM or PM', '"h:mm"')
    asks("x", { "8:05 AM", "12:10 PM", "1:15" }, nil, "row 4")
    asks("x", { "1:15", "2:00 PM" }, MINUTES, "row 2")
    asks("x", { "1/31/2024 12:10 PM", "1/31/2024 1:15" }, MINUTES, "row 3", '"date"')
    assert.same({ 730, 795 }, column("x", { "12:10 PM", "13:15" }, MINUTES))
    assert.same({ 730, 75 }, column("x", { "12:10 PM", "1:15" }, typed("h:mm", "minutes")))
  end)

  it("asks about serial dates under any name", function()
    for name, cell in pairs { Admitted = "45322", ["Check in"] = "45322.5", x = "45322.3368" } do
      asks(name, { cell }, MINUTES, "serial number")
    end
    assert.same({ 45322.55 }, column("salary", { "45322.55" }, MINUTES))
  end)

  it("can keep the clock as written across a change of offset", function()
    local cells = { "2024-03-30T08:00:00+01:00", "2024-03-31T08:00:00+02:00" }
    assert.same({ 480, 1860 }, column("x", cells, MINUTES))
    assert.same({ 480, 1920 }, column("x", cells, { unit = "minutes", clock = "written" }))
  end)

  it("reads digits alone as dates and times, given the type", function()
    for _, cell in ipairs { "990201", "19990201", "19990201T0000" } do
      assert.equal("1999-02-01", column("x", { cell }, typed "date")[1]:sub(1, 10))
    end
    assert.same({ "2024-01-30 08:30:15" }, column("x", { "20240130083015" }, typed "date"))
    assert.same({ "2024-01-30", "2024-02-01" }, column("x", { "30012024", "1022024" }, typed "date"))
    asks("x", { "240130" }, typed "date", "date_order")
    assert.same({ "08:30", "00:05", "10:15" }, column("x", { "0830", "5", "1015" }, typed "h:mm"))
    assert.same({ 510.25, 30.25 }, column("x", { "83015", "3015" }, typed("h:mm", "minutes")))
    assert.same({ 8.5 }, column("x", { "830" }, typed("m:ss", "minutes")))
    asks("x", { "830", "875" }, typed "h:mm", '"875" is not a time')
    asks("x", { "8:30", "9" }, typed "h:mm", '"9" is not a time')
    asks("x", { "8", "9" }, typed "h:mm", 'row 2, column "x": "8"')
  end)

  it("reads dates as databases and servers write them", function()
    for _, cell in ipairs { "31JAN2024:20:05:00", "31jan2024 20:05:00", "31JAN24:20:05", "31-JAN-2024 08.05.00.000 PM",
      "2024-01-31-20.05.00.000000", "31/Jan/2024:20:05:00 +0100", "Jan 31 2024  8:05PM", "Wed Jan 31 20:05:00 2024",
      "Wed Jan 31 20:05:00 UTC 2024", "20240131T200500Z", "2024-01-31_20:05" } do
      assert.same({ "2024-01-31 20:05:00" }, column("x", { cell }), cell)
    end
    assert.same({ "1MAR20", "2024-01-31-20" }, column("x", { "1MAR20", "2024-01-31-20" }))
  end)

  it("reads noon and midnight among times", function()
    assert.same({ 0, 60, 720, 720, 0 },
      column("x", { "Midnight", "1am", "Noon", "12 noon", "12:00 midnight" }, MINUTES))
    assert.same({ "00:00", "01:00", "12:00" }, column("x", { "Midnight", "1am", "12 Noon" }))
    assert.same({ "Noon", "Night" }, column("x", { "Noon", "Night" }, MINUTES))
  end)

  it("reads a bare list of values", function()
    assert.same({ 11.123, 13.945, 9.871 }, read("11.123\n13.945\n9.871\n"):column(1))
    support.fails(function() read("2023\n5\n7\n") end, "header = false")
    support.fails(function() read("wait\n11.123\n") end, "decimal =")
  end)

  it("splits at runs of spaces, and leaves out comments", function()
    local options = { separator = " ", comment = "#", header = false, short_rows = true }
    local rows = read('# 2 jobs, "3 machines\n2 3\n 2  1\t0  3 \n1 "a  b" 2 12\n', options)
    assert.same({ { 2, 2, 1 }, { "3", "1", "a  b" }, { 3, 12 } },
      { rows:column(1), read('a b\n2 3\n 2  1\n1 "a  b"\n', { separator = " ", types = { b = "text" } }):column(2),
        rows:column(4, { skip_empty = true }) })
    assert.same({ 3, 6 }, read("a b c\n1  3\n4 5 6\n", { separator = " " }):column("c"))

    local text = "id,stay\n1,20\n# ward closed at noon\n2,35\n"
    assert.falsy(support.fails(function() read(text) end, "row 3", 'comment = "#"'):find("last_row"))
    assert.same({ 20, 35 }, read(text, { comment = "#" }):column("stay"))
    assert.same({ "x\n# y" }, read('a,b\n"x\n# y",1\n', { comment = "#" }):column("a"))
    support.fails(function() read("a\n1\n#\n\n2\n", { comment = "#" }):column("a") end, "row 4")
  end)

  it("refuses too many columns, whatever the separator", function()
    for _, mark in ipairs { ",", ";", "\t" } do
      support.fails(function() read((("1" .. mark):rep(5000) .. "\n"):rep(2)) end, "limit of 4096 columns")
    end
  end)
end)
