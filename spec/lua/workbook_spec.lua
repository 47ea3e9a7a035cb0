local des = require "des"
local support = require "spec.support"
local workbook = require "spec.support.workbook"

local SAVED, MINUTES = "spec/support/workbooks/", { unit = "minutes", origin = "2024-02-01" }

local function sheet(rows, more)
  local sheets = more or {}
  sheets[1] = { "Sheet", type(rows) == "string" and rows or workbook.rows(rows) }
  return workbook.write(sheets)
end

local function refused(path, options, ...) support.fails(function() des.data.read(path, options) end, ...) end

describe("a workbook", function()
  for _, name in ipairs { "openpyxl", "openpyxl_1904", "xlsxwriter", "xlsxwriter_inline_1904", "libreoffice" } do
    it("is read as " .. name .. " saved it", function()
      local rows = des.data.read(SAVED .. name .. ".xlsx", MINUTES)
      assert.equal(2, #rows)
      assert.same({ id = 1, who = "Zoë & <co>", arrived = 485, day = 0, clock = 485, stay = 1575, cost = 1.234,
        share = 0.07, open = true, twice = 2 }, setmetatable(rows[1], nil))
      assert.same({ id = 2, who = "Bob", arrived = 2879.5, day = 1440, clock = 750, stay = 1.5, share = 1.1,
        open = false, twice = 4 }, setmetatable(rows[2], nil))
      local texts = des.data.read(SAVED .. name .. ".xlsx")[1]
      assert.same({ "2024-02-01 08:05:00", "2024-02-01", "08:05:00" }, { texts.arrived, texts.day, texts.clock })
      support.fails(function() des.data.read(SAVED .. name .. ".xlsx"):column("cost") end, 'row 5, column "cost"')
    end)
  end

  it("gives no 0 or blank for a formula that was never calculated", function()
    refused(SAVED .. "openpyxl_uncalculated.xlsx", nil, "cell J4 has a formula with no stored value", "recalculate")
    refused(SAVED .. "xlsxwriter_uncalculated.xlsx", nil, "cell J4 has a formula that was never calculated")
    local path = sheet { { "a", "b" }, { { "<c><f>1-1</f><v>0</v></c>" }, { '<c t="str"><f>""</f><v/></c>' } } }
    assert.same({ a = 0 }, setmetatable(des.data.read(path)[1], nil))
  end)

  it("needs a sheet named only where several that it shows hold data", function()
    local function one(value) return workbook.rows { { "n" }, { value } } end
    local path = workbook.write { { "Old", one(1), "hidden" }, { "In 2023", one(2) }, { "None", "" },
      { "Now", one(3) } }
    refused(path, nil, 'several sheets hold data: "In 2023", "Now"', 'sheet = "In 2023"')
    for given, value in pairs { Old = 1, in_2023 = 2, [1] = 2, [3] = 3 } do
      assert.equal(value, des.data.read(path, { sheet = given })[1].n)
    end
    local notes = { "Read me", workbook.rows { { "Exported today" }, { "by us" } } }
    assert.equal(4, des.data.read(workbook.write { notes, { "Data", one(4) } })[1].n)
    refused(path, { sheet = "Then" }, 'no sheet is named "Then"', '"Old" (hidden)')
    refused(path, { sheet = 4 }, "it shows no sheet 4")
    refused(path, { sheet = "None" }, "it is empty")
    refused(path, { sheet = 0 }, "sheet must be")
    refused("spec/support/table.csv", { sheet = 1 }, "not a workbook")
  end)

  it("holds typed text to the rules of CSV, and stored numbers to none", function()
    local rows = des.data.read(sheet { { "a", "b", "code" }, { 1.234, "2,5", "00501" }, { 2.5, 1.234, "00502" } })
    assert.same({ { 1.234, 2.5 }, { 2.5, 1.234 }, { "00501", "00502" } },
      { rows:column("a"), rows:column("b"), rows:column("code") })
    refused(sheet { { "a", "b" }, { "1,234", 1.5 } }, nil, "row 2", "decimal =")
    refused(sheet { { "day", "n" }, { "Mon", 2 }, { "Tue", 3 }, { "Total", 5 } }, nil, "row 4 looks like a total")
    refused(sheet { { "date", "n" }, { 45294, 1 } }, nil, "serial number")
  end)

  it("makes an error cell an error to use, and #N/A empty", function()
    local function bad(text) return { ('<c t="e"><f>x</f><v>%s</v></c>'):format(text) } end
    local rows = des.data.read(sheet { { "a", "b" }, { 1, 1 }, { bad "#DIV/0!", bad "#N/A" }, { 3, 3 } })
    support.fails(function() rows:column("a") end, 'row 3, column "a": "#DIV/0!" is not a number')
    assert.same({ 1, 3 }, rows:column("b", { skip_empty = true }))
  end)

  it("joins runs of text, without reading aids or escapes", function()
    local strings = "<si><t>name</t></si><si><r><t>a </t></r>"
      .. "<r><t>b_x000D_\nc_x005F_x0041_</t></r><rPh><t>no</t></rPh></si>"
    local path = sheet({ { { '<c t="s"><v>0</v></c>' } }, { { '<c t="s"><v>1</v></c>' } } }, { strings = strings })
    assert.equal("a b\nc_x0041_", des.data.read(path)[1].name)
  end)

  it("tells dates and times by their number formats", function()
    for _, case in ipairs {
      { "yyyy\\-mm\\-dd", 59, "1900-02-28" }, { "d mmm", 61, "1900-03-01" }, { "mmm", 45322.5, "2024-01-31 12:00:00" },
      { "[$-409]h:mm AM/PM;@", 0.75, "18:00:00" }, { "hh:mm", 45322.25, "2024-01-31 06:00:00" },
      { "mm:ss.0", 1.5 / 86400, "00:00:01.500" }, { "[mm]:ss", 2, "48:00:00" }, { "0.0 \\h", 1.5, 1.5 },
      { "[Red]0.00", 2.5, 2.5 }, { "General", 7, 7 }, { "General&quot; days&quot;", 7, 7 }, { "0.0E+00", 1e-3, 1e-3 },
    } do
      local styles = ('<numFmts><numFmt numFmtId="164" formatCode="%s"/></numFmts><cellStyleXfs><xf numFmtId="14"/>'
        .. '</cellStyleXfs><cellXfs><xf/><xf numFmtId="164"/></cellXfs>'):format(case[1])
      local path = sheet({ { "x" }, { { ('<c s="1"><v>%.17g</v></c>'):format(case[2]) } } }, { styles = styles })
      assert.equal(case[3], des.data.read(path)[1].x, case[1])
    end
  end)

  it("is refused by cause", function()
    local whole = support.read(SAVED .. "xlsxwriter.xlsx")
    refused(support.write(whole:sub(1, -200), "a.xlsx"), nil, "damaged", "cut short")
    local at = whole:find("xl/worksheets/sheet1.xml", 1, true) + 100
    refused(support.write(whole:sub(1, at) .. "garbage" .. whole:sub(at + 8), "a.xlsx"), nil, "damaged")
    refused(support.write((whole:gsub("(PK\1\2....)\0", "%1\1")), "a.xlsx"), nil, "encrypted")
    refused(support.write("\xd0\xcf\x11\xe0" .. ("EncryptedPackage"):gsub(".", "%0\0"), "a.xlsx"), nil, "password")
    refused(support.write("\xd0\xcf\x11\xe0....", "a.xls"), nil, "old .xls format")
    refused(workbook.zip { ["content.xml"] = "" }, nil, "OpenDocument")
    refused(workbook.zip { ["log.csv"] = "a\n1\n" }, nil, "zip archive", "unpack")
    refused(sheet '<row><c t="s"><v>0</v></c></row>', nil, "damaged", "a text that is missing")
    refused(sheet '<row r="2"><c><v>1</v></c></row><row r="1"/>', nil, "damaged", "out of place")
    refused(sheet '<row><c r="XFD1"><v>1</v></c></row>', nil, "cell XFD1", "4096 columns")
  end)

  it("cannot expand without end, and is refused within little memory", function()
    local header = workbook.rows { { "a" } }
    local blank = sheet(header .. (" "):rep(40 << 20))
    local understated = support.read(blank):gsub("(PK\1\2" .. ("."):rep(20) .. ")...\2", "%1\0\1\0\0")
    for cause, path in pairs {
      ["expands past the limit for a workbook"] = blank,
      ["expands past the limit"] = support.write(understated, "a.xlsx"),
      ["document type"] = sheet(header, { prolog = '<!DOCTYPE a [<!ENTITY b "c">]>' }),
      ["too long or too deep"] = sheet(header .. ("<a>"):rep(1 << 20)),
      ["too long"] = sheet(header .. '<a b="' .. ("c"):rep(10 << 20) .. '"/>'),
      ["cell A2 is longer than the limit"] = sheet { { "a" }, { ("b"):rep(2 << 20) } },
      ["cells expand to more"] = sheet(('<row><c t="s"><v>0</v></c></row>'):rep(300),
        { strings = "<si><t>" .. ("b"):rep(1000000) .. "</t></si>" }),
      ["far to the right"] = sheet('<row><c r="FAA1"><v>1</v></c></row>' .. ("<row><c><v>1</v></c></row>"):rep(9000)),
    } do
      local script = support.write(("require('des').data.read(%q)"):format(path))
      local run = support.desrun("--max-memory", "16M", script)
      assert.equal(1, run.status, run.err)
      support.contains(run.err, cause)
    end
  end)
end)
