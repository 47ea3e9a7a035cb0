-- Stations with shared resources and the rest, on seeded random networks, against theory and against plain stations.
local des = require "des"
local story = require "spec.support.story"
local support = require "spec.support"

local random = math.random
local SEEDS = tonumber(os.getenv("DESRUN_SEEDS")) or 150
local CLASSES = { "a", "b" }

local function pick(...) return (select(random(select("#", ...)), ...)) end
local function maybe(value, one_in) return random(one_in or 3) == 1 and value or nil end

local function shifts()
  return { counts = { random(0, 2), random(1, 3), random(0, 2) },
    durations = { random(2, 9), random(5, 9), random(1, 4) } }
end

local function feed(sim, stations, count, time, on_leave)
  for id = 1, count do
    local station, class = stations[random(#stations)], CLASSES[random(2)]
    if station then sim:at(time(), pcall, station.enter, station,
      { class = class, job = { id }, on_leave = on_leave }) end
  end
end

describe("a station that needs nothing, or only a resource of its own,", function()
  -- `with_ties` makes all times whole numbers. One station alone then has timetables, as the two kinds start work in
  -- different orders after changes at several.
  local function run(seed, with_ties, convert)
    math.randomseed(seed)
    local sim, stations, left = des.new(), {}, {}
    local function time(most) return with_ties and random(most) or most * random() end
    for i = 1, 3 do
      local options = {
        service = { a = time(4), b = time(4) }, servers = maybe(shifts()) or random(2),
          queue_limit = maybe(random(0, 2)),
        priority = maybe({ a = -1 }, 2), preempt = maybe(pick("resume", "restart")), patience = maybe(time(6)),
        balk = maybe(random(3), 5), discipline = maybe(pick("lifo", "random"), 4),
        breakdowns = maybe { up = 5 + time(9), down = time(3) },
      }
      if with_ties and i ~= 2 then options.servers, options.breakdowns = 2, nil end
      convert(sim, options)
      stations[i] = sim:station("s" .. i, options)
    end
    for i = 1, 2 do stations[i]:route { { stations[i + 1], 0.7 }, { stations[i], 0.1 } } end
    feed(sim, stations, 40, function() return time(80) end, function(job, how) left[job[1]] = how .. sim:now() end)
    story.warnings(function() sim:run(400) end)
    return left, sim:results()
  end

  local function agree(with_ties, as_plain, as_workshop)
    for seed = 1, SEEDS do
      local left, results = run(seed, with_ties, as_plain)
      local other_left, other_results = run(seed, with_ties, as_workshop)
      assert.same(left, other_left, "seed " .. seed)
      for name, value in pairs(results) do
        assert(math.abs(value - other_results[name]) < 1e-9, ("seed %d: %s"):format(seed, name))
      end
    end
  end

  it("does as a plain one does", function()
    for _, with_ties in ipairs { false, true } do
      agree(with_ties, function() end, function(_, options) options.frees = {} end)
    end
  end)

  it("does as one with so many servers does", function()
    local function as_plain(_, options) options.servers, options.breakdowns = 2, nil end
    agree(false, as_plain, function(sim, options)
      options.breakdowns, options.servers, options.needs = nil, 2, { sim:resource(nil, { capacity = 2 }) }
    end)
  end)
end)

describe("a random network with every feature", function()
  local function make_resources(sim)
    local staff, beds = {}, {}
    for i = 1, 3 do
      local capacity, preempt = maybe(shifts()) or random(2), maybe(pick("resume", "restart"))
      if type(capacity) == "table" and not preempt then capacity.handover = maybe(true) end
      staff[i] = sim:resource("staff" .. i, { capacity = capacity, preempt = preempt })
      beds[i] = sim:resource("beds" .. i, { capacity = random(2, 5) })
    end
    return staff, beds
  end

  local function some(resources)
    local function one() return resources[random(#resources)] end
    return { pick(one(), one(), { one(), 2 }, { any = { one(), one() }, speeds = maybe { 1, 0.5 } }), maybe(one()) }
  end

  local function design(staff, beds)
    local servers = maybe(shifts(), 4) or maybe(random(3), 2)
    if type(servers) == "table" then servers.handover = maybe(true) end
    return {
      service = pick(random(0, 4), random(4), function(job) return job.id % 3 end), servers = servers,
      queue_limit = maybe(random(0, 3), 4), priority = maybe({ a = -1 }, 2), patience = maybe(random(0, 9), 4),
      preempt = maybe(pick("resume", "restart"), 4), discipline = maybe(pick("lifo", "random"), 6),
      needs = pick(some(staff), some(staff), { a = some(staff), b = some(staff) }, nil), takes = maybe(some(beds), 4),
      batch = maybe({ size = 3, min = random(3), wait = maybe(random(0, 5), 2) }, 4),
      assemble = maybe({ parts = { a = 1, b = random(2) }, class = "a" }, 6), changeover = maybe(random(2), 4),
      breakdowns = maybe { up = random(4, 12), down = random(0, 3), each = maybe(true, 2), clock = maybe("busy", 2),
        needs = maybe(some(staff), 2) },
    }
  end

  local function visitor(sim, staff)
    sim:hold(random(60))
    local options, time = { priority = random(-1, 1), timeout = maybe(5) }, random(0, 3)
    if random(2) == 1 then return staff[random(3)]:use(time, options) end
    local made, grant = pcall(sim.acquire, sim, some(staff), options)
    return made and grant and sim:hold(time)
  end

  local function check(seed)
    math.randomseed(seed)
    local sim, stations, inside = des.new(), {}, 0
    local staff, beds = make_resources(sim)
    while #stations < 4 do
      local made, station = pcall(sim.station, sim, "s" .. #stations, design(staff, beds))
      assert(made or station:find("cannot be combined") or station:find("can never be met"), station)
      stations[#stations + 1] = made and station or nil
    end
    for i = 1, 3 do stations[i]:route { { stations[i + 1], 0.6 }, { stations[random(4)], 0.15 } } end
    local function leaves() inside = inside - 1 end
    for _ = 1, 40 do
      sim:at(random(60), function(station, class)
        inside = inside + 1
        station:enter { class = class, on_leave = leaves }
      end, stations[random(4)], CLASSES[random(2)])
    end
    for _ = 1, 6 do sim:spawn(visitor, sim, staff) end
    local events = 0
    sim:stop_when(function()
      local present = 0
      for _, station in ipairs(stations) do present = present + station:population() end
      assert(present == inside or present < inside and sim:peek() == sim:now(), "jobs are conserved")
      events = events + 1
      return events > 5000
    end)
    local warnings = story.warnings(function() sim:run() end)
    local results = sim:results()
    for name, value in pairs(results) do
      assert(value > -1e-9 and (value < 1 + 1e-9 or not name:find("utilization")), name)
    end
    local remaining = 0
    for i = 0, 3 do remaining = remaining + results["s" .. i .. ".remaining"] end
    if events > 5000 then return "endless" end
    assert(remaining == inside, "all that remain are counted")
    if inside > 0 then return assert(#warnings > 0, "those who are left are warned of") and "stuck" end
    assert(not warnings:find("deadlock: [js]"), "no deadlock is reported in error")
    for _, bed in ipairs(beds) do assert(bed:busy() == 0 and bed:waiting() == 0, "units are conserved") end
    return "done"
  end

  it("loses no job and no unit, and names what is left", function()
    local ends = { done = 0, stuck = 0, endless = 0 }
    for seed = 1, 2 * SEEDS do
      local passed, outcome = pcall(check, seed)
      assert(passed, ("seed %d: %s"):format(seed, outcome))
      ends[outcome] = ends[outcome] + 1
    end
    -- Repairs can starve a process for ever, or always cut a restart short, which nothing foresees.
    assert.is_true(ends.endless <= SEEDS / 50)
    assert.is_true(ends.done > SEEDS / 4 and ends.stuck > SEEDS / 4)
  end)
end)

describe("in the long run", function()
  local function run(setup)
    return support.json(support.write(([[
      return require("des").model { duration = 61000, warmup = 1000, replications = 10, setup = function(sim)
        local function exp(name, mean) return sim:stream(name):exponential { mean = mean or 1 } end
        local function feed(name, rate, to, class) sim:arrivals { every = exp(name, 1 / rate), to = to,
          class = class } end
        %s
      end }]]):format(setup)))
  end

  it("stations agree with theory, though none is shown for them", function()
    local summary, process = run [[
      local nurses = sim:resource("nurses", { capacity = 3 })
      feed("a", 1.5, sim:station("triage", { service = exp "triage", needs = { nurses } }))
      feed("b", 0.5, sim:station("dressing", { service = exp "dressing", needs = { nurses } }))
      local bed = sim:resource("bed")
      local admit = sim:station("admit", { service = 0.5, takes = { bed } })
      admit:route(sim:station("recover", { service = exp "recover" }))
      feed("c", 0.4, admit)
      feed("d", 2, sim:station("oven", { service = exp "oven", batch = { size = 4, min = 1 } }))
      local fitter = sim:resource("fitter")
      sim:station("looms", { servers = 3, service = 1,
        breakdowns = { up = exp("up", 4), down = exp "down", each = true, needs = { fitter } } })
        :enter()
      feed("e", 0.5, sim:station("plain", { service = exp "plain" }))]]
    local results = summary.scenarios[1].results
    support.agrees(results["dressing.wait"], 4 / 9) -- M/M/3
    support.agrees(results["nurses.triage.utilization"], 0.5)
    support.agrees(results["admit.wait"], 0.4 * 3.25 / (2 * 0.4)) -- Pollaczek and Khinchine
    -- The line is geometric in the root of r + r^2 + r^3 + r^4 = 2.
    local r = 0.7412709106
    local busy = 1 / (1 + (1 - r) / 2)
    support.agrees(results["oven.wait"], busy * r / (1 - r) / 2)
    -- Three machines and one fitter: the weights of 0 to 3 down are 1, 3/4, 3/8 and 3/32.
    support.agrees(results["looms.down"], (3 / 4 + 6 / 8 + 9 / 32) / (1 + 3 / 4 + 3 / 8 + 3 / 32) / 3)
    assert.equal(1, results["plain.wait"].theory)
    for name, result in pairs(results) do assert(not result.theory or name:find("^plain"), name) end
    assert.is_nil(process.err:find("a load of"))
  end)

  local function warnings_of(setup)
    local model = support.write(([[
      return require("des").model { duration = 5, replications = 2, setup = function(sim)
        local function feed(every, options) sim:arrivals { every = every, to = sim:station(nil, options) } end
        local a, b = sim:resource("a"), sim:resource("b")
        %s
      end }]]):format(setup))
    return support.desrun(model).err
  end

  it("an overload counts all who share a resource, and batches", function()
    for setup, expected in pairs {
      ["feed(2, { service = 1, needs = { a } }) feed(4, { service = 3, needs = { a } })"] =
        'resource "a" has a load of at least 1.25',
      ["feed(2, { service = 1, needs = { a } }) "
        .. "feed(1, { service = 1.5, needs = { any = { a, b }, speeds = { 1, 0.5 } } })"] =
        'resource "a" and resource "b" together have a load of at least 1.33333',
      ["local s = sim:station(nil, { service = 1, takes = { a } }) sim:arrivals { every = 2, to = s } "
        .. "s:route { { sim:station(nil, { servers = 9, service = 4 }), 0.5 } }"] =
          'resource "a" has a load of at least 1.5',
      ["feed(1, { service = 5, batch = { size = 4 } })"] = "has a load of at least 1.25",
    } do
      support.contains(warnings_of(setup), expected)
    end
    for _, setup in ipairs {
      "feed(1, { service = 1.5, needs = { any = { a, b } } })",
      "feed(1, { service = 3, batch = { size = 4 }, needs = { a } })",
      "feed(1, { service = 1.5, servers = { counts = { 1 }, period = 1, handover = true } })",
      "feed(1, { service = 2, needs = { a }, patience = 1 })",
    } do
      assert.is_nil(warnings_of(setup):find("a load of"), setup)
    end
  end)
end)
