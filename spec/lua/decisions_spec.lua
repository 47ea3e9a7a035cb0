-- Selection, search and sensitivity, against answers that theory gives.
local des = require "des"
local models = require "spec.cli.models"
local support = require "spec.support"

local MODELS = "spec/support/decisions/"
local exact = dofile(MODELS .. "exact.lua")

-- A model with results that are formulas of the parameters. `noise` is standard normal, and shared by scenarios.
local function formulas(params, results, fields)
  local body = { 'local noise = sim:stream("noise"):normal { mean = 0, sd = 1 }' }
  for name, formula in pairs(results) do
    body[#body + 1] = ("do local value = %s sim:result(%q, function() return value end) end"):format(formula, name)
  end
  table.sort(body, function(a, b) return a > b end)
  return models.write(table.concat(body, "\n"), ("params = { %s }, terminating = true, %s"):format(params,
    fields or "name = 'formulas'"))
end

local function decide(path, options) return des.experiment(path, options).decision end

describe("a selection", function()
  it("is right as often as it says, and its choice's interval covers", function()
    local SEEDS, right, covered = support.sanitized and 8 or 60, 0, 0
    for seed = 1, SEEDS do
      local decision = decide(MODELS .. "normal.lua", { params = { choice = "13:20:1", gap = 0.81 }, minimize = "cost",
        tolerance = 0.8, seed = seed })
      assert.same({ "found", true, 8 }, { decision.status, decision.exhaustive, decision.scenarios_tried })
      local is_right, cost = decision.params.choice == 17, decision.results.cost
      right = right + (is_right and 1 or 0)
      covered = covered + (math.abs(cost.mean - (is_right and 9.19 or 10)) <= cost.half_width and 1 or 0)
    end
    local least = 0.95 * SEEDS - 3 * math.sqrt(SEEDS * 0.95 * 0.05)
    assert.is_true(right >= least, right)
    assert.is_true(covered >= least, covered)
  end)

  it("finds the fewest servers that Erlang's formula allows, and none that are unstable or fail", function()
    local path = models.write([[
      assert(p.servers ~= 9, "no nine")
      local desk = sim:station("desk", { servers = p.servers, service = sim:stream("s"):exponential { mean = 4 } })
      sim:arrivals { every = sim:stream("a"):exponential { mean = 1 }, to = desk }
      sim:result("cost", function() return p.servers end)]], "params = { servers = 3 }, duration = 6000, warmup = 200")
    local decision = decide(path, { params = { servers = "1:10:1" }, minimize = "cost", subject_to = "desk.wait<=1" })
    assert.same({ "found", 6, 1 }, { decision.status, decision.params.servers, decision.scenarios_failed })
    assert.same({ { result = "desk.wait", at_most = 1, tolerance = 0.01, binds = true } }, decision.constraints)
    support.agrees(decision.results["desk.wait"], des.theory.mmc { arrival_rate = 1, service_rate = 0.25,
      servers = 6 }.wait)
    assert.equal(5, decide(path, { params = { servers = "1:10:1" }, minimize = "cost" }).params.servers)
    decision = decide(path, { params = { servers = "1:5:1" }, minimize = "cost", subject_to = "desk.wait<=1" })
    assert.same({ "infeasible", 5 }, { decision.status, decision.params.servers })
  end)

  it("maximizes, skips what is not allowed, and binds each match of a pattern", function()
    local path = formulas("x = 1", { gain = "p.x", ["a[1]"] = "p.x + noise()", ["a[2]"] = "2 * p.x + noise()" },
      "allowed = function(p) return p.x ~= 7 end")
    local decision = decide(path, { params = { x = "1:12:1" }, maximize = "gain", subject_to = { "a[*]<=15+-0.5" } })
    assert.same({ "found", 6, 11, 2 }, { decision.status, decision.params.x, decision.scenarios_tried,
      #decision.constraints })
  end)

  it("takes no small probability for proved by never seeing the event", function()
    local path = models.write([[
      local desk = sim:station("desk", { queue_limit = p.room, service = sim:stream("s"):exponential { mean = 0.3 } })
      sim:arrivals { every = sim:stream("a"):exponential { mean = 1 }, to = desk }
      sim:result("cost", function() return p.room end)]], "params = { room = 30 }, duration = 200")
    local options = { params = { room = { 30, 40 } }, minimize = "cost", budget = 300 }
    options.subject_to = "desk.loss_probability<=1e-9"
    assert.equal("undecided", decide(path, options).status)
    options.subject_to = "desk.loss_probability<=1%"
    assert.equal("found", decide(path, options).status)
  end)

  it("is undecided when the budget cannot part two scenarios", function()
    local decision = decide(MODELS .. "normal.lua", { params = { choice = "1:3:1" }, minimize = "cost",
      tolerance = 0.001,
      budget = 200 })
    assert.equal("undecided", decision.status)
    assert.is_true(decision.replications <= 200)
  end)
end)

describe("a search", function()
  it("finds the best stock policy, and the best speed", function()
    local stock = decide(MODELS .. "stock.lua", { params = { s = "20:80:1", S = "40:100:1" }, minimize = "cost",
      tolerance = 0.5, budget = 4000 })
    assert.is_false(stock.exhaustive)
    assert.near(111.13, exact.stock(stock.params.s, stock.params.S), 0.5)
    local speed = decide(MODELS .. "speed.lua", { params = { mu = "0.5..10" }, minimize = "cost", budget = 1000 })
    assert.near(1.55276, exact.speed(speed.params.mu), 0.0155)
  end)

  it("copes with 50 elements, a real and a choice together", function()
    local path = formulas("v = { " .. ("0, "):rep(50) .. "}, x = 0.0, rule = 'a'", { cost = [[(function()
      local sum = 100 + noise() + (p.x - 1.5) ^ 2 + (p.rule == "c" and 0 or 5)
      for i, v in ipairs(p.v) do sum = sum + (v - i % 7) ^ 2 end
      return sum end)()]] })
    local found = decide(path, { params = { ["v[*]"] = "0:9:1", x = "0..4", rule = { "a", "b", "c" } },
      minimize = "cost",
      budget = 9000 }).params
    for i, v in ipairs(found.v) do assert.equal(i % 7, v) end
    assert.equal("c", found.rule)
    assert.near(1.5, found.x, 1) -- which is 1 % of the cost
  end)

  it("trades a whole number against a real, where neither gains alone", function()
    -- Capacity n x must reach 6, so the cost is n + 1080 / n^2, least at 13.
    local path = formulas("n = 5, x = 1.2", { cost = "p.n + 5 * p.n * p.x ^ 3", capacity = "p.n * p.x" })
    local found = decide(path, { params = { n = "1:20:1", x = "0.2..2" }, minimize = "cost", subject_to = "capacity>=6",
      budget = 3000 }).params
    assert.is_true(found.n * found.x >= 6)
    assert.near(13 + 1080 / 169, found.n + 5 * found.n * found.x ^ 3, 0.4)
  end)

  it("keeps within any budget that it accepts", function()
    local path = formulas("x = 1.0, n = 1", { cost = "(p.x - 2) ^ 2 + p.n + noise()", wait = "5 / p.n + noise()" })
    for seed = 1, 12 do
      local budget = 250 + 61 * seed
      local decision = decide(path, { params = { x = "0..5", n = "1:9:1" }, minimize = "cost", budget = budget,
        subject_to = seed % 2 == 0 and "wait<=1" or nil, seed = seed })
      assert.is_true(decision.fresh and decision.replications <= budget, decision.replications)
    end
  end)
end)

describe("sensitivity", function()
  it("gives the indices of Ishigami's function, net of noise", function()
    local path = formulas("a = 0.0, b = 0.0, c = 0.0, idle = 0.0", {
      y = "math.sin(p.a) * (1 + 0.1 * p.c ^ 4) + 7 * math.sin(p.b) ^ 2 + 0 * p.idle"
        .. " + sim:stream('own ' .. p.a + p.b + p.c + p.idle):normal { mean = 0, sd = 2 }()" })
    local range = "-3.14159..3.14159"
    local inputs = des.experiment(path, { params = { a = range, b = range, c = range, idle = range }, sensitivity = "y",
      budget = 12000 }).sensitivity.inputs
    -- Ishigami and Homma (1990), with 7 and 0.1.
    local known = { a = { 0.3139, 0.5576 }, b = { 0.4424, 0.4424 }, c = { 0, 0.2437 }, idle = { 0, 0 } }
    for name, indices in pairs(known) do
      for i, kind in ipairs { "first", "total" } do
        local index = inputs[name][kind]
        assert.near(indices[i], index.mean, 2 * index.half_width, name)
        assert.is_true(index.half_width < 0.1)
      end
    end
  end)
end)
