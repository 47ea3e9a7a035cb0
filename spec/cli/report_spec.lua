local models = require "spec.cli.models"
local reports = require "spec.cli.reports"
local support = require "spec.support"
local contains, desrun, ends = support.contains, support.desrun, models.ends
local ask, data_of, report = reports.ask, reports.data_of, reports.run

describe("--report", function()
  it("draws a sweep with its intervals and theory, and says how to repeat it", function()
    local queue = models.queue()
    local html, found = report(0, queue, "-p", "arrival_rate=0.5,0.2,0.95,1.5", "-s", "9007199254740993", "--compare")
    local seen = ask(html, [[
      const curve = chartOf("residence.mean");
      const lines = [0, 1, 2, 3].map((dataset) => points(curve, dataset));
      const ticks = curve.scales.x.ticks.map((tick) => [tick.value, Number(tick.label)]);
      tryAll();
      choose(document.querySelector("select"), 1);
      const bars = points(chartOf("residence"), 0).reduce((sum, bar) => sum + bar.y, 0);
      return { lines, ticks, bars, text: text(), charts: Object.keys(Chart.instances).length,
        canvases: document.querySelectorAll("canvas").length };]])
    for place, scenario in ipairs { 2, 1, 3 } do
      local rate, result = found.scenarios[scenario].params.arrival_rate, found.scenarios[scenario].results
      local mean, half_width = result["residence.mean"].mean, result["residence.mean"].half_width
      for line, expected in ipairs { 1 / (1 - rate), mean, mean - half_width, mean + half_width } do
        assert.equal(rate, seen.lines[line][place].x)
        assert.near(expected, seen.lines[line][place].y, 1e-9)
      end
    end
    for _, tick in ipairs(seen.ticks) do assert.near(tick[1], tick[2], 1e-9) end
    local count = found.scenarios[2].results["residence.count"]
    assert.near(count.mean * count.n, seen.bars, 1e-6)
    assert.equal(seen.canvases, seen.charts)
    contains(seen.text, "arrival_rate = 1.5: " .. found.scenarios[4].warnings[1].text, "Seed 9007199254740993",
      "Difference from the first scenario", "theory 1.25", queue .. " -p arrival_rate=0.5,0.2,0.95,1.5 -s 900",
      support.shell("sha256sum " .. queue).out:sub(1, 64))
    contains(html, "Chart.js Contributors", "Chris Pettitt", "MIT License")
  end)

  it("draws steps that hold, peaks that last and a shaded warm-up", function()
    local html = report(0, models.write([[
      local x, long = sim:level("x", 2), sim:level("long", 0)
      sim:at(60000, x.set, x, 8)
      sim:arrivals { every = 1, limit = 8e4, call = function(n) long:set(n == 31415 and 120 or n % 2) end }]],
      "duration = 1e5, warmup = 2e4, replications = 1"))
    local seen = ask(html, [[
      const x = chartOf("x"), long = chartOf("long");
      const inked = (time, value) => [-0.04, 0, 0.04].some((off) => pixel(x, time, value + off)[2] > 100 &&
        pixel(x, time, value + off)[0] < 100);
      const line = points(long, 0);
      return { inked: [inked(45000, 2), inked(45000, 8), inked(45000, 6.5), inked(85000, 8)],
        warm: pixel(x, 15000, 5.5), cold: pixel(x, 25000, 5.5), peak: points(long, 2).filter((p) => p.y === 120),
        area: line.slice(1).reduce((sum, p, i) => sum + line[i].y * (p.x - line[i].x), 0), text: text() };]])
    assert.same({ true, false, false, true }, seen.inked)
    assert.is_true(seen.warm[4] > 0 and seen.warm[1] > seen.warm[3])
    assert.equal(0, seen.cold[4])
    assert.equal(1, #seen.peak)
    assert.near(31415, seen.peak[1].x, 1e5 / 255)
    assert.near(40000 + 119, seen.area, 1e-4)
    contains(seen.text, "From 0 to 120", "One replication gives no intervals")
    assert.is_true(#html < 400000)
  end)

  it("keeps names as text, and takes any numbers", function()
    local name = [[</script><img src=x onerror="faults.push(1)"><!--<script>{{page.js}}&amp;]]
    local model = models.write(("local name = %q\n"):format(name) .. [[
      local x = sim:level(name, -1e308) sim:at(1, x.set, x, 1e308)
      sim:tally("t" .. name):add(0.5) sim:tally("__proto__\xE9"):add(1e-320) warn(name)
      local wide = sim:tally("wide") wide:add(-1.7e308) wide:add(1.7e308)
      if p.n == 1 then sim:tally("once"):add(1) end]],
      ("name = %q, params = { [%q] = %q, rule = 'a', n = 1 }"):format(name, name, name))
    local seen = ask(report(0, model, "-p", "rule=<b>a,<i>b", "-p", "n=1,2", "-r", 2, "--compare"), [[
      tryAll();
      return { text: text(), title: document.title, tags: document.querySelectorAll("img, main script").length };]])
    assert.same({ name .. ": simulation report", 0 }, { seen.title, seen.tags })
    contains(seen.text, name .. " = " .. name, name .. ".mean", "t" .. name, "rule = <i>b", "__proto__\\xE9.mean",
      "too large to draw")
  end)

  it("says what it leaves out", function()
    local model = models.write("for i = 1, p.n == 1 and 40 or 1 do sim:level('x' .. i, i) end", "params = { n = 1 }")
    local html = report(0, model, "-p", "n=1:1100:1", "-r", 1, "-d", 1, "--show", "x1.mean")
    contains(ask(html, [[choose(document.querySelector("select"), 1);
      return text().replace(/^(\d+\t|n = ).*\n/gm, "");]]),
      "holds 1,001 of the 1,100 scenarios", "12 of the 1,100 scenarios have plots", "For this one's, run it alone")
    contains(ask(report(0, model, "-d", 1, "-r", 1), "return text();"), "Only the first 36 series", "x36\nAlways 36")
    local plots = data_of(report(0, model, "-d", 1, "--show", "x40.mean,x4")).scenarios[1].plots
    assert.same({ 2, "x4", "x40", false }, { #plots.series, plots.series[1].name, plots.series[2].name, plots.cut })
  end)

  it("has the results of a run that failed, and of a stored study", function()
    local failing = models.write("sim:tally('t'):add(1) sim:at(1, assert, p.k < 2)", "params = { k = 1 }")
    contains(ask(report(1, failing, "-p", "k=1,2"), "tryAll(); return text();"), "Partial results", "t.mean",
      "the run was not finished")
    local db = support.folder() .. "/db"
    local ran = data_of(report(0, models.queue(), "--db", db, "--batches", 5))
    local stored = data_of(report(0, "--db", db, "--study", 1))
    assert.same(ran.scenarios[1].results, stored.scenarios[1].results)
    assert.same({ true, false }, { stored.stored, stored.recorded })
  end)

  it("opens with the answer, explains each measure, searches the table, and fits a phone", function()
    local html = report(0, models.write([[
      local desk = sim:station("desk", { service = 3, within = { 1 } })
      sim:arrivals { every = 4, to = desk }
      sim:result("the.wait", function() return 7 end) warn("take care")]], [[
      description = "One desk.", unit = "minutes", duration = 4000, replications = 2,
      show = { "desk.utilization", "desk.residence" }, labels = { ["desk.residence"] = "Time at the desk" }]]))
    local seen = ask(html, [[
      const before = text(), rows = () => all("section:has(.search) tbody tr").filter((row) => row.offsetHeight)
        .map((row) => row.firstChild.textContent);
      const meanings = Object.fromEntries(all("td .term").map((term) => {
        term.dispatchEvent(new Event("pointerover", { bubbles: true }));
        return document.querySelector(".tip").innerText.split("\n"); }));
      type(document.querySelector(".search input"), "the DESK time");
      document.body.style.width = "360px";
      Object.values(Chart.instances).forEach((chart) => chart.resize());
      return { before, meanings, rows: rows(), width: document.body.scrollWidth };]])
    local at = 0
    for _, part in ipairs { "One desk.", "desk: utilization\n7", "%\n", "Time at the desk\n3 min", "take care",
      "The model", "All results", "desk.throughput" } do
      at = assert(seen.before:find(part, at + 1, true), part)
    end
    contains(seen.meanings["desk.wait_within_1"], "started within 1")
    contains(seen.meanings["the.wait"], "works this out itself")
    for name, meaning in pairs(seen.meanings) do assert.not_equal("Measured in each run.", meaning, name) end
    assert.same({ "desk", "Time at the desk desk.residence" }, seen.rows)
    assert.equal(360, seen.width)
  end)

  it("is the same for the same command", function()
    local path, queue = support.folder() .. "/r.html", models.queue()
    local function page()
      ends(desrun(queue, "-p", "arrival_rate=0.2,0.4", "--report", path), 0)
      return support.read(path)
    end
    assert.is_true(page() == page())
  end)
end)
