-- Decisions from the command: what it says, what it refuses, and that it repeats however it is run.
local json = require "dkjson"
local models = require "spec.cli.models"
local support = require "spec.support"
local contains, desrun, ends = support.contains, support.desrun, models.ends

local PATH = models.write([[
  assert(p.nurses ~= 9, "no nine")
  local service = sim:stream("s"):exponential { mean = 4 / p.speed }
  sim:arrivals { every = sim:stream("a"):exponential { mean = 1 },
    to = sim:station("desk", { servers = p.nurses, service = service }) }
  sim:result("cost", function() return 30 * p.nurses + 40 * p.speed ^ 2 end)]],
  "unit = 'minutes', params = { nurses = 3, speed = 1.0 }, duration = 600, warmup = 60")
local SELECT = { PATH, "-p", "nurses=1:10:1", "--minimize", "cost", "--subject-to", "desk.wait<=60s" }
local SEARCH = { "-p", "speed=0.5..4", "--budget", 900, table.unpack(SELECT) }
local RANK = { PATH, "-p", "nurses=5:8:1", "-p", "speed=1..4", "--sensitivity", "cost", "--budget", 400 }

local function with(arguments, ...)
  local all = { table.unpack(arguments) }
  return table.unpack(table.move({ ... }, 1, select("#", ...), #all + 1, all))
end
local function prose(run) return (run.out:gsub("%s+", " ")) end

describe("a decision", function()
  it("gives the answer first, and then what it rests on", function()
    local run = ends(desrun(with(SELECT)), 0, "1 scenario failed", "no nine")
    assert.equal("Choose nurses=6, where cost is 220: the least that meets the target.", models.lines(run.out)[1])
    contains(prose(run), "best of all 9 scenarios that ran", "<= 1 min binds", "190 with nurses=5: misses desk.wait",
      "--budget sets it", "4 of them never settled", "fresh replications")
    contains(prose(desrun(with(SELECT, "--show", "desk.utilization"))), "desk.utilization", "66.6667%")
    contains(prose(desrun(with(SEARCH))), "covers only the points tried")
    contains(prose(desrun(with(SELECT, "--subject-to", "cost<=100"))), "No scenario meets every target; the nearest is")
  end)

  it("puts the choice first in CSV, with its status", function()
    local rows = models.csv(desrun(with(SELECT, "--format", "csv")).out)
    assert.same({ "found", "6", "" }, { rows[1].decision, rows[1].nurses, rows[#rows].decision })
    assert.equal("speed", models.csv(desrun(with(RANK, "--format", "csv")).out)[1].input)
  end)

  it("records only its choice", function()
    local visits = models.csv(desrun(with(SELECT, "--visits", "-", "-o", "/dev/null")).out)
    assert.same({ "6", "6" }, { visits[1].nurses, visits[#visits].nurses })
  end)

  for name, arguments in pairs { selection = SELECT, search = SEARCH, sensitivity = RANK } do
    it("gives the same bytes on any threads, resumed, and printed again: " .. name, function()
      local file = support.folder() .. "/runs.db"
      local alone = ends(desrun(with(arguments, "-j", 1, "--format", "json")), 0).out
      assert.equal(alone, desrun(with(arguments, "-j", 3, "--format", "json", "--db", file)).out)
      assert.equal(alone, ends(desrun("--db", file, "--study", 1, "--format", "json"), 0).out)
      local stored = models.stored(file)
      models.sql(file, "PRAGMA foreign_keys = ON; DELETE FROM jobs WHERE id % 3 = 0")
      local resumed = ends(desrun(with(arguments, "--db", file)), 0, "going on")
      assert.same({ desrun(with(arguments)).out, stored }, { resumed.out, models.stored(file) })
      assert.equal(resumed.out, desrun("--db", file, "--study", 1).out)
    end)
  end

  it("leaves a database fit for a sweep, in which a failure counts again", function()
    local file = support.folder() .. "/runs.db"
    desrun(with(SELECT, "--db", file))
    ends(desrun("--db", file, "--study", 1, "--confidence", "99%"), 2, "is a search")
    local sweep = ends(desrun(PATH, "-p", "nurses=7,8", "--db", file), 0)
    assert.equal(sweep.out, desrun("--db", file, "--study", 1).out)
    ends(desrun(PATH, "-p", "nurses=9", "--db", file), 1, "no nine")
    desrun(with(SELECT, "--db", file))
    models.sql(file, "UPDATE studies SET course = substr(course, 1, 40)")
    ends(desrun("--db", file, "--study", 1), 2, "damaged")
  end)

  it("gives the best so far after Ctrl-C", function()
    local path = models.write([[
      if p.x == 4 then sim:schedule(0, function() io.stderr:write("stuck\n") while true do end end) end
      sim:result("cost", function() return (p.x - 2) ^ 2 end)]], "params = { x = 1 }, duration = 1")
    local command = support.command(path, "-p", "x=1:4:1", "--minimize", "cost", "-j", 1, "--format", "json")
    local decision = json.decode(ends(models.drive({ after = "stuck" }, command), 130).out).decision
    assert.same({ "undecided", 2, false }, { decision.status, decision.params.x, decision.fresh })
  end)

  it("refuses at once what it cannot decide, by name", function()
    local function refused(message, ...) assert.equal("", ends(desrun(PATH, ...), 2, message).out) end
    refused('nearest is "cost"', "-p", "nurses=5,6", "--minimize", "cots")
    refused("desk.wiat", "-p", "nurses=5,6", "--minimize", "cost", "--subject-to", "desk.wiat<=1")
    for _, target in ipairs { "desk.wait<1", "desk.wait=1", "<=1", "desk.wait<=", "desk.wait<=1+-0",
      "desk.wait<=nan" } do
      refused("--subject-to", "-p", "nurses=5,6", "--minimize", "cost", "--subject-to", target)
    end
    refused("only one scenario", "--minimize", "cost")
    refused("needs a search", "-p", "speed=1..2")
    refused("speed", "-p", "speed=2..1", "--minimize", "cost")
    refused("too small to start", "-p", "speed=1..2", "--minimize", "cost", "--budget", 20)
    refused("needs a result to minimize", "--subject-to", "desk.wait<=1")
    refused("only one of", "-p", "nurses=5,6", "--minimize", "cost", "--maximize", "cost")
    refused("cannot go with", "-p", "nurses=5,6", "--minimize", "cost", "--compare")
    refused("no one scenario", "-p", "nurses=5,6", "--sensitivity", "cost", "--plot", "desk.length")
  end)

  it("fails if every scenario does", function()
    assert.equal("", ends(desrun(PATH, "-p", "nurses=9", "-p", "speed=1,2", "--minimize", "cost"), 1, "no nine").out)
  end)
end)
