-- Pooled results, against the same worked out from every observation.
local des = require "des"
local support = require "spec.support"

local function model(fields) return support.write("return require 'des'.model {" .. fields .. "}") end

-- Each day sees a random number of values, and busier days see larger ones.
local DAY = [[
  local stream = sim:stream("day")
  local count, values = stream:integer { min = 0, max = 40 }(), {}
  local draw = stream:normal { mean = p.shift + count, sd = 10 }
  for i = 1, count do values[i] = p.scale * draw() end]]
local DAYS = model(([[params = { shift = -30.0, scale = 1.0 }, terminating = true, setup = function(sim, p) %s
  local tally = sim:tally("t", { quantiles = { 0.1, 0.5, 0.95 } })
  for _, value in ipairs(values) do tally:add(value) end
  sim:ratio("fee", function() return 7, count end)
end]]):format(DAY))

local function observations(replications, params, seed)
  local days, day = {}, assert(load("local sim, p = ... " .. DAY .. " return values"))
  for i = 1, replications do days[i] = day(des.new { seed = seed, replication = i }, params) end
  return days
end

local function sum(values)
  local total = 0
  for _, value in ipairs(values) do total = total + value end
  return total
end

-- The pooled mean, and each day's residual as a share of the whole weight.
local function pooled(days, total_of)
  local total, weight, effects = 0, 0, {}
  for _, day in ipairs(days) do total, weight = total + total_of(day), weight + #day end
  for i, day in ipairs(days) do effects[i] = (total_of(day) - total / weight * #day) / weight end
  return total / weight, effects
end

local function norm(effects)
  local squares = 0
  for _, effect in ipairs(effects) do squares = squares + effect ^ 2 end
  return math.sqrt(squares)
end

local PARAMS = { shift = -30, scale = 1 }

describe("over replications", function()
  local days = observations(400, PARAMS)
  local found = des.experiment(DAYS, { replications = 400, values = true }).scenarios[1]

  it("an average is the total over the count, with the delta method's interval", function()
    local mean, effects = pooled(days, sum)
    assert.near(mean, found.results["t.mean"].mean, 1e-10)
    assert.near(1.966 * norm(effects), found.results["t.mean"].half_width, 0.01 * norm(effects))
    assert.is_nil(found.warnings[1].text:find("t.mean")) -- an empty day takes nothing from it
  end)

  it("the mean of the days' own means is kept beside it, and --average gives that throughout", function()
    local means = {}
    for _, day in ipairs(days) do means[#means + 1] = #day > 0 and sum(day) / #day or nil end
    local unpooled = des.experiment(DAYS, { replications = 400, average = "replications" }).scenarios[1].results
    assert.near(sum(means) / #means, found.results["t.mean"].mean_of_replications, 1e-10)
    for name, result in pairs(unpooled) do assert.equal(found.results[name].mean_of_replications, result.mean) end
    assert.near(sum(days[1]) / #days[1], found.results["t.mean"].values[1], 1e-10)
  end)

  it("a quantile is that of all observations", function()
    local all = {}
    for _, day in ipairs(days) do table.move(day, 1, #day, #all + 1, all) end
    table.sort(all)
    for name, level in pairs { p10 = 0.1, p50 = 0.5, p95 = 0.95 } do
      local exact = all[math.ceil(level * #all)]
      assert.near(exact, found.results["t." .. name].mean, 0.01 * math.abs(exact))
    end
  end)

  it("a ratio counts the numerators of days whose denominator is 0", function()
    assert.is_true(found.results.fee.n < 400)
    assert.near(pooled(days, function() return 7 end), found.results.fee.mean, 1e-12)
  end)

  it("a difference is that of the pooled figures, paired by day", function()
    local second = des.experiment(DAYS, { replications = 400, compare = true, params = { scale = { 1, 1.5 } } })
    local difference, mean, effects = second.scenarios[2].results["t.mean"].difference, pooled(days, sum)
    assert.near(mean / 2, difference.mean, 1e-10)
    assert.near(1.966 * norm(effects) / 2, difference.half_width, 0.01 * norm(effects))
  end)

  it("a quantile's interval, and that of its difference, cover", function()
    local path = model [[params = { scale = 1.0 }, terminating = true, setup = function(sim, p)
      local tally, draw = sim:tally("t", { quantiles = { 0.9 } }), sim:stream("s"):exponential { mean = p.scale }
      for _ = 1, sim:stream("n"):integer { min = 1, max = 30 }() do tally:add(draw()) end
    end]]
    local trials, own, paired = 100, 0, 0
    for seed = 1, trials do
      local options = { seed = seed, replications = 40, compare = true, params = { scale = { 1, 2 } } }
      local result = des.experiment(path, options).scenarios[2].results["t.p90"]
      if math.abs(result.mean - 2 * math.log(10)) <= result.half_width then own = own + 1 end
      if math.abs(result.difference.mean - math.log(10)) <= result.difference.half_width then paired = paired + 1 end
      assert.is_true(result.difference.half_width < 0.8 * result.half_width and result.half_width < 1.5)
    end
    assert.is_true(math.min(own, paired) >= 95 - 3 * math.sqrt(trials * 0.95 * 0.05))
  end)

  it("a quantile of tied values has an interval that holds them", function()
    local path = model [[terminating = true, setup = function(sim)
      local tally = sim:tally("t", { quantiles = { 0.5 } })
      for _, value in ipairs { 0.1, 1.1, 1.1, 1.1, 1.1, 1.1, 9 } do tally:add(value) end
    end]]
    local result = des.experiment(path).scenarios[1].results["t.p50"]
    assert.is_true(math.abs(result.mean - 1.1) <= result.half_width and result.half_width < 0.011)
  end)

  it("batches pool to the figures of the whole run", function()
    local path = model [[duration = 5000, setup = function(sim)
      local desk = sim:station("d", { service = sim:stream("s"):exponential { mean = 0.7 }, quantiles = { 0.9 } })
      sim:arrivals { every = sim:stream("a"):exponential { mean = 1 }, to = desk }
    end]]
    local whole = des.experiment(path, { replication = 1 }).scenarios[1].results
    local cut = des.experiment(path, { batches = 20 }).scenarios[1].results
    for _, name in ipairs { "d.wait", "d.wait_p90", "d.length" } do assert.near(whole[name].mean, cut[name].mean,
      1e-9) end
  end)

  it("a ratio must give two numbers", function()
    local path = model "setup = function(sim) sim:ratio('r', function() return 1 end) end"
    support.fails(function() des.experiment(path) end, 'ratio: "r" must return a numerator and a denominator')
  end)
end)

describe("what is seldom seen", function()
  local path = model [[params = { chance = 0.0 }, terminating = true, setup = function(sim, p)
    local luck = sim:stream("luck"):random()
    sim:counter("other"):add(luck < 0.5 and 1 or 2)
    sim:counter("faults"):add(luck < p.chance and 5 or 0)
  end]]
  local function run(chance, options)
    options = options or {}
    options.params = { chance = chance }
    return des.experiment(path, options).scenarios[1]
  end

  it("gets a bound if it never was", function()
    local found = run(0, { replications = 50 })
    local faults = found.results["faults.count"]
    assert.same({ 0, true, "rare" }, { faults.mean, faults.unseen, found.warnings[1].kind })
    assert.near(0.025, math.exp(-50 * faults.half_width), 1e-12) -- the chance that a Poisson count is 0
  end)

  it("draws a warning until it has been seen often, and a precision does not stop before", function()
    support.contains(run(0.1, { replications = 30 }).warnings[1].text, "faults.count was seen too seldom")
    local found = run(0.02, { precision = 1, on = "faults.count" })
    assert.same({}, found.warnings)
    assert.is_true(found.results["faults.count"].mean * found.replications >= 5 * 8)
  end)

  it("is exact in a model with no chance in it", function()
    local fixed = des.experiment(model "setup = function(sim) sim:counter('c') end").scenarios[1]
    assert.same({ 0, {} }, { fixed.results["c.count"].half_width, fixed.warnings })
  end)
end)
