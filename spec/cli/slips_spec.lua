-- Mistakes that Lua accepts and that give a wrong number, beside the correct code that looks most like each.
local models = require "spec.cli.models"
local support = require "spec.support"
local desrun, ends = support.desrun, models.ends

local FIELDS = "params = { staff = 2, rate = 1 }, duration = 50, terminating = true, replications = 2"

-- The body starts at line 5.
local function run(body, prelude, ...) return ends(desrun(models.write(body, FIELDS, prelude), ...), 0) end
local function script(text) return ends(desrun(support.write('local des = require "des"\n' .. text)), 0) end

local function quiet(ran) assert.equal("", ran.err) end

local function warns_once(ran, line, ...)
  support.contains(ran.err, "model.lua:" .. line .. ": ", ...)
  assert.equal(1, models.count(ran.err, "warning"), ran.err)
end

-- Customers come each minute to a desk, and the body is at line 6.
local function customers(body, options, prelude)
  return run(("local desk, done = sim:resource(nil, { %s }), 0 local function customer()\n%s\nend\n"):format(
    options or "", body) .. "sim:arrivals { every = 1, spawn = customer }", prelude)
end

describe("a global that is never set", function()
  it("draws a warning wherever its nil is passed on", function()
    warns_once(run("sim:resource(nil, { capacity = staff })"), 5, '"staff" is never set', "write p.staff")
    warns_once(run("local n = 1\nif p.staff then n = staf end"), 6, "p.staff?")
    warns_once(run("if staff then error() end"), 5, "write p.staff")
    warns_once(run("local t = { once = True }"), 5, "Lua writes true")
    warns_once(run("sim:arrivals { every = 1, call = function() return p.rate == IDLE end }"), 5, '"IDLE"')
    warns_once(script("for _ = 1, 3 do des.new { seed = sed } end"), 2, '"sed"')
  end)

  it("is still seen after many harmless reads", function()
    warns_once(run("for _ = 1, 500 do if DEBUG then error() end end\nsim:at(9, function() return late end)"), 6, "late")
  end)

  it("draws none if the nil is expected, or the global is set somewhere", function()
    for _, body in ipairs {
      "x = x or 0", "if DEBUG then error() end", "local f = unpack or table.unpack", "assert(jit == nil)",
      "assert(not VERBOSE and type(setfenv) == 'nil')", "local v = LEVEL\nlocal w = { v }\nif v then error() end",
      "local loud = VERBOSE\nsim:at(1, function() return function() if loud then error() end end end)",
      "local before = last\nlast = 1", "local t = { _G.absent, _ENV['gone' .. 1] }", "_G.made = nil local t = { made }",
      "local t = { early }\nsim:at(1, function() early = 1 end)", "local n = tonumber(SIZE) or 3",
      "setmetatable(_G, { __index = function() return 7 end }) assert(({ seven })[1] == 7)",
    } do
      quiet(run(body))
    end
  end)

  it("draws none if a module sets it, and one in the module's own file if not", function()
    local path = models.write("require('part').read()\nlocal t = { shared }", FIELDS)
    support.write("return { set = function() shared = 1 end,\nread = function() return lost end }", "part.lua",
      path:match("(.*)/"))
    local err = ends(desrun(path), 0, 'part.lua:2: the variable "lost"').err
    assert.equal(1, models.count(err, "warning"))
  end)

  it("is advice in the error, where Lua raises one", function()
    local err = ends(desrun(models.write("local n = staff + 1", FIELDS)), 1, "write p.staff").err
    assert.equal(0, models.count(err, "warning"))
  end)

  it("has its line found in functions of any length and with any constants", function()
    math.randomseed(5)
    local lines, wanted = {}, {}
    for i = 1, 40 do
      local filler = ({ "t[1] = 0.5", "t[2] = 1 << 40", "t[3] = '" .. ("x"):rep(200) .. "'", "t[4] = function() end" })
      for _ = 1, math.random(0, 9) do lines[#lines + 1] = filler[math.random(4)] end
      for _ = 1, i % 9 == 0 and 200 or 0 do lines[#lines + 1] = "" end
      local is_slip = math.random(2) == 1
      lines[#lines + 1] = ("t[5] = g%d%s"):format(i, is_slip and "" or " or 0")
      if is_slip then wanted[#wanted + 1] = #lines + 2 .. " g" .. i end
    end
    local told = {}
    local err = script("local t = {}\n" .. table.concat(lines, "\n")).err
    for line, name in err:gmatch(':(%d+): the variable "(%w+)"') do
      told[#told + 1] = line .. " " .. name
    end
    assert.same(wanted, told)
  end)
end)

describe("an undeclared parameter", function()
  it("draws a warning unless it is tested", function()
    warns_once(run("sim:resource(nil, { capacity = p.clerks })"), 5, 'no parameter "clerks"', "declare it")
    warns_once(run("local t = { p['clerks' .. 1] }"), 5, '"clerks1"')
    warns_once(ends(desrun(models.write("local t = { p.clerks }")), 0), 5, '"clerks"')
    quiet(run("local n = p.option or 3\nif p.verbose then error() end"))
    quiet(run("local v = p.cache\nif not v then p.cache = 1 end"))
  end)
end)

describe("a result that does not exist", function()
  local DESK = "local sim = des.new() sim:resource('desk') sim:tally('stay') sim:run(1) local r = sim:results()\n"

  it("draws a warning, even behind `or 0`", function()
    warns_once(script(DESK .. "local t = { r['desk.wiat'], r['desk.wiat'] }"), 3, 'nearest is "desk.wait"')
    warns_once(script(DESK .. "local n = r['desk.waiting_time'] or 0"), 3, '"desk.waiting_time"')
    warns_once(script(DESK .. "local n = r['dsek.wait'] or 0"), 3, '"desk.wait"')
    warns_once(script(DESK .. "local t = { r.profit }"), 3, '"profit"')
  end)

  it("draws none for one with no observation yet, or one that is asked after", function()
    quiet(script(DESK .. "assert(#{ r['desk.wait'], r['stay.mean'] } == 0 and not r['annex.wait'])"))
  end)

  it("is seen alike in what des.experiment returns", function()
    local path = models.write("sim:resource('desk') sim:tally('stay')", FIELDS)
    local study = ("local r = des.experiment(%q).scenarios[1].results\n"):format(path)
    warns_once(script(study .. "local t = { r['desk.wiat'] }"), 3, 'nearest is "desk.wait"')
    quiet(script(study .. "local t = { r['desk.wait'], r['stay.mean'], r['desk.length'].mean }"))
  end)
end)

describe("a parameter that nothing reads", function()
  it("draws one warning if it is set or swept", function()
    for _, setting in ipairs { "staff=3", "staff=1:9:1", "staff=2,3" } do
      warns_once(run("local t = { staff = p.rate } t.n = t.staff", nil, "-p", setting), 4, 'parameter "staff"')
    end
    warns_once(run("build(sim, p)", "local function build(_, q) return q.rate end", "-p", "staff=3"), 4, '"staff"')
    quiet(run("local n = p.rate", nil, "-p", "rate=2"))
  end)

  it("draws one if only the top level or the theory reads it", function()
    local early = models.write("local n = staff", "params = params", "local params = { n = 1 } local staff = params.n")
    warns_once(ends(desrun(early, "-p", "n=2"), 0), 4, '"n"')
    local theory = models.write("", "params = { n = 1 }, theory = function(p) return p.n and {} end")
    warns_once(ends(desrun(theory, "-p", "n=2"), 0), 4, '"n"')
  end)

  it("draws none if it could be read", function()
    for _, body in ipairs {
      "sim:at(1e9, function() return function() return p.staff end end)", "if p.rate > 5 then return p.staff end",
      "for _ in pairs(p) do end", "local n = p['sta' .. 'ff']", "local q = p local n = q.staff", "kept = p",
      "local t = { p } local n = t[1].staff", "build(sim, p)", "local n = rawget(p, 'staff')", "any(sim, p)",
      "local function f(q) return q.staff end f(p)", "sim:spawn(build, sim, p)", "(build or idle)(sim, p)",
    } do
      quiet(run(body, "local function build(_, q) return q.staff end local function any(...) end " ..
        "local function idle() end", "-p", "staff=3"))
    end
    quiet(ends(desrun(models.write("local n = all.n", "params = all", "local all = { n = 1 }"), "-p", "n=2"), 0))
  end)
end)

describe("processes that share a global", function()
  it("draw a warning when one reads back another's value", function()
    warns_once(customers("since = sim:now() sim:hold(2.5) done = sim:now() - since"), 6, "`local since`")
    warns_once(customers("for _ = 1, 2 do job = {} sim:hold(2.5) job.n = 1 end"), 6, "`local job`")
    warns_once(customers("since = sim:now() sim:hold(2.5) leave()", nil, "function leave() return since end"), 6,
      "`local since`")
    warns_once(script([[local sim = des.new()
      sim:spawn(function() t = 1 sim:hold(2) assert(t == 2) end)
      sim:spawn(function() t = 2 sim:hold(1) assert(t == 2) end) sim:run() assert(rawequal(t, 2))]]), 3, "`local t`")
  end)

  it("draw none if they mean to, or never overlap", function()
    quiet(customers("total = (total or 0) + 1 sim:hold(2.5) done = total"))
    quiet(customers("owner = sim:now() sim:hold(2.5) done = owner", nil, "owner = nil"))
    quiet(customers("if last then done = last end sim:hold(2.5) last = sim:now() sim:hold(2) done = last"))
    quiet(customers("since = sim:now() sim:hold(0.5) assert(sim:now() - since == 0.5)"))
    quiet(customers("open = true sim:hold(2.5) assert(open)"))
    quiet(customers("n = sim:now() assert(rawget(_G, 'n') == n)"))
    quiet(run([[sim:spawn(function() broken = false sim:hold(2) assert(broken) end)
      sim:spawn(function() sim:hold(1) broken = true end)]]))
  end)

  it("keep its value throughout, however often it is used", function()
    quiet(script([[local sim = des.new()
      sim:spawn(function() for i = 1, 5000 do v = i % 3 > 0 and i or nil sim:hold(1)
        assert(v == i or i % 3 == 0 and not v) end end)
      sim:run() assert(v == 5000)]]))
  end)
end)

describe("a failed wait", function()
  it("draws a warning if the process goes on without looking", function()
    warns_once(customers("desk:use(3, { timeout = 1 }) done = done + 1"), 6, 'use failed with "timeout"')
    warns_once(customers("desk:use(3) done = done + 1", "queue_limit = 0"), 6, '"full"')
    warns_once(customers("local grant <close> = desk:acquire { timeout = 1 }\nsim:hold(3)"), 6, "acquire failed")
    warns_once(customers("local ok, why = desk:use(3, { timeout = 1 })\ndone = done + 1"), 6, "use failed")
    warns_once(customers("sim:queue():get { timeout = 1 } done = done + 1"), 6, "get failed")
    warns_once(customers("local function visit() desk:use(3, { timeout = 1 }) end\nvisit()\ndone = 1"), 6, "use failed")
  end)

  it("draws none if it looks, just ends, or may mean either outcome", function()
    for _, body in ipairs {
      "if not desk:use(3, { timeout = 1 }) then return end done = 1", "desk:use(3, { timeout = 1 })",
      "if done == 0 then desk:use(3, { timeout = 1 }) else done = 1 end", "return desk:use(3, { timeout = 1 })",
      "local g <close> = desk:acquire { timeout = 1 }\nif g then sim:hold(3) end",
      "local _, why = desk:use(3, { timeout = 1 })\ndone = why", "local _ = desk:use(3, { timeout = 1 })\ndone = 1",
      "local ok = desk:use(3, { timeout = 1 })\nsim:schedule(1, function() done = ok end)",
      "sim:signal():wait { timeout = 1 } done = 1", "desk:use(0.5, { timeout = 1 }) done = 1",
      "sim:current():interrupt() sim:hold(1) done = 1", "done = desk:use(3, { timeout = 1 }) sim:hold(1)",
    } do
      quiet(customers(body))
    end
  end)

  it("is still seen after many that were heeded", function()
    warns_once(customers("for _ = 1, 300 do assert(not desk:use(1)) end\ndone = done + 1\n" ..
      "if done > 20 then desk:use(1) done = done + 1 end", "capacity = 0, queue_limit = 0"), 8, '"full"')
  end)

  it("by preemption draws one even at the process's end", function()
    local ACQUIRE, PREEMPT = "local _ <close> = desk:acquire { priority = -sim:now() }\n", "preempt = 'resume'"
    warns_once(customers(ACQUIRE .. "sim:hold(3)", PREEMPT), 7, "preempted", "resource:use")
    quiet(customers(ACQUIRE .. "if sim:hold(3) then done = 1 end", PREEMPT))
    quiet(customers("desk:use(1.5, { priority = -sim:now() }) done = 1", PREEMPT))
  end)
end)

describe("a grant that went back when its process ended", function()
  it("draws a warning when it is released later", function()
    warns_once(customers("local g = desk:acquire()\nsim:schedule(3, function() g:release() end)"), 7, "ended")
  end)

  it("draws none if it is only released twice, or at that instant, or after a kill", function()
    quiet(customers("local g = desk:acquire() g:release() sim:schedule(3, function() g:release() end)"))
    quiet(customers("local g = desk:acquire() sim:schedule(0, function() g:release() end)"))
    quiet(customers("local g = desk:acquire() sim:schedule(3, function() g:release() end) sim:current():kill()"))
  end)
end)

describe("slips", function()
  it("are told alike on any number of threads", function()
    local path = models.write([[local desk = sim:resource()
      sim:arrivals { every = sim:stream("a"):exponential { mean = 3 }, spawn = function()
        since = sim:now() desk:use(2, { timeout = 4 }) return since, unknown end }]], FIELDS)
    local err = ends(desrun(path, "-r", 20, "-j", 1), 0, "since", "timeout", "unknown").err
    assert.equal(err, desrun(path, "-r", 20, "-j", 3).err)
  end)
end)

describe("Python in a model", function()
  local function refused(body, ...) return ends(desrun(models.write(body)), 1, ...).err end

  it("gets the Lua for it", function()
    for body, hint in pairs {
      ["if p.a != 1 then end"] = "~=", ["x += 1"] = "x = x + y", ["p.x -= 1 + 2"] = "x = x - (y)",
      ["# a note"] = "starts with --", ["local x = 1 # a note"] = "starts with --",
      ["local t = { # staff\nn = 1 }"] = "starts with --", ["local t = [1, 2]"] = "list[1], not list[0]",
      ["f(mean=2)"] = "f { mean = 2 }", ["f(g(1), timeout = 2)"] = "f(x, { timeout = 2 })",
      ["if x then\nelif y then end"] = "elseif", ["def f(x):\nreturn 1"] = "local function",
      ["if x > 1:\nx = 2"] = "then", ["if x then\nelse:\nx = 2 end"] = "no colons", ["x = 2 ** 3"] = "x ^ y",
      ["if x = 1 then end"] = "==", ["for i in range(3) do end"] = "both ends", ["x = len({})"] = "#list",
      ["des:new()"] = "of des with a dot", ["sim:spawn(function() math:max(1, 2) end)"] = "of math with a dot",
      ["x = math:floor(1.5)"] = "with a dot", ["local t = {} t:append(1)"] = "table.insert",
    } do
      refused(body, hint)
    end
  end)

  it("gets no hint for what only stands in a string or a comment", function()
    for _, body in ipairs {
      "x = = 'a != b # c'", "x = = 1 -- x += 1 # c", "local from = = #t", "f({ a = 1, b = 2 } 3)",
    } do
      assert.is_nil(refused(body, "model.lua:5:"):find(";"))
    end
  end)
end)
