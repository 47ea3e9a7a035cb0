-- Any value passed to any method is an error at worst. Under ./dev sanitize, a stray read or write fails this too.
local json = require "dkjson"
local monkey = require "spec.fuzz.monkey"
local support = require "spec.support"

local SEEDS, HOSTED_SEEDS = 400, 25

describe("random calls with random values", function()
  local counts
  lazy_setup(function()
    local run = support.shell(("%s spec/fuzz/seeded.lua 1 %d"):format(support.quote(support.lua), SEEDS))
    assert.equal(0, run.status, run.err:match(".*(seed %d.*)") or run.err)
    counts = json.decode(run.out)
  end)

  it("reach every function, method and metamethod, and get past the checks of each", function()
    local missed, refusals = {}, 0
    for name, call in pairs(monkey.calls) do
      if not (counts.succeeded[name] or call.is_metamethod and counts.failed[name]) then missed[#missed + 1] = name end
      refusals = refusals + (counts.failed[name] or 0)
    end
    assert.same({}, missed)
    assert.is_true(refusals > 20000)
  end)

  it("come from every place where a model's code can run", function()
    for _, place in ipairs {
      "script", "schedule handler", "process", "coroutine", "when predicate", "when response", "wait_until predicate",
      "get filter", "queue discipline", "arrivals call", "arrivals spawn", "arrivals every", "station service",
      "station priority", "station patience", "station balk", "station up", "station changeover",
      "route route", "enter on_leave",
      "result fn", "on_reset fn", "<close>", "finalizer", "resurrection",
    } do
      assert.truthy(counts.places[place], place)
    end
  end)

  it("do no harm in a model's setup and events", function()
    local script = support.write(([[
      local des, calls = require "des", { setup = 0, process = 0, finalizer = 0 }
      for seed = 1, %d do
        io.stderr:write("seed ", seed, "\n")
        local ran, summary = pcall(des.experiment, "spec/fuzz/monkey_model.lua", { seed = seed, jobs = 1 })
        for place, count in pairs(ran and calls or {}) do
          calls[place] = count + summary.scenarios[1].results["from_" .. place].mean
        end
      end
      print(math.min(calls.setup, calls.process, calls.finalizer))]]):format(HOSTED_SEEDS))
    local run = support.desrun(script)
    assert.equal(0, run.status, run.err:match(".*(seed %d.*)") or run.err)
    assert.is_true(tonumber(run.out) >= 50, run.out)
  end)
end)
