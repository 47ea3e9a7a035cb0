-- The shares that des.theory gives, against closed forms and against a waiting job's chain, stepped through time.
local theory = require("des").theory
local support = require "spec.support"

local function chances_of(queue)
  local chances, total = { [0] = 1 }, 1
  for n = 1, queue.servers + (queue.queue_limit or 300) do
    local leaving = math.min(n, queue.servers) * queue.service_rate
      + math.max(n - queue.servers, 0) / (queue.mean_patience or math.huge)
    chances[n] = chances[n - 1] * queue.arrival_rate / leaving
    total = total + chances[n]
  end
  for n = 0, #chances do chances[n] = chances[n] / total end
  return chances
end

-- Uniformization of the chain of an arrival's place in line: the shares that have started and given up by `time`.
local function ended_by(queue, time)
  local chances, places, started, gave_up = chances_of(queue), {}, 0, 0
  local serving, impatience = queue.servers * queue.service_rate, 1 / (queue.mean_patience or math.huge)
  for n = 0, #chances - 1 do
    if n < queue.servers then started = started + chances[n] else places[n - queue.servers + 1] = chances[n] end
  end
  local pace = serving + #places * impatience
  local weight, all_started, all_gave_up = math.exp(-pace * time), 0, 0
  for step = 1, 900 do
    all_started, all_gave_up = all_started + weight * started, all_gave_up + weight * gave_up
    for place, chance in ipairs(places) do
      local forward, out = chance * (serving + (place - 1) * impatience) / pace, chance * impatience / pace
      places[place], gave_up = chance - forward - out, gave_up + out
      if place == 1 then started = started + forward else places[place - 1] = places[place - 1] + forward end
    end
    weight = weight * pace * time / step
  end
  return all_started, all_gave_up
end

describe("the theory of shares", function()
  it("gives the textbook forms for M/M/1 and M/M/3", function()
    local one = theory.mmc { arrival_rate = 0.8, service_rate = 1, within = { 0, 5 }, occupancy = 2 }
    assert.near(0.2, one.wait_within_0, 1e-14)
    assert.near(1 - 0.8 * math.exp(-1), one.wait_within_5, 1e-14)
    assert.near(1 - math.exp(-1), one.residence_within_5, 1e-14)
    for n, share in ipairs { 0.2, 0.16, 0.64 } do assert.near(share, one["occupancy[" .. n - 1 .. "]"], 1e-14) end
    -- Here the wait and the service end at the same rate, so a delayed job's residence is Erlang.
    local three = theory.mmc { arrival_rate = 2, service_rate = 1, servers = 3, within = { 0.5 } }
    assert.near(1 - 4 / 9 * math.exp(-0.5), three["wait_within_0.5"], 1e-14)
    assert.near(1 - math.exp(-0.5) * (1 + 4 / 9 * 0.5), three["residence_within_0.5"], 1e-14)
  end)

  it("agrees with the chain of a waiting job, with limits and patience", function()
    for _, queue in ipairs {
      { arrival_rate = 3, service_rate = 1, servers = 2, queue_limit = 5 },
      { arrival_rate = 3, service_rate = 1, servers = 2, queue_limit = 0 },
      { arrival_rate = 4, service_rate = 1, servers = 4, mean_patience = 2 },
      { arrival_rate = 9, service_rate = 0.5, servers = 3, mean_patience = 1.5, queue_limit = 12 },
    } do
      queue.within, queue.occupancy = { 0.75 }, 2
      local got = (queue.mean_patience and theory.erlang_a or theory.mmc)(queue)
      local started, gave_up = ended_by(queue, 0.75)
      assert.near(started, got["wait_within_0.75"], 1e-11)
      assert.near(started / (1 - gave_up), got["service_level_0.75"], 1e-11)
      assert.near(chances_of(queue)[1], got["occupancy[1]"], 1e-13)
      if queue.mean_patience then assert.near(got.length / queue.arrival_rate, got.time_in_line, 1e-12) end
      assert.equal(queue.queue_limit == 0, got["residence_within_0.75"] ~= nil)
    end
  end)

  it("holds for thousands of servers, and for unlimited ones", function()
    local big = theory.mmc { arrival_rate = 4950, service_rate = 1, servers = 5000, within = { 0.02, 9 } }
    assert.near(1 - big.wait_probability * math.exp(-1), big["wait_within_0.02"], 1e-11)
    assert.near(1, big.wait_within_9, 1e-11)
    local ward = theory.mmc { arrival_rate = 2, service_rate = 1, servers = math.huge, within = { 1 }, occupancy = 4 }
    assert.near(1, ward.wait_within_1, 1e-14)
    assert.near(math.exp(-2) * 8 / 6, ward["occupancy[3]"], 1e-14)
  end)

  it("refuses bad limits", function()
    support.fails(function() theory.mmc { arrival_rate = 1, service_rate = 2, within = { -1 } } end, "within is -1")
    support.fails(function() theory.mmc { arrival_rate = 1, service_rate = 2, occupancy = 0.5 } end, "occupancy is 0.5")
  end)
end)
