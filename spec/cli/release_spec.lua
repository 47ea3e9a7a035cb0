-- What release 0.1.0 stored must print as that release printed it.
local models = require "spec.cli.models"
local support = require "spec.support"
local desrun, ends, sql = support.desrun, models.ends, models.sql

local KEPT = "spec/cli/release_0.1.0/"

describe("a database of release 0.1.0", function()
  local db
  before_each(function() db = support.write(support.read(KEPT .. "studies.db"), "studies.db") end)

  local function prints_as_it_did()
    for study = 1, 4 do
      local table_text = ends(desrun("--db", db, "--study", study), 0).out
      -- The model of the last study chose its own warm-up, which that release did not mention.
      assert.equal(support.read(KEPT .. study .. ".txt"), (table_text:gsub(" %(chosen by MSER%-5%)", "")))
      assert.equal(support.read(KEPT .. study .. ".json"), desrun("--db", db, "--study", study, "--format", "json").out)
    end
  end

  it("is read without being changed", function()
    prints_as_it_did()
    assert.equal("auto", support.json("--db", db, "--studies").studies[4].warmup)
    assert.is_true(support.read(db) == support.read(KEPT .. "studies.db"))
  end)

  it("is upgraded by a run, with nothing lost", function()
    local all = "SELECT study, label, replication, batch, result, value FROM results WHERE study <= 4"
    local before = sql(db, all)
    ends(desrun(models.queue(), "--db", db), 0, "new study, number 5")
    assert.same({ "2", before }, { sql(db, "PRAGMA user_version"), sql(db, all) })
    prints_as_it_did()
  end)

  it("ends with the schema of a new file", function()
    local fresh = support.folder() .. "/fresh.db"
    for _, path in ipairs { db, fresh } do ends(desrun(models.queue(), "--db", path), 0) end
    assert.equal(sql(fresh, ".schema"), sql(db, ".schema"))
  end)

  it("stays as it was if the upgrade fails half way", function()
    sql(db, "CREATE TRIGGER stop BEFORE UPDATE ON studies BEGIN SELECT raise(ABORT, 'in the way'); END")
    local before = support.read(db)
    ends(desrun(models.queue(), "--db", db), 1, "in the way")
    assert.is_true(before == support.read(db))
  end)
end)
