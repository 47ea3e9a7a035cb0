local models = require "spec.cli.models"
local reports = require "spec.cli.reports"
local support = require "spec.support"
local ask, contains, data_of, report = reports.ask, support.contains, reports.data_of, reports.run

local function survey_of(...) return data_of(report(0, ...)).scenarios[1].survey end

local function rates_of(survey)
  local function name(index) return index and survey.places[index + 1].name or "" end
  local rates = {}
  for _, flow in ipairs(survey.flows) do
    rates[name(flow.from) .. (flow.kind == "served" and ">" or " " .. flow.kind .. ">") .. name(flow.to)] = flow.rate
  end
  return rates
end

describe("the report's pictures", function()
  it("count flows, with those turned away, those still inside, and processes", function()
    local survey = survey_of(models.write([[
      local a, b = sim:station("a", { service = 1.5, queue_limit = 0 }), sim:station("b", { service = 1e6 })
      a:route(b)
      sim:arrivals { every = 1, to = a }
      local x, y = sim:resource("x", { capacity = 1 }), sim:resource("y", { capacity = 1 })
      sim:arrivals { every = 4, call = function() sim:spawn(function() x:use(1) y:use(1) end) end }]],
      "duration = 110.25, warmup = 10.25, replications = 3"))
    assert.same({ [">a"] = 1, ["a unserved>"] = 0.5, ["a>b"] = 0.5, [">x"] = 0.25, ["x>y"] = 0.25, ["y>"] = 0.25 },
      rates_of(survey))
  end)

  it("follow a fork's copies and jobs that overflow, and link a station to what it needs", function()
    local survey = survey_of(models.write([[
      local staff = sim:resource("staff", { capacity = 1 })
      local a, b = sim:station("a", { service = 1.5, queue_limit = 0 }), sim:station("b", { service = 0.1 })
      local c, d = sim:station("c", { service = 1, needs = { staff } }), sim:station("d", { service = 0.1 })
      a:route { fork = { b, c }, join = d }
      a:route(d, { on = "lost" })
      sim:arrivals { every = 1, to = a }]], "duration = 110.25, warmup = 10.25, replications = 1"))
    assert.same({ [">a"] = 1, ["a unserved>d"] = 0.5, ["a>b"] = 0.5, ["a>c"] = 0.5, ["b joined>"] = 0.5, ["c>d"] = 0.5,
      ["d>"] = 1 }, rates_of(survey))
    local use = survey.places[1].users[1]
    assert.same({ "c", 0.5 }, { survey.places[use.place + 1].name, use.share.mean })
  end)

  it("find the bottleneck behind a blocked station, and divide the servers' time", function()
    local seen = ask(report(0, models.write([[
      local cut, weld = sim:station("cut", { service = 1 }), sim:station("weld", { service = 4, queue_limit = 0 })
      cut:route(weld)
      cut:enter { count = 1000 }
      local press = sim:station("press", { service = 1, breakdowns = { up = 30, down = 10 } })
      sim:arrivals { every = 40, to = press }
      local paint = sim:station("paint", { service = 1, changeover = 3 })
      sim:arrivals { every = 20, class = "red", to = paint }
      sim:arrivals { every = 20, class = "blue", to = paint }]], "duration = 440, warmup = 40, replications = 2")), [[
      const chart = chartOf("How the servers' time divides"),
        boxes = all(".place").map((box) => box.getBoundingClientRect());
      return { text: text(), flagged: document.querySelector(".bottleneck .name").textContent,
        isOrdered: boxes[0].right < boxes[1].left,
        shares: Object.fromEntries(chart.data.datasets.map(({ label, data }) => [label, data.map(({ x }) => x)])) };]])
    for kind, shares in pairs { working = { 0.25, 1, 0.025, 0.1 }, blocked = { 0.75, 0, 0, 0 },
      ["changing over"] = { 0, 0, 0, 0.3 }, ["broken down"] = { 0, 0, 0.25, 0 }, idle = { 0, 0, 0.725, 0.6 } } do
      for i, share in ipairs(shares) do assert.near(share, seen.shares[kind][i], 1e-9) end
    end
    assert.same({ "weld", true }, { seen.flagged, seen.isOrdered })
  end)

  it("average the course and pool the histograms over the replications", function()
    local model = models.write([[
      local n, x = sim:stream("n"):discrete { values = { 1, 2 }, weights = { 1, 1 } }(), sim:level("x", 0)
      sim:result("n", function() return n end)
      sim:at(60 * n, x.set, x, 16)
      local t, fixed = sim:tally("t"), sim:tally("fixed", { histogram = { min = 0, max = 4, bins = 2 } })
      t:add(100) sim:at(20, function() t:add(n) fixed:add(n) end)
      local desk = sim:station("desk", { service = 1e6 })
      desk:enter { count = n } sim:at(120, desk.set_servers, desk, 4)]],
        "duration = 240, warmup = 10, replications = 16")
    local html, found = report(0, model)
    local seen = ask(html, [[
      const at = (data) => [30, 90, 150].map((time) => data.find(({ x }) => x === time).y), busy = chartOf("desk.busy");
      return { x: at(points(chartOf("x"), 0)), busy: at(labelled(busy, "busy")),
        capacity: at(labelled(busy, "capacity")), t: points(chartOf("t"), 0).map(({ x, y }) => [x, y]),
        fixed: points(chartOf("fixed"), 0).map(({ y }) => y), text: text() };]])
    local mean = found.scenarios[1].results.n.mean
    local twos = math.floor(16 * (mean - 1) + 0.5)
    assert.is_true(twos > 0 and twos < 16)
    assert.same({ { 0, 16 - twos, 16 }, { 1, 1, 1 + twos / 16 }, { 1, 1, 4 } }, { seen.x, seen.busy, seen.capacity })
    assert.same({ { { 1, 16 - twos }, { 2, twos } }, { 16 - twos, twos } }, { seen.t, seen.fixed })
    contains(seen.text, "the average of all 16 replications")
    local db = support.folder() .. "/db"
    for _ = 1, 2 do assert.same(data_of(html).scenarios[1].survey, survey_of(model, "-j", 2, "--db", db)) end
  end)

  it("end the course with the shortest run, bound the reruns, and pool nothing across a model's own reset", function()
    local survey = survey_of(models.write([[
      local x, more = sim:level("x", 5), sim:stream("end"):exponential { mean = 50 }
      sim:tally("t"):add(1) sim:at(1, sim.reset_statistics, sim) sim:at(100 + more(), x.set, x, 0)]],
        "replications = 1200"))
    local course = survey.courses[1][2]
    assert.is_true(survey.replications > 900 and survey.replications <= 1000)
    assert.near(100, #course.means * course.width, course.width)
    for _, mean in ipairs(course.means) do assert.near(5, mean, 1e-6) end
    assert.is_nil(survey.histograms)
  end)
end)

describe("the replay", function()
  local function read_series(path)
    local series = {}
    for name, time, value in support.read(path):gmatch("([^,\n]+),([%d.e+-]+),([%d.e+-]+)\n") do
      series[name] = series[name] or {}
      table.insert(series[name], { tonumber(time), tonumber(value) })
    end
    return function(name, time)
      local value = 0
      for _, step in ipairs(series[name]) do value = step[1] <= time and step[2] or value end
      return value
    end
  end

  it("shows the counts of --series at any moment, by class and at resources, and plays", function()
    local path = support.folder() .. "/series.csv"
    local html = report(0, models.write([[
      local function time(name, mean) return sim:stream(name):exponential { mean = mean } end
      local a = sim:station("a", { servers = 2, service = { red = time("r", 1), blue = time("b", 2) },
        patience = time("p", 4),
        priority = { red = -1 }, preempt = "resume" })
      local b = sim:station("b", { service = time("s", 0.7), queue_limit = 2 })
      a:route(b)
      for _, class in ipairs { "red", "blue" } do sim:arrivals { every = time(class, 1.6), class = class, to = a } end
      local r = sim:resource("r", { capacity = 2 })
      local work = time("w", 1.3)
      sim:arrivals { every = time("c", 1), call = function() sim:spawn(function() r:use(work()) end) end }]],
      "duration = 300, warmup = 20, replications = 2"), "--series", path)
    local seen = ask(html, [[
      const scrubber = document.querySelector(".controls input"), button = document.querySelector(".controls button");
      const boxes = all(".place rect:first-child").map((box) => box.parentNode.transform.baseVal[0].matrix);
      const inBox = (ink, { e, f }) => [...ink.getAttribute("d").matchAll(/M(\S+) (\S+?)h/g)]
        .filter(([, x, y]) => x > e + 8 && x < e + 158 && y > f + 66 && y < f + 96).length;
      const frames = [];
      for (let time = 20; time <= 300; time += 3.5) {
        type(scrubber, time);
        frames.push({ time, words: all(".status").map((status) => status.textContent),
          dots: boxes.map((box) => all(".jobs").map((ink) => inBox(ink, box))) });
      }
      let next = null;
      [requestAnimationFrame, cancelAnimationFrame] = [(call) => { next = call; return 1; }, () => { next = null; }];
      const played = [0, 1].map((faster) => {
        type(scrubber, 20);
        choose(chooserOf("Speed"), 3 + faster);
        button.click();
        for (const now of [0, 100, 200]) next(now);
        button.click();
        return next === null && scrubber.value - 20;
      });
      return { frames, played, key: all(".diagram .key span").map((span) => span.textContent), text: text() };]])
    local value = read_series(path)
    assert.equal(81, #seen.frames)
    for _, frame in ipairs(seen.frames) do
      local function at(name) return value(name, frame.time) end
      for i, place in ipairs { { "a", 2 }, { "b", 1 }, { "r", 2 } } do
        assert.equal(("%d waiting · %d of %d busy"):format(at(place[1] .. ".length"), at(place[1] .. ".busy"),
          place[2]),
          frame.words[i])
      end
      for i, class in ipairs(seen.key) do assert.equal(at("a." .. class .. ".population"), frame.dots[1][i + 1]) end
      assert.equal(at("r.length") + at("r.busy"), frame.dots[3][1])
    end
    assert.equal(2, #seen.key)
    assert.is_true(seen.played[1] > 0)
    assert.near(2 * seen.played[1], seen.played[2], 1e-6)
    contains(seen.text, "A replay of replication 1, from 20 to 300.")
  end)

  it("is bounded, and loses no job, with 50 stations and 1,000 jobs", function()
    local html = report(0, models.write([[
      local ring = {}
      for i = 1, 50 do ring[i] = sim:station("s" .. i, { service = sim:stream("s" .. i):exponential { mean = 1 } }) end
      for i, station in ipairs(ring) do station:route(ring[i % 50 + 1]) station:enter { count = 20 } end]],
      "duration = 1000, replications = 1"))
    local seen = ask(html, [[
      const scrubber = document.querySelector(".controls input");
      const totals = [0, 0.3, 0.7, 1].map((part) => {
        type(scrubber, part * scrubber.max);
        return all(".status").map((status) => status.textContent.match(/\d+/g)).reduce((sum, [a, b]) => sum + +a + +b,
          0);
      });
      return { totals, text: text() };]])
    assert.same({ 1000, 1000, 1000, 1000 }, seen.totals)
    contains(seen.text, "where its room ran out")
    assert.is_true(#html < 3e6)
  end)
end)
