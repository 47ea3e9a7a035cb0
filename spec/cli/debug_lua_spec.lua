local debug_with = require "spec.cli.debugging"
local models = require "spec.cli.models"
local support = require "spec.support"

local contains = support.contains

-- Each case is a line to type and, if it matters, the answer or a list of its parts.
local function check(model, cases, ...)
  local lines = {}
  for i, case in ipairs(cases) do lines[i] = case[1] end
  local run = models.ends(debug_with(model, lines, ...), 0)
  for i, case in ipairs(cases) do
    if type(case[2]) == "table" then contains(run[i], table.unpack(case[2])) end
    if type(case[2]) == "string" then assert.equal(case[2], run[i], case[1]) end
  end
  return run
end

describe("Lua at the debugger's prompt", function()
  it("reads and assigns globals, parameters and upvalues, which the model then sees", function()
    local run = check(models.write([[
      local step, limit, c = 1, 10, 3
      total = 0
      local unused = sim:station("desk", { service = 1 })
      local function helper() return step * c end
      sim:when(function() return total > limit end, function() print("over", total) sim:stop() end)
      sim:arrivals { every = 1, call = function() total = total + helper() + p.extra end }]],
      "params = { extra = 0 }"), {
      { "step + 1, limit, total, extra, params.extra, sim:now()", "2\t10\t0\t0\t0\t0.0" }, { "=c", "3" },
      { "unused == desk, desk", 'true\tstation "desk" (0 of 1 busy, 0 waiting)' },
      { "step = 2; limit = 100; extra = 1; total = 50", "" }, { "c = 10", "" },
      { "fresh = { 1, 'a\\n', k = { 2 } }", "(fresh is a new global)" }, { "_G.fresh", '{ 1, "a\\n", k = { 2 } }' },
      { "for i = 1, 2 do print(i) end", "1\n2" }, { "c" }, { "event.number, event.arguments[1]", "3\t3" },
    })
    assert.matches('^over\t113\ndesrun: warning: [^\n]*no job can reach station "desk"[^\n]*\n$', run.err)
  end)

  it("reaches a waiting process's locals, at any depth", function()
    local run = check(models.write([[
      local function rest(nap) sim:hold(nap) print(nap) end
      sim:spawn(function()
        local made = 1
        peek = function() return made end
        rest(5)
        print(made)
      end)
      sim:at(1, type, 0)]]),
      { { "c 2" }, { "made, nap", "1\t5" }, { "made, nap = 8, 9", "" }, { "peek()", "8" }, { "c" } })
    assert.equal("9\n8\n", run.err)
  end)

  it("never guesses between variables of one name, unless one is the latest event's", function()
    check(models.write([[
      count = "global"
      for i = 1, 2 do
        local count, same = 10 * i, 5
        sim:at(i, function() sim:schedule(9, function() return count, same end) end)
      end]]), {
      { "count", { "2 variables are named count", "_V.count[1]  10", "_V.count[2]  20" } }, { "same", "5" },
      { "same = 6", { "2 variables are named same" } }, { "_V.same[1], _V.same[2]", "5\t5" },
      { "_V.count[2] = 21", "" }, { "_G.count", '"global"' }, { "s" }, { "count", "10" }, { "s" }, { "count", "21" },
    })
  end)

  it("takes a process's variables from the one chosen, and in a condition from each event's", function()
    check(models.write([[
      sim:arrivals { every = 1, spawn = function(id)
        sim:hold(2.5)
        local late = 100 * id
        sim:hold(9)
      end }
      sim:at(0, function() end)]], "duration = 50, params = { id = 0 }"), {
      { "until late == 300", { "at time 5.5: " } }, { "id", "3" }, { "until id == 9", { "at time 9: " } },
      { "process 3", { "#3 ", "late  100" } }, { "id", "1" }, { "s" }, { "id", "9" },
    })
  end)

  it("can leave functions behind in the model", function()
    local model = models.write("local n = 0 sim:arrivals { every = 1, call = function() n = n + 1 end }")
    check(model, { { "sim:stop_when(function() return n == 4 end)" }, { "c", { "event 4 ", "The run is over" } },
      { "kept = setmetatable({}, { __gc = function() return n end })" } })
  end)

  it("shows cycles and control characters harmlessly, and works whatever the model has replaced", function()
    check(models.write([[
      local q, t = sim:queue("q\27"), {}
      t.t = t
      q:push(t)
      sim:at(1, function() return t end)
      getmetatable("").__index = nil
      for _, library in ipairs { string, table, math } do for name in pairs(library) do library[name] = nil end end
      print, type, next, ipairs, load, pcall = nil]]), {
      { "t", "{ t = { t = {...} } }" }, { "queues", [[  queue "q\27"  1 item  { t = {...} }]] }, { "s", { "event 1" } },
    })
  end)

  it("gives io.read one line of a pipe, and keeps the commands after it", function()
    local model = models.write("sim:at(1, function() print('got ' .. io.read()) end) sim:at(2, function() end)")
    local input = "printf 'io.read():upper()\\ntyped\\nstep\\nasked\\nstep\\n' | "
    local run = models.ends(support.shell(input .. support.command(model, "--debug")), 0)
    support.contains(run.out .. run.err, "TYPED", "got asked", "event 2")
  end)

  it("stays within the sandbox and the limit on memory", function()
    local folder = support.folder()
    local secret = support.write("secret", "secret.txt")
    check(models.write("local f = io.lines sim:at(1, function() return f, des.theory.mmc end) des.theory.mmc {\n"
      .. "arrival_rate = 1, service_rate = 2 }"), {
      { "debug", { "no variable named debug" } }, { "_G.debug, package.loaded.debug", "nil\tnil" },
      { "require 'debug'", { "not found" } }, { ("os.execute('touch %s/x')"):format(folder), { "sandbox" } },
      { ("io.open('%s/x', 'w')"):format(folder), { "sandbox" } }, { ("f('%s')"):format(secret), { "sandbox" } },
      { "load(string.dump(function() end))", { "nil\t", "binary chunk" } }, { "getmetatable(_ENV)", '"scope"' },
      { "inside", { "no variable" } }, { "internal", { "no variable" } }, { "_V._ENV", { "no variable" } },
      { "local t = {} while true do t[#t + 1] = {} end", { "memory limit" } }, { "s", { "event 1" } },
    }, "--sandbox", "--max-memory", "4M")
    assert.equal("", models.listing(folder))
  end)
end)
