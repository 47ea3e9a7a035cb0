local models = require "spec.cli.models"
local support = require "spec.support"

local desrun, ends = support.desrun, models.ends

-- Each line as Python's strict reader sees it.
local function records(text)
  return models.python([=[
def refuse(word): raise ValueError(word)
print(json.dumps([json.loads(line, parse_constant=refuse) for line in data.decode().split("\n")[:-1]]))]=], text)
end

local function traced(model, ...)
  local file = support.folder() .. "/trace.jsonl"
  ends(desrun(model, "--trace=" .. file, ...), 0)
  return records(support.read(file))
end

local function arguments_of(events, name)
  local found = {}
  for _, event in ipairs(events) do
    if event.name:find(name, 1, true) then found[#found + 1] = event.arguments end
  end
  return found
end

describe("the trace's window", function()
  it("gives exactly the whole trace's events within it, and the same results", function()
    local holds = models.write([[
      local gap, t = sim:stream("s"):integer { min = 0, max = 2 }, sim:tally("t")
      sim:spawn(function() while true do sim:hold(gap) t:add(sim:now()) end end)]], "duration = 3000")
    for _, model in ipairs { models.queue(), holds } do
      local whole, results = traced(model, "-r", 2), desrun(model, "-r", 2).out
      for _, window in ipairs { { 0, 3 }, { 1500, 1520 }, { 1990, 5000 } } do
        local expected = {}
        for _, event in ipairs(whole) do
          if event.time >= window[1] and event.time <= window[2] then expected[#expected + 1] = event end
        end
        assert.is_true(#expected > 0)
        assert.same(expected, traced(model, "-r", 2, "--trace-from", window[1], "--trace-to", window[2]))
        assert.equal(results, desrun(model, "-r", 2, "--trace-from", window[1], "--trace-to", window[2]).out)
      end
    end
  end)

  it("turns the trace on, and heads each replication", function()
    local model = models.write("for t = 1, p.n do sim:at(0, type, t) end sim:at(5, type, 0)", "params = { n = 1 }")
    local lines = models.lines(ends(desrun(model, "-r", 1, "-p", "n=1,9", "--trace-from", 5), 0).err)
    assert.same({ 4, "# replication 1, n=1", "# replication 1, n=9" }, { #lines, lines[1], lines[3] })
  end)

  it("is refused if it is backward or no time", function()
    ends(desrun(models.queue(), "--trace-from", 5, "--trace-to", 4), 2, "--trace-from 5 is after --trace-to 4")
    ends(desrun(models.queue(), "--trace-to", -1), 2, "a time from 0 up")
    ends(desrun(models.queue(), "--trace-format", "xml"), 2, "text or jsonl")
  end)
end)

describe("the trace as JSON Lines", function()
  it("has the documented fields, whatever the names and arguments", function()
    local model = models.write([[
      sim:on('a"\n\xE9', function() end)
      sim:at(0.1, 'a"\n\xE9', "x\\\t\xFF", 3, math.huge, true, {}, "z\0z")]], [[params = { ['k"'] = "v\n", t = {} }]])
    assert.same({ {
      time = 0.1, event = 1, name = 'a"\n\\xE9', replication = 4, params = { ['k"'] = "v\n" },
      arguments = { "x\\\t\\xFF", 3, "Infinity", true, { description = "a table" }, { description = '"z"' } },
    } }, traced(model, "--replication", 4))
  end)

  it("writes nil and NaN as null, and suits a plain script", function()
    local script = support.write("local sim = require('des').new() sim:at(2, type, nil, 0 / 0) sim:run()")
    assert.equal(
      '{"time":2.0,"event":1,"name":"a C function","arguments":[null,null],"replication":null,"params":{}}\n',
      desrun(script, "--trace-format", "jsonl").err)
  end)

  it("fails on a full disk and on a closed pipe", function()
    ends(desrun(models.queue(), "-d", 101, "-r", 1, "--trace=/dev/full", "--trace-format", "jsonl"), 1, "No space left")
    local endless = support.command(models.write(models.ENDLESS), "--trace=/dev/fd/3", "--trace-format", "jsonl")
    local run = support.shell(("(%s 3>&1 >/dev/null; echo status $? >&2) | head -n 1"):format(endless))
    support.contains(run.err, "Broken pipe", "status 1\n")
  end)
end)

describe("the engine's own events in a trace", function()
  it("tell the arrival's number, and the job's id and class", function()
    local events = traced(models.write([[
      local desk = sim:station("desk", { service = 10, patience = { rush = 3 } })
      local cpu = sim:station("cpu", { service = { long = 9, short = 1 }, discipline = "ps" })
      sim:on("tick", function() end)
      sim:arrivals { at = { 1, 2 }, call = "tick" }
      sim:arrivals { at = { 1, 3 }, to = desk }
      sim:arrivals { at = { 2 }, to = desk, class = "rush" }
      sim:arrivals { at = { 4 }, to = cpu, class = "long" }
      sim:arrivals { at = { 5 }, to = cpu, class = "short" }]]), "-r", 1)
    assert.same({ { 1 }, { 2 } }, arguments_of(events, "tick"))
    assert.same({ { 1, 1 }, { 1, 2, "rush" }, { 2, 3 } }, arguments_of(events, 'arrival at station "desk"'))
    assert.same({ { 2, "rush" } }, arguments_of(events, "end of patience"))
    assert.same({ { 1 }, { 3 } }, arguments_of(events, 'service at station "desk"'))
    assert.same({ { 5, "short" }, { 4, "long" } }, arguments_of(events, 'service at station "cpu"'))
  end)

  it("tell the process's number, as tostring does", function()
    local file = support.folder() .. "/trace.jsonl"
    local run = ends(desrun(models.write([[
      local desk = sim:resource("desk")
      local function say() print(sim:current()) end
      for _ = 1, 2 do sim:spawn(function() say() sim:hold(1) say() desk:use(2) say() end) end]]),
      "-r", 1, "--trace=" .. file), 0)
    local seen = {}
    for i, event in ipairs(records(support.read(file))) do seen[i] = "process #" .. event.arguments[1] end
    assert.same(models.lines(run.err), seen)
  end)
end)

describe("what a process did, in a trace", function()
  local model = models.write([[
    local nurses, box = sim:resource("nurses", { queue_limit = 2 }), sim:queue("box")
    local lab = sim:station("lab", { service = 1 })
    sim:spawn(function() local grant = nurses:acquire() sim:hold(4.2) grant:release() box:put(1) end)
    sim:spawn(function() nurses:use(2) lab:visit() end)
    sim:spawn(function() if not nurses:acquire { timeout = 1 } then box:get() end end)
    local last = sim:spawn(function() if not nurses:acquire() then sim:hold(math.huge) end end)
    sim:at(9, last.interrupt, last)]])
  local deeds = {
    { "gets nurses", "holds 4.2" },
    { "waits for nurses, to use for 2" },
    { "waits for nurses" },
    { "finds the line full for nurses", "waits for an interrupt" },
    { "gives up waiting for nurses", "waits for an item from box" },
    { "releases nurses", "gets room in box", "ends" },
    { "gets an item from box", "ends" },
    { "has used nurses", "waits for its visit to lab" },
    { "has waited for its visit to lab", "ends" },
    { "is interrupted", "ends" },
  }

  it("is a field of its event's JSON, and of no other", function()
    local found = {}
    for i, event in ipairs(traced(model, "-r", 1)) do
      assert.equal(i, event.event)
      assert.equal(event.name:find("^process ") ~= nil, event.did ~= nil)
      found[#found + 1] = event.did
    end
    assert.same(deeds, found)
  end)

  it("follows its event's line of text", function()
    local found = {}
    for _, line in ipairs(models.lines(ends(desrun(model, "-r", 1, "--trace"), 0).err)) do
      if line:find("^%S+ +process ") then found[#found + 1] = {} end
      if line:find("^ ") then table.insert(found[#found], line:match("^ +(.*)")) end
    end
    assert.same(deeds, found)
  end)

  it("names each of several resources", function()
    local events = traced(models.write([[
      local a, b, c = sim:resource("a", { capacity = 2 }), sim:resource("b"), sim:resource("c")
      for _ = 1, 2 do sim:spawn(function() sim:acquire { { a, 2 }, { any = { b, c } } } sim:hold(1) end) end]]),
      "-r", 1)
    assert.same({ "waits for 2 of a and b or c" }, events[2].did)
    assert.matches("^gets .*2 of a", events[1].did[1])
    assert.matches("^releases .*%f[%a]b%f[%A]", events[3].did[1])
  end)

  it("is bounded, keeps names as text, and ends with a failure", function()
    local file = support.folder() .. "/trace.jsonl"
    local failing = models.write([[
      local odd = sim:resource('a"\n[')
      sim:spawn(function() for _ = 1, 500 do odd:acquire():release() end error("no") end)]])
    ends(desrun(failing, "-r", 1, "--trace=" .. file), 1)
    local did = records(support.read(file))[1].did
    assert.same({ 102, 'gets a"\n[', "...", "fails" }, { #did, did[1], did[101], did[102] })
    support.contains(desrun(failing, "-r", 1, "--trace").err, ' releases a"\\')
  end)
end)
