local models = require "spec.cli.models"
local support = require "spec.support"

describe("a model of very many results", function()
  it("gives each its own value, whatever order the scenarios make them in", function()
    local model = models.write([[
      for step = 1, 300 do
        local i = p.backwards and 301 - step or step
        sim:result("r" .. i, function() return p.backwards and -i or i end)
      end]], "params = { backwards = false }, replications = 2")
    local scenarios = support.json(model, "-p", "backwards=false,true", "--compare").scenarios
    for i = 1, 300 do
      local first, second = scenarios[1].results["r" .. i], scenarios[2].results["r" .. i]
      assert.same({ i, -i, -2 * i }, { first.mean, second.mean, second.difference.mean })
    end
  end)

  it("keeps to --timeout even while its results are written", function()
    local model = models.write("for i = 1, 30000 do sim:counter('c' .. i) end", "duration = 1, replications = 1")
    local status = models.python(([[
import subprocess
run = subprocess.Popen(%q, shell=True, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
print(run.wait(timeout=40)) ]]):format("exec " .. support.command(model, "--timeout", 1.5)), "")
    assert.equal(3, status) -- nobody read the pipe, so the writing could never have ended
  end)
end)
