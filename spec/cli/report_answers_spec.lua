local models = require "spec.cli.models"
local reports = require "spec.cli.reports"
local support = require "spec.support"
local ask, contains, report = reports.ask, support.contains, reports.run

describe("--report of a decision", function()
  it("has the choice, its target and the frontier, also from a database", function()
    local model = models.write([[
      sim:result("cost", function() return 3 * p.a + 2 * p.b end)
      sim:result("delay", function() return 120 / (p.a * p.b) end)]], "params = { a = 1, b = 1 }, duration = 1")
    local db = support.folder() .. "/db"
    local html = report(0, model, "-p", "a=1:3:1", "-p", "b=1:3:1", "--minimize", "cost", "--subject-to", "delay<=25",
      "--db", db)
    local seen = ask(html, [[
      const chart = chartOf("cost against delay"), pairs = (label) => labelled(chart, label).map(({ x, y }) => [x, y]);
      return { text: text(), frontier: pairs("frontier"), choice: pairs("choice"), others: pairs("others"),
        target: pairs("target") };]])
    contains(seen.text, "Choose a=2, b=3, where cost is 12", "at most 25", "The means of 9 scenarios")
    assert.is_nil(seen.text:find("Across the scenarios"))
    assert.same({ { 5, 120 }, { 7, 60 }, { 9, 40 }, { 10, 30 }, { 12, 20 } }, table.move(seen.frontier, 1, 5, 1, {}))
    assert.same({ { 8, 60 }, { 11, 40 }, { 13, 20 } }, seen.others)
    assert.same({ { { 12, 20 } }, { { 5, 25 }, { 15, 25 } } }, { seen.choice, seen.target })
    assert.same(reports.data_of(html).answer, reports.data_of(report(0, "--db", db, "--study", 1)).answer)
  end)

  it("stays small when thousands were tried", function()
    local model = models.write([[
      sim:result("cost", function() return p.a + p.b end) sim:result("gain", function() return p.a * p.b end)]],
      "params = { a = 1, b = 1 }, duration = 1")
    local html = report(0, model, "-p", "a=1:50:1", "-p", "b=1:50:1", "--minimize", "cost", "--subject-to", "gain>=900",
      "--budget", 1000000)
    local data = reports.data_of(html)
    local drawn = data.answer.tradeOffs[1]
    assert.same({ 1, 2500 }, { #data.scenarios, drawn.count })
    assert.is_true(#drawn.points <= 1100 and #html < 600000)
  end)

  it("draws periods on a clock with the target and what was observed, and a heat map by day", function()
    local html = report(0, models.write([[
      sim:periods { length = 6, count = 28 }
      local load = sim:level("load", 0, { by_period = true })
      for i = 0, 27 do sim:at(6 * i, load.set, load, (i + 1) / p.n) end
      sim:result("cost", function() return p.n end)]], [[
      params = { n = 1 }, unit = "hours", start = "Tue 06:00", duration = 168, observed = { ["load.mean[2]"] = 3 },
      labels = { ["load.mean[*]"] = "Load" }]]), "-p", "n=1:4:1", "--minimize", "cost", "--subject-to",
        "load.mean[*]<=15")
    local seen = ask(html, [[
      const chart = chartOf("Load"), ys = (label) => labelled(chart, label).map(({ y }) => y ?? false);
      return { means: ys("simulated"), target: ys("target"), observed: ys("observed"), text: text(),
        ticks: chart.scales.x.ticks.map(({ value, label }) => [value, label]),
        cells: all(".heat")[0].innerText, tips: all(".heat i").slice(0,
          5).map((cell) => cell.dataset.meaning ?? "") };]])
    for period = 1, 28 do
      assert.same({ period / 2, 15, period == 2 and 3 }, { seen.means[period], seen.target[period],
        seen.observed[period] })
    end
    assert.same({ 18, "week 1 Wed" }, seen.ticks[1])
    assert.same({ "", "Tue 06:00\n0.5", "Tue 12:00\n1", "Tue 18:00\n1.5", "Wed 00:00\n2" }, seen.tips)
    contains(seen.cells, "00:00\n06:00\n12:00\n18:00\nTue\nWed")
    contains(seen.text, "Load, at Tue 00:00, the worst of 28 periods\t14\tat most 15")
  end)

  it("has bars for sensitivity, and no results of any one point", function()
    local model = models.write("sim:result('y', function() return 2 * p.a + p.b end)",
      "params = { a = 0.5, b = 0.5 }, duration = 1, labels = { a = 'Alpha' }")
    local seen = ask(report(0, model, "-p", "a=0..1", "-p", "b=0..1", "--sensitivity", "y", "--budget", 2000), [[
      const chart = chartOf("What matters to y");
      return { labels: chart.data.labels, bars: labelled(chart, "in all"), text: text() };]])
    assert.same({ "Alpha", "b" }, seen.labels)
    for i, share in ipairs { 0.8, 0.2 } do
      local bar = seen.bars[i]
      assert.near(share, bar.x, bar.high - bar.low)
      assert.is_true(bar.high - bar.low < 0.3)
    end
    contains(seen.text, "Alpha matters most to y")
    assert.is_nil(seen.text:find("All results"))
  end)
end)
