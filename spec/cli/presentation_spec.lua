-- Units, labels, observed values, lists as parameters, and the table's width.
local des = require "des"
local json = require "dkjson"
local models = require "spec.cli.models"
local support = require "spec.support"
local contains, desrun, ends = support.contains, support.desrun, models.ends

local DESK = [[
  local desk = sim:station("desk", { service = 3 })
  sim:arrivals { every = 12, to = desk }]]
local function squeezed(text) return (text:gsub(" +", " ")) end
local function table_of(...) return squeezed(ends(desrun(...), 0).out) end

describe("a model with a unit", function()
  local path = models.write(DESK .. " sim:result('shift', function() return sim:time '1h 30min' end)",
    "unit = 'minutes', duration = '10h', warmup = '3600s'")

  it("takes times as texts, in its fields and in flags", function()
    local found = support.json(path)
    assert.same({ 600, 60, 90 }, { found.duration, found.scenarios[1].warmup, found.scenarios[1].results.shift.mean })
    found = support.json(path, "-d", "1.5d", "-w", "30s")
    assert.same({ 2160, 0.5 }, { found.duration, found.scenarios[1].warmup })
    assert.equal(120, des.experiment(path, { duration = "2 hours" }).duration)
  end)

  it("shows shares as percentages and times with the unit, but not in JSON", function()
    contains(table_of(path), "duration 600 min", "desk.utilization 25%", "desk.residence 3 min")
    assert.near(0.25, support.json(path).scenarios[1].results["desk.utilization"].mean, 1e-12)
  end)

  it("is needed for such a text, which must be a time", function()
    ends(desrun(models.write(DESK), "-d", "8h"), 2, "the duration", "8h", "no unit")
    ends(desrun(models.write(DESK, "duration = '8h'")), 1, "duration", "no unit")
    ends(desrun(models.write(DESK, "unit = 'hours', duration = '8 fortnights'")), 1, "8 fortnights", "no time")
    ends(desrun(models.write(DESK, "unit = 'moments'")), 1, "unit", "minutes")
    ends(desrun(models.write(DESK, "start = '08:00'")), 1, "start needs a unit")
    ends(desrun(models.write(DESK, "unit = 'hours', start = '25:00'")), 1, "start", "08:00")
  end)
end)

describe("labels, show and observed", function()
  local fields = [[duration = 600, params = { n = 1 }, description = "About\n  a desk", show = { "desk.residence",
    "luck" },
    labels = { ["desk.residence"] = "Stay", n = "Nurses" },
    observed = function(p) return { ["desk.residence"] = 3, luck = 5 * p.n } end]]
  local path = models.write(DESK .. " local u = math.random() sim:result('luck', function() return u end)", fields)

  it("shape the table, also of a stored study, and leave JSON whole", function()
    local db = support.folder() .. "/a.db"
    local text = table_of(path, "-p", "n=0,1", "--db", db)
    contains(text, "About a desk", "Nurses Stay observed luck observed", "Observed values are measurements")
    assert.is_nil(text:find("utilization"))
    assert.matches("\n 0 [^~\n]*\n 1 [^\n]* ~\n", text) -- 0 is like a uniform draw, and 5 is not
    assert.equal(text, table_of("--db", db, "--study", 1))
    local results = support.json(path).scenarios[1].results
    assert.same({ 5, 0.25 }, { results.luck.observed, math.floor(results["desk.utilization"].mean * 100 + 1) / 100 })
    contains(table_of(path, "--show", "desk.utilization"), "desk.utilization")
  end)

  it("are warned of when they name nothing", function()
    for _, field in ipairs { "labels = { ['desk.wiat'] = 'x' }", "show = { 'desk.wiat' }",
      "observed = { ['desk.wiat'] = 1 }" } do
      ends(desrun(models.write(DESK, "duration = 600, " .. field)), 0, field:match("%a+") .. ' has "desk.wiat"',
        "desk.wait")
    end
    ends(desrun(models.write(DESK, "duration = 9, observed = { x = 'much' }")), 1, '"x" must be a finite number')
  end)
end)

describe("the table", function()
  it("fits 80 columns, and still has every figure whole", function()
    local path = models.write([[for i = 1, 9 do
      local u = math.random()
      sim:result(("a_rather_long_name_"):rep(i % 4 + 1) .. i, function() return 1e5 * i + u + p.k end)
    end]], "params = { k = 0 }")
    for _, sweep in ipairs { "k=1", "k=1:3:1" } do
      local text = ends(desrun(path, "-p", sweep, "--show", sweep == "k=1" and "*" or "*_1,*_4,*_5,*_8,*_9"), 0).out
      for _, line in ipairs(models.lines(text)) do assert.is_true(utf8.len(line) <= 80, line) end
      for _, i in ipairs { 1, 4, 5, 8, 9 } do assert.matches(" " .. i .. "00001%.%d+ +± 0%.%d+", text) end
    end
  end)
end)

describe("a parameter that is a list", function()
  local path = models.write([[sim:result("code",
    function() return p.roster[1] * 100 + p.roster[2] * 10 + p.roster[3] end)
    sim:result("whole", function() return math.type(p.roster[1]) == "integer" and 1 or 0 end)]],
    "params = { roster = { 1, 2, 3 }, k = 0 }, replications = 1,"
      .. "allowed = function(p) return p.roster[1] <= 8 - p.k end")
  local function codes(found)
    local list = {}
    for i, scenario in ipairs(found.scenarios) do list[i] = scenario.results.code.mean end
    return list
  end
  local function swept(...) return codes(support.json(path, ...)) end

  it("is set whole, by element, or element by element", function()
    assert.same({ 468, 579 }, swept("-p", "roster=[4,6,8], [5, 7, 9.0]"))
    assert.same({ 125, 126 }, swept("-p", "roster[3]=5,6"))
    assert.same({ 465, 466 }, swept("-p", "roster=[4,6,8]", "-p", "roster[3]=5,6"))
    assert.same({ 111, 112, 121, 122, 211, 212, 221, 222 }, swept("-p", "roster[*]=1:2:1"))
    local scenario = support.json(path, "-p", "roster=[4.0,6,8]").scenarios[1]
    assert.same({ { 4, 6, 8 }, 1 }, { scenario.params.roster, scenario.results.whole.mean })
  end)

  it("is set from des.experiment and from a table, whose rows may have labels", function()
    assert.same({ 468 }, codes(des.experiment(path, { params = { roster = { 4, 6, 8 } } })))
    assert.same({ 468, 111 }, codes(des.experiment(path, { params = { roster = { { 4, 6, 8 }, { 1, 1, 1 } } } })))
    assert.same({ 153 }, codes(des.experiment(path, { scenarios = { { ["roster[2]"] = 5 } } })))
    local rows, db = support.write('Name,roster,roster[1]\nnow,,\n"a, b","[4,6,8]",7\n', "rows.csv"), support.folder()
      .. "/a.db"
    local found, run = support.json(path, "--scenarios", rows, "--db", db)
    assert.same({ { 123, 768 }, "a, b" }, { codes(found), found.scenarios[2].name })
    assert.equal(run.out, desrun("--db", db, "--study", 1, "--format", "json").out)
    assert.equal("a, b", models.csv(desrun(path, "--scenarios", rows, "--format", "csv").out)[3].scenario_name)
  end)

  it("keeps its default in a stored scenario that did not set it", function()
    local db = support.folder() .. "/a.db"
    for _, set in ipairs { "k=0", "roster[1]=4" } do ends(desrun(path, "--db", db, "-p", set), 0) end
    local scenarios = json.decode(desrun("--db", db, "--study", 1, "--format", "json").out).scenarios
    assert.same({ { 1, 2, 3 }, { 4, 2, 3 } }, { scenarios[1].params.roster, scenarios[2].params.roster })
  end)

  it("is refused by name if it is wrong", function()
    for given, message in pairs {
      ["roster=[1,2]"] = "a list of 3 numbers", ["roster=1,2,3"] = "in brackets", ["roster=[1,x,3]"] = "in brackets",
      ["roster[4]=1"] = "from 1 to 3", ["roster[0]=1"] = "from 1 to 3", ["roster[2]=x"] = "must be a number",
      ["k[1]=1"] = "no list", ["roster[*]=1:99:1"] = "the limit is 100000", ["k=0..1"] = "needs a search",
    } do
      ends(desrun(path, "-p", given), 2, given:match("%a+"), message)
    end
  end)

  it("is seen by `allowed`, which leaves scenarios out", function()
    assert.same({ 723, 823, 723 }, swept("-p", "k=0,1", "-p", "roster[1]=7:9:1"))
    ends(desrun(path, "-p", "k=99"), 2, "`allowed` is false for every scenario")
    ends(desrun(models.write("", "params = { k = 0 }, allowed = function() end"), "-p", "k=1"), 1, "true or false")
  end)
end)
