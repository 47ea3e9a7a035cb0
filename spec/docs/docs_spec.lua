local support = require "spec.support"
local lfs = require "lfs"

local pages = { "README.md" }
local function add_pages(folder)
  for name in lfs.dir(folder) do
    local path = folder .. "/" .. name
    if name:match("%.md$") then
      pages[#pages + 1] = path
    elseif not name:match("^%.") and lfs.attributes(path, "mode") == "directory" then
      add_pages(path)
    end
  end
end
add_pages("docs")
table.sort(pages)

local function has_anchor(text, anchor)
  for heading in ("\n" .. text):gmatch("\n#+ ([^\n]*)") do
    if heading:lower():gsub("[^%w _-]", ""):gsub(" ", "-") == anchor then return true end
  end
  return false
end

for _, page in ipairs(pages) do
  local text = support.read(page)

  describe(page, function()
    for start, code in text:gmatch("```lua\n()(.-)```") do
      local line = 1 + select(2, text:sub(1, start):gsub("\n", ""))
      local must_fail = code:find("-- This example fails on purpose.", 1, true)
      it("has an example at line " .. line .. (must_fail and " that fails as shown" or " that runs"), function()
        local run = support.desrun(support.write(code))
        assert.equal(must_fail and 1 or 0, run.status, run.err)
        if must_fail then support.contains(text, (assert(run.err:match("model%.lua(:%d+: [^\n]*)"), run.err))) end
      end)
    end

    it("links only to what exists", function()
      for target, anchor in text:gsub("```.-```", ""):gmatch("%]%(([^)#]*)#?([^)]*)%)") do
        local path = target == "" and page or page:gsub("[^/]*$", "") .. target
        assert.is_truthy(target:match("^https?:") or lfs.attributes(path), target)
        assert.is_true(anchor == "" or has_anchor(support.read(path), anchor), target .. "#" .. anchor)
      end
    end)
  end)
end

describe("README.md", function()
  local text = support.read("README.md")

  it("lists every page of the manual", function()
    for i = 2, #pages do support.contains(text, "(" .. pages[i] .. ")") end
  end)

  it("shows the output that its model gives", function()
    local code, arguments, shown = text:match("```lua\n(.-)```.-```console\n%$ %./dev run %S+([^\n]*)\n(.-)```")
    assert.equal(shown, support.shell(support.command(support.write(code)) .. arguments).out)
  end)
end)
