local models = require "spec.cli.models"
local support = require "spec.support"

local desrun, ends, contains = support.desrun, models.ends, support.contains

-- The description on one line, with single spaces.
local function described(body, fields, ...)
  local run = ends(desrun(models.write("local s = sim:stream('s')\n" .. body, fields), "--describe", ...), 0)
  for _, line in ipairs(models.lines(run.out)) do assert.is_true(utf8.len(line) <= 80, line) end
  return (run.out:gsub("%s+", " ")), run
end

local function loads_in(text)
  local found = {}
  for load in text:gmatch("offered load (.-)%%") do found[#found + 1] = tonumber(load) or load end
  return found
end

local function near(exact, text, pattern, tolerance)
  local found = assert(text:match(pattern), pattern .. " is not in " .. text)
  assert.near(exact, tonumber((found:gsub(",", ""))), tolerance)
end

describe("--describe, of stations", function()
  local DESK = [[
    local desk = sim:station("desk", { servers = p.n, service = s:exponential { rate = 1 / 18 } })
    sim:arrivals { every = s:exponential { rate = 8 / 60 }, to = desk }]]
  local FIELDS = "unit = 'minutes', duration = '30d', params = { n = 3 }"

  it("gives means in the model's unit and the load, without a run", function()
    local text = described(DESK, FIELDS, "--max-events", 1)
    contains(text, "duration 43,200 min (30 days)", "exponential{rate=0.055556}, mean 18 min", "mean 7.5 min",
      "(8 per hour)", "offered load 80% (work for 2.4 servers; it has 3)")
    assert.falsy(text:find("comes from"))
  end)

  it("honours -p, for each scenario, and marks an overload", function()
    local text = described(DESK, FIELDS, "-p", "n=2,4")
    assert.same({ 120, 60 }, loads_in(text))
    assert.equal(1, models.count(text, "more than it can do"))
  end)

  it("follows classes, feedback, batches and breakdowns, and counts those who would give up", function()
    local text = described([[
      local a = sim:station("a", { service = { big = 2, default = 1 }, patience = 5, servers = 2 })
      local b = sim:station("b", { service = 0.5, breakdowns = { up = 30, down = 10 } })
      a:route(b)
      b:route { { a, 0.2, class = "big" } }
      sim:arrivals { every = 5, batch = 2, to = a }]])
    -- 0.4 come from outside, and 0.1 come back as big.
    assert.same({ 30, 33.3 }, loads_in(text))
    contains(text, "service big: 2 others: 1", "20% to a as big, 80% leave", "up 75% of the time", "patience 5")
  end)

  it("agrees with iterating the traffic equations of random networks", function()
    math.randomseed(17)
    for _ = 1, 10 do
      local count, lines, chances, rates = math.random(2, 6), { "local n = {}" }, {}, {}
      for i = 1, count do lines[#lines + 1] = ("n[%d] = sim:station('n%d', { service = %d })"):format(i, i, i) end
      for i = 1, count do
        chances[i], rates[i] = { { i % count + 1, math.random(40) / 100 }, { math.random(count), 0.5 } }, 0
        lines[#lines + 1] = ("n[%d]:route { { n[%d], %s }, { n[%d], 0.5 } }")
          :format(i, chances[i][1][1], chances[i][1][2], chances[i][2][1])
      end
      for _ = 1, 500 do
        local new = { 0.02 }
        for i = 1, count do
          for _, leg in ipairs(chances[i]) do new[leg[1]] = (new[leg[1]] or 0) + rates[i] * leg[2] end
        end
        rates = new
      end
      local found = loads_in(described(table.concat(lines, "\n") .. " sim:arrivals { every = 50, to = n[1] }"))
      for i = 1, count do assert.near(100 * rates[i] * i, found[i], 0.006 * found[i]) end
    end
  end)

  it("gives the mean and the highest load of rates and shifts", function()
    local text = described([[
      local desk = sim:station("desk", { service = 3, servers = { counts = { 4, 8, 0 }, period = 60 } })
      sim:arrivals { rates = { 1, 3 }, durations = { 90, 30 }, stream = s, to = desk }]],
      "unit = 'minutes', duration = 180")
    -- 180 jobs bring 540 minutes of work, for 720 of staff.
    contains(text, "shifts of 4, 8, 0, for 60 min each; they repeat", "60 per hour for 90 min, 180 per hour for 30 min",
      "in all 180 in 120 min", "offered load 75%", "highest load 112.5%, from time 90 min")
  end)

  it("knows sources that start late, stop or replay a log", function()
    local text = described([[
      local a, b = sim:station("a", { service = 1 }), sim:station("b", { service = des.field "work" })
      sim:arrivals { every = 2, start = 50, limit = 10, to = a }
      sim:arrivals { at = { 0, 25, 50, 75 }, with = { work = { 5, 10, 15, 10 } }, to = b }]], "duration = 100")
    assert.same({ 10, 40 }, loads_in(text))
    contains(text, "highest load 50%, from time 50", "work: 4 listed values, mean 10", 'the job\'s field "work"')
  end)

  it("says what it cannot know, and runs to show it", function()
    local text = described([[
      local a, b, c = sim:station("a", { service = 1 }), sim:station("b", { service = 1 }), sim:station("c", {
        service = function() return 3 end })
      a:route(function() return c end)
      sim:arrivals { every = 4, to = a }
      b:route(b)
      b:enter { count = 2 }]], "duration = 40000")
    contains(text, "offered load at least 25%", "as a function says", "go round here for ever", "at first 2 jobs",
      "service a function then leave offered load not known without a run", "c busy 75%")
  end)

  it("shares jobs out over the shortest lines", function()
    local text = described([[
      local door = sim:station("door", { service = 0 })
      door:route { shortest = { sim:station("a", { service = 2 }), sim:station("b", { service = 2, servers = 3 }) } }
      sim:arrivals { every = 1, to = door }]])
    contains(text, "to the shortest line of a, b")
    assert.equal(2, models.count(text, "offered load about 50%"))
  end)
end)

describe("--describe, of shared staff and richer flows", function()
  it("adds up what stations ask of a resource", function()
    local text = described([[
      local nurses, beds = sim:resource("nurses", { capacity = 4 }), sim:resource("beds", { capacity = 10 })
      local a = sim:station("a", { service = 2, needs = { nurses }, takes = { beds } })
      local b = sim:station("b", { service = 4, needs = { { nurses, 2 } }, frees = { beds } })
      a:route { { b, 0.25 } }
      sim:arrivals { every = 2, to = a }]], "duration = 1000")
    -- 0.5 * 2 + 0.125 * 4 * 2 nurses; a bed is kept for at least the first service.
    contains(text, "needs nurses takes beds", "needs 2 of nurses service 4 frees beds",
      "nurses capacity 4 offered load 50% (work for 2 units; it has 4)", "beds capacity 10 offered load at least 10%")
  end)

  it("follows forks, batches and the scarcest part of a kit", function()
    local text = described([[
      local oven = sim:station("oven", { service = 12, batch = { size = 4 } })
      local lace = sim:station("lace", { service = 1 })
      local build = sim:station("build", { service = 4,
        assemble = { parts = { frame = 1, wheel = 4 }, class = "cart" } })
      local wheel = { { lace, class = "wheel" } }
      oven:route { { build, class = "frame" } }
      lace:route(build)
      build:route { cart = sim:station("pack", { service = 2 }) }
      sim:arrivals { every = 10, to = { fork = { oven, wheel, wheel } } }]])
    -- 0.1 frames and 0.2 wheels make 0.05 carts.
    assert.same({ 30, 20, 20, 10 }, loads_in(text))
    contains(text, "fork (to oven), (to lace as wheel), (to lace as wheel); when all have ended, leave",
      "batch up to 4; starts with 4", "assembles 1 frame, 4 wheel into cart")
  end)

  it("gives only bounds where overflow, changeovers or a choice of staff add work", function()
    local text = described([[
      local x, y = sim:resource("x"), sim:resource("y")
      local spare = sim:station("spare", { service = 1, changeover = 0.5 })
      local desk = sim:station("desk", { service = 1, servers = 1, patience = 2, needs = { { any = { x, y } } } })
      desk:route(spare, { on = "reneged" })
      sim:arrivals { every = 2, to = desk }
      sim:arrivals { every = 4, to = spare }]], "duration = 1000")
    assert.same({ "at least 25", 50 }, loads_in(text:match("(.*)Resources")))
    contains(text, "if reneged to spare", "changeover 0.5", "needs any of (x, y)",
      "x capacity 1 offered load not known without a run", "x busy 49.9%")
  end)
end)

describe("--describe, of code", function()
  it("shows who waits for what as Erlang's formula has it, in a bounded run", function()
    local text = described([[
      local nurses, care = sim:resource("nurses", { capacity = 2 }), sim:stream("care"):exponential { mean = 1 }
      sim:arrivals { every = s:exponential { mean = 1 }, spawn = function() nurses:use(care) end }]])
    contains(text, "a short run", "100,000 events", "waits for nurses, at line 7")
    near(100 / 3, text, "([%d.]+)%% had to wait", 2.5)
    near(1 / 3, text, "had to wait; mean wait ([%d.]+)", 0.06)
    near(50, text, "offered load about ([%d.]+)", 1.6)
    near(1, text, "care exponential{mean=1}: [%d,]+ draws, mean ([%d.]+)", 0.022)
  end)

  it("counts in the offered load those who are turned away", function()
    local text = described([[
      local bed = sim:resource("bed", { queue_limit = 0 })
      sim:arrivals { every = 1, spawn = function()
        local grant <close> = bed:acquire()
        if grant then sim:hold(3.5) end
      end }]], "duration = 4000")
    contains(text, "one whole run", "75% found the line full", "holds at line 9: 1000 times, mean 3.5")
    near(350, text, "offered load about ([%d.]+)", 1)
  end)

  it("counts events and draws, each whole distribution once, and draws what a run does", function()
    local body = [[
      local gap, t = 2 * s:exponential { rate = 2 } + s:uniform { min = 1, max = 3 }, sim:tally("t")
      local kind, other = sim:stream("kind"):discrete { values = { "a", "b" } }, sim:stream("other")
      sim:on("tick", function()
        local drawn = gap()
        t:add(drawn) kind() other:random() other:uniform { min = 0, max = drawn }() print("noise")
        sim:schedule(1, "tick")
      end)
      sim:schedule(1, "tick")]]
    local text, run = described(body, "duration = 50")
    local mean = support.json(models.write("local s = sim:stream('s')\n" .. body, "duration = 50"), "-r", 1)
      .scenarios[1].results["t.mean"].mean
    contains(text, "tick: 50 times", ("exponential{mean=1} + uniform{min=1, max=3}: 50 draws, mean %.4g"):format(mean),
      "discrete{...}: 50 draws", "random(): 50 draws", "other distributions: 45 draws")
    assert.same({ 1, "" }, { models.count(text, "exponential"), run.err })
  end)

  it("keeps the description of setup when the run fails", function()
    local run = desrun(models.write("sim:resource('r') sim:at(1, function() error('broken') end)"), "--describe")
    contains(ends(run, 1, "broken").out, "Resources")
  end)

  it("obeys the limits", function()
    ends(desrun(models.write("sim:at(1, function() while true do end end)"), "--describe", "--timeout", 0.3), 3)
  end)
end)

describe("--describe", function()
  it("keeps users' text as text, within 80 columns", function()
    local text, run = described([[
      local odd = sim:station("\27[2J%s\n" .. ("é"):rep(200), { service = 1 })
      sim:arrivals { every = 2, to = odd, class = "\255" }]], "name = 'a\\rb', description = ' two\\n lines '")
    assert.falsy(run.out:find("[\27\r\255]"))
    contains(text, "[2J%s", "class \\xFF", " two lines ")
  end)

  it("describes every example", function()
    for file in support.shell("ls scripts/*.lua").out:gmatch("[^\n]+") do
      if support.read(file):find("return des.model", 1, true) then
        local run = ends(desrun(file, "--describe"), 0)
        contains(run.out, "Each run")
        assert.falsy(run.out:find("%f[%a]nan%f[%A]") or run.out:find("%f[%a]nil%f[%A]"), run.out)
      end
    end
  end)

  it("writes to a file, and refuses what it cannot honour", function()
    local file = support.folder() .. "/about.txt"
    assert.equal("", ends(desrun(models.queue(), "--describe", "-o", file), 0).out)
    contains(support.read(file), "Streams")
    ends(desrun(models.queue(), "--describe", "--format", "json"), 2, "takes no --format")
    ends(desrun(models.queue(), "--describe", "-p", "nope=1"), 2, "nope")
    ends(desrun(models.queue(), "--describe", "-p", "arrival_rate=1:101:1"), 2, "there are 101")
    ends(desrun(support.write("return 1"), "--describe"), 2, "returns no model")
  end)
end)
