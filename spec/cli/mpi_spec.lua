local models = require "spec.cli.models"
local support = require "spec.support"
local desrun, ends, shell, ran = support.desrun, models.ends, support.shell, models.ran

-- Loopback and shared memory only. Open MPI leaks by design, so leaks are sought in the plain command.
local MPIRUN = "env ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 timeout 60 mpirun --allow-run-as-root --oversubscribe "
  .. "--mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo --mca btl_tcp_if_include lo "
  .. "--mca odls_base_sigkill_timeout 0 "

local function ranks(count, ...)
  return ("-n %d %s"):format(count, support.command(...):gsub("/desrun'", "/desrun-mpi'", 1))
end

local function mpi(count, ...) return shell(MPIRUN .. ranks(count, ...)) end

describe("desrun-mpi", function()
  local queue = models.queue()

  it("is the only one of the two that links MPI", function()
    assert.is_nil(shell("ldd " .. support.command()).out:find("libmpi"))
    support.contains(shell("ldd " .. support.quote(support.build .. "/desrun-mpi")).out, "libmpi")
  end)

  it("gives the bytes of one thread, on any number of ranks", function()
    local options = { queue, "-p", "arrival_rate=0.3,0.6", "-w", "auto", "--precision", "4%", "--on", "residence.mean",
      "--compare", "--per-replication", "--format", "json" }
    local alone = ends(desrun("-j", 1, table.unpack(options)), 0)
    for _, count in ipairs { 1, 2, 5 } do assert.same(alone, mpi(count, table.unpack(options))) end
  end)

  it("makes the same decision", function()
    local options = { queue, "-p", "service_rate=0.4..3", "--minimize", "system.mean", "--budget", 300, "-d", 300,
      "--format", "json" }
    assert.same(ends(desrun("-j", 1, table.unpack(options)), 0), mpi(3, table.unpack(options)))
  end)

  it("gives the same input uncertainty", function()
    local model = models.write('sim:tally("x"):add(sim:stream("a"):empirical { values = { 1, 2, 4, 9 } }())')
    local alone = ends(desrun("-j", 1, model, "--input-uncertainty"), 0)
    support.contains(alone.out, "a (4 values)")
    assert.same(alone, mpi(3, model, "--input-uncertainty"))
  end)

  it("gives the same plots and records", function()
    local options = { queue, "-p", "arrival_rate=0.3,0.6", "-w", "auto", "--plot", "system", "--observations", "-",
      "-o", "/dev/null" }
    local alone = ends(desrun(table.unpack(options)), 0, "system in replication 1")
    assert.same(alone, mpi(3, table.unpack(options)))
  end)

  it("hands jobs to every worker, and shares a study with the plain command", function()
    local folder = support.folder()
    support.write("x\n1\n", "data.csv", folder)
    local model = support.write(models.counting([[sim:at(1, function()
      des.data.read("data.csv")
      print("rank " .. tostring(os.getenv("OMPI_COMM_WORLD_RANK")))
    end)]]), "model.lua", folder)
    local db = folder .. "/results.db"
    local run = ends(mpi(3, model, "--db", db, "-o", folder .. "/out.txt"), 0, "rank 1", "rank 2")
    assert.same({ "", 10, 0 }, { run.out, ran(run), models.count(run.err, "rank 0") })
    local resumed = desrun(model, "--db", db)
    assert.same({ 0, support.read(folder .. "/out.txt") }, { ran(resumed), resumed.out })
    support.write("x\n2\n", "data.csv", folder)
    ends(desrun(model, "--db", db), 0, "data.csv differs")
  end)

  it("writes the report of the plain command", function()
    local page = support.folder() .. "/report.html"
    ends(desrun(queue, "--report", page), 0)
    local plain = support.read(page)
    os.remove(page)
    ends(mpi(3, queue, "--report", page), 0)
    support.contains(plain, "residence.mean")
    assert.is_true(plain == support.read(page):gsub("desrun%-mpi", "desrun"))
  end)

  it("speaks once: for help, bad usage and a plain script", function()
    assert.equal(desrun("--help").out, mpi(3, "--help").out)
    assert.equal(1, models.count(ends(mpi(3, queue, "-p", "wrong=1"), 2).err, "desrun: "))
    assert.equal("once\n", mpi(3, support.write("print('once')")).out)
  end)

  it("ends all ranks with the message of a model's error, even those that are stuck", function()
    local path = models.write(models.NUMBER .. [[
      sim:result("number", function() return number end)
      sim:schedule(1, function() while number > 3 do end assert(number < 3, "the third") end)]])
    local alone, run = desrun(path, "-j", 1), mpi(4, path)
    assert.equal(alone.out, ends(run, 1, "the third", alone.err).out)
  end)

  it("refuses to start if ranks see different files", function()
    local function apart(here, there)
      local parts = {}
      for i, files in ipairs { here, there } do
        local folder = support.folder()
        for name, text in pairs(files) do support.write(text, name, folder) end
        parts[i] = ("-wdir %s %s"):format(folder, ranks(1, "model.lua", "--scenarios", "rows.csv"))
      end
      local run = shell(MPIRUN .. table.concat(parts, " : "))
      assert.equal("", run.out)
      return run
    end
    local function files(changes)
      local all = { ["model.lua"] = models.counting("require 'helper'"), ["helper.lua"] = "--",
        ["rows.csv"] = "mean\n1\n" }
      for name, text in pairs(changes) do all[name] = text or nil end
      return all
    end
    for _, case in ipairs {
      { { ["model.lua"] = models.counting() }, "see different files as model.lua" },
      { { ["model.lua"] = false }, "rank 1 cannot start" },
      { { ["helper.lua"] = "return 1" }, "see different files as helper.lua" },
    } do
      assert.equal(0, ran(ends(apart(files {}, files(case[1])), 1, case[2])))
    end
  end)

  it("sends each job with its parameters, so that only rank 0 needs the scenarios", function()
    local here, there = support.folder(), support.folder()
    for _, folder in ipairs { here, there } do support.write(models.counting(), "model.lua", folder) end
    support.write('mean,k,rule,on\n2,2.5,"a,é",false\n0.1,7,b,true\n', "rows.csv", here)
    local options = { "model.lua", "--scenarios", "rows.csv", "--format", "json" }
    local rank = ranks(1, table.unpack(options))
    local run = ends(shell(("%s -wdir %s %s : -wdir %s %s"):format(MPIRUN, here, rank, there, rank)), 0)
    assert.equal(shell(("cd %s && %s"):format(here, support.command(table.unpack(options)))).out, run.out)
  end)

  for _, victim in ipairs { { "a worker", "$PPID" }, { "rank 0", "$(cat $MARK)" } } do
    it("loses nothing committed when " .. victim[1] .. " is killed", function()
      local folder = support.folder()
      local db = folder .. "/results.db"
      -- The sixth replication waits until the probe and five replications are committed, then kills a rank.
      local count = ("sqlite3 %s 'SELECT count(*) FROM jobs WHERE replication < 6'"):format(db)
      local kill = ('until [ "$(%s)" = 6 ]; do sleep 0.05; done; kill -9 %s'):format(count, victim[2])
      local model = support.write(models.counting(
        models.NUMBER .. ("if number == 6 and os.getenv('MARK') then os.execute(%q) end"):format(kill),
        "if os.getenv('OMPI_COMM_WORLD_RANK') == '0' then os.execute('echo $PPID > $MARK') end"))
      local run = shell(("MARK=%s/pid "):format(folder) .. MPIRUN .. ranks(3, model, "--db", db))
      assert.equal(137, run.status, run.err)
      local held = models.stored(db)
      assert.is_true(held >= 5 and held < 10)
      local resumed = ends(desrun(model, "--db", db), 0)
      assert.same({ 10 - held, desrun(model).out }, { ran(resumed), resumed.out })
    end)
  end

  it("prints what finished when mpirun is interrupted", function()
    local path = models.write(models.NUMBER
      .. "sim:at(1, function() if number == 3 then print('stuck') while true do end end end)")
    local patient = MPIRUN:gsub("timeout 60 ", ""):gsub("sigkill_timeout 0", "sigkill_timeout 1")
    local run = models.drive({ after = "stuck" }, patient .. ranks(2, path))
    assert.are_not.equal(0, run.status)
    support.contains(run.out, "PARTIAL", "2 replications")
  end)

  it("keeps to --timeout when workers are stuck in a C call", function()
    local path = models.write("sim:schedule(1, string.find, ('a'):rep(200), ('a*'):rep(20) .. 'b')")
    ends(mpi(3, path, "--timeout", 0.2), 3, "time limit")
  end)
end)
