local support = require "spec.support"
local workbook = require "spec.support.workbook"

describe("two files with dates", function()
  local function stay(first, second, left)
    local folder = support.folder()
    support.write("id,arrived\n3,2024-01-30 23:50\n8,2024-01-31 08:00\n", "a.csv", folder)
    support.write(left or "id,left\n3,2024-01-31 00:20\n8,2024-01-31 09:00\n", "b.csv", folder)
    return support.desrun(support.write(([[local des = require "des"
      local a = des.once(function() return des.data.read("a.csv", { unit = "minutes", %s }):column(2) end)
      print(des.data.read("b.csv", { unit = "minutes", %s }):column(2)[2] - a[2])]]):format(first, second),
      nil, folder))
  end

  it("must count from one origin, unless each is told to keep its own", function()
    local SHARED = 'origin = "2024-01-30"'
    support.contains(stay("", "").err, "b.csv counts its dates from 2024-01-31, but a.csv from 2024-01-30", SHARED)
    assert.same({ 1, 1 }, { stay("", "").status, stay(SHARED, "").status })
    assert.same({ status = 0, out = "60.0\n", err = "" }, stay(SHARED, SHARED))
    assert.same({ status = 0, out = "-1380.0\n", err = "" }, stay("", 'origin = "own"'))
  end)

  it("draw only a warning if they are logs of different days", function()
    local run = stay("", "", "id,arrived\n3,2024-02-01 00:20\n8,2024-02-02 09:00\n")
    assert.same({ 0, "60.0\n" }, { run.status, run.out })
    support.contains(run.err, "counts its dates from")
  end)
end)

describe("a model's unit", function()
  it("serves the tables that setup reads", function()
    local folder = support.folder()
    support.write("t\n1h 30min\n", "t.csv", folder)
    local results = support.json(support.write([[local des = require "des"
      return des.model { unit = "hours", setup = function(sim)
        sim:result("own", function() return des.data.read("t.csv")[1].t end)
        sim:result("given", function() return des.data.read("t.csv", { unit = "minutes" })[1].t end)
      end }]], nil, folder)).scenarios[1].results
    assert.same({ 1.5, 90 }, { results.own.mean, results.given.mean })
  end)
end)

describe("a table of scenarios", function()
  local MODEL = support.write([[return require("des").model { params = { nurses = 1, rate = 0.5, day = "" },
    setup = function(sim, p) sim:result("x", function() return p.nurses * p.rate end) end }]])

  local function means(path)
    local list = {}
    for i, row in ipairs(support.json(MODEL, "--scenarios", path).scenarios) do list[i] = row.results.x.mean end
    return list
  end
  local function csv(text) return support.write(text, "plans.csv") end

  it("keeps a row of defaults, but no empty line, nor empty rows after the last", function()
    assert.same({ 0.5, 2, 2.5 }, means(csv "nurses,rate\n,\n4,\n\n5,\n,\n,\n"))
    assert.same({ 0.5, 2 }, means(csv "name,nurses\nBase,\n,\nMore,4\n"))
  end)

  it("may be a workbook", function()
    local plans = workbook.rows { { "nurses", "rate" }, {}, { 4, 1.125 } }
    assert.same({ 0.5, 4.5 }, means(workbook.write { { "Plans", plans } }))
    assert.same({ 0.5, 4.5 }, means(workbook.write { { "Notes", workbook.rows { { 1 } } }, { "Scenarios", plans } }))
  end)

  it("takes what only resembles a total, and dates as written", function()
    assert.same({ 1, 2.5 }, means(csv "name,nurses\nBase,2\nTotal cover,5\n"))
    assert.same({ 1, 2, 3 }, means(csv "nurses,rate\n1,1\n1,2\n,3\n"))
    assert.same({ 1 }, means(csv "day,nurses\n01/02/2024,2\n"))
  end)

  it("is refused with advice that needs no option", function()
    local two_sheets = workbook.write { { "A", workbook.rows { { "a" } } }, { "B", workbook.rows { { "b" } } } }
    for advice, path in pairs {
      ["row 4 looks like a total of other rows; delete it"] = csv "name,nurses\nBase,3\nMore,4\nTotal,7\n",
      ["row 4 looks like a total"] = csv "name,nurses,rate\nBase,3,1\nMore,4,2\n,7,3\n",
      ["delete this row if it holds units"] = csv "name,nurses\n,-\nBase,3\nMore,4\n",
      ["put a row of names above it"] = csv "3,1\n4,2\n",
      ["give it all its separators"] = csv "nurses,rate\n1,2\n3\n4,5\n",
      ['"# note", has 1 of the 2 cells; delete it'] = csv "nurses,rate\n1,2\n# note\n4,5\n",
      ["as 1.2340 or 1234"] = csv "nurses;rate\n1;1.234\n",
      ["both named"] = csv "nurses,nurses\n1,2\n",
      ["save it as CSV UTF-8"] = csv "name,nurses\n\xe0\xe1\xe2,2\n",
      ['name the one to run "scenarios"'] = two_sheets,
    } do
      local run = support.desrun(MODEL, "--scenarios", path)
      assert.equal(2, run.status, advice)
      support.contains(run.err, advice)
      assert.falsy(run.err:find(" = ") or run.err:find("give header"), run.err)
    end
  end)
end)
