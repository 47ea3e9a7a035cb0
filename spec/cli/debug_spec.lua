local json = require "dkjson"
local debug_with = require "spec.cli.debugging"
local models = require "spec.cli.models"
local support = require "spec.support"

local contains, ends = support.contains, models.ends

local CLOCKWORK = models.write([[
  local line, served = sim:queue("line"), 0
  local function depart() line:pop() served = served + 1 end
  sim:on("arrive", function(id) line:push { id = id } sim:schedule(2.5, depart) end)
  sim:on("arrive_late", function() end)
  sim:at(0.5, "arrive_late")
  sim:arrivals { every = 1, call = "arrive" }]], "duration = 20")

describe("--debug", function()
  it("pauses after each event, and shows it with the event list", function()
    local run = ends(debug_with(CLOCKWORK, { "", "step", "s 3", "where" }), 0)
    assert.matches("the clock is at 0\npending:\n  0.5  arrive_late\n  1    arrive +1$", run[0])
    assert.matches("^event 1 at time 0.5: arrive_late\n", run[1])
    assert.matches("^event 2 at time 1: arrive  1\npending:\n  2 +arrive +2\n  3.5 .*model.lua:6 %(depart%)$", run[2])
    assert.matches("^event 5 at time 3.5: ", run[3])
    assert.equal(run[3], run[4])
  end)

  it("continues to a time, a name or a condition", function()
    local run = debug_with(CLOCKWORK, { "continue arrive", "c depart", "c to 6", "c 6.25", "continue until served == 7",
      "c id == 12", "c model.lua:6", "continue" })
    for i, expected in ipairs { "at time 1: arrive", "at time 3.5: ", "at time 6: arrive  6\npending",
      "the clock is at 6.25", "at time 9.5: ", "at time 12: arrive  12", "at time 12.5: ", "The run is over" } do
      contains(run[i], expected)
    end
    assert.matches("line.max_length +3\n", run[8])
  end)

  it("cuts long lists, and gives more or fewer on request", function()
    local run = debug_with(models.write("for t = 1, 500 do sim:at(t, type, 'n' .. t) end"),
      { "events", "events 300", "events n499" })
    contains(run[0], '"n10"\n  ... and 490 more')
    contains(run[1], '"n20"\n  ... and 480 more')
    contains(run[2], '"n300"\n  ... and 200 more')
    assert.equal('  499  a C function  "n499"', run[3])
  end)

  it("lists queues, resources, stations and processes, even those that nothing refers to", function()
    local run = debug_with(models.write([[
      do local forgotten = sim:queue("forgotten") forgotten:push { id = 1 } forgotten:push("b") end
      collectgarbage()
      local desk, tank = sim:resource("desk"), sim:container("tank", { capacity = 9, level = 4 })
      local function client() local grant <close> = desk:acquire() sim:hold(5) tank:get(1) end
      sim:spawn(client) sim:spawn(client)
      local first, last = sim:station("first", { service = 1 }), sim:station("last", { service = 9, queue_limit = 0 })
      first:route(last)
      first:enter { count = 3 } first:enter { class = "rush" }]]),
      { "c 3", "queues", "resources", "stations", "processes", "processes waiting", "results desk.u" })
    assert.equal('  queue "forgotten"  2 items  { id = 1 }, "b"', run[2])
    assert.equal('  resource "desk"   1 of 1 busy  1 waiting\n  container "tank"  level 4', run[3])
    assert.matches('"first"  1 of 1 busy, 1 blocked  2 waiting: 3, 4 "rush"\n.*"last" +1 of 1 busy +0 waiting$', run[4])
    assert.matches('^  #%d+  client  .*model.lua:8 +holding; has resource "desk"\n', run[5])
    assert.matches('^[^\n]*waiting for resource "desk" since 0$', run[6])
    assert.equal("  desk.utilization  1", run[7])
  end)

  it("promises no id to a job that has yet to arrive", function()
    local run = debug_with(models.write("sim:arrivals { at = { 1 }, to = sim:station('s', { service = 1 }) }"), { "" })
    assert.matches('station "s"  1, nil$', run[0])
    contains(run[1], 'arrival at station "s"  1, 1\n')
  end)

  it("survives any mistake, and runs nothing for it", function()
    local mistakes = { "step 0", "step x", "c -1", "c 1,5", "c arive", "until", "until lnie > 1", "until served = 1",
      "until line + 1", "quues", "q", "1 +", "error()", "error({})", "os.exit(0)", "sim:run()", "sim:hold(1)",
      "coroutine.yield()", "process 99", "_V.served[2]", "local function f() return 1 + f() end f()", "\27Lua" }
    local commands = table.move(mistakes, 1, #mistakes, 2, { "c 2" })
    table.move({ "c 1", "" }, 1, 2, #commands + 1, commands)
    local run = ends(debug_with(CLOCKWORK, commands), 0)
    for i = 2, #commands - 1 do assert.matches("^error: .", run[i], commands[i]) end
    contains(run.out, "the nearest is arrive", "the nearest is line", "compare with ==", "time 1 is past",
      "that was read as Lua", "arrow keys")
    contains(run[#commands], "event 4 at time 3: ")
  end)

  it("ends cleanly at the end of input or at quit", function()
    assert.matches("%(desrun%) \n$", ends(support.desrun(CLOCKWORK, "--debug"), 0).out)
    local command = support.command(CLOCKWORK, "--debug")
    contains(ends(support.shell([[printf 's\r\n6 * 7' | ]] .. command), 0).out, "event 1 ", "\n42\n")
    assert.equal(0, models.count(ends(support.shell([[printf 'quit\ns\n' | ]] .. command), 0).out, "event 1 "))
    ends(support.shell("yes '' | " .. command .. " >/dev/full"), 1, "No space left")
  end)

  it("refuses what is not one replication of a model", function()
    ends(support.desrun(models.queue(), "--debug", "-p", "arrival_rate=0.1,0.2"), 2, "one scenario, but there are 2")
    ends(support.desrun(models.queue(), "--debug", "--batches", 10), 2, "takes no --batches")
    ends(support.desrun(support.write("print(1)"), "--debug"), 2, "returns no model, which --debug needs")
  end)
end)

describe("a replication under --debug", function()
  local ALL = [[local all = sim:results() for name, value in pairs(all) do print(name, ("%.17g"):format(value)) end]]
  local mixed = [[
    local gap, desk = sim:stream("gap"):exponential { mean = 2 }, sim:resource("desk")
    local shop = sim:station("shop", { service = sim:stream("shop"):exponential { mean = 1 } })
    local level = sim:level("level", 0)
    sim:on_reset(function() sim:schedule(0, level.add, level, 100) end)
    sim:arrivals { every = gap, limit = 150,
      spawn = function() desk:use(math.random()) shop:visit() level:add(1) end }]]

  for name, case in pairs {
    ["a warm-up and other settings"] = { models.queue(), "-p", "arrival_rate=0.8", "-s", 5, "-d", 900 },
    ["an automatic warm-up"] = { models.queue(), "-p", "arrival_rate=0.95", "-w", "auto" },
    ["processes, stations and no duration"] = { models.write(mixed), "-w", 30 },
    ["a run that ends within its warm-up"] = { models.write(mixed), "-w", 5000 },
  } do
    it("gives the results of a normal run, with " .. name, function()
      local options = { "--replication", 3, table.unpack(case, 2) }
      local expected = {}
      for result, found in pairs(support.json(case[1], table.unpack(options)).scenarios[1].results) do
        expected[result] = found.mean
      end
      local run = debug_with(case[1], { "s 5", "variables", "queues", "c 30", "results", "processes", "stations",
        "until sim:now() > 120", "events", "restart", "c 100", "s 50", "c 1e6", ALL }, table.unpack(options))
      local found = {}
      for result, value in run[14]:gmatch("(%S+)\t(%S+)") do found[result] = tonumber(value) end
      assert.is_not_nil(next(expected))
      assert.same(expected, found)
    end)
  end

  it("has the trace of a normal run", function()
    local model = models.write(mixed)
    assert.equal(support.desrun(model, "--replication", 2, "--trace-from", 9, "--trace-to", 70).err,
      debug_with(model, { "s 30", "c" }, "--replication", 2, "--trace-from", 9, "--trace-to", 70).err)
  end)
end)

describe("a failure under --debug", function()
  it("is shown, leaves the failed calls' variables to be seen, and gives its status", function()
    local model = models.write([[
      local total = 7
      local function inner(x) local twice = 2 * x error("broken " .. total) end
      sim:schedule(1, function(given) local outer = "o" inner(given) end, 21)]])
    local run = ends(debug_with(model, { "c", "twice, outer, total", "s", "total = 1", "total", "restart", "total" }),
      1, "model.lua:6: broken 7", "at time 1")
    assert.same({ '42\t"o"\t7', "1", "7" }, { run[2], run[5], run[7] })
    contains(run[3], "cannot go on")
  end)

  it("may be in setup", function()
    assert.equal("5", ends(debug_with(models.write("local n = 5 error('early')"), { "n", "events" }), 1, "early")[1])
  end)

  it("may be a limit", function()
    assert.equal("9.0", ends(debug_with(models.write(models.ENDLESS), { "c", "sim:now()" }, "--max-events", 9), 3)[2])
    local hoard = models.write("local t = {} local function f() t[#t + 1] = {} sim:schedule(1, f) end f()")
    assert.equal("true", ends(debug_with(hoard, { "c", "#t > 1000" }, "--max-memory", "1M"), 3, "memory limit")[2])
  end)
end)

describe("--debug on a terminal", function()
  local PROMPT = [[\(desrun\) $]]

  local function converse(model, steps)
    local run = support.shell(("python3 -B spec/cli/converse.py %s %s"):format(support.quote(json.encode(steps)),
      support.quote(support.command(model, "--debug"))))
    local talk = json.decode(ends(run, 0).out)
    assert.equal(0, talk.steps_left, talk.shown)
    return talk
  end

  it("returns to the prompt at Ctrl-C, and ends at Ctrl-D #threads", function()
    local talk = converse(models.write(models.ENDLESS), {
      { PROMPT, "continue\n" }, { "running, at time", "\3" }, { "(?s)interrupted.*" .. PROMPT, "half a li\3" },
      { PROMPT, "print(1 .. 2) while true do end\n" }, { "12", "\3" }, { "(?s)error: interrupted.*" .. PROMPT, "\n" },
      { "(?s)event \\d+ at.*" .. PROMPT, "\4" } })
    assert.equal(0, talk.status, talk.shown)
  end)

  it("recalls and edits lines, whatever characters they hold", function()
    local UP, LEFT, HOME = "\27[A", "\27[D", "\1"
    local talk = converse(models.write(models.ENDLESS), {
      { PROMPT, "111 * 3\n" }, { "(?s)333.*" .. PROMPT, UP .. "\1277\n" },
      { "(?s)777.*" .. PROMPT, UP .. UP .. LEFT:rep(4) .. "1" .. HOME .. "2\n" },
      { "(?s)63333.*" .. PROMPT, "1000 + #'éé\127'\n" }, { "(?s)1002.*" .. PROMPT, "quit\n" } })
    assert.equal(0, talk.status, talk.shown)
  end)

  it("breaks into an endless handler at the second Ctrl-C", function()
    local talk = converse(models.write("local n = 0 sim:at(1, function() print('in')\nwhile true do n = 5 end end)"),
      { { PROMPT, "\n" }, { "in\r", "\3\3" }, { PROMPT, "n * 111\n" }, { "(?s)555.*" .. PROMPT, "quit\n" } })
    assert.equal(130, talk.status, talk.shown)
    contains(talk.shown, "model.lua:6: the run was cancelled")
  end)
end)

describe("docs/guides/find-a-fault.md", function()
  it("shows what its commands give", function()
    local page, count = support.read("docs/guides/find-a-fault.md"), 0
    local folder = support.folder()
    support.write(page:match("```lua\n(.-)```"), "shop.lua", folder)
    for arguments, shown in page:gmatch("```console\n%$ desrun([^\n]*)\n(.-)```") do
      local typed = {}
      for line in shown:gmatch("%(desrun%) ?([^\n]*\n)") do typed[#typed + 1] = line end
      local run = support.shell(("cd %s && PATH=%s:$PATH desrun%s <%s 2>&1"):format(folder,
        support.quote(support.build), arguments, support.write(table.concat(typed), "typed")))
      for part in (shown .. "...\n"):gsub("^", "\n"):gmatch("(.-)\n%.%.%.%f[\n]") do
        contains("\n" .. run.out:gsub(" \n", "\n"), part)
      end
      count = count + 1
    end
    assert.equal(5, count)
  end)
end)
