-- Seeded random networks, against laws that must hold and against the same model written as processes.
local des = require "des"
local story = require "spec.support.story"
local support = require "spec.support"

local NETWORKS = support.sanitized and 40 or 150

local function chooser(seed)
  local stream = des.new { seed = seed }:stream("design")
  return function(list) return list[math.ceil(stream:random() * #list)] end
end

describe("in random networks", function()
  it("jobs are conserved, no one waits by an idle server, and Little's law holds exactly", function()
    for seed = 1, NETWORKS do
      local pick, sim = chooser(seed), des.new { seed = seed }
      local stream, stations, options = sim:stream("times"), {}, {}
      -- Times are bounded, or a job that restarts could outlast every shift.
      local function time(mean)
        return pick { mean, stream:uniform { min = 0, max = 2 * mean }, stream:integer { min = 0, max = 2 } }
      end
      for i = 1, pick { 1, 2, 3, 5 } do
        local discipline = pick { "fifo", "lifo", "random", "ps" }
        local waits = discipline ~= "ps" or nil
        options[i] = {
          service = { a = time(1), default = time(0.5) }, discipline = discipline,
          servers = pick { 1, 2, math.huge, { counts = { 2, 0, 1 }, period = 3 } },
          queue_limit = pick { 0, 2, math.huge, math.huge }, balk = pick { {}, {}, { b = 2 } },
          preempt = waits and pick { false, "resume", "restart" }, priority = waits and { a = 1 },
          patience = waits and pick { {}, { b = time(2) } },
          breakdowns = pick { false, false, { up = 7, down = time(1) } } or nil,
        }
        stations[i] = sim:station("s" .. i, options[i])
      end
      -- Only forward routes lead to stations with limits, so there is no deadlock and the network drains.
      local all_unlimited = true
      for _, each in ipairs(options) do all_unlimited = all_unlimited and each.queue_limit == math.huge end
      for i, station in ipairs(stations) do
        local onward = table.move(stations, all_unlimited and 1 or i, #stations, 1, {})
        local by_chance = { { pick(onward), 0.3, class = pick { "a", "b" } }, { pick(onward), 0.4 } }
        station:route(i < #stations and pick { by_chance,
          { shortest = { stations[i + 1], stations[#stations] } } } or by_chance)
        if all_unlimited and i == #stations then station:route { { pick(onward), 0.5 } } end
      end

      local entered, left = 0, { served = 0, lost = 0, balked = 0, reneged = 0 }
      local time_inside, leaving_now = 0, 0
      local function on_leave(job, how)
        left[how], time_inside = left[how] + 1, time_inside + sim:now() - job.entered
        leaving_now = leaving_now + 1
      end
      sim:arrivals { every = time(1), limit = 200, call = function()
        local count = pick { 1, 1, 3 }
        entered = entered + count
        pick(stations):enter { count = count, class = pick { "a", "b" }, on_leave = on_leave }
      end }
      sim:when(function() return true end, function()
        local inside = 0
        assert(sim:now() < 1e5, "the network does not drain, with seed " .. seed)
        for i, station in ipairs(stations) do
          inside = inside + station:population()
          assert(station:waiting() == 0 or station:busy() >= station:servers(), "seed " .. seed)
          local can_overflow = options[i].preempt or options[i].breakdowns or type(options[i].servers) == "table"
          assert(can_overflow or station:waiting() <= options[i].queue_limit, "seed " .. seed)
        end
        assert(sim:peek() == sim:now() or inside + leaving_now == entered, "seed " .. seed)
      end)
      story.warnings(function() sim:run() end)

      local results, area, lost, reneged = sim:results(), 0, 0, 0
      local function result(i, measure) return results[("s%d.%s"):format(i, measure)] or 0 end
      for i = 1, #stations do
        area = area + result(i, "population") * sim:now()
        lost, reneged = lost + result(i, "lost"), reneged + result(i, "reneged")
        assert.is_true(result(i, "utilization") <= 1)
        for _, measure in ipairs { "population", "length", "throughput", "utilization", "lost" } do
          assert.near(result(i, measure), result(i, "a." .. measure) + result(i, "b." .. measure), 1e-9)
        end
        if result(i, "reneged") == 0 then
          assert.near(result(i, "population"), result(i, "throughput") * result(i, "residence"), 1e-9)
        end
      end
      assert.same({ entered, left.lost + left.balked, left.reneged }, { leaving_now, lost, reneged }, "seed " .. seed)
      assert.near(time_inside, area, 1e-9 * area)
      assert.near(left.served, results["network.throughput"] * sim:now(), 1e-6)
    end
  end)

  -- Each job carries its whole plan, so both models see the same times and routes and must agree job by job.
  local function design(seed)
    local pick, stream = chooser(seed), des.new { seed = seed }:stream("plans")
    local preempts, stations, jobs, now = seed % 3 == 0, {}, {}, 0
    for i = 1, pick { 1, 2, 4 } do
      stations[i] = { servers = pick { 1, 1, 2, 3 }, queue_limit = preempts and
        math.huge or pick { 0, 1, 3, math.huge },
        preempt = preempts and pick { "resume", "restart" } }
    end
    for id = 1, 150 do
      now = now + stream:random()
      local job, at = { id = id, time = now, rank = pick { 0, 0, 1, 2 } }, math.ceil(stream:random() * #stations)
      repeat
        job[#job + 1] = { at = at, work = 2 * stream:random(), patience = pick { math.huge, 3 * stream:random() } }
        at = preempts and math.ceil(stream:random() * #stations) or at + pick { 0, 1, 1, 2 }
      until not stations[at] or stream:random() < 0.3
      jobs[id] = job
    end
    return stations, jobs
  end

  local function as_stations(designs, jobs)
    local sim, stations, ends = des.new(), {}, {}
    for i, each in ipairs(designs) do
      stations[i] = sim:station("s" .. i,
        { servers = each.servers, queue_limit = each.queue_limit, preempt = each.preempt,
        service = function(job) return job[job.step].work end, patience =
          function(job) return job[job.step].patience end,
        priority = function(job) return job.rank end })
      stations[i]:route(function(job)
        job.step = job.step + 1
        return job[job.step] and stations[job[job.step].at]
      end)
    end
    sim:network { on_leave = function(job, how) ends[job.id] = ("%s at %.9f"):format(how, sim:now()) end }
    for _, job in ipairs(jobs) do
      job.step = 1
      sim:at(job.time, function() stations[job[1].at]:enter { job = job } end)
    end
    story.warnings(function() sim:run() end)
    return ends
  end

  local function as_processes(designs, jobs)
    local sim, servers, rooms, ends = des.new(), {}, {}, {}
    for i, each in ipairs(designs) do
      servers[i] = sim:resource(nil, { capacity = each.servers, preempt = each.preempt })
      rooms[i] = sim:resource(nil, { capacity = each.servers + each.queue_limit })
    end
    local function live(job)
      local room = rooms[job[1].at]
      if room:busy() == room:capacity() then return "lost" end
      room = room:acquire()
      for step, visit in ipairs(job) do
        local options, server = { priority = job.rank, timeout = visit.patience }, nil
        if designs[visit.at].preempt then
          if not servers[visit.at]:use(visit.work, options) then return "reneged" end
        else
          server = servers[visit.at]:acquire(options)
          if not server then return "reneged" end
          sim:hold(visit.work)
        end
        local old_room, onward = room, job[step + 1]
        if onward and onward.at ~= visit.at then room = rooms[onward.at]:acquire() end
        if server then server:release() end
        if room ~= old_room then old_room:release() end
      end
      return "served"
    end
    for _, job in ipairs(jobs) do
      sim:at(job.time, sim.spawn, sim, function() ends[job.id] = ("%s at %.9f"):format(live(job), sim:now()) end)
    end
    story.warnings(function() sim:run() end)
    return ends
  end

  it("every job ends as and when it does in the same model written as processes", function()
    for seed = 1, NETWORKS do
      local stations, jobs = design(seed)
      local ends = as_stations(stations, jobs)
      assert.equal(#jobs, #ends)
      assert.same(as_processes(stations, jobs), ends, "seed " .. seed)
    end
  end)
end)
