local browser = require "spec.support.browser"
local des = require "des"
local models = require "spec.cli.models"
local support = require "spec.support"
local contains, desrun, ends = support.contains, support.desrun, models.ends

-- `row(i, stream)` gives a line.
local function file(header, count, row, seed)
  local lines, stream = { header }, des.new { seed = seed or 1 }:stream("rows")
  for i = 1, count do lines[i + 1] = row(i, stream) end
  return support.write(table.concat(lines, "\n") .. "\n", "log.csv")
end

local function kinds_of(group)
  local kinds = {}
  for i, warning in ipairs(group.warnings) do kinds[i] = warning.kind end
  return table.concat(kinds, " ")
end

describe("--fit", function()
  local log = file("Calls of May\nkind,id,service", 1200, function(i, stream)
    local time = i % 2 == 0 and stream:lognormal { mu = 3, sigma = 0.7 }() or stream:exponential { mean = 50 }()
    return ("%s,%d,%.1f"):format(i % 2 == 0 and "sales" or "help", i, time)
  end)

  it("gives the ranking, the moments, a plot, and a line that runs", function()
    local path = support.write("hours\n1.5\n2.25\n0.5\n4\n1.75\n", "few.csv")
    local run = ends(desrun("--fit", path), 0)
    contains(run.out, "few.csv: hours\n5 values, from 0.5 to 4", "o the best fit", "Not fitted:")
    assert.matches("the values +2%.000 +1%.287\n", run.out)
    assert.matches("\nexponential [^\n]* 2%.000 +2%.000 +mean = 2\n", run.out)
    local line = run.out:match("for a model:\n([^\n]*)")
    local best = support.json("--fit", path).groups[1].fits[1]
    assert.near(best.mean, load("local sim = ... return " .. line)(des.new()):mean(), 1e-4)
  end)

  it("fits each group as des.fit does, in JSON and CSV", function()
    local found = support.json("--fit", log, "--column", "Service", "--by", "kind")
    local rows = models.csv(desrun("--fit", log, "--column", "3", "--by", "kind", "--format", "csv").out)
    assert.equal(#found.groups[1].fits + #found.groups[2].fits, #rows)
    for i, expected in ipairs { { "help", "exponential" }, { "sales", "lognormal" } } do
      local group, values = found.groups[i], {}
      for _, row in ipairs(des.data.read(log)) do
        values[#values + 1] = row.kind == expected[1] and row.service or nil
      end
      assert.same({ expected[1], expected[2], 600, 0.1 },
        { group.group, group.fits[1].family, group.n, group.rounding })
      assert.near(des.fit(values)[1].bic, group.fits[1].bic, 1e-8)
    end
    assert.same({ "help", "1", "exponential" }, { rows[1].group, rows[1].rank, rows[1].family })
    assert.near(found.groups[1].mean, tonumber(rows[1].sample_mean), 1e-9)
  end)

  it("takes censoring from a column, and the reader's options", function()
    local path = support.write("wait,left\n5,true\n40,false\n62,false\n90,true\n120,false\n33,false\n", "p.csv")
    assert.near(175, support.json("--fit", path, "--censored", "left=false").groups[1].fits[1].mean, 1e-9)
    assert.equal(2, support.json("--fit", path, "--censored", "left").groups[1].censored)
    local times = support.write("stay\n0:30:00\n1:00:00\n1:30:00\n0:15:00\n1:45:00\n", "t.csv")
    ends(desrun("--fit", times), 2, "holds no numbers", "--read")
    assert.equal(1, support.json("--fit", times, "--read", 'unit = "hours"').groups[1].mean)
  end)

  it("names the file's rows of empty cells, zeros and negatives", function()
    local path = support.write("A title\n\nx,y\n3,a\n,a\n0,a\n5,a\n1,a\n9,a\n-2,b\n4,b\n4,b\n7,b\n8,b\n1,c\n", "z.csv")
    ends(desrun("--fit", path, "--by", "y"), 0, "y = a: empty cells are left out: 1, at row 5",
      "y = b: negative values rule out", "1, at row 10", "y = c: not fitted: it needs at least 5 values")
    path = file("x", 50, function(i, stream) return i == 7 and "0" or ("%.2f"):format(1 + stream:random()) end)
    ends(desrun("--fit", path), 0, "too small to show: 1, at row 8")
  end)

  it("warns of drift and of correlation, and of neither in independent values", function()
    local function kinds(row, seed)
      return kinds_of(support.json("--fit", file("x", 400, row, seed)).groups[1]):gsub("poor ?", "")
    end
    for seed = 1, 8 do assert.equal("", (kinds(function(_, s) return s:exponential { mean = 1 }() end, seed))) end
    assert.equal("drift", (kinds(function(i, s) return s:exponential { mean = 1 + i / 200 }() end)))
    assert.equal("drift", (kinds(function(i, s) return s:exponential { mean = i > 160 and i <= 240 and 3 or 1 }() end)))
    local level = 0
    assert.equal("correlation", (kinds(function(_, s)
      level = 0.6 * level + s:normal { mean = 0, sd = 1 }()
      return 20 + level
    end)))
    assert.equal("sorted", (kinds(function(i, s) return i + s:random() end)))
  end)

  it("draws densities and Q-Q plots that agree with the formulas, and keeps text as text", function()
    local name, page = "</script><img src=x onerror=alert(1)>", support.folder() .. "/r.html"
    local path = file(name .. ",kind", 2000, function(_, s) return s:exponential { mean = 4 }() .. ",=<b>x</b>" end)
    local found = support.json("--fit", path, "--by", "kind", "--report", page)
    local seen = browser.ask(support.read(page), [[
      const charts = [...document.querySelectorAll("canvas")].map((canvas) => Chart.getChart(canvas).data.datasets);
      return { count: charts.length, curve: charts[0][0].data, bars: charts[0].at(-1).data, points: charts[1][0].data,
        text: document.body.innerText, images: document.images.length };]])
    local mean, width = found.groups[1].fits[1].parameters.mean, seen.bars[2].x - seen.bars[1].x
    assert.same({ 4, 0 }, { seen.count, seen.images })
    contains(seen.text, name .. ", for kind = =<b>x</b>")
    for _, point in ipairs(seen.curve) do assert.near(math.exp(-point.x / mean) / mean, point.y, 1e-4) end
    for _, bar in ipairs(seen.bars) do
      local density = math.exp(-bar.x / mean) / mean
      assert.near(density, bar.y, 4.5 * math.sqrt(density / 2000 / width))
    end
    for i, point in ipairs(seen.points) do
      assert.near(-mean * math.log(1 - (i - 0.5) / #seen.points), point.x, 1e-6)
    end
    assert.near(mean * math.log(2), seen.points[#seen.points // 2].y, 0.4)
    assert.matches("\n'=<b>", desrun("--fit", path, "--by", "kind", "--format", "csv").out:gsub('"', ""))
  end)

  it("copes with awkward values", function()
    for _, values in ipairs { "0 0 0 0 1", "1 1 1 1 1e90", "-5 -5 1e-9 3 3", "1e-90 2e-90 3e-90 5e-90 9e-90",
      "1000000000.1 1000000000.2 1000000000.2 1000000000.4 1000000000.7" } do
      local page = support.folder() .. "/r.html"
      local run = ends(desrun("--fit", support.write("x\n" .. values:gsub(" ", "\n"), "a.csv"), "--report", page), 0)
      assert.is_nil(run.out:find("nan"), run.out)
    end
  end)

  it("refuses bad usage by its cause, and spares the data", function()
    local before = support.read(log)
    for expected, arguments in pairs {
      ["choose one with --column: id, service"] = { "--fit", log },
      ['"service"'] = { "--fit", log, "--column", "servce" },
      ['row 3 has "help"'] = { "--fit", log, "--column", "kind" },
      ["makes 1200 groups"] = { "--fit", log, "--column", "service", "--by", "id" },
      ['no row has "x"'] = { "--fit", log, "--column", "service", "--censored", "kind=x" },
      ["row 3 does not say"] = { "--fit", log, "--column", "service", "--censored", "kind" },
      ["--read needs options"] = { "--fit", log, "--read", "unit=hours" },
      ["would overwrite the data"] = { "--fit", log, "--column", "service", "-o", log },
      ["--fit takes no --replications"] = { "--fit", log, "-r", "3" },
      ["takes no model"] = { "--fit", log, "service" },
      ["--by needs --fit"] = { models.queue(), "--by", "kind" },
      ["absent.csv"] = { "--fit", "absent.csv" },
      ["do not vary"] = { "--fit", file("x", 9, function() return 2 end) },
    } do
      assert.equal("", ends(desrun(table.unpack(arguments)), 2, expected).out)
    end
    assert.equal(before, support.read(log))
  end)

  it("is pointed to when data are given as a model", function() ends(desrun(log), 1, "desrun --fit " .. log) end)
end)
