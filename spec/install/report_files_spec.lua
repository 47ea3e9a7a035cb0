local support = require "spec.support"

local CHART = "/*!\n * Chart.js v%s\n */\n!function(t,e){t.Chart=e()}(this,function(){});\n"

-- Makes a call of cmake/report.cmake. CMake wraps its messages, so their spaces are evened out.
local function check(call, ...)
  local script = ('include("%s/cmake/report.cmake")\n%s'):format(support.root, call:format(...))
  local run = support.shell("cmake -P " .. support.quote(support.write(script, "check.cmake")))
  return run.status == 0 and "accepted" or (run.err:gsub("%s+", " "))
end

local function check_chart(text) return check('desrun_check_chart_js("%s")', support.write(text, "any name.js")) end

describe("The report's files", function()
  it("take Chart.js 3 as a plain script, and nothing else", function()
    assert.equal("accepted", check_chart(CHART:format("3.9.1")))
    support.contains(check_chart(CHART:format("2.9.4")), "DESRUN_CHART_JS", "is version 2.9.4")
    support.contains(check_chart("alert(1)"), "banner")
    support.contains(check_chart(""), "banner")
    support.contains(check_chart("/*! Chart.js v3.9.1 */ export { Chart };"), "is a module")
    support.contains(check_chart(CHART:format("3.9.1") .. "'</Script>'"), "</script")
    support.contains(check('desrun_check_chart_js("%s")', support.folder()), "is not a file")
  end)

  it("take dagre as a plain script", function()
    local function check_dagre(text) return check('desrun_check_dagre("%s")', support.write(text, "any name.js")) end
    assert.equal("accepted", check_dagre("!function(t,e){t.dagre=e()}(this,function(){});"))
    support.contains(check_dagre("export { layout };"), "DESRUN_DAGRE", "does not define the global dagre")
    support.contains(check_dagre("self.dagre = '</script>'"), "holds </script")
  end)

  it("must hold all that the template names", function()
    local template = support.write("{{data}} {{a.js}} {{b.js}}", "page.html")
    assert.equal("accepted", check('desrun_check_template("%s" x/a.js y/b.js)', template))
    support.contains(check('desrun_check_template("%s" x/a.js)', template), "{{b.js}} names none")
  end)

  it("hold Chart.js under the template's name, whatever its file is called", function()
    local folder, text = support.folder(), CHART:format("3.0.0")
    local run = support.shell(("cmake -S %s -B %s -DDESRUN_CHART_JS=%s && make -C %s -f %s %s"):format(
      support.quote(support.root), folder, support.write(text, "bundle.umd.js"), folder,
      "bindings/cli/CMakeFiles/desrun_command.dir/build.make", "bindings/cli/report_files.c"))
    assert.equal(0, run.status, run.err)
    local bytes = text:gsub(".", function(c) return ("0x%02x,"):format(c:byte()) end)
    support.contains(support.read(folder .. "/bindings/cli/report_files.c"), '{"chart.min.js"', bytes)
  end)
end)
