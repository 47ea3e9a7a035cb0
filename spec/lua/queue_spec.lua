local des = require "des"
local fails = require("spec.support").fails

describe("a queue", function()
  local ORDERS = {
    fifo = function() return false end,
    lifo = function() return true end,
    priority = function(a, b) return a.priority < b.priority end,
    ["function"] = function(a, b) return a.priority > b.priority end,
  }

  for name, goes_before in pairs(ORDERS) do
    it("agrees with a plain list under the discipline " .. name, function()
      for _, capacity in ipairs { 5, 300 } do
        local sim, list = des.new { seed = capacity }, {}
        local random = sim:stream("choices")
        local line = sim:queue("line", { discipline = name == "function" and goes_before or name, capacity = capacity })
        local area, longest, waited, popped, refused = 0, 0, 0, 0, 0
        for step = 1, 3000 do
          local chance = random:random()
          if chance < 0.6 then
            local item, position = { priority = random:random() * 7 // 1, since = sim:now() }, 1
            assert.equal(#list < capacity, line:push(item, item.priority))
            while list[position] and not goes_before(item, list[position]) do position = position + 1 end
            if #list < capacity then table.insert(list, position, item) else refused = refused + 1 end
          elseif chance < 0.85 then
            local item, spent = line:pop()
            assert.equal(table.remove(list, 1), item)
            if item then
              assert.equal(sim:now() - item.since, spent)
              waited, popped = waited + spent, popped + 1
            end
          else
            local item = #list > 0 and table.remove(list, math.ceil(random:random() * #list))
            assert.equal(item ~= false, line:remove(item))
          end
          assert.is_true(#line == #list and line:peek() == list[1])
          area, longest = area + #list, math.max(longest, #list)
          sim:run(step)
        end
        for i, item in ipairs(line:items()) do assert.equal(list[i], item) end
        assert.same({ ["line.length"] = area / 3000, ["line.max_length"] = longest, ["line.wait"] = waited / popped,
          ["line.refused"] = refused }, sim:results())
      end
    end)
  end

  it("holds any value but nil, and finds each again", function()
    local line = des.new():queue()
    local items = { false, true, 1, 2.5, -0.0, "a", ("long"):rep(50), print, {}, coroutine.create(print), line }
    for _, item in ipairs(items) do line:push(item) end
    for i, item in ipairs(line:items()) do assert.equal(tostring(items[i]), tostring(item)) end
    assert.is_true(line:remove(1.0) and line:remove(("long"):rep(25):rep(2)) and line:remove(line) and
      line:remove(false))
    assert.is_false(line:remove({}) or line:remove("b"))
    assert.equal(#items - 4, #line)
    fails(function() line:push(nil) end, "the item is nil")
  end)

  it("is left as it was by a discipline that fails or changes it", function()
    local sim, meddle = des.new(), nil
    local line = sim:queue("line", { discipline = function(a, b) return meddle and meddle() or a < b end })
    for i = 20, 1, -1 do line:push(i) end
    fails(function() line:push("text") end, "attempt to compare")
    meddle = function() line:pop() end
    fails(function() line:push(3) end, "cannot be changed from inside its own discipline")
    meddle = function() sim:run() end
    fails(function() line:push(3) end, "cannot be run from inside")
    assert.equal(20, #line)
    for i = 1, 20 do assert.equal(i, (line:pop())) end
  end)

  it("refuses wrong options, and a priority that it would quietly ignore", function()
    local sim = des.new()
    fails(function() sim:queue("a", { disciplin = "lifo" }) end, 'did you mean "discipline"')
    fails(function() sim:queue("a", { discipline = "lfio" }) end, 'did you mean "lifo"')
    fails(function() sim:queue("a", { capacity = -1 }) end, "capacity must be a whole number")
    fails(function() sim:queue { capacity = 1 } end, "the name, which comes first")
    fails(function() sim:queue("a"):push(true, 1) end, 'discipline = "priority"')
  end)
end)
