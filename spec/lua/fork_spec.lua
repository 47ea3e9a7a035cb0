-- Forks and joins: cases worked by hand.
local des = require "des"
local story = require "spec.support.story"
local support = require "spec.support"

-- Makes stations with these service times or options, each named by its key. The network tells who leaves.
local function stations(sim, tell, declared)
  local names, made = {}, {}
  for name in pairs(declared) do names[#names + 1] = name end
  table.sort(names)
  for _, name in ipairs(names) do
    local given = declared[name]
    made[name] = sim:station(name, type(given) == "table" and given or { service = given })
  end
  if tell then sim:network { on_leave = function(job, how) tell(job.id, how) end } end
  return made
end

describe("a fork", function()
  it("joins when its last copy ends, and the job counts once", function()
    local results = story.tells("1,served@8 2,served@13", function(sim, tell)
      local s = stations(sim, tell, { split = 1, a = 2, a2 = 3, b = 5, pack = 2 })
      s.split:route { fork = { s.a, s.b }, join = s.pack }
      s.a:route(s.a2)
      s.split:enter { count = 2 }
    end):results()
    assert.same({ 2 / 13, 10.5 }, { results["network.throughput"], results["network.residence"] })
  end)

  it("nests, in its own table and through the routes of its branches", function()
    story.tells("1,served@14", function(sim, tell)
      local s = stations(sim, tell, { a = 1, b = 2, c = 3, d = 4, e = 5, f = 6, g = 1 })
      s.c:route { fork = { s.e, s.f } }
      sim:arrivals { at = { 0 }, to = { fork = { s.a, { fork = { s.b, s.c }, join = s.d } }, join = s.g } }
    end)
  end)

  it("gives copies the job's id, table and numbers, and the job its own class back", function()
    story.tells("1,part,3@1 1,order,true@4", function(sim, tell)
      local s = stations(sim, nil, { split = 1, a = des.field "work", b = function(job)
        tell(job.id, job.class, des.field "work" (job))
        job.is_checked = true
        return 1
      end })
      s.split:route { fork = { s.a, { { s.b, class = "part" } } } }
      s.split:enter { class = "order", with = { work = 3 },
        on_leave = function(job) tell(job.id, job.class, job.is_checked) end }
    end)
  end)

  it("counts a copy that gives up as ended", function()
    story.tells("2,served@2 1,served@9", function(sim, tell)
      local s = stations(sim, tell, { a = 1, b = { service = 9, patience = 2 } })
      sim:arrivals { at = { 0, 0 }, to = { fork = { s.a, s.b } } }
    end)
  end)

  it("blocks its server until every copy has got in", function()
    local results = story.tells("1,served@6 2,served@11 3,served@16", function(sim, tell)
      local s = stations(sim, tell, { split = 1, a = { service = 3, queue_limit = 0 },
        b = { service = 5, queue_limit = 0 } })
      s.split:route { fork = { s.a, s.b } }
      s.split:enter { count = 3 }
      sim:schedule(5, function()
        local now = sim:results()
        assert.same({ 2, 2, 1 }, { now["split.remaining"], s.split:population(), now["a.remaining"] })
      end)
    end):results()
    assert.equal((4 + 4) / 16, results["split.blocked"])
  end)

  it("waits for room at its join, holding no server", function()
    local results = story.tells("1,served@6 2,served@11 3,served@16", function(sim, tell)
      local s = stations(sim, tell, { a = 1, pack = { service = 5, queue_limit = 0 } })
      sim:arrivals { at = { 0, 0, 0 }, to = { fork = { s.a }, join = s.pack } }
    end):results()
    assert.same({ 0, 3 / 16 }, { results["pack.lost"], results["a.utilization"] })
  end)

  it("makes its own room for a copy that comes back", function()
    story.tells("1,served@4", function(sim, tell)
      local s = stations(sim, tell, { desk = { service = { first = 1, again = 3 }, queue_limit = 0 }, b = 2 })
      s.desk:route { first = { fork = { { { s.desk, class = "again" } }, s.b } } }
      s.desk:enter { class = "first" }
    end)
  end)

  it("deals copies one by one to the shortest line", function()
    story.tells("1,served@2", function(sim, tell)
      local s = stations(sim, tell, { a = 2, b = 2 })
      local either = { shortest = { s.a, s.b } }
      sim:arrivals { at = { 0 }, to = { fork = { either, either } } }
    end)
  end)

  it("keeps the join that it started with", function()
    story.tells("1,served@7", function(sim, tell)
      local s = stations(sim, tell, { split = 1, a = 2, pack = 4 })
      s.split:route { fork = { s.a }, join = s.pack }
      s.split:enter()
      sim:schedule(2, function() s.split:route {} end)
    end)
  end)

  it("is named if it can never join", function()
    local function warnings(back_to)
      local sim = des.new()
      local s = stations(sim, nil, { split = 1, a = 1, b = 1 })
      s.split:route { fork = { s.a, s.b } }
      s.b:route(back_to(s))
      s.split:enter()
      return story.warnings(function() sim:run(3.5) end)
    end
    support.contains(warnings(function(s) return s.b end), 'fork from station "split" never joins', "branch 2")
    support.contains(warnings(function(s) return s.split end), 'fork from station "split" never joins')
    assert.equal("", warnings(function(s) return { { s.b, 0.99 } } end))
  end)

  it("cannot multiply without end at one instant", function()
    local sim = des.new()
    local shut = sim:station("shut", { service = 1, servers = 0, queue_limit = 0 })
    shut:route({ fork = { shut, shut } }, { on = "lost" })
    support.fails(function() shut:enter() end, 'keep going round from station "shut"')
  end)

  it("is checked, and leaves a class named fork its routes", function()
    local sim = des.new()
    local s = stations(sim, nil, { a = 1, b = 1 })
    support.fails(function() s.a:route { fork = {} } end, "at least one branch")
    support.fails(function() s.a:route { fork = s.b } end, "fork must be a list")
    support.fails(function() s.a:route { fork = { s.b, 5 } } end, "each entry of fork")
    support.fails(function() s.a:route { fork = { s.b }, jion = s.b } end, "jion", "join")
    local endless = { fork = { s.b } }
    endless.join = endless
    support.fails(function() s.a:route(endless) end, "does it hold itself")
    story.tells("2,served@2 1,served@6", function(other, tell)
      local t = stations(other, tell, { press = 1, polish = 5 })
      t.press:route { fork = { { t.polish, 1 } }, spoon = {} }
      other:arrivals { at = { 0, 0 }, class = { "fork", "spoon" }, to = t.press }
    end)
  end)
end)
