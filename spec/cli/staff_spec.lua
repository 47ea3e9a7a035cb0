-- Shared staff and batches with fields, periods and a drain, as the command shows them.
-- The times are worked out by hand.
local debug_run = require "spec.cli.debugging"
local models = require "spec.cli.models"
local support = require "spec.support"

describe("a nurse who serves a desk and loads an oven", function()
  local path = models.write([[
    sim:periods { length = 5, count = 2 }
    local nurse = sim:resource("nurse", { capacity = 1 })
    local oven = sim:station("oven", { servers = 1, service = 4, needs = { nurse }, batch = { size = 2 } })
    local desk = sim:station("desk", { service = des.field "work", needs = { nurse }, by_period = { "wait" } })
    desk:route(oven)
    sim:arrivals { at = { 0, 1, 6, 7 }, with = { work = { 2, 3, 1, 2 } }, to = desk }]],
    "duration = 10, drain = true, replications = 1")

  it("finishes the day's work, and counts her time until the close", function()
    local results = support.json(path).scenarios[1].results
    for name, exact in pairs { ["desk.wait[1]"] = 0.5, ["desk.wait[2]"] = 3, ["oven.wait"] = 1.25,
      ["network.residence"] = 9, ["nurse.oven.utilization"] = 0.4, ["nurse.desk.utilization"] = 0.6 } do
      assert.near(exact, results[name].mean, 1e-12, name)
    end
  end)

  it("is seen by the trace, the visits and the debugger", function()
    local run, starts = support.desrun(path, "--trace", "--visits", "-", "-o", "/dev/null"), {}
    assert.matches('\n16 +end of service at station "oven"', run.err)
    for i, visit in ipairs(models.csv(run.out)) do starts[i] = tonumber(visit.started) end
    assert.same({ 0, 2, 5, 5, 9, 10, 12, 12 }, starts)
    assert.equal('resource "nurse" (1 of 1 busy, 1 waiting)', debug_run(path, { "step", "step", "step", "nurse" })[4])
  end)

  it("cannot be run in batches, as her periods come only once", function()
    local once = models.write("sim:periods { length = 5, count = 2 } sim:arrivals { every = 1, call = print }",
      "duration = 10")
    models.ends(support.desrun(once, "--batches", 2), 1, "periods that do not cycle")
  end)
end)
