local des = require "des"
local story = require "spec.support.story"
local support = require "spec.support"

local DAYS = { counts = { 1, 0 }, durations = { 8, 16 } }
local FOR_EVER = 3000

-- Runs with no end time and returns the warnings. Fails if the run goes on for longer than any here needs.
local function run(sim)
  sim:stop_when(function() return sim:now() > FOR_EVER end)
  local warned = story.warnings(function() sim:run() end)
  assert(sim:now() <= FOR_EVER, "the run does not end")
  return warned
end

-- Puts jobs in at time 0, and returns the warnings and the times at which jobs left.
local function serve(options, jobs)
  local sim, left = des.new(), {}
  local desk = sim:station("desk", type(options) == "function" and options(sim) or options)
  for _, class in ipairs(jobs or { false }) do
    desk:enter { class = class or nil, on_leave = function() left[#left + 1] = sim:now() end }
  end
  return run(sim), left
end

describe("a job that can never finish", function()
  it("ends a run with no duration, and is named with or without one", function()
    local model = support.write [[
return require("des").model { setup = function(sim)
  local shifts = { counts = { 1, 0 }, durations = { 8, 16 } }
  sim:station("desk", { servers = shifts, service = 9, preempt = "restart" }):enter {}
end }]]
    for _, flags in ipairs { {}, { "--duration", "100" } } do
      local result = support.desrun(model, "--max-events", "1000", table.unpack(flags))
      assert.equal(0, result.status, result.err)
      support.contains(result.err:gsub("%s+", " "), 'job 1 can never finish at station "desk": it takes 9', "is 8.")
    end
  end)

  it("is named while others keep arriving, and only once", function()
    local sim = des.new()
    sim:arrivals { every = 5, to = sim:station("desk", { servers = DAYS, service = 9, preempt = "restart" }) }
    support.contains(story.warnings(function() sim:run(100) end), "job 1 can never finish")
    assert.equal("", story.warnings(function() sim:run(200) end))
  end)

  it("is not one that just fits, resumes, or fits across the end of the cycle", function()
    assert.same({ "", { 8 } }, { serve { servers = DAYS, service = 8, preempt = "restart" } })
    assert.same({ "", { 25 } }, { serve { servers = DAYS, service = 9, preempt = "resume" } })
    local nights = { counts = { 1, 0, 1 }, durations = { 6, 14, 4 } }
    assert.same({ "", { 29 } }, { serve { servers = nights, service = 9, preempt = "restart" } })
  end)

  it("lets those behind it finish on other servers", function()
    local shifts = { counts = { 1, 2, 0 }, period = 4 }
    local warned, left = serve({ servers = shifts, service = { long = 9, short = 3, middle = 5 }, preempt = "restart" },
      { "long", "short", "middle" })
    support.contains(warned, 'job 1 of class "long" can never finish')
    assert.same({ 7 }, left)
  end)

  it("is found under up times that are fixed or bounded", function()
    for family, parameters in pairs {
      constant = { value = 8 }, uniform = { min = 1, max = 9 }, triangular = { min = 1, mode = 2, max = 8 },
      normal = { mean = 5, sd = 1, min = 0, max = 8 }, discrete = { values = { 3, 8, 20 }, weights = { 1, 1, 0 } },
    } do
      local function options(service)
        return function(sim)
          local random = sim:stream("up")
          local up = random[family](random, parameters)
          return { service = service, preempt = "restart", breakdowns = { up = up, down = 1 } }
        end
      end
      support.contains(serve(options(9)), "job 1 can never finish")
      local warned, left = serve(options(5))
      assert.same({ "", 1 }, { warned, #left })
    end
  end)

  it("is found if it takes an infinite time, under every discipline", function()
    for _, options in ipairs { {}, { preempt = "resume" }, { preempt = "restart" }, { discipline = "ps" } } do
      options.servers, options.service = DAYS, math.huge
      support.contains(serve(options, { false, false }), 'can never finish at station "desk"', "infinite time")
    end
  end)

  it("is found if the station is down for ever, or whenever it is staffed", function()
    local late = { counts = { 0, 1 }, period = 12 }
    support.contains(serve { servers = late, service = 1, breakdowns = { up = 1, down = math.huge } }, "down for ever")
    support.contains(serve { servers = late, service = 1, breakdowns = { up = 12, down = 12 } }, "down whenever")
    assert.same({ "", { 37 } }, { serve { servers = late, service = 1, breakdowns = { up = 12, down = 13 } } })
  end)

  it("is found among the uses of a resource", function()
    local sim = des.new()
    local crane = sim:resource("crane", { capacity = DAYS, preempt = "restart" })
    sim:spawn(function() crane:use(9) end)
    support.contains(run(sim), "a use (process ", 'can never finish at resource "crane": it takes 9')
  end)

  it("is found behind a larger use, where its own amount would always fit", function()
    local sim = des.new()
    local crane = sim:resource("crane", { capacity = { counts = { 3, 2 }, period = 4 }, preempt = "restart" })
    sim:spawn(function() crane:use(math.huge, { amount = 2 }) end)
    sim:spawn(function() crane:use(5) end)
    support.contains(run(sim), 'can never finish at resource "crane"')
  end)
end)

-- The reference is the same model run to a distant end time, where nothing is looked ahead at.
describe("a run with no end time, under random shifts,", function()
  local function random_shifts(most)
    local shifts = { counts = {}, durations = {} }
    for i = 1, math.random(4) do shifts.counts[i], shifts.durations[i] = math.random(0, most), math.random(4) end
    return shifts
  end

  local function random_time() return math.random(12) == 1 and math.huge or math.random(8) end

  local function stations(sim, note)
    local previous
    for i = 1, math.random(2) do
      local shares = math.random(6) == 1
      local station = sim:station("s" .. i, {
        servers = random_shifts(3),
        service = { a = random_time(), b = random_time() },
        discipline = shares and "ps" or nil,
        priority = not shares and { a = math.random(2), b = 1 } or nil,
        preempt = not shares and ({ "restart", "restart", "resume" })[math.random(4)] or nil,
        queue_limit = math.random(3) == 1 and math.random(0, 2) or nil,
        breakdowns = math.random(2) == 1 and { up = math.random(8), down = math.random(4) } or nil,
      })
      if previous then previous:route(station) end
      previous = station
      for _ = 1, math.random(4) do station:enter { class = math.random(2) == 1 and "a" or "b", on_leave = note } end
      local servers = math.random(0, 3)
      if math.random(4) == 1 then sim:schedule(math.random(9), function() station:set_servers(servers) end) end
    end
  end

  local function resources(sim, note)
    for i = 1, math.random(2) do
      local preempt, largest = ({ "restart", "restart", "resume" })[math.random(4)], math.random(3)
      local resource = sim:resource("r" .. i, { capacity = random_shifts(5), preempt = preempt })
      for _ = 1, math.random(4) do
        local time, options = random_time(), { priority = math.random(2), amount = math.random(largest) }
        story.from(sim, math.random(0, 9), function() note(resource:use(time, options)) end)
      end
    end
  end

  for name, build in pairs { stations = stations, resources = resources } do
    it("ends, and only when all that can finish at " .. name .. " has", function()
      for seed = 1, 600 do
        local function finishes(go)
          local sim, times = des.new(), {}
          math.randomseed(seed)
          build(sim, function() times[#times + 1] = sim:now() end)
          go(sim)
          return times
        end
        local expected = finishes(function(sim) story.warnings(function() sim:run(FOR_EVER) end) end)
        assert.same(expected, finishes(run), "seed " .. seed)
      end
    end)
  end
end)
