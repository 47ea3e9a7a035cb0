local models = require "spec.cli.models"
local support = require "spec.support"
local desrun, ends = support.desrun, models.ends

describe("the command line", function()
  local queue = models.queue()

  it("takes options on either side of the model, in every spelling", function()
    local plain = desrun(queue, "-r", 3, "-d", 500, "-w", 20, "-s", 7, "-p", "arrival_rate=0.25")
    support.contains(plain.out, "arrival_rate=0.25", "3 replications, duration 500, warm-up 20, seed 7")
    local mixed = support.command("--seed=7", "-r3", queue, "--duration", "5e2", "--warmup=20", "-parrival_rate=0.25")
    assert.equal(plain.out, support.shell(mixed).out)
    assert.equal(plain.out, support.shell("POSIXLY_CORRECT=1 " .. mixed).out)
  end)

  it("lets zero override the model's warm-up and seed", function()
    local found = support.json(queue, "-w", 0, "-s", 0)
    assert.same({ 0, 0 }, { found.scenarios[1].warmup, found.seed })
  end)

  it("keeps every digit of a large seed", function()
    support.contains(desrun(queue, "-s", "9223372036854775807", "-r", 1).out, "seed 9223372036854775807")
  end)

  it("reads a percentage as the same number as its fraction", function()
    assert.equal(0.999, support.json(queue, "--confidence", "99.9%").confidence)
  end)

  it("drops the spaces around a string, but not those in quotes", function()
    local model, rules = models.write("assert(p.rule ~= ' x')", "params = { rule = '' }"), {}
    for i, scenario in ipairs(support.json(model, "-p", 'rule= fifo, last in\t, " a, b " ,c').scenarios) do
      rules[i] = scenario.params.rule
    end
    assert.same({ "fifo", "last in", " a, b ", "c" }, rules)
    ends(support.desrun(model, "-p", 'rule=" x"'), 1, [[-p 'rule=" x"']])
  end)

  it("runs a model whose name starts with a dash after --", function()
    local folder = support.folder()
    support.write(models.QUEUE, "-q.lua", folder)
    ends(support.shell(("cd %s && %s"):format(folder, support.command("-r", 1, "--", "-q.lua"))), 0)
  end)

  for _, case in ipairs {
    { { "--replicatons", 5 }, "--replicatons", "did you mean --replications?" },
    { { "--conf", 0.9 }, "unknown option --conf", "--confidence" },
    { { "-x" }, "unknown option -x" },
    { { "-format", "json" }, "did you mean --format?" },
    { { "-r" }, "--replications needs a value" },
    { { "--compare=yes" }, "--compare takes no value" },
    { { "-r", 0 }, "--replications", '"0"' },
    { { "-r", -1 }, "--replications" },
    { { "-r", 2.5 }, "--replications" },
    { { "-r", "99999999999999999999" }, "--replications" },
    { { "-r", "" }, "--replications" },
    { { "-j", "many" }, "--jobs", '"many"' },
    { { "-d", "nan" }, "--duration" },
    { { "-d", "10h" }, "--duration" },
    { { "-d", 0 }, "--duration" },
    { { "-w", -1 }, "--warmup" },
    { { "-w", 2000 }, "warm-up", "duration" },
    { { "-s", "9223372036854775808" }, "--seed" },
    { { "--confidence", 95 }, "--confidence", "0.95" },
    { { "--precision", "0%", "--on", "residence.mean" }, "--precision" },
    { { "--precision", "1%" }, "precision" },
    { { "--precision", "1%", "--on", "residence.maen" }, "residence.maen", "residence.mean" },
    { { "--format", "xml" }, "table, json or csv" },
    { { "--max-memory", "5X" }, "--max-memory" },
    { { "--max-memory", "1e30" }, "--max-memory" },
    { { "--timeout", 0 }, "--timeout" },
    { { "--show", "a,,b" }, "--show" },
    { { "-o", "" }, "--output" },
    { { "--compare" }, "only one scenario" },
    { { "-p", "arival_rate=1" }, "arival_rate", "arrival_rate" },
    { { "-p", "arrival_rate" }, "NAME=VALUE" },
    { { "-p", "arrival_rate=fast" }, "arrival_rate", "fast" },
    { { "-p", "arrival_rate=0.9:0.5:0.1" }, "arrival_rate", "backward" },
    { { "-p", "arrival_rate=0.5:0.9:0" }, "arrival_rate", "zero" },
    { { "-p", "arrival_rate=1:1000:1", "-p", "service_rate=1:1000:1" }, "100000" },
    { { "-p", "arrival_rate=0.5", "service_rate=2" }, "a -p of its own" },
    { { "--trace", "events.txt" }, "--trace=FILE" },
    { { "--scenarios", "/nowhere/rows.csv" }, "/nowhere/rows.csv" },
    { { "--studies" }, "--db" },
  } do
    it("refuses " .. table.concat(case[1], " "), function()
      assert.equal("", ends(desrun(queue, table.unpack(case[1])), 2, "desrun: ", table.unpack(case, 2)).out)
    end)
  end

  it("asks for a model", function() ends(desrun(), 2, "no model given", "--help") end)

  it("gives its version", function() assert.matches("^desrun %d+%.%d+%.%d+\n$", desrun("--version").out) end)

  it("lists a model's parameters in its help, and runs nothing", function()
    local run = desrun("--help", models.write("error('ran')", "params = { nurses = 3, rule = 'fifo', rates = {} }"))
    assert.equal(0, run.status, run.err)
    support.contains(run.out, "Usage: desrun")
    assert.matches("%-p nurses +3\n", run.out)
    assert.matches('%-p rule +"fifo"\n', run.out)
    assert.matches("%-p rates [^\n]*cannot be set", run.out)
  end)
end)

describe("the documents of the command", function()
  local help = desrun("--help").out

  local function options_in(text, start)
    local found = {}
    for line in text:gmatch("\n" .. start .. "(%-[%a-][^\n]*)") do
      local letter, name = line:match("^(%-%a)"), line:match("%-%-[%a-]+")
      found[#found + 1] = (letter and letter .. " " or "") .. name
    end
    return found
  end

  local expected = options_in(help, " +")

  it("start from a help that has the options and fits a terminal", function()
    support.contains(table.concat(expected, "\n"), "-p --param", "--sandbox", "--version")
    for _, line in ipairs(models.lines(help)) do assert.is_true(#line <= 80, line) end
  end)

  it("list the same options in the manual", function()
    assert.same(expected, options_in(support.read("docs/reference/command.md"):match("\n## Options\n(.-)\n## "), "| `"))
  end)

  it("list the same options in the man page", function()
    local page = support.read("docs/desrun.1"):gsub("\\f[BIRP]", ""):gsub("\\%-", "-")
    assert.same(expected, options_in(page, "%.TP\n"))
  end)

  it("have a man page that groff finds no fault in", function()
    assert.same({ status = 0, out = "", err = "" }, support.shell("groff -man -Tutf8 -ww -z docs/desrun.1"))
  end)
end)
