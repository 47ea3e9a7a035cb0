local support = require "spec.support"

describe("the first host of the embedding guide", function()
  it("builds, prints a model's results and reports its errors", function()
    local folder = support.folder()
    local source = support.write(support.read("docs/guides/embed-in-c.md"):match("```c\n(.-)```"), "host.c", folder)
    local host = support.quote(folder .. "/host")
    local built = support.shell(table.concat({
      "cc -std=c11 -Wall -Wextra -Werror -Iengine/include -Ibindings/host/include",
      support.sanitized and "-fsanitize=address,undefined" or "",
      support.quote(source),
      support.quote(support.build .. "/bindings/libdesrun.a"),
      "$(pkg-config --libs lua5.4) -lcsv -lm -pthread -o",
      host,
    }, " "))
    assert.equal(0, built.status, built.err)

    local function run(setup)
      local model = support.write("return require('des').model { setup = function(sim) " .. setup .. " end }")
      return support.shell(host .. " " .. support.quote(model))
    end
    assert.same({ status = 0, out = "answer 42\n", err = "" }, run("sim:result('answer', function() return 42 end)"))
    local failed = run("error('oops')")
    assert.equal(1, failed.status)
    support.contains(failed.err, "model.lua:1: oops", "replication 1")
  end)
end)
