local des = require "des"
local support = require "spec.support"

-- A model with this top level and this setup, whose result is the `x` that the setup leaves.
local function model(top, setup, folder)
  return support.write(([[local des = require "des"
    %s
    return des.model { params = { n = 1 }, replications = 8, unit = "minutes", setup = function(sim, p)
      %s
      sim:result("x", function() return x end)
    end }]]):format(top, setup), "model.lua", folder)
end

-- Returns each scenario's values of x, and how often "ran" was written.
local function run(path, ...)
  local document, done = support.json(path, "--per-replication", "-j", 4, ...)
  local values = {}
  for i, scenario in ipairs(document.scenarios) do values[i] = scenario.results.x.values end
  return values, select(2, done.err:gsub("ran\n", "")), done
end

local function refused(top, setup, ...)
  local done = support.desrun(model(top, setup), "-j", 4)
  assert.equal(1, done.status, done.err)
  support.contains(done.err, "model.lua:", ...)
end

local function eight(value) return { value, value, value, value, value, value, value, value } end
local RAN = 'io.stderr:write("ran\\n")'

describe("des.once", function()
  it("gives a new copy of plain data each time", function()
    -- A global would let the functions reach the test runner, and so the simulations of other specs.
    local least, a_function = math.mininteger, string.rep
    local function make()
      local shared = { 1.0, 2, "a\0b", [0.5] = false, [true] = least }
      shared.self = shared
      return { shared, other = shared, more = {} }, nil, 3
    end
    local first, none, three = des.once(make)
    assert.same({ nil, 3, "float", "integer" }, { none, three, math.type(first[1][1]), math.type(first[1][2]) })
    assert.same({ "a\0b", false, math.mininteger }, { first[1][3], first[1][0.5], first[1][true] })
    assert.is_true(first[1] == first.other and first.other.self == first.other and first[1] ~= des.once(make)[1])
    support.fails(function() des.once(function() return { a_function } end) end, "plain data", "a function")
    support.fails(function() des.once(function() return { [{}] = 1 } end) end, "a table as a key")
    support.fails(function() des.once(function() return des.data.read("spec/support/table.csv") end) end, "rows:column")
    support.fails(function() des.once(3) end, "once_spec.lua:", "must be a function")
  end)

  it("runs once for all replications, at the top level or in setup #threads", function()
    local call = "local t = des.once(function() " .. RAN .. " return { 5 } end)"
    local use = " t[1] = t[1] + 1 local x = t[1]"
    for _, path in ipairs { model(call, use), model("", call .. use) } do
      local values, runs = run(path, "-p", "n=1,2", "--sandbox")
      assert.same({ { eight(6), eight(6) }, 1 }, { values, runs })
    end
  end)

  it("runs again for each value that it depends on, however it reaches it #threads", function()
    local folder = support.folder()
    support.write("return {}", "settings.lua", folder)
    support.write("a\n" .. ("1\n"):rep(3000), "t.csv", folder)
    for before, value in pairs {
      [""] = "p.n",
      ["N = p.n"] = "N",
      ["M = p.n"] = '_G["M"]',
      ["local function f() return p.n end"] = "f()",
      ["local t = setmetatable({}, { __index = { n = p.n } })"] = "t.n",
      ['require("settings").n = p.n'] = 'require("settings").n',
      ['local rows = des.data.read("t.csv") rows[7].a = p.n'] = "rows[7].a * rows[8].a",
    } do
      local path = model("", ("%s local x = des.once(function() %s return %s end)"):format(before, RAN, value), folder)
      local values, runs = run(path, "-p", "n=1,2,3")
      assert.same({ { eight(1), eight(2), eight(3) }, 3 }, { values, runs }, value)
    end
  end)

  it("keeps each replication's own draw", function()
    local values = run(model("", "local u = math.random() local x = des.once(function() return u end) - u"))
    assert.same({ eight(0) }, values)
  end)

  it("refuses a function that could tell replications apart", function()
    refused("", "des.once(function() return sim:now() end)", "uses `sim`", "a simulation")
    refused("", 'S = { sim:stream("s") } des.once(function() return #S end)', "uses `S`", "a stream")
    refused("local random = math.random", "des.once(function() return random() end)", "math.random")
    refused("local count = 0", "des.once(function() count = count + 1 end)", "changes `count`")
    refused("", "des.once(function() total = 1 end)", "changes `total`")
    refused('local rows = des.data.read("spec/support/table.csv")', "des.once(function() rows[1].z = 1 end)", "`rows`")
  end)

  it("fails alike in every replication, and nests #threads", function()
    refused("", 'des.once(function() error("no good") end)', "no good")
    assert.same({ eight(7) }, (run(model("", [[
      local ok = pcall(des.once, function() error("no good") end)
      local function inner() return 3 end
      local x = not ok and des.once(function() return des.once(inner) + 1 end) + des.once(inner)]]))))
    refused("", "local function f() return des.once(f) end f()", "stack overflow")
    refused("", "sim:spawn(function() des.once(function() coroutine.yield() end) end)", "yield")
  end)

  it("stops at a limit, in the thread that runs it and in those that wait #threads", function()
    local endless = "sim:at(1, function() pcall(des.once, function() %s end) end)"
    for body, limit in pairs { ["while true do end"] = "--timeout=0.3",
      ["return ('x'):rep(1e8)"] = "--max-memory=8M" } do
      local done = support.desrun(model("", endless:format(body)), "-j", 4, limit)
      assert.equal(3, done.status, done.err)
    end
  end)

  it("passes fits, and the warnings of its function", function()
    local values, _, done = run(model("", [[
      local fits = des.once(function()
        warn("mind this")
        return des.fit({ 1.5, 2.5, 3, 4, 9 }, { families = { "normal" } })
      end)
      assert(tostring(fits):find(tostring(fits[1]), 1, true) and tostring(fits[1]):find("^normal"))
      local x = fits[1]:distribution(sim:stream("s")):mean()]]))
    assert.near(4, values[1][8], 0.01)
    support.contains(done.err, "mind this")
  end)

  it("leaves a file that it reads among the model's inputs", function()
    local folder = support.folder()
    local path = model("", 'local x = des.once(function() return des.data.read("t.csv")[1].a end)', folder)
    local table_path = support.write("a\n1\n", "t.csv", folder)
    assert.equal(2, support.desrun(path, "-o", table_path).status)
    assert.same({ eight(1) }, (run(path, "--db", folder .. "/runs.db")))
    support.write("a\n2\n", "t.csv", folder)
    assert.same({ eight(2) }, (run(path, "--db", folder .. "/runs.db")))
  end)
end)
