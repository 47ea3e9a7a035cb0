-- Queues and containers as processes use them.
local des = require "des"
local story = require "spec.support.story"
local support = require "spec.support"

local tells, from = story.tells, story.from

local function listed(queue) return table.concat(queue:items(), "+") end

local function is_even(item) return item % 2 == 0 end

describe("get", function()
  it("returns the item and its time in the queue, waiting if it must", function()
    local sim = tells("a,2@2 b,0@3 nil,timeout@4", function(sim, tell)
      local queue = sim:queue("q")
      queue:push "a"
      from(sim, 2, function() tell(queue:get()); tell(queue:get()); tell(queue:get { timeout = 1 }) end)
      sim:at(3, queue.push, queue, "b")
    end)
    assert.same({ ["q.wait"] = 1, ["q.length"] = 0.5, ["q.max_length"] = 1, ["q.refused"] = 0 }, sim:results())
  end)

  it("serves by priority, then in order of arrival, and no pop can come between", function()
    tells("nil@1 3,a@1 1,b@1 2,c@1", function(sim, tell)
      local queue = sim:queue("q")
      for i, priority in ipairs { 0, 0, -1 } do
        sim:spawn(function() tell(i, (queue:get { priority = priority })) end)
      end
      sim:at(1, function() queue:push "a"; queue:push "b"; queue:push "c"; tell(queue:pop()) end)
    end)
  end)

  it("takes the first item that its filter accepts, and holds up no one else", function()
    tells("2@0 4@0 any,1@1 any,3@2 6@3", function(sim, tell)
      local queue = sim:queue("q")
      for _, item in ipairs { 1, 2, 4 } do queue:push(item) end
      sim:spawn(function() for _ = 1, 3 do tell((queue:get { filter = is_even })) end end)
      from(sim, 1, function() for _ = 1, 2 do tell("any", (queue:get())) end end)
      sim:at(2, queue.push, queue, 3)
      sim:at(3, queue.push, queue, 6)
    end)
  end)

  it("gives an item back, even past the capacity, if killed before it wakes", function()
    tells("a+b@1 a,false@1", function(sim, tell)
      local queue = sim:queue("q", { capacity = 1 })
      local getter = sim:spawn(function() tell(queue:get()) end)
      sim:at(1, function()
        queue:push "a"; queue:push "b"; getter:kill()
        tell(listed(queue))
        tell((queue:pop()), queue:push "c")
      end)
    end)
  end)

  it("passes that item to the next who waits", function()
    tells("2,0@1", function(sim, tell)
      local queue = sim:queue("q")
      local getter = sim:spawn(function() tell("first", queue:get()) end)
      sim:spawn(function() tell(queue:get { filter = is_even }) end)
      sim:at(1, function() queue:push(2); getter:kill() end)
    end)
  end)

  it("puts that item where the queue's order wants it", function()
    for _, discipline in ipairs { "priority", function(a, b) return a < b end } do
      tells("1+2+3+4@1", function(sim, tell)
        local queue = sim:queue("q", { discipline = discipline })
        local getter = sim:spawn(function() queue:get() end)
        sim:at(1, function()
          for _, item in ipairs { 3, 4, 1 } do queue:push(item, item) end
          getter:kill()
          queue:push(2, 2)
          tell(listed(queue))
        end)
      end)
    end
  end)
end)

describe("put", function()
  it("waits for room, by priority and then in order, or gives up and keeps its item out", function()
    tells("d,false,timeout@1 a@2 e,true@2 b,true@3 b@4 c,true@4", function(sim, tell)
      local queue = sim:queue("q", { capacity = 1 })
      queue:push "a"
      for _, put in ipairs { { "b" }, { "c" }, { "d", { timeout = 1 } }, { "e", { priority = -1 } } } do
        sim:spawn(function() tell(put[1], queue:put(put[1], put[2])) end)
      end
      sim:at(2, function() tell((queue:pop())) end)
      sim:at(3, queue.remove, queue, "e")
      from(sim, 4, function() tell((queue:get())) end)
    end)
  end)

  it("gives the item its priority in a priority queue", function()
    tells("b+a@0", function(sim, tell)
      local queue = sim:queue("q", { discipline = "priority" })
      sim:spawn(function() queue:put("a", { priority = 2 }); queue:put("b", { priority = 1 }); tell(listed(queue)) end)
    end)
  end)

  it("meets get hand to hand at capacity 0", function()
    tells("a,0@2 put@2 put@3 b,0@3", function(sim, tell)
      local queue = sim:queue("q", { capacity = 0 })
      sim:spawn(function() queue:put "a"; tell "put"; sim:hold(1); queue:put "b"; tell "put" end)
      from(sim, 2, function() tell(queue:get()); tell(queue:get()) end)
    end)
  end)

  it("reaches a filter past a queue that is full of other items", function()
    tells("2,0@1 true@1", function(sim, tell)
      local queue = sim:queue("q", { capacity = 1 })
      queue:push(1)
      sim:spawn(function() tell(queue:put(2)) end)
      from(sim, 1, function() tell(queue:get { filter = is_even }) end)
    end)
  end)

  it("and get refuse bad arguments", function()
    tells("0@0", function(sim, tell)
      local queue = sim:queue("q")
      sim:spawn(function()
        support.fails(function() queue:put(nil) end, "put: the item is nil")
        support.fails(function() queue:put(1, { timeout = -1 }) end, "timeout is -1")
        support.fails(function() queue:get(is_even) end, "options go in a table")
        support.fails(function() queue:get { filter = "even" } end, "filter must be a function")
        tell(#queue)
      end)
    end)
  end)
end)

describe("a container", function()
  it("serves gets strictly in line, by priority", function()
    local sim = tells("urgent@1 false@2 large@3 small@3", function(sim, tell)
      local tank = sim:container("tank", { level = 4 })
      sim:spawn(function() tank:get(5); tell "large" end)
      sim:spawn(function() tank:get(1); tell "small" end)
      from(sim, 1, function() tank:get(2, { priority = -1 }); tell "urgent" end)
      sim:at(2, function() tell(tank:try_get(1)) end)
      sim:at(3, tank.try_put, tank, 4)
    end)
    assert.same({ ["tank.level"] = (4 + 2 + 2) / 3 }, sim:results())
  end)

  it("makes a put wait for room, and lets gets and puts free each other", function()
    tells("get,true,2@1 put,true,2@1 get,true,2@1", function(sim, tell)
      local tank = sim:container("tank", { capacity = 10, level = 6 })
      sim:spawn(function() tell("put", tank:put(7), tank:level()) end)
      sim:spawn(function() tell("get", tank:get(8, { priority = 1 }), tank:level()) end)
      from(sim, 1, function() tell("get", tank:get(3), tank:level()) end)
    end)
  end)

  it("serves those behind one who gives up", function()
    tells("false,timeout@2 true@2", function(sim, tell)
      local tank = sim:container("tank", { level = 1 })
      sim:spawn(function() tell(tank:get(5, { timeout = 2 })) end)
      sim:spawn(function() tell(tank:get(1)) end)
    end)
  end)

  it("gets an amount back, even past the capacity, from one who is killed before waking", function()
    tells("8,false@1", function(sim, tell)
      local tank = sim:container("tank", { capacity = 5 })
      local getter = sim:spawn(function() tell(tank:get(3)) end)
      sim:at(1, function() tank:try_put(3); tank:try_put(5); getter:kill(); tell(tank:level(), tank:try_put(1)) end)
    end)
  end)

  it("fills and empties exactly in steps that have no exact form", function()
    for _, case in ipairs { { 1, 10 }, { 1000, 10000 }, { 700, 10000 }, { 1e6, 30000 }, { 0.3, 3 }, { 123.4, 617 } } do
      local capacity, steps = case[1], case[2]
      local tank = des.new():container("tank", { capacity = capacity })
      for _, move in ipairs { { tank.try_put, capacity }, { tank.try_get, 0 } } do
        local moved = 0
        while move[1](tank, capacity / steps) do moved = moved + 1 end
        assert.same({ steps, move[2] }, { moved, tank:level() })
      end
    end
  end)

  it("takes the room that the model works out, and miscounts no whole unit of a large level", function()
    local sim = des.new()
    local tank, amount = sim:container("tank", { capacity = 200.3 }), sim:stream("s"):uniform { min = 0, max = 50 }
    for _ = 1, 1000 do
      assert.is_true(tank:try_put(200.3 - tank:level()) and tank:try_get(amount()) and tank:try_get(amount()))
    end
    local disk = sim:container("disk", { level = 1e12 })
    assert.same({ false, true, 1 }, { disk:try_get(1e12 + 1), disk:try_get(1e12 - 1), disk:level() })
  end)

  it("refuses a negative amount, and one that it could never hold", function()
    tells("3@0", function(sim, tell)
      local tank = sim:container("tank", { capacity = 5, level = 3 })
      sim:spawn(function()
        for _, call in ipairs { "get", "put", "try_get", "try_put" } do
          support.fails(function() tank[call](tank, -1) end, "_spec.lua:", call .. ": amount is -1", "0 or more")
          support.fails(function() tank[call](tank, 0 / 0) end, "NaN")
          support.fails(function() tank[call](tank, 6) end, 'more than container "tank" can ever hold')
          support.fails(function() tank[call](tank) end, "amount must be a number")
        end
        tell(tank:level())
      end)
      support.fails(function() sim:container("c", { capacity = 1, level = 2 }) end, "level is 2")
      support.fails(function() sim:container("c", { capacity = -1 }) end, "capacity is -1")
      support.fails(function() sim:container("c", { init = 1 }) end, 'unknown option "init"')
    end)
  end)
end)
