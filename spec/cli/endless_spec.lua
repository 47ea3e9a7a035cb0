local models = require "spec.cli.models"
local support = require "spec.support"
local ends, shell, command = models.ends, support.shell, support.command

local function model(fields, setup)
  return support.write(("return require('des').model { %s setup = function(sim, p) %s end }"):format(fields, setup))
end

local OVERLOAD = "local desk = sim:resource('desk') sim:arrivals { every = 1, spawn = function() desk:use(9) end }"
local HOARD = "local t = {} while true do pcall(function() t[#t + 1] = ('x'):rep(999) .. #t end) end"

-- The sanitizers map terabytes, so they cannot run under these limits.
if not support.sanitized then
  describe("A model that takes all the memory", function()
    local function limited(flag, ...) return shell(("ulimit %s; timeout 60 %s"):format(flag, command(...))) end

    it("stops with status 3, and names the limit and the cause", function()
      ends(limited("-v 300000", model("", OVERLOAD), "-j", 1), 3, "(ulimit -v) of 293 MB", "has no duration")
      ends(limited("-d 200000", model("duration = 1e9,", OVERLOAD), "-j", 3), 3, "(ulimit -d) of 195 MB", "(-j)")
    end)

    it("is stopped in a plain script too, whatever that catches", function()
      ends(limited("-d 80000", support.write(HOARD)), 3, "memory is running out")
    end)

    it("is held to --max-memory if that is less", function()
      ends(limited("-v 300000", model("", OVERLOAD), "-j", 1, "--max-memory", "9M"), 3, "the memory limit of 9 MB")
    end)

    it("is told from one that merely takes most of it, on one thread of several", function()
      local large = model("params = { mb = 0 }, duration = 1,",
        "local held, text = {}, ('x'):rep(10000) "
        .. "sim:schedule(0.5, function() for i = 1, p.mb * 100 do held[i] = text .. i end end) "
        .. "sim:result('n', function() return #held end)")
      assert.equal(0, limited("-d 240000", large, "-p", "mb=0,150,0", "-r", 1, "-j", 3).status)
    end)
  end)
end

describe("Functions that load standard input", function()
  it("give their messages as text", function()
    local deep = support.write("return " .. ("("):rep(300))
    local function run(text, input) return shell(command(support.write(text)) .. " <" .. support.quote(input)) end
    assert.equal("string\n", ends(run("print(type(select(2, loadfile())))", deep), 0).out)
    assert.is_nil(ends(run("dofile()", deep), 1).err:find("table"))
    assert.equal("1\t2\n", ends(run("print(dofile())", support.write("return 1, 2")), 0).out)
  end)
end)
