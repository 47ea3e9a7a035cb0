local models = require "spec.cli.models"
local support = require "spec.support"
local desrun, ends = support.desrun, models.ends

local queue = models.queue()

local function row_of(text, start)
  for _, line in ipairs(models.lines(text)) do
    if line:gsub("^ +", ""):sub(1, #start + 1) == start .. " " then return (line:gsub("^ +", ""):gsub(" +", " ")) end
  end
  error(("no row %q in:\n%s"):format(start, text))
end

-- Two replications give `mean` less and more `gap`, so the half-width is 12.7062 times the gap.
local function with_results(results, fields)
  return models.write(models.NUMBER .. ([[
    for _, r in ipairs { %s } do
      sim:result(r[1], function() return r[2] + (2 * number - 3) * (r[3] or 0) end)
    end]]):format(results), "replications = 2" .. (fields and ", " .. fields or ""))
end

local AWKWARD = { '=HYPERLINK("x")', "+1", "-x", "@a", " =1", "a;=1", 'quote"comma,', "two\nlines", "\27[31m", "é中",
  "a\\" }

local function awkward_model()
  local rows = {}
  for i, name in ipairs(AWKWARD) do rows[i] = ("{ %q, 1 }"):format(name) end
  return with_results(table.concat(rows, ", ") .. [[, { "caf\xE9", 2 }, { "caf\xE8", 3 }, { "\xED\xA0\x80", 4 }]],
    [[name = "\27]0;title\7\xC3", params = { ["=p"] = "=1+1", n = -2, low = -math.huge, high = math.huge, t = {} }]])
end

describe("the table", function()
  it("gives digits to suit the interval", function()
    local out = desrun(with_results([[{ "a", 2.0123456, 0.001 }, { "b", 123456.789, 100 }, { "c", 7 },
      { "d", -0.00001, 0.1 }, { "e", 1.23456e-12, 1e-15 }, { "f", 1.23456e20, 1e17 }, { "g", 5, 0.00784 }]])).out
    assert.equal("a 2.012 ± 0.013", row_of(out, "a"))
    assert.equal("b 123457 ± 1271", row_of(out, "b"))
    assert.equal("c 7 ± 0", row_of(out, "c"))
    assert.equal("d 0.0 ± 1.3", row_of(out, "d"))
    assert.equal("e 1.235e-12 ± 1.3e-14", row_of(out, "e"))
    assert.equal("f 1.235e+20 ± 1.3e+18", row_of(out, "f"))
    assert.equal("g 5.00 ± 0.10", row_of(out, "g"))
  end)

  it("groups by object, and has no interval for one replication", function()
    local out = desrun(queue, "-r", 1).out
    assert.matches("\nsystem.mean [^\n]*\nsystem.max [^\n]*\n\nresidence.count ", out)
    assert.is_nil(out:find("±"))
  end)

  it("lines up names of any script, and shows control characters harmlessly", function()
    local out = desrun(awkward_model()).out
    assert.is_nil(out:find("[\0-\9\11-\31]"))
    support.contains(out, "\\x1B[31m", "two\\x0Alines", "caf\\xE9")
    local columns = models.python([[
import unicodedata
width = lambda text: sum(2 if unicodedata.east_asian_width(c) == "W" else 1 for c in text)
print(json.dumps([width(line.split("±")[0]) for line in data.decode().splitlines() if "±" in line])) ]], out)
    assert.equal(#AWKWARD + 4, #columns)
    assert.equal(math.min(table.unpack(columns)), math.max(table.unpack(columns)))
  end)

  it("shows theory, and marks where it disagrees", function()
    local out = desrun(with_results([[{ "right", 0.75, 1e-6 }, { "wrong", 1, 1e-6 }, { "none", 1 }]],
      "theory = function() return { right = 0.75, wrong = 2 } end")).out
    assert.equal("right 0.750000 ± 0.000013 0.75", row_of(out, "right"))
    assert.equal("wrong 1.000000 ± 0.000013 2 !", row_of(out, "wrong"))
    assert.equal("none 1 ± 0", row_of(out, "none"))
    support.contains(out, "! disagrees with theory", "heavy tails")
  end)

  it("marks a result that some replications lack, and warns", function()
    local run = desrun(models.write(models.NUMBER .. "local t = sim:tally('rare') if number > 4 then t:add(1) end"))
    assert.equal("rare.mean 1 ± 0 ?", row_of(run.out, "rare.mean"))
    support.contains(run.err, "desrun: warning: ", "rare.mean")
  end)

  it("says so when a model reports nothing", function()
    support.contains(desrun(models.write("")).out, "No results")
  end)
end)

describe("a sweep's table", function()
  local function first_column(text)
    local cells = {}
    for _, line in ipairs(models.lines(text)) do cells[#cells + 1] = line:match("^ *([%d.]+)   .*±") end
    return table.concat(cells, " ")
  end

  it("has a row for each scenario, with clean values", function()
    local out = desrun(queue, "-p", "arrival_rate=0.5:0.95:0.05", "-r", 3).out
    assert.equal("0.5 0.55 0.6 0.65 0.7 0.75 0.8 0.85 0.9 0.95", first_column(out))
    assert.matches(" 20$", row_of(out, "0.95"):match("^.* 20"))
    support.contains(out, "service_rate=1\n", "Also measured (choose with --show)")
  end)

  it("shows the results chosen by name, object or wildcard, in that order", function()
    local function heading(...) return row_of(desrun(queue, "-p", "arrival_rate=0.3,0.4", ...).out, "arrival_rate") end
    assert.equal("arrival_rate residence.max system.mean system.max", heading("--show", "residence.max,system"))
    assert.equal("arrival_rate system.mean residence.mean theory", heading("--show", "*.mean", "--show", "system.mean"))
  end)

  it("does not waste a run on a misspelt result", function()
    local path = models.write("sim:tally('early') sim:at(1, function() print('it ran') sim:tally('late'):add(1) end)")
    local run = ends(desrun(path, "--show", "erly.mean"), 2, '"erly.mean"; did you mean "early.mean"?')
    assert.same({ "", 1 }, { run.out, #models.lines(run.err) })
    assert.equal(1, #models.csv(desrun(path, "--show", "late.mean*", "--format", "csv").out))
    support.contains(ends(desrun(path, "--show", "erly*"), 0, 'no result "erly*" was observed').out, "late.mean")
  end)

  it("gives paired differences with --compare", function()
    local path = models.write(models.NUMBER .. "sim:result('y', function() return 100 * number + p.x * number end)",
      "params = { x = 0.0 }, replications = 3")
    local out = desrun(path, "-p", "x=0,1", "--compare").out
    -- The differences are 1, 2 and 3, and t(0.975, 2) is 4.303.
    assert.equal("1 2.0 ± 2.5", row_of(out:match("Difference.*"), "1"))
    local difference = support.json(path, "-p", "x=0,1", "--compare").scenarios[2].results.y.difference
    assert.near(4.30265273 / math.sqrt(3), difference.half_width, 1e-6)
    assert.same({ 2, 3 }, { difference.mean, difference.n })
    local rows = models.csv(desrun(path, "-p", "x=0,1", "--compare", "--format", "csv").out)
    assert.same({ "", "2", "3" }, { rows[1].difference, rows[2].difference, rows[2].pairs })
  end)

  it("takes its scenarios from a file, which -p multiplies", function()
    local rows = support.write("Arrival rate\n0.3\n0.1\n", "rows.csv")
    local found = support.json(queue, "--scenarios", rows, "-p", "service_rate=1,2", "-r", 1)
    local seen = {}
    for i, scenario in ipairs(found.scenarios) do
      seen[i] = { scenario.params.arrival_rate, scenario.params.service_rate }
    end
    assert.same({ { 0.3, 1 }, { 0.3, 2 }, { 0.1, 1 }, { 0.1, 2 } }, seen)
  end)

  it("reports the warm-up, batches and replications that the analysis settled on", function()
    local chosen = support.json(queue, "-w", "auto").scenarios[1].warmup
    assert.equal(chosen, tonumber(desrun(queue, "-w", "auto").out:match("warm%-up (%S+) %(chosen")))
    support.contains(desrun(queue, "--batches", 12).out, "one run in 12 batches")
    local precise = { queue, "-p", "arrival_rate=0.2,0.6", "--precision", "3%", "--on", "residence.mean" }
    local count = support.json(table.unpack(precise)).scenarios[2].replications
    assert.is_true(count > 10)
    assert.matches("^0%.6 " .. count .. " ", row_of(desrun(table.unpack(precise)).out, "0.6"))
  end)
end)

describe("warnings", function()
  local noisy = models.write("sim:at(1, warn, 'same everywhere')",
    "params = { x = 0 }, theory = function(p) return assert(p.x == 1 and {}, 'no formula ' .. p.x) end")

  it("name their scenario, come once, and do not flood", function()
    local run = ends(desrun(noisy, "-p", "x=1:3:1"), 0, "warning: x=2: ", "warning: x=3: ")
    assert.same({ 1, 1 }, { models.count(run.err, "no formula 2"), models.count(run.err, "same everywhere") })
    local found, flood = support.json(noisy, "-p", "x=1:200:1")
    assert.is_true(#models.lines(flood.err) < 30)
    support.contains(flood.err, "more warnings")
    support.contains(require("dkjson").encode(found.scenarios[200].warnings), "no formula 200", "same everywhere")
  end)

  it("stay quiet on a healthy run", function() assert.equal("", desrun(queue).err) end)
end)

describe("JSON", function()
  it("has the published fields", function()
    local found = support.json(queue)
    local scenario = found.scenarios[1]
    assert.same({ 1, "queue", 1, 0.95, false },
      { found.format, found.model, found.seed, found.confidence, found.partial })
    assert.same({ arrival_rate = 0.5, service_rate = 1.0 }, scenario.params)
    assert.equal("float", math.type(scenario.params.service_rate))
    assert.equal(8, scenario.replications)
    assert.near(8 * 2000, scenario.events, 4 * 2 * math.sqrt(8 * 1000))
    assert.same({ 8, 2 }, { scenario.results["residence.mean"].n, scenario.results["residence.mean"].theory })
    assert.is_nil(scenario.results["system.mean"].theory)
    support.contains(select(2, support.json(queue, "-r", 1)).out, '"half_width": null, "n": 1')
  end)

  it("has the shortest numbers that read back exactly, as Python's are", function()
    local path = models.write([[
      local values = { 0.55, 0.1 + 0.2, 1e21, 1e15, 123456789012345680, 5e-324, 1.7976931348623157e308, 1 / 3 }
      for power = -1074, 1023 do values[#values + 1] = 2.0 ^ power end
      for _ = 1, 1000 do values[#values + 1] = (math.random() - 0.5) * 10.0 ^ math.random(-30, 30) end
      for i, value in ipairs(values) do sim:result(("%a/%d"):format(value, i), function() return value end) end]])
    local counted = models.python([[
from decimal import Decimal
results = json.loads(data, parse_float=Decimal)["scenarios"][0]["results"]
wrong = [name for name, r in results.items() if r["mean"] != Decimal(repr(float.fromhex(name.split("/")[0])))]
print(json.dumps([len(results), wrong])) ]], desrun(path, "-r", 1, "--format", "json").out)
    assert.same({ 3106, {} }, counted)
  end)

  it("is valid whatever the names, and keeps them apart", function()
    local found = models.python("print(json.dumps(json.loads(data.decode(), parse_constant=sys.exit)))",
      desrun(awkward_model(), "--format", "json").out)
    local scenario = found.scenarios[1]
    for _, name in ipairs(AWKWARD) do assert.equal(1, scenario.results[name].mean) end
    assert.same({ 2, 3 }, { scenario.results["caf\\xE9"].mean, scenario.results["caf\\xE8"].mean })
    assert.same({ ["=p"] = "=1+1", n = -2, low = "-Infinity", high = "Infinity" }, scenario.params)
  end)
end)

describe("CSV", function()
  it("has a row for each scenario and result, with the numbers of the JSON", function()
    local sweep = { queue, "-p", "arrival_rate=0.5,0.55" }
    local found, out = support.json(table.unpack(sweep)), desrun("--format", "csv", table.unpack(sweep)).out
    assert.equal("scenario,arrival_rate,service_rate,result,mean,half_width,n,theory,disagrees,warmup,partial,"
      .. "mean_of_replications", models.lines(out)[1])
    local rows = models.csv(out)
    assert.equal(14, #rows)
    assert.equal("0.55", rows[14].arrival_rate)
    for _, row in ipairs(rows) do
      local result = found.scenarios[tonumber(row.scenario)].results[row.result]
      assert.same({ result.mean, result.half_width, result.n, result.theory },
        { tonumber(row.mean), tonumber(row.half_width), tonumber(row.n), tonumber(row.theory) })
    end
  end)

  it("gives each replication's values on request, as the other formats do", function()
    local path = models.write(models.NUMBER .. "local t = sim:tally('t') if number ~= 2 then t:add(10 * number) end")
    local each = { path, "-r", 3, "--per-replication", "--show", "t.mean" }
    assert.equal("scenario,replication,result,value,partial\n1,1,t.mean,10,false\n1,3,t.mean,30,false\n",
      desrun("--format", "csv", table.unpack(each)).out)
    support.contains(desrun("--format", "json", table.unpack(each)).out, '"values": [10.0, null, 30.0]',
      '"value_numbers": [1, 2, 3]')
    assert.equal("3 30", row_of(desrun(table.unpack(each)).out:match("\nreplication .*"), "3"))
    assert.equal("4", models.csv(desrun(queue, "--batches", 4, "--per-replication", "--format", "csv").out)[28].batch)
  end)

  it("never holds a formula, and keeps its own columns apart from parameters", function()
    local rows = models.csv(desrun(awkward_model(), "--format", "csv").out)
    local names = {}
    for i, row in ipairs(rows) do
      names[i] = row.result
      for column, cell in pairs(row) do
        for _, text in ipairs { column, cell } do
          assert.is_truthy(tonumber(text) or not text:find("^%s*[=+@-]"), text)
        end
      end
    end
    assert.same({ "'" .. AWKWARD[1], "'+1", "'-x", "'@a", "' =1", "a;'=1", table.unpack(AWKWARD, 7) },
      table.move(names, 1, #AWKWARD, 1, {}))
    assert.same({ "2", "-2", "'=1+1" }, { rows[1].n, rows[1]["param.n"], rows[1]["'=p"] })
  end)
end)

describe("output on any number of threads #threads", function()
  for _, options in ipairs { {}, { "--compare", "--format", "json", "--precision", "5%", "--on", "system.mean" },
    { "-w", "auto", "--per-replication", "--format", "csv" } } do
    it("is the same with " .. table.concat(options, " "), function()
      local function run(jobs) return desrun(queue, "-p", "arrival_rate=0.3,0.6", "-j", jobs, table.unpack(options)) end
      assert.same(ends(run(1), 0), run(5))
    end)
  end

  for _, script in ipairs { "scripts/bank.lua", "scripts/computer_system.lua" } do
    it("is the same for " .. script, function()
      local function run(jobs) return desrun(script, "-r", 3, "-d", 20000, "-j", jobs) end
      assert.same(ends(run(1), 0), run(3))
    end)
  end
end)
