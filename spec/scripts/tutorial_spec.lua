-- The tutorial draws conclusions from the figures that it prints, so they must be those that desrun gives.
local support = require "spec.support"

local function estimates(text)
  local found = {}
  for mean, half_width in text:gmatch("(%-?[%d.]+) *± ([%d.]+)") do found[#found + 1] = mean .. " ± " .. half_width end
  return found
end

describe("docs/tutorial.md", function()
  it("shows the figures that its commands give", function()
    local page, commands = support.read("docs/tutorial.md"), 0
    local model = support.write(page:match("`clinic%.lua`%.\n\n```lua\n(.-)```"), "clinic.lua")
    for arguments, shown in page:gmatch("```console\n%$ desrun clinic%.lua([^\n]*)\n(.-)```") do
      local run = support.shell(support.command(model) .. arguments)
      assert.equal(0, run.status, run.err)
      assert.same(estimates(shown), estimates(run.out))
      assert.equal(shown:match("desrun: warning.*") or "", run.err)
      commands = commands + 1
    end
    assert.equal(5, commands)
  end)
end)
