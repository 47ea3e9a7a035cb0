local json = require "dkjson"
local models = require "spec.cli.models"
local support = require "spec.support"
local desrun, ends, shell, ran, sql = support.desrun, models.ends, support.shell, models.ran, models.sql

local folder, db, model
before_each(function()
  folder = support.folder()
  db, model = folder .. "/results.db", support.write(models.counting(), "model.lua", folder)
end)

local function kept(...) return ends(desrun(model, "--db", db, ...), 0) end

describe("--db", function()
  for _, options in ipairs {
    { "-p", "mean=1,2.5" },
    { "-p", "k=1,2.5,inf", "-p", 'rule=é\xff,"a,""b"""', "-p", "on=false", "--format", "json", "--per-replication" },
    { "-p", "mean=1,2", "--compare", "--confidence", 0.9, "-s", 5, "-w", 10, "-d", 50, "--format", "csv" },
    { "-p", "mean=1,2", "--precision", 0.03, "--on", "t.mean", "--format", "json" },
    { "--precision", "0.01%", "--on", "t.mean", "--max-replications", 5, "--format", "json" },
    { "-w", "auto" },
    { "--batches", 5, "--per-replication" },
    { "--replication", 4 },
  } do
    it("changes no byte, stored, reused or printed again, with " .. ("%q"):format(table.concat(options,
      " ")):gsub("\xff", "")
      .. " #threads", function()
      local plain = ends(desrun(model, "-j", 1, table.unpack(options)), 0)
      assert.equal(plain.out, kept("-j", 3, table.unpack(options)).out)
      local again = kept(table.unpack(options))
      assert.same({ plain.out, 0 }, { again.out, ran(again) })

      local shown = {}
      for i, word in ipairs(options) do
        if word == "--format" or word == "--per-replication" or options[i - 1] == "--format" then
          shown[#shown + 1] = word
        end
      end
      os.remove(model)
      assert.equal(plain.out, ends(desrun("--db", db, "--study", 1, table.unpack(shown)), 0).out)
    end)
  end

  it("prints again a study whose model chooses its own warm-up, apart from one with none", function()
    support.write((models.QUEUE:gsub("warmup = 100", "warmup = 'auto'")), "model.lua", folder)
    local chosen, none = kept(), ends(kept("-w", 0), 0, "the warm-up differs")
    assert.same({ chosen.out, none.out },
      { ends(desrun("--db", db, "--study", 1), 0).out, desrun("--db", db, "--study", 2).out })
  end)

  it("extends a study by what is missing", function()
    assert.equal(3, ran(ends(kept("-r", 3), 0, "new study, number 1")))
    assert.equal(2, ran(ends(kept("-r", 5), 0, "going on with study 1, which has 3 replications")))
    assert.equal(0, ran(kept("-r", 2)))
    local wider = kept("-r", 5, "-p", "mean=3,1")
    assert.same({ 5, desrun(model, "-r", 5, "-p", "mean=3,1").out }, { ran(wider), wider.out })
    local rows = support.write("mean\n1\n3\n4\n", "rows.csv", folder)
    assert.equal(5, ran(kept("-r", 5, "--scenarios", rows)))
    assert.equal("1|15", sql(db, "SELECT max(study), count(*) FROM results WHERE result = 't.mean'"))
  end)

  it("starts a new study beside the old when a setting differs, and says which", function()
    kept("-r", 1)
    for i, case in ipairs { { "the seed", "-s", 2 }, { "the duration", "-d", 90 }, { "the warm-up", "-w", 5 },
      { "the number of batches", "--batches", 2 } } do
      assert.equal(1, ran(ends(kept("-r", 1, table.unpack(case, 2)), 0, "new study, number " .. i + 1, " differs")))
      support.contains(desrun(model, "--db", db .. i).err .. desrun(model, "--db", db .. i,
        table.unpack(case, 2)).err, case[1])
    end
    assert.equal(0, ran(ends(kept("-r", 1, "-s", 1, "-d", 100, "-w", 0), 0, "study 1,")))
    sql(db, "UPDATE studies SET engine = '0.0.1'")
    assert.equal(1, ran(ends(kept("-r", 1), 0, "the version of desrun differs")))
  end)

  for _, case in ipairs {
    { "a module", "helper.lua", "return %d", "require 'helper'" },
    { "a table", "data.csv", "x\n%d\n", "des.data.read('data.csv')[1].x" },
    { "a file read by io.open", "raw.txt", "%d", "io.open(FOLDER .. '/raw.txt'):read('n')" },
    { "a file run by dofile", "part.lua", "return %d", "dofile(FOLDER .. '/part.lua')" },
  } do
    it("notices a change in " .. case[1] .. " that is read only in mid-run", function()
      local body = "local x sim:at(50, function() x = %s end) sim:result('x', function() return x end)"
      support.write(models.counting(body:format(case[4]), ("local FOLDER = %q"):format(folder)), "model.lua", folder)
      local function run_with(value)
        support.write(case[3]:format(value), case[2], folder)
        local run = kept("-r", 2, "--format", "json")
        assert.equal(value, json.decode(run.out).scenarios[1].results.x.mean)
        return run
      end
      assert.same({ 2, 0 }, { ran(run_with(1)), ran(run_with(1)) })
      assert.equal(2, ran(ends(run_with(2), 0, "new study, number 2", case[2]:match("%a+"))))
      assert.equal(0, ran(ends(run_with(1), 0, "study 1,")))
    end)
  end

  it("notices a file that was missing, and never trusts a device", function()
    support.write(models.counting("sim:at(1, io.open, p.rule)"), "model.lua", folder)
    local optional = { "-r", 1, "-p", "rule=" .. folder .. "/optional" }
    assert.same({ 1, 0 }, { ran(kept(table.unpack(optional))), ran(kept(table.unpack(optional))) })
    support.write("", "optional", folder)
    assert.equal(1, ran(kept(table.unpack(optional))))
    assert.same({ 1, 1 }, { ran(kept("-r", 1, "-p", "rule=/dev/null")), ran(kept("-r", 1, "-p", "rule=/dev/null")) })
  end)

  it("follows a model that has moved, but not one that has changed", function()
    kept("-r", 1)
    model = support.write(models.counting(), "moved.lua")
    assert.equal(0, ran(kept("-r", 1)))
    support.write(models.counting() .. "-- edited", "moved.lua", model:match("(.*)/"))
    assert.equal(1, ran(ends(kept("-r", 1), 0, "the model's text differs from that of study 1")))
  end)

  describe("with two versions of a project", function()
    local HERE = 'local source = debug.getinfo(1, "S").source:sub(2) local here = source:match("^(.*/)") or ""\n'
    local function put(path, text)
      shell(("mkdir -p $(dirname %s/%s)"):format(folder, path))
      support.write(text, path, folder)
    end
    local function project(value, prelude)
      local body = "local x = %s sim:result('x', function() return x end)"
      for version = 1, 2 do
        put("v" .. version .. "/m.lua", models.counting(body:format(value), HERE .. (prelude or "")))
        put("v" .. version .. "/lib/cost.lua", "return " .. version)
        put("v" .. version .. "/cost.csv", "x\n" .. version .. "\n")
      end
    end
    -- Gives the result and how many replications ran. `before` is shell text to put before the command.
    local function cost(before, path, ...)
      local command = support.command(path, "--db", db, "-r", 1, "--format", "json", ...)
      local run = ends(shell(("cd %s && %s %s"):format(folder, before, command)), 0)
      return { json.decode(run.out).scenarios[1].results.x.mean, ran(run) }
    end

    local OWN_PATH = "package.path = here .. 'lib/?.lua;' .. package.path "
    for name, case in pairs {
      ["a module required while loading"] = { "require 'cost'", OWN_PATH .. "require 'cost'" },
      ["a module required in setup"] = { "require 'cost'", OWN_PATH },
      ["a file run by dofile"] = { "dofile(here .. 'lib/cost.lua')" },
      ["a table"] = { "des.data.read(here .. 'cost.csv')[1].x" },
    } do
      it("tells them apart by " .. name .. " from the model's own folder", function()
        project(table.unpack(case))
        assert.same({ { 1, 1 }, { 2, 1 }, { 1, 0 }, { 2, 0 } },
          { cost("", "v1/m.lua"), cost("", "v2/m.lua"), cost("", "v1/m.lua"), cost("", "v2/m.lua") })
        assert.same({ 1, 2 }, { cost("cd v1 &&", "m.lua")[1], cost("cd v1 &&", "../v2/m.lua")[1] })
        assert.equal(2, cost("cd v2 &&", "m.lua")[1])
      end)
    end

    it("tells them apart by a file that only the second to join has read", function()
      project("p.mean == 1 and 0 or dofile(here .. 'lib/cost.lua')")
      cost("", "v1/m.lua")
      assert.same({ { 2, 1 }, { 2, 0 }, { 1, 1 } },
        { cost("", "v2/m.lua", "-p", "mean=2"), cost("", "v2/m.lua", "-p", "mean=2"),
          cost("", "v1/m.lua", "-p", "mean=2") })
    end)

    it("tells them apart by a table named after the model", function()
      project("des.data.read((source:match('[^/]*$'):gsub('lua$', 'csv')))[1].x")
      shell(("cd %s && cp v1/m.lua v1/cost.lua && cp v2/cost.csv v1/m.csv"):format(folder))
      assert.same({ { 1, 1 }, { 2, 1 } }, { cost("", "v1/cost.lua"), cost("", "v1/m.lua") })
    end)

    it("follows a copy whose files are beside it and the same", function()
      project("require 'lib.cost' + des.data.read('cost.csv')[1].x")
      shell(("cd %s && cp -r v1 copy"):format(folder))
      assert.same({ { 2, 1 }, { 2, 0 }, { 4, 1 } },
        { cost("cd v1 &&", "m.lua"), cost("", "copy/m.lua"), cost("", "v2/m.lua") })
    end)

    it("notices a module that now comes earlier on the path, and another LUA_PATH", function()
      project("require 'cost'")
      local path = "LUA_PATH_5_4='new/?.lua;v1/lib/?.lua'"
      assert.same({ { 1, 1 }, { 1, 0 } }, { cost(path, "v1/m.lua"), cost(path, "v1/m.lua") })
      assert.same({ 2, 1 }, cost("LUA_PATH_5_4='v2/lib/?.lua'", "v1/m.lua"))
      put("new/cost.lua", "return 3")
      assert.same({ 3, 1 }, cost(path, "v1/m.lua"))
    end)

    it("notices a module that has appeared for a model that the model runs", function()
      project("des.experiment('inner.lua', { replications = 1 }).scenarios[1].results.y.mean")
      local body = "local y = pcall(require, 'late') and 2 or 1 sim:result('y', function() return y end)"
      put("inner.lua", models.text(body, "duration = 1"))
      assert.same({ { 1, 1 }, { 1, 0 } }, { cost("", "v1/m.lua"), cost("", "v1/m.lua") })
      put("late.lua", "return true")
      assert.same({ 2, 1 }, cost("", "v1/m.lua"))
    end)

    it("notices a C module that has appeared", function()
      project("select(2, pcall(require, 'extra')):find('not found') and 1 or 2")
      assert.same({ { 1, 1 }, { 1, 0 } }, { cost("", "v1/m.lua"), cost("", "v1/m.lua") })
      put("v1/extra.so", "not a library")
      assert.same({ 2, 1 }, cost("", "v1/m.lua"))
    end)
  end)

  it("keeps what finished before a failure or Ctrl-C", function()
    support.write(models.counting(models.NUMBER .. [[
      if number == 4 and os.getenv("FAIL") then error("fourth") end
      if number == 7 and os.getenv("HANG") then print("stuck") while true do end end]]), "model.lua", folder)
    local command = support.command(model, "--db", db, "-j", 1)
    ends(shell("FAIL=1 " .. command), 1, "fourth")
    assert.equal(3, models.stored(db))
    ends(models.drive({ after = "stuck" }, "env HANG=1 " .. command), 130, "the same command goes on")
    support.contains(ends(desrun("--db", db, "--study", 1), 1, "unfinished").out, "PARTIAL", "6 replications")
    local good = support.write("earlier", "good.csv", folder)
    ends(desrun("--db", db, "--study", 1, "-o", good), 1, "good.csv.partial")
    assert.equal("earlier", support.read(good))
    local last = kept()
    assert.same({ 4, desrun(model).out }, { ran(last), last.out })
  end)

  it("treats names as text", function()
    kept("-r", 1, "-p", "rule='); DROP TABLE jobs; --")
    assert.equal("'); DROP TABLE jobs; --", sql(db, "SELECT value FROM params WHERE name = 'rule'"))
    ends(shell(("cd %s && %s && test -s :memory:"):format(folder, support.command(model, "--db", ":memory:"))), 0)
  end)

  it("refuses a job that has lost a row, and runs it again once it is deleted", function()
    local whole = kept().out
    sql(db, "DELETE FROM measures WHERE job = 3 AND position = 2")
    ends(desrun(model, "--db", db), 1, "row 3 of the table jobs is damaged")
    sql(db, "DELETE FROM jobs WHERE id = 3")
    local again = kept()
    assert.same({ 1, whole }, { ran(again), again.out })
  end)
end)

describe("stored studies", function()
  it("are listed in every format", function()
    kept("-p", "mean=1,2", "-r", 3)
    kept("-s", 9, "-w", "auto", "-r", 2)
    assert.matches("\n2 +counting +20[%dT:-]+Z +9 +100 +auto +1 +2 +.*%-s 9 %-w auto",
      desrun("--db", db, "--studies").out)
    local first = support.json("--db", db, "--studies").studies[1]
    assert.same({ 1, "counting", 2, 6 }, { first.study, first.model, first.scenarios, first.replications })
    assert.equal("9", models.csv(desrun("--db", db, "--studies", "--format", "csv").out)[2].seed)
  end)

  it("are printed with all that several commands have added", function()
    local few, many = support.json(model, "--db", db, "-r", 3),
      support.json(model, "--db", db, "-p", "mean=2", "-r", 30)
    kept("--replication", 500)
    local all = support.json("--db", db, "--study", 1)
    assert.same({ false, few.scenarios[1], many.scenarios[1] }, { all.partial, table.unpack(all.scenarios) })
  end)

  it("are printed whole when one scenario has far more replications than another", function()
    support.write(models.text("sim:result('k', function() return p.k end)", "params = { k = 0 }"), "model.lua", folder)
    kept("-p", "k=1:20:1", "-r", 2)
    kept("-p", "k=21", "-r", 1000)
    local all = support.json("--db", db, "--study", 1)
    assert.same({ false, 2, 1000 }, { all.partial, all.scenarios[20].replications, all.scenarios[21].replications })
  end)

  it("are printed with more replications than the latest precision needed", function()
    local many = kept("-r", 100).out
    local rule = support.json(model, "--db", db, "--precision", "10%", "--on", "t.mean")
    assert.is_true(rule.scenarios[1].replications < 100)
    local printed = ends(desrun("--db", db, "--study", 1), 0)
    assert.same({ many, "" }, { printed.out, printed.err })
  end)

  it("say how many replications are left out", function()
    local third = kept("--replication", 3).out
    kept("--replication", 7)
    kept("--replication", 30)
    assert.equal(third, ends(desrun("--db", db, "--study", 1), 0, "left out: 2 of the 3", "--replication").out)
    local eight = kept("-r", 8).out
    assert.equal(eight, ends(desrun("--db", db, "--study", 1), 0, "left out: 1 of the 9").out)
    kept("-p", "mean=2", "--replication", 1)
    ends(desrun("--db", db, "--study", 1), 0, "left out: 2 of the 10")
  end)

  it("can be analysed anew", function()
    kept("-p", "mean=1,2")
    assert.equal(desrun(model, "-p", "mean=1,2", "--compare", "--confidence", 0.99, "--show", "t.sd").out,
      desrun("--db", db, "--study", 1, "--compare", "--confidence", 0.99, "--show", "t.sd").out)
  end)

  it("refuse what makes no sense", function()
    ends(desrun("--db", db, "--studies"), 2, db, "No such file")
    assert.equal("model.lua\n", models.listing(folder))
    kept("-r", 1)
    ends(desrun("--db", db, "--study", 2), 2, "no study 2")
    ends(desrun("--db", db, "--study", 1, "-r", 5), 2, "takes no --replications")
    ends(desrun("--db", db, "--study", 1, model), 2, "takes no model")
    ends(desrun("--db", db, "--studies", "--compare"), 2, "takes no --compare")
    support.contains(ends(desrun(model, "--studies", "--help"), 0).out, "-p mean")
    ends(desrun("--db", db), 2, "--studies")
    ends(desrun(model, "--db", folder .. "/none/results.db"), 2, "none/results.db")
  end)

  it("of version 1 stay readable, and take new studies beside them", function()
    support.write(support.read("spec/cli/version1.db"), "results.db", folder)
    local function check()
      local scenario = support.json("--db", db, "--study", 1).scenarios[2]
      local mean = sql(db, "SELECT avg(value) FROM results WHERE study = 1 AND result = 'residence.mean'"
        .. " AND label = 'arrival_rate=0.75, service_rate=1'")
      assert.near(tonumber(mean), scenario.results["residence.mean"].mean, 1e-12)
      assert.same({ 0.75, 3, 4 }, { scenario.params.arrival_rate, scenario.replications,
        scenario.results["residence.mean"].theory })
    end
    check()
    ends(kept(), 0, "new study, number 2")
    check()
  end)

  it("answer the queries in the manual", function()
    support.write(support.read("spec/cli/version1.db"), "results.db", folder)
    kept("-r", 1) -- which upgrades the file
    local count = 0
    for query in support.read("docs/reference/database.md"):gmatch("```sql\n(.-)```") do
      assert.matches("0%.75", sql(db, query))
      count = count + 1
    end
    assert.is_true(count > 0)
  end)

  it("have no table or column that the manual leaves out", function()
    kept("-r", 1)
    local manual = support.read("docs/reference/database.md")
    local names = sql(db, "SELECT m.name, c.name FROM sqlite_master m, pragma_table_info(m.name) c"
      .. " WHERE m.name NOT LIKE 'sqlite%'")
    for owner, column in names:gmatch("(%S+)|(%S+)") do
      support.contains(assert(manual:match("\n| `" .. owner .. "` |([^\n]*)"), owner), "`" .. column .. "`")
    end
  end)
end)

describe("a file that is not ours to change", function()
  local function refused(...)
    local function state() return shell(("cd %s && sha256sum * && stat -c '%%n %%y' *"):format(folder)).out end
    local before = state()
    assert.equal(0, ran(ends(desrun(model, "--db", db), 2, db, ...)))
    ends(desrun("--db", db, "--studies"), 2, ...)
    assert.equal(before, state())
  end

  it("is left untouched if it is no database", function()
    for _, text in ipairs { "x", ("a,b\n"):rep(100) } do
      support.write(text, "results.db", folder)
      refused("not a desrun database")
    end
    ends(desrun(model, "--db", folder), 2, "not a desrun database")
  end)

  it("is left untouched if it is another program's, even with a log to merge", function()
    sql(db, "CREATE TABLE studies (id)")
    refused("not a desrun database")
    models.python(([[
import os, sqlite3
held = sqlite3.connect(%q)
held.executescript("PRAGMA journal_mode = WAL; CREATE TABLE t (x)")
os._exit(0) ]]):format(db), "")
    support.contains(models.listing(folder), "results.db-wal")
    refused("not a desrun database")
  end)

  it("is left untouched if a newer release wrote it", function()
    kept("-r", 1)
    sql(db, "PRAGMA user_version = 99")
    refused("newer")
  end)
end)
