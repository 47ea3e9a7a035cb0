local support = require "spec.support"

local function results(...) return support.json(...).scenarios[1].results end

-- A model whose setup is `body`, with `rows` read from the table beside it.
local function model(table_text, options, body)
  local folder = support.folder()
  support.write(table_text, "table.csv", folder)
  return support.write(([[
    local des = require "des"
    return des.model { replications = 1, setup = function(sim)
      local rows = des.data.read("table.csv", %s)
      %s
    end }]]):format(options, body), "model.lua", folder), folder
end

describe("data in a model", function()
  local LOG = "Arrived;Service\n31.01.2024 23:50;0:20:00\n31.01.2024 23:55;0:02:30\n01.02.2024 00:30;0:01:00\n"

  it("replays arrivals and service times", function()
    local got = results((model(LOG, '{ unit = "minutes" }', [[
      local desk, service = sim:resource("desk"), sim:stream("service"):sequence { values = rows:column("service") }
      sim:arrivals { at = rows:column("arrived"), spawn = function() desk:use(service) end }
      sim:result("closed", function() return sim:now() end)]])))
    assert.near((0 + 15 + 0) / 3, got["desk.wait"].mean, 1e-12)
    assert.equal(24 * 60 + 31, got.closed.mean)
  end)

  it("makes an empirical distribution", function()
    support.agrees(results("-r", 40, (model(LOG, '{ unit = "minutes" }', [[
      local service, drawn = sim:stream("service"):empirical { values = rows:column("service") }, sim:tally("drawn")
      for _ = 1, 500 do drawn:add(service()) end]])))["drawn.mean"], 23.5 / 3)
  end)

  -- One server for 90 minutes starts jobs at 0 and 50; three then start two at 90 and the fifth at 100.
  for kind, body in pairs {
    resource = [[
      local desk = sim:resource("desk", { capacity = shifts })
      for _ = 1, 5 do sim:spawn(function() desk:use(50) end) end]],
    station = 'sim:station("desk", { servers = shifts, service = 50 }):enter { count = 5 }',
  } do
    it("sets the shifts of a " .. kind, function()
      local shifts = 'local shifts = { counts = rows:column("staff"), durations = rows:column("length") }\n'
      local got = results((model("Staff,Length\n1,1h 30m\n3,8 h\n", '{ unit = "minutes" }', shifts .. body)))
      assert.near((0 + 50 + 90 + 90 + 100) / 5, got["desk.wait"].mean, 1e-12)
    end)
  end

  it("is read once for all replications, and shared unchanged #threads", function()
    local path = model("", "nil", [[
      sim:result("first", function() return rows[1].n - 1 end)
      rows[1].n = rows[1].n + 1]])
    support.write((support.read(path):gsub("table.csv", "/dev/stdin")), "model.lua", path:match("(.*)/"))
    -- A pipe gives its text only once.
    local run = support.shell("printf 'n\\n7\\n' | " .. support.command(path, "-r", 50, "-j", 2, "--format", "json"))
    assert.equal(0, run.status, run.err)
    assert.same({ mean = 7, half_width = 0, n = 50, mean_of_replications = 7 },
      require("dkjson").decode(run.out).scenarios[1].results.first)
  end)

  it("is an ordinary list under a replication's own pairs and table.sort", function()
    local lines = { "b,a" }
    for i = 1, 3000 do lines[i + 1] = i .. ",0" end
    local got = results((model(table.concat(lines, "\n"), "nil", [[
      local sum = 0
      for _, row in pairs(rows) do sum = sum + row.b end
      table.sort(rows, function(x, y) return x.b > y.b end)
      sim:result("sum", function() return sum end)
      sim:result("first", function() return rows:column("b")[1] end)]])))
    assert.same({ 3000 * 3001 / 2, 3000 }, { got.sum.mean, got.first.mean })
  end)

  it("is kept apart for different options", function()
    local got = results((model("n\n1,234\n", '{ decimal = "." }', [[
      local other = des.data.read("table.csv", { decimal = "," })
      sim:result("ratio", function() return rows[1].n / other[1].n end)]])))
    assert.near(1000, got.ratio.mean, 1e-9)
  end)

  it("fails the run with the model's line and the table's row", function()
    local run = support.desrun((model("n,day\n1,01/02/2024\n", "nil", "")))
    assert.equal(1, run.status)
    support.contains(run.err, 'model.lua:3: data.read: table.csv: row 2, column "day"', "date_order")
  end)
end)

describe("scripts/walk_in.lua", function()
  it("sees as many patients as its table says", function()
    support.agrees(results("scripts/walk_in.lua")["stay.count"], 97)
  end)

  it("follows the table's shifts", function()
    local path = support.write("arrival rate;nurses\n30;0\n0;1000\n", "day.csv")
    -- Arrivals are uniform over the first hour, and all wait for its end.
    support.agrees(results("scripts/walk_in.lua", "-p", "data=" .. path)["nurses.wait"], 30)
  end)

  it("takes a table with no shifts", function()
    local data = "data=" .. support.write("Arrival_Rate\n20\n0\n2.5\n", "day.csv")
    local got = results("scripts/walk_in.lua", "-p", data, "-p", "nurses=1000")
    support.agrees(got["stay.count"], 22.5)
    support.agrees(got["stay.mean"], 12)
    support.contains(support.desrun("scripts/walk_in.lua", "-p", data).err, "give -p nurses=N")
  end)
end)
