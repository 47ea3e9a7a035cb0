local described = require "spec.support.described"
local markov = require "spec.support.markov"
local support = require "spec.support"

local solve, constant, close = described.solve, described.constant, markov.close
local FUNCTION, SEQUENCE = { family = "function" }, { family = "sequence", mean = 1, variance = 1 }
local FLOW = { "a.throughput", "a.utilization" }

local function pick(...) return (select(math.random(select("#", ...)), ...)) end

local function gives(network, expected)
  local results, warnings = solve(network)
  close(expected, results)
  assert.same({}, warnings)
  return results
end

-- Asserts the names of the results, leaving out those by class.
local function gives_only(network, names)
  local given = {}
  for name in pairs((solve(network))) do
    if not name:find("%..*%.") then given[#given + 1] = name end
  end
  table.sort(given)
  assert.same(names, given)
end

local function agrees_with_chain(network, most_jobs, tolerance, context)
  close(markov.network(described.network(network), most_jobs), solve(network), tolerance, context)
end

before_each(function() math.randomseed(1975) end)

describe("the theory of one station", function()
  it("gives M/M/c, and nothing for a class without a name", function()
    local expected = {
      ["a.utilization"] = 2 / 3, ["a.throughput"] = 2, ["a.wait"] = 4 / 9, ["a.residence"] = 13 / 9,
      ["a.length"] = 8 / 9, ["a.population"] = 26 / 9, ["network.throughput"] = 2, ["network.residence"] = 13 / 9,
      ["a.wait_probability"] = 4 / 9,
    }
    close(gives({ { servers = 3, service = 1 }, sources = { { 1, 0.5 }, { 1, 1.5 } } }, expected), expected)
  end)

  it("gives M/G/1 in any order, and processor sharing", function()
    for discipline, wait in pairs { fifo = 4, lifo = 4, random = 4, ps = 0 } do
      gives({ { service = constant(2), discipline = discipline }, sources = { { 1, 0.4 } } },
        { ["a.wait"] = wait, ["a.length"] = 0.4 * wait, ["a.residence"] = discipline == "ps" and 10 or 6 })
    end
  end)

  it("gives Erlang's loss system and unlimited servers with any service", function()
    gives({ { servers = 3, queue_limit = 0, service = constant(1) }, sources = { { 1, 2 } } },
      { ["a.throughput"] = 30 / 19, ["a.wait"] = 0, ["network.throughput"] = 30 / 19, ["network.residence"] = 1 })
    gives({ { servers = math.huge, service = constant(3), patience = 1 }, sources = { { 1, gap = constant(0.5) } } },
      { ["a.population"] = 6, ["a.utilization"] = 0, ["a.residence"] = 3 })
  end)

  it("agrees with the chain for queue limits and patience, by class", function()
    for _ = 1, 20 do
      local limit, patience = math.random(0, 3), pick(nil, 0.7)
      local classes = { A = { service = 1, patience = patience }, B = { service = limit == 0 and 3 or 1 } }
      classes.B.patience = patience
      agrees_with_chain({
        { servers = math.random(2), queue_limit = limit, discipline = pick("fifo", "lifo"), classes = classes },
        sources = { { 1, 2 * math.random(), "A" }, { 1, math.random(), "B" } },
      }, math.huge)
    end
  end)

  it("agrees with the chain for processor sharing with a queue limit", function()
    agrees_with_chain({
      { servers = 2, queue_limit = 3, discipline = "ps",
        classes = { A = { service = 1, patience = 1 }, B = { service = 4 } } },
      sources = { { 1, 1, "A" }, { 1, 0.5, "B" } },
    }, math.huge)
  end)

  it("gives the wait of Erlang A's served jobs in order of arrival only", function()
    -- With one place, a waiting job is served after an exponential time of rate 2, half the time. The states have
    -- weights 1, 1 and 1/2, so a third of the served jobs waited.
    local network = { { service = 1, patience = 1, queue_limit = 1 }, sources = { { 1, 1 } } }
    gives(network, { ["a.wait"] = 1 / 6, ["a.throughput"] = 0.6, ["network.residence"] = 7 / 6 })
    network[1].discipline, network[1].queue_limit = "lifo", nil
    gives_only(network, { "a.abandon_probability", "a.length", "a.population", "a.throughput", "a.time_in_line",
      "a.utilization", "a.wait_probability", "network.throughput" })
  end)

  it("agrees with the chain for priorities", function()
    for _, station in ipairs { {}, { discipline = "lifo" }, { preempt = "resume" }, { servers = 2 } } do
      station.classes = { A = { service = 1, priority = -1 }, B = { service = station.servers and 1 or 2 } }
      agrees_with_chain({ station, sources = { { 1, 0.2, "A" }, { 1, 0.1, "B" } } }, 26, 1e-7)
    end
  end)

  it("ends a preempted job's wait at its first start", function()
    -- B meets a mean work of (0.25 + 0.25) / 2 / (1 - 0.5), which A's later arrivals stretch by 1 / (1 - 0.25).
    local classes = { A = { service = constant(1) }, B = { service = constant(1), priority = 1 } }
    gives({ { preempt = "resume", classes = classes }, sources = { { 1, 0.25, "A" }, { 1, 0.25, "B" } } },
      { ["a.A.wait"] = 1 / 6, ["a.B.wait"] = 2 / 3, ["a.B.residence"] = 2, ["a.B.length"] = 0.25, ["a.wait"] = 5 / 12 })
  end)

  it("gives only flow balance where no formula for the wait holds", function()
    local with_network = { "a.throughput", "a.utilization", "network.throughput" }
    for _, case in ipairs {
      { { service = 1 }, { 1, gap = constant(2) } },
      { { service = 1 }, { 1, 0.25, batch = constant(2) } },
      { { service = constant(2), servers = 2 }, { 1, 0.5 } },
      { { service = SEQUENCE }, { 1, 0.5 } },
      { { service = 1, priority = "function" }, { 1, 0.5 } },
      { { service = constant(1), route = { { 1, 0.5 } } }, { 1, 0.25 } },
    } do
      gives_only({ case[1], sources = { case[2] } }, with_network)
      gives({ case[1], sources = { case[2] } }, { ["a.throughput"] = 0.5, ["a.utilization"] = 0.5 })
    end
    local results, warnings = solve { { service = { family = "pareto", mean = 1, variance = math.huge } },
      sources = { { 1, 0.5 } } }
    assert.same({ ["a.throughput"] = 0.5, ["a.utilization"] = 0.5, ["a.wait_probability"] = 0.5,
      ["network.throughput"] = 0.5 }, results)
    assert.truthy(warnings[1]:find("mean wait is infinite"))
    for _, station in ipairs { { service = 1, mean_servers = 1.5 }, { service = 1, availability = 0.9 } } do
      gives_only({ station, sources = { { 1, 0.5 } } }, { "a.throughput", "network.throughput" })
    end
  end)

  it("gives nothing where not even the flow is known", function()
    for _, station in ipairs {
      { service = FUNCTION },
      {},
      { service = 1, balk = true },
      { service = 1, route = "unknown" },
      { service = 1, patience = constant(1) },
      { service = constant(1), patience = 1 },
      { service = constant(1), queue_limit = 2 },
      { service = 1, queue_limit = 2, availability = 0.9 },
      { service = 1, queue_limit = 2, route = { { 1, 0.1 } } },
      { service = 1, priority = "function", preempt = "restart" },
      { service = 1, servers = 0, queue_limit = 1 },
      { service = 1, servers = math.huge, availability = 0 },
    } do
      gives_only({ station, sources = { { 1, 0.5 } } }, {})
    end
    for _, source in ipairs {
      { 1 }, { 1, 0.5, endless = false }, { 1, gap = FUNCTION }, { 1, 0.1, batch = FUNCTION },
    } do
      gives_only({ { service = 1 }, sources = { { 1, 0.1 }, source } }, {})
    end
    gives_only({ { service = 1 }, sources = { { 1, 0.5 } }, opaque = true }, {})
    gives_only({ { service = SEQUENCE, servers = 2 }, sources = { { 1, gap = SEQUENCE } } }, {})
    gives_only({ { service = 1 }, entered = { { 1, 5 } } }, {})
    gives_only({}, {})
  end)
end)

describe("the theory of an open network", function()
  it("solves rework, counting stations without a name", function()
    gives({ { servers = 2, service = 1.2, route = { { 2, 0.7 }, { 1, 0.2 } } }, { service = 1, unnamed = true },
      sources = { { 1, 0.8 } }, entered = { { 2, 3 } } },
      { ["a.residence"] = 1.875, ["network.throughput"] = 0.8, ["network.residence"] = (1.875 + 7 / 3) / 0.8 })
  end)

  it("agrees with the chain when classes change", function()
    agrees_with_chain({
      { discipline = "ps", classes = { A = { service = 1, route = { { 2, 0.8, "B" } } }, B = { service = 0.3 } } },
      { servers = 2, classes = { B = { service = 2, route = { { 1, 0.5 }, { 1, 0.2, "A" } } } } },
      sources = { { 1, 0.1, "A" } },
    }, 11, 1e-6)
  end)

  it("knows which departures are Poisson", function()
    local results = gives({
      { service = 1, route = { { 2 } } },
      { service = constant(1), route = { { 3 } } },
      { service = 1 },
      sources = { { 1, 0.5 } },
    }, { ["a.wait"] = 1, ["b.wait"] = 0.5, ["c.utilization"] = 0.5, ["network.throughput"] = 0.5 })
    assert.is_nil(results["c.wait"] or results["network.residence"])
  end)

  it("hands on what a loss system serves", function()
    gives({ { service = 1, queue_limit = 0, route = { { 2 } } }, { service = 3, servers = math.huge },
      sources = { { 1, 4 } } }, { ["b.population"] = 2.4, ["network.residence"] = 4 })
  end)

  it("gives no end-to-end time when jobs give up part of the way", function()
    local results = gives({ { service = 0.5, route = { { 2 } } }, { service = 1, patience = 1 },
      sources = { { 1, 1 } } },
      { ["a.residence"] = 1, ["b.population"] = 1, ["network.throughput"] = 1 - math.exp(-1) })
    assert.is_nil(results["network.residence"])
  end)

  it("gives nothing for a station that can be blocked, nor after it", function()
    gives_only({ { service = constant(1), servers = 2, route = { { 2 } } }, { service = 1, route = { { 3 } } },
      { service = 1, queue_limit = 1, route = { { 4 } } }, { service = 1 }, sources = { { 1, 0.5 } } }, FLOW)
  end)

  it("does not take Lu and Kumar's network for stable", function()
    local network = {
      { classes = { A = { service = 0.1, priority = 1, route = { { 2, 1, "B" } } }, D = { service = 0.6 } } },
      { classes = {
        B = { service = 0.6, route = { { 2, 1, "C" } } },
        C = { service = 0.1, priority = 1, route = { { 1, 1, "D" } } },
      } },
      sources = { { 1, 1, "A" } },
    }
    gives_only(network, {})
    network.sources[1][2] = 0.5
    gives(network, { ["a.utilization"] = 0.35, ["b.C.throughput"] = 0.5 })
  end)

  it("solves unconnected parts separately", function()
    local results = gives({ { service = 1 }, { service = 1, balk = true }, { service = 2, route = { { 3 } } },
      sources = { { 1, 0.5 }, { 2, 5 } }, entered = { { 3, 4 } } }, { ["a.residence"] = 2, ["c.residence"] = 8 })
    assert.is_nil(results["b.throughput"] or results["network.throughput"])
  end)
end)

describe("the theory of a closed network", function()
  local function random_network(class_changes)
    local network, count = { entered = { { 1, math.random(3), "A" }, { 2, math.random(2), "B" } } }, math.random(2, 3)
    for i = 1, count do
      local station = { servers = pick(1, 1, 2, 3, math.huge), discipline = pick("fifo", "lifo", "ps"), classes = {} }
      local common = not (station.discipline == "ps" or station.servers == math.huge) and 0.5 + math.random()
      for _, class in ipairs { "A", "B" } do
        local onward = 0.2 + 0.6 * math.random()
        station.classes[class] = {
          service = common or 0.5 + math.random(),
          route = { { i % count + 1, onward }, { math.random(count), 1 - onward, class_changes and pick("A", "B") } },
        }
      end
      network[i] = station
    end
    return network
  end

  it("agrees with the chain on random networks of two classes", function()
    for round = 1, 30 do
      local network = random_network(round % 3 == 0)
      if round % 3 == 0 then
        network[1].classes.A.route[2][3], network[1].classes.B.route[2][3] = "B", "A"
      end
      agrees_with_chain(network, 0, 1e-8, "in round " .. round)
    end
  end)

  it("agrees with the chain when open traffic passes through", function()
    agrees_with_chain({
      { discipline = "ps",
        classes = { A = { service = 1, route = { { 2 } } }, B = { service = 2, route = { { 3 } } } } },
      { servers = 2, classes = { A = { service = 3, route = { { 3 } } } } },
      { servers = math.huge, classes = { A = { service = 1, route = { { 1 } } }, B = { service = 0.5 } } },
      sources = { { 1, 0.05, "B" } },
      entered = { { 1, 3, "A" } },
    }, 14, 1e-6)
  end)

  it("keeps mean value analysis stable with many servers", function()
    local list = { { demand = 60, servers = 64 }, { demand = 100, servers = 100 }, { demand = 1, servers = 1 } }
    local mva, centres = described.load("theory/mva"), {}
    for i, station in ipairs(list) do centres[i] = { servers = station.servers, demands = { station.demand } } end
    local solution = mva.solve({ populations = { 400 }, delays = { 0 }, centres = centres }, 1e9)
    local throughput, populations = markov.convolve(list, 400)
    close({ throughput }, solution.throughputs)
    for i, centre in ipairs(centres) do
      close({ populations[i] / (throughput * list[i].demand) - 1 }, solution.relative_waits[centre])
    end
  end)

  it("takes any service where nobody waits, and any room that cannot fill", function()
    local results = gives({ { servers = math.huge, service = constant(10), route = { { 2 } } },
      { service = 1, queue_limit = 1, route = { { 1 } } }, entered = { { 1, 1 }, { 2, 1 } } }, { ["b.wait"] = 1 / 11 })
    assert.is_nil(results["network.throughput"])
    gives({ { service = constant(3), route = { { 2 } } }, { service = constant(1), route = { { 1 } } },
      entered = { { 1, 1 } } }, { ["a.utilization"] = 0.75, ["b.wait"] = 0 })
  end)

  it("counts jobs that are sure to join, and no others", function()
    local network = { { service = 1, route = { { 2 } } }, { service = 2, route = { { 2 } } }, entered = { { 1, 5 } } }
    gives(network, { ["b.population"] = 5, ["b.wait"] = 8 })
    network[1].route = { { 2, 0.5 } }
    gives_only(network, {})
  end)

  it("gives nothing without product form, or where jobs do not mix", function()
    local function cycle(a, b)
      a.route, b.route = { { 2 } }, { { 1 } }
      return { a, b, entered = { { 1, 4 } } }
    end
    gives_only(cycle({ service = constant(1) }, { service = 1 }), {})
    gives_only(cycle({ service = 1, queue_limit = 1 }, { service = 1 }), {})
    gives_only(cycle({ service = 1, patience = 5 }, { service = 1 }), {})
    gives_only(cycle({ service = 1, availability = 0.9 }, { service = 1 }), {})
    gives_only(cycle({ service = constant(1), discipline = "ps" }, { service = constant(2), servers = math.huge }), {})
    gives_only(cycle({ service = 1, discipline = "lifo" }, { service = constant(0), servers = math.huge }), {})
    gives_only(cycle({ service = constant(0), servers = 4 }, { service = constant(0), servers = 4 }), {})
  end)

  it("gives up on chains too large to solve", function()
    local classes = {}
    for _, name in ipairs { "A", "B", "C" } do classes[name] = { service = 1, route = { { 1 } } } end
    gives_only({ { classes = classes }, entered = { { 1, 1000, "A" }, { 1, 1000, "B" }, { 1, 1000, "C" } } }, {})
  end)
end)

describe("warnings about load", function()
  local function warns(network, ...)
    local results, warnings = solve(network)
    assert.equal(select("#", ...), #warnings, table.concat(warnings, "\n"))
    for i, part in ipairs { ... } do support.contains(warnings[i], part) end
    return results
  end

  it("give the station and its load, and no results", function()
    assert.same({}, warns({ { service = 1, servers = 2 }, sources = { { 1, 2.5 } } }, '"a" has a load of 1.25;'))
    warns({ { service = 0.1, route = { { 1, 0.7 } }, unnamed = true }, sources = { { 1, 3 } } },
      "unnamed station 1 has a load of 1;")
    warns({ { service = 1, servers = 0 }, sources = { { 1, 1 } } }, "has no servers")
  end)

  it("count batches, shifts and breakdowns", function()
    warns({ { service = constant(1), mean_servers = 2.5, availability = 0.8 },
      sources = { { 1, gap = constant(1), batch = constant(3) } } }, "load of 1.5;")
  end)

  it("stay quiet where the queue stays finite", function()
    for _, station in ipairs { { queue_limit = 9 }, { patience = 9 }, { balk = true }, { servers = math.huge } } do
      station.service = 1
      warns { station, sources = { { 1, 5 } } }
    end
    warns { { service = 1 }, sources = { { 1, 5, endless = false } } }
    warns { { service = 1, queue_limit = 3, route = { { 2 } } }, { service = 0.9 }, sources = { { 1, 5 } } }
  end)

  it("follow what an overloaded station lets through", function()
    local network = { { service = 0.25, route = { { 2 } } }, { service = 1, route = { { 3 } } }, { service = 0.9 },
      sources = { { 1, 2 } } }
    close({ ["a.residence"] = 0.5 }, warns(network, '"b" has a load of 2;'))
    network[3].service = 1.5
    warns(network, '"b"', '"c" has a load of at least 1.5;')
  end)

  it("give a lower bound where more may come", function()
    warns({ { service = 1 }, sources = { { 1, 2 } }, opaque = true }, "at least 2;")
    warns({ { service = 1, route = "unknown" }, sources = { { 1, 2 } } }, "at least 2;")
    warns({ { classes = { A = { service = 1 }, B = { service = 1, patience = 1 } } },
      sources = { { 1, 2, "A" }, { 1, 9, "B" } } }, "at least 2;")
  end)

  it("tell of jobs that pile up behind a full station, or can never leave", function()
    warns({ { service = 0.1, route = { { 2 } } }, { service = 1, queue_limit = 2 }, sources = { { 1, 2 } } },
      "stations that feed it")
    assert.same({}, warns({ { service = 1, route = { { 2 } } }, { service = 1, route = { { 1 } } },
      sources = { { 1, 0.01 } } }, "no route lets them leave"))
  end)
end)

describe("the theory of any network", function()
  it("agrees with the chain in whatever it gives", function()
    local checked = 0
    for round = 1, 150 do
      local network = { sources = { { 1, 0.03, "A" }, { math.random(2), 0.02, "B" } } }
      if round % 2 == 0 then network = { entered = { { 1, 2, "A" }, { 2, 2, "B" } } } end
      for i = 1, 2 do
        local station = { servers = pick(1, 1, 2), discipline = pick("fifo", "fifo", "lifo", "ps"), classes = {} }
        station.preempt = station.discipline == "fifo" and pick(nil, "resume") or nil
        for _, name in ipairs { "A", "B" } do
          station.classes[name] = {
            service = pick(1, 1, 0.4),
            priority = station.discipline == "ps" and 0 or pick(0, 0, 1),
            patience = pick(nil, nil, nil, nil, nil, 1),
            route = network.entered and { { 3 - i } }
              or pick({}, { { 2, i == 1 and 1 or 0, pick("A", "B") } }, { { math.random(2), 0.3, pick("A", "B") } }),
          }
        end
        network[i] = station
      end
      local results = solve(network)
      for name, exact in pairs(next(results) and markov.network(described.network(network), 6) or {}) do
        if results[name] then
          -- Cutting an open chain off at 6 jobs costs it some accuracy.
          assert.near(exact, results[name], network.entered and 1e-9 or 2e-4 * exact + 1e-6, name .. " in " .. round)
          checked = checked + 1
        end
      end
    end
    assert(checked > 500)
  end)

  it("is finite, and obeys Little's law where no job gives up", function()
    local checked = 0
    for _ = 1, 2000 do
      local network, count, patient = { sources = {}, entered = {} }, math.random(4), true
      for i = 1, count do
        local classes, rare, odd = {}, math.random(5) == 1, pick(FUNCTION, SEQUENCE, constant(math.huge))
        for _, name in ipairs { "A", "B" } do
          classes[name] = {
            service = pick(1, 1, 1, 0.5, constant(1), constant(0), rare and odd or 1),
            patience = rare and pick(nil, 1) or nil,
            priority = pick(0, 0, 0, 1),
            route = pick({}, { { math.random(count), pick(0, 0.5, 1, 1), pick("A", "B") } }),
          }
          patient = patient and not classes[name].patience
        end
        network[i] = {
          classes = classes,
          servers = pick(1, 1, 2, math.huge, rare and 0 or 1),
          queue_limit = rare and pick(nil, 0, 2) or nil,
          discipline = pick("fifo", "fifo", "lifo", "random", "ps"),
          preempt = pick(nil, "resume", "restart"),
          mean_servers = rare and pick(nil, nil, 0, 1.5, math.huge) or nil,
        }
        if math.random(2) == 1 then table.insert(network.sources, { i, 0.6 * math.random(), pick("A", "B") }) end
        if math.random(3) == 1 then table.insert(network.entered, { i, math.random(0, 4), pick("A", "B") }) end
      end
      local results = solve(network)
      for name, value in pairs(results) do
        assert(value >= 0 and value < math.huge, name)
        local owner = patient and name:match("^(.*)%.population$")
        if owner then
          close({ value }, { results[owner .. ".throughput"] * results[owner .. ".residence"] })
          checked = checked + 1
        end
      end
    end
    assert(checked > 1000)
  end)
end)
