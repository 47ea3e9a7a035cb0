-- --db beside other programs, and in places that cannot be written.
local models = require "spec.cli.models"
local support = require "spec.support"
local desrun, ends, shell = support.desrun, models.ends, support.shell

describe("while another program reads the database, a run of many short replications", function()
  -- Each of the 2,000 is stored in 100 rows, which is far more than SQLite's cache holds.
  local model = models.write([[
    for i = 1, 50 do sim:counter("c" .. i) end
    if sim:stream("who"):random() == des.new { replication = 2001 }:stream("who"):random() then
      sim:at(1, function() print("stuck") while true do end end)
    end]], "duration = 2")

  local function beside_reader(ending, ...)
    local db = support.folder() .. "/results.db"
    local command = "exec " .. support.command(model, "--db", db, "-r", 2001, "-j", 1, ...)
    return models.python(([[
import signal, sqlite3, subprocess
run = subprocess.Popen(%q, shell=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
run.stderr.readline()
reader = sqlite3.connect(%q, isolation_level=None, timeout=30)
reader.executescript("BEGIN; SELECT count(*) FROM jobs")
%s
out, err = run.communicate(timeout=40)
print(json.dumps({"status": run.returncode, "out": out, "err": err})) ]]):format(command, db, ending), "")
  end

  it("prints its results after Ctrl-C", function()
    local run = beside_reader('any("stuck" in line for line in run.stderr); run.send_signal(signal.SIGINT)')
    support.contains(ends(run, 130, "holds it locked").out, "PARTIAL", "2,000 replications")
  end)

  it("keeps to --timeout", function()
    support.contains(ends(beside_reader("", "--timeout", 1), 3, "time limit", "holds it locked").out, "PARTIAL")
  end)
end)

describe("a database that cannot be written", function()
  -- Root may write anything, so the command runs as nobody, from a copy that nobody can reach.
  local as_user = shell("id -u").out == "0\n" and "setpriv --reuid=65534 --regid=65534 --clear-groups " or ""
  local folder
  local function run(arguments)
    return shell(("cd %s && %s./desrun --db kept/a.db %s"):format(folder, as_user, arguments))
  end

  before_each(function()
    folder = shell("mktemp -d -p /tmp").out:match("%S+")
    shell(("cd %s && cp %s . && mkdir kept"):format(folder, support.command()))
    ends(desrun(support.write(models.counting(), "m.lua", folder), "--db", folder .. "/kept/a.db", "-r", 2), 0)
  end)
  after_each(function() shell(("chmod -R u+w %s && rm -r %s"):format(folder, folder)) end)

  for what, modes in pairs { ["the file"] = { 777, 444 }, ["its folder"] = { 555, 666 } } do
    it("is named at the start when " .. what .. " is read-only, and still prints", function()
      shell(("cd %s && chmod -R a+rX . && chmod %d kept && chmod %d kept/a.db"):format(folder, table.unpack(modes)))
      assert.equal(0, models.ran(ends(run "m.lua", 2, what .. " is read-only")))
      support.contains(ends(run "--study 1", 0).out, "2 replications")
    end)
  end
end)
