local models = require "spec.cli.models"
local support = require "spec.support"

local desrun, ends, contains = support.desrun, models.ends, support.contains

describe("--new", function()
  local kinds = {}
  for kind in desrun("--new").out:gmatch("\n  (%S+)  ") do kinds[#kinds + 1] = kind end

  it("lists the kinds, within 80 columns", function()
    assert.same({ "call-centre", "clinic", "events", "factory", "processes", "queue" }, kinds)
    for _, line in ipairs(models.lines(ends(desrun("--new"), 0).out)) do assert.is_true(#line <= 80, line) end
    contains(desrun("--help").out, "desrun --new queue", "tutorial.md")
  end)

  for _, kind in ipairs(kinds) do
    it("writes a " .. kind .. " model that runs with no warning, also as it suggests", function()
      local file = support.folder() .. "/my model.lua"
      contains(ends(desrun("--new", kind, file), 0).out, ("desrun '%s' --describe"):format(file))
      local text = support.read(file)
      assert.equal(support.read("bindings/cli/new/kinds/" .. kind .. ".lua"), text)
      for _, options in ipairs { "", "--describe", text:match("\n%-%- Try: ([^\n]+)") } do
        local run = support.shell(support.command(file) .. " " .. options)
        assert.same({ 0, "" }, { run.status, run.err }, options)
        contains(run.out, options == "--describe" and "minutes" or "±")
      end
    end)
  end

  it("never overwrites, nor writes through a link", function()
    local folder = support.folder()
    local file = support.write("mine", "mine.lua", folder)
    ends(desrun("--new", "queue", file), 2, "exists already")
    assert.equal("mine", support.read(file))
    support.shell(("ln -s nowhere.lua %s/link.lua"):format(folder))
    ends(desrun("--new", "queue", folder .. "/link.lua"), 2, "exists already")
    assert.equal("link.lua\nmine.lua\n", models.listing(folder))
  end)

  it("explains bad usage, and writes nothing", function()
    local folder = support.folder()
    ends(desrun("--new", "que", folder .. "/a.lua"), 2, 'no kind "que"', "call-centre")
    ends(desrun("--new", "queue"), 2, "needs a file")
    ends(desrun("--new", "queue", folder .. "/a.lua", "-r", 3), 2, "takes no --replications")
    ends(desrun("--new", "queue", folder .. "/no/a.lua"), 2, "cannot write")
    assert.equal("", models.listing(folder))
  end)
end)

describe("the tutorial's opening", function()
  local page = support.read("docs/tutorial.md")

  it("has commands that work", function()
    local commands = page:match("```sh\n(.-)```")
    local run = support.shell(("set -e; cd %s; PATH=%s:$PATH\n%s"):format(support.folder(), support.build, commands))
    assert.same({ 0, "" }, { run.status, run.err })
    contains(run.out, "offered load", "servers=3")
  end)

  it("has ten lines of Lua that run", function()
    local lua = page:match("```lua\n(.-)```")
    assert.equal(10, #models.lines(lua))
    assert.equal("1\t4\n2\t6\n3\t2\nDESK 1\tab\n", ends(desrun(support.write(lua)), 0).out)
  end)
end)
