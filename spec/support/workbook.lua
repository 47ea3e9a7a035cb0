-- Writes workbooks part by part, for what no spreadsheet would save. Python's zipfile packs them.
local support = require "spec.support"

local PACK = [[
import os, sys, zipfile
with zipfile.ZipFile(sys.argv[1], "w", zipfile.ZIP_DEFLATED) as archive:
    for name in sys.argv[2:]: archive.write(name)]]
local LINK = '<Relationship Id="%s" Type="http://example.org/%s" Target="%s"/>'

local workbook = {}

-- Takes each file's text by its path, and returns the archive's path.
function workbook.zip(parts)
  local folder, names = support.folder(), {}
  support.shell(("cd %s && mkdir -p _rels xl/_rels"):format(folder))
  for name, text in pairs(parts) do names[#names + 1] = support.write(text, name, folder) and name end
  local run = support.shell(("cd %s && python3 -c %s book.xlsx %s"):format(folder, support.quote(PACK),
    table.concat(names, " ")))
  assert(run.status == 0, run.err)
  return folder .. "/book.xlsx"
end

-- Rows of cells as XML. A cell is a number, a text, false for none, or { xml }.
function workbook.rows(rows)
  local xml = {}
  for _, row in ipairs(rows) do
    xml[#xml + 1] = "<row>"
    for _, cell in ipairs(row) do
      xml[#xml + 1] = type(cell) == "table" and cell[1] or not cell and "<c/>"
        or (type(cell) == "number" and "<c><v>%s</v></c>" or '<c t="inlineStr"><is><t>%s</t></is></c>'):format(cell)
    end
    xml[#xml + 1] = "</row>"
  end
  return table.concat(xml)
end

-- The list holds each sheet as { name, the XML of its rows, state }. `strings`, `styles` and `prolog` are XML too.
function workbook.write(sheets)
  local tabs, links = {}, { LINK:format("a", "sharedStrings", "s.xml"), LINK:format("b", "styles", "/xl/t.xml") }
  local parts = {
    ["_rels/.rels"] = "<Relationships>" .. LINK:format("a", "officeDocument", "xl/book.xml") .. "</Relationships>",
    ["xl/s.xml"] = "<sst>" .. (sheets.strings or "") .. "</sst>",
    ["xl/t.xml"] = "<styleSheet>" .. (sheets.styles or "") .. "</styleSheet>",
  }
  for i, sheet in ipairs(sheets) do
    tabs[i] = ('<x:sheet name="%s" r:id="r%d" state="%s"/>'):format(sheet[1], i, sheet[3] or "visible")
    links[#links + 1] = LINK:format("r" .. i, "worksheet", i .. ".xml")
    parts["xl/" .. i .. ".xml"] = (sheets.prolog or "") .. "<worksheet>" .. sheet[2] .. "</worksheet>"
  end
  parts["xl/book.xml"] = "<x:workbook>" .. table.concat(tabs) .. "</x:workbook>"
  parts["xl/_rels/book.xml.rels"] = "<Relationships>" .. table.concat(links) .. "</Relationships>"
  return workbook.zip(parts)
end

return workbook
