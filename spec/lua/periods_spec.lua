-- Results by period, shares within limits and occupancy, for what is not a station or a resource.
local des = require "des"
local support = require "spec.support"

local sim

local function at(time, action) sim:at(time, action) end

describe("periods", function()
  before_each(function() sim = des.new { seed = 1, unit = "minutes" } end)

  it("are numbered from 1, and end or start again", function()
    for cycle, expected in pairs { [false] = { 1, 1, 2, 3 }, [true] = { 1, 1, 2, 3, 1, 2 } } do
      sim = des.new { unit = "minutes" }
      assert.is_nil(sim:period())
      sim:periods { length = "6s", count = 3, cycle = cycle }
      local seen = {}
      for i, time in ipairs { 0, 0.099, 0.1, 0.2, 0.3, 0.7 } do
        sim:run(time)
        seen[i] = sim:period()
      end
      assert.same(expected, seen)
    end
  end)

  it("split a level at their ends, with no event there", function()
    sim:periods { length = 10, count = 4 }
    local level = sim:level("l", 2, { by_period = true, occupancy = 3 })
    at(15, function() level:set(6) end)
    at(20, function() level:set(1) end)
    sim:run(30)
    assert.same({
      ["l.mean"] = 70 / 30, ["l.mean[1]"] = 2, ["l.mean[2]"] = 4, ["l.mean[3]"] = 1,
      ["l.max"] = 6, ["l.max[1]"] = 2, ["l.max[2]"] = 6, ["l.max[3]"] = 1,
      ["l.occupancy[0]"] = 0, ["l.occupancy[1]"] = 1 / 3, ["l.occupancy[2]"] = 0.5, ["l.occupancy[3]"] = 1 / 6,
    }, sim:results())
  end)

  it("give no sliver of time to the one that follows the run, whatever the rounding", function()
    sim:periods { length = 0.3, count = 4 }
    sim:level("l", 2, { by_period = { "mean" } })
    sim:run(0.9)
    assert.same({ 2 }, { sim:results()["l.mean[3]"], sim:results()["l.mean[4]"] })
  end)

  it("count an item in the one in which it was pushed, and leave out those that ended before a reset", function()
    sim:periods { length = 10, count = 3 }
    local queue = sim:queue("q", { capacity = 2, by_period = { "wait", "refused" } })
    for _, time in ipairs { 5, 12, 13 } do at(time, function() queue:push(true) end) end
    for _, time in ipairs { 21, 22 } do at(time, function() queue:pop() end) end
    at(11, function() sim:reset_statistics() end)
    sim:run(30)
    local results = sim:results()
    assert.same({ 13, 1 }, { results["q.wait"], results["q.refused"] })
    assert.same({ [2] = 10 }, { results["q.wait[1]"], results["q.wait[2]"], results["q.wait[3]"] })
    assert.same({ nil, 1, 0 }, { results["q.refused[1]"], results["q.refused[2]"], results["q.refused[3]"] })
  end)

  it("count a put as refused only if it gives up", function()
    local queue = sim:queue("q", { capacity = 1 })
    queue:push(1)
    sim:spawn(function() queue:put(2, { timeout = 1 }) end)
    sim:spawn(function() queue:put(3) end)
    at(2, function() queue:pop() end)
    sim:run()
    assert.equal(1, sim:results()["q.refused"])
  end)

  -- Times are whole numbers and lengths halves, so that a grid of halves is an exact reference.
  local function random_history(seed, by_period)
    sim = des.new { seed = seed }
    local random = sim:stream("test")
    local function up_to(most) return math.floor(random:random() * (most + 1)) end
    local history = { length = (1 + up_to(8)) / 2, count = 1 + up_to(5), cycle = up_to(1) == 1, steps = {} }
    history.start = up_to(2) * up_to(4)
    sim:periods { length = history.length, count = history.count, cycle = history.cycle }
    local level = sim:level("l", { occupancy = 3, by_period = by_period and { "mean", "max", "occupancy" } })
    local tally = sim:tally("t", { quantiles = { 0.5 }, within = { 2 }, by_period = by_period })
    local counter = sim:counter("c", { by_period = by_period })
    local queue = sim:queue("q", { occupancy = 3, by_period = by_period })
    local tank = sim:container("k", { by_period = by_period })
    at(history.start, function() sim:reset_statistics() end)
    local time = -1
    for _ = 1, 30 do
      time = time + 1 + up_to(1) * up_to(1) * up_to(40)
      local value = up_to(5)
      history.steps[time] = value
      at(time, function()
        level:set(value)
        tally:add(value)
        counter:add(value)
        while #queue < value do queue:push(true) end
        while #queue > value do queue:pop() end
        assert(value > tank:level() and tank:try_put(value - tank:level()) or tank:try_get(tank:level() - value))
        sim:results()
      end)
    end
    history.stop = time + 1 + up_to(20)
    sim:run(history.stop)
    return history, sim:results()
  end

  local function expected_in(history, period)
    local value, time, area, full, values, sum, within = 0, 0, 0, 0, {}, 0, 0
    for now = 0, history.stop - 0.5, 0.5 do
      value = history.steps[now] or value
      local stretch = now // history.length
      if now >= history.start and (history.cycle and stretch % history.count or stretch) + 1 == period then
        time, area, full = time + 0.5, area + value / 2, full + (value >= 3 and 0.5 or 0)
        if history.steps[now] then
          values[#values + 1], sum, within = value, sum + value, within + (value <= 2 and 1 or 0)
        end
      end
    end
    table.sort(values)
    return {
      ["l.mean"] = area / time, ["q.length"] = area / time, ["k.level"] = area / time, ["c.rate"] = sum / time,
      ["l.occupancy[3]"] = full / time, ["t.mean"] = sum / #values, ["t.within_2"] = within / #values,
      ["t.p50"] = values[(#values + 1) // 2] or 0 / 0, ["t.max"] = values[#values] or 0 / 0,
    }
  end

  it("agree with a walk along a grid, and change no other result", function()
    local compared = 0
    for seed = 1, 60 do
      local history, results = random_history(seed, true)
      for period = 1, history.count do
        for name, value in pairs(expected_in(history, period)) do
          name = ("%s[%d]"):format(name, period)
          assert.equal(value == value and value or nil, results[name], name .. " with seed " .. seed)
          compared = compared + (results[name] and 1 or 0)
        end
      end
      for name, value in pairs(select(2, random_history(seed, false))) do assert.equal(value, results[name], name) end
      for i = 0, 3 do assert.equal(results["l.occupancy[" .. i .. "]"], results["q.occupancy[" .. i .. "]"]) end
    end
    assert.is_true(compared > 1000)
  end)

  it("are refused by name when they are wrong, and leave nothing behind", function()
    support.fails(function() sim:tally("t", { by_period = true }) end, "by_period needs the periods")
    support.fails(function() sim:periods { length = 60 } end, "a length and a count")
    support.fails(function() sim:periods { length = 0, count = 1 } end, "length is 0")
    support.fails(function() sim:periods { length = 1, count = 10001 } end, "from 1 to 10000")
    support.fails(function() des.new():periods { length = "1h", count = 1 } end, "unit")
    sim:periods { length = 1, count = 10000 }
    support.fails(function() sim:periods { length = 1, count = 2 } end, "set once")
    support.fails(function() sim:tally("t", { by_period = { "wiat" } }) end, '"wiat"', "count, mean, sd, min, max")
    support.fails(function() sim:tally("t", { by_period = { "mean", "mean" } }) end, "twice")
    support.fails(function() sim:tally("t", { by_period = 1 }) end, "by_period must be true, or a list")
    support.fails(function() sim:tally("t", { within = { 1, 1.0 } }) end, "within lists 1 twice")
    support.fails(function() sim:tally("t", { within = { math.huge } }) end, "finite")
    support.fails(function() sim:queue("t", { occupancy = 0 }) end, "occupancy")
    support.fails(function() sim:level("t", 0.5, { occupancy = 2 }) end, "whole number from 0")
    support.fails(function() sim:level(nil, { occupancy = 2 }):add(-1) end, "would be -1")
    assert.same({}, sim:results())
    sim:tally("t", { by_period = true })
    sim:tally("u", { by_period = { "mean", "sd", "min", "max" } })
    support.fails(function() sim:counter("c", { by_period = true }) end, 'counter "c"', "more than 100000")
    sim = des.new()
    sim:run(1)
    support.fails(function() sim:periods { length = 1, count = 2 } end, "before the run")
  end)
end)

describe("a tally's within", function()
  it("includes the limit, and keeps a time's text in the name", function()
    sim = des.new { unit = "minutes" }
    local tally = sim:tally("t", { within = { -1, 0.5, "90s" } })
    for _, value in ipairs { -1, 0.5, 1.5, 2 } do tally:add(value) end
    local results = sim:results()
    assert.same({ 0.25, 0.5, 0.75 }, { results["t.within_-1"], results["t.within_0.5"], results["t.within_90s"] })
  end)
end)

describe("a result that is a list", function()
  local function results_of(list)
    sim = des.new()
    sim:result("r", function() return list end)
    return sim:results()
  end

  it("gives a result for each number in it", function()
    assert.same({ ["r[1]"] = 5, ["r[4]"] = 7 }, results_of { 5, nil, 0 / 0, 7 })
    assert.same({}, results_of {})
  end)

  it("must hold finite numbers, and not too many", function()
    support.fails(function() results_of { 1, "2" } end, '"r[2]" must be a finite number')
    support.fails(function() results_of { math.huge } end, '"r[1]" must be a finite number')
    support.fails(function() results_of { mean = 1 } end, 'with the key "mean"')
    support.fails(function() results_of { [1 << 60] = 1 } end, 'result "r"', "more than 100000")
  end)

  it("may not take another result's name", function()
    results_of { 1 }
    sim:result("r[1]", function() return 2 end)
    support.fails(function() sim:results() end, 'two results are called "r[1]"')
  end)
end)

describe("items left in a queue", function()
  local function warnings(setup)
    local path = support.write(([[return require("des").model { duration = 1000, terminating = true,
    setup = function(sim)
      local q, gap = sim:queue("q"), sim:stream("s"):exponential { mean = 1 }
      %s
    end }]]):format(setup))
    return select(2, support.json(path)).err
  end

  it("are warned of if they pile up, and not if they are a stock", function()
    support.contains(warnings [[sim:arrivals { every = gap, call = function() q:push(1) end }
      sim:arrivals { every = 3, call = function() q:pop() end }]], "q.wait leaves out those still waiting")
    assert.is_nil(warnings [[for _ = 1, 2000 do q:push(1) end
      sim:arrivals { every = gap, call = function() q:push((q:pop())) end }]]:find("still waiting"))
  end)
end)
