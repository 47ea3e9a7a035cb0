local des = require "des"
local support = require "spec.support"

local folder = support.folder()

local function read(text, options)
  os.remove(folder .. "/table.csv") -- overwriting would make the file system wait for the disk
  return des.data.read(support.write(text, "table.csv", folder), options)
end

local function refused(text, options, ...) return support.fails(function() read(text, options) end, ...) end

local function plain(rows)
  local copy = {}
  for i, row in ipairs(rows) do
    copy[i] = {}
    for name, value in pairs(row) do copy[i][name] = value end
  end
  return copy
end

-- The values of one column of these cells, beside another so that the separator is known.
local function values(cells, options, name)
  return read((name or "x") .. "\tother\n" .. table.concat(cells, "\ta\n") .. "\ta\n", options):column(1)
end

local function utf16(text, format)
  return (text:gsub(utf8.charpattern, function(character) return format:pack(utf8.codepoint(character)) end))
end

describe("des.data.read", function()
  describe("reads the same table", function()
    local TEXT = "name,cost,count\nZoë,1234.5,3\nBob,-0.25,12000\n"
    local ROWS = { { name = "Zoë", cost = 1234.5, count = 3 }, { name = "Bob", cost = -0.25, count = 12000 } }
    for how, text in pairs {
      ["as it is"] = TEXT,
      ["with a byte-order mark"] = "\u{feff}" .. TEXT,
      ["in UTF-16"] = utf16("\u{feff}" .. TEXT, "<I2"),
      ["in big-endian UTF-16 with no mark"] = utf16(TEXT, ">I2"),
      ["in UTF-32"] = utf16("\u{feff}" .. TEXT, "<I4"),
      ["in Windows-1252"] = TEXT:gsub("ë", "\xeb"),
      ["with Windows line ends"] = TEXT:gsub("\n", "\r\n"),
      ["with old Mac line ends"] = TEXT:gsub("\n", "\r"),
      ["with no last line end"] = TEXT:sub(1, -2),
      ["with tabs"] = TEXT:gsub(",", "\t"),
      ["with bars"] = TEXT:gsub(",", " | "),
      ["with every cell quoted"] = TEXT:gsub("[^,\n]+", '" %0\u{a0}"'),
      ["with an empty last column"] = TEXT:gsub("\n", ",\n"),
      ["with separators after the data alone"] = "name,cost,count\nZoë,1234.5,3,\nBob,-0.25,12000,\n",
      ["with an empty first column"] = TEXT:gsub("[^\n]+", ",%0"),
      ["with empty rows"] = "\n" .. TEXT:gsub("\n", "\n,,\n  \n"),
      ["with a title"] = "Costs, by person\n" .. TEXT,
      ["with a padded title"] = "Costs,,\n,,\n" .. TEXT,
      ["with details of the export"] = "Report:,Costs\nMade:,2024-01-05\nRows:,2\n\n" .. TEXT,
      ["with names of groups"] = "Who,What,\n" .. TEXT,
      ["with a stated separator"] = "sep=;\n" .. TEXT:gsub(",", ";"),
      ["in German"] = "Kosten, 2024\nname;cost;count\nZoë;1.234,5;3\nBob;-0,25;12.000\n",
      ["in French"] = "name;cost;count\nZoë;1\u{202f}234,5;3\nBob;\u{2212}0,25;12\u{a0}000\n",
      ["in Swiss"] = "name;cost;count\nZoë;1'234.5;3\nBob;-0.25;12’000\n",
      ["as accountants write"] = 'name,cost,count\nZoë,"$1,234.50",3\nBob,($0.25),"12,000"\n',
    } do
      it(how, function() assert.same(ROWS, plain(read(text))) end)
    end
  end)

  describe("encodings", function()
    it("are not guessed beyond Windows-1252", function()
      local russian = "name,n\n\xcf\xe5\xf2\xf0,1\n"
      refused(russian, nil, "line 2", "encoding = ")
      assert.equal("Петр", read(russian, { encoding = "windows-1251" })[1].name)
      refused("name,n\nZoë,1\nZo\xeb,2\n", nil, "line 3 is not UTF-8")
      refused(russian, { encoding = "utf-8" }, "line 2 is not valid utf-8")
      refused(russian, { encoding = "utf-8//IGNORE" }, "is not known")
      refused(russian, { encoding = "klingon" }, '"klingon" is not known')
    end)

    it("refuse what is no text", function()
      refused("PK\3\4\20\0", nil, "table.csv: it is a workbook", "save the sheet as CSV")
      refused("\xd0\xcf\x11\xe0\xa1\xb1", nil, "workbook", "CSV")
      refused('<?xml version="1.0"?>\n<Workbook>', nil, "workbook", "CSV")
      refused("a,b\n1,2\n3,\0\n", nil, "line 3 holds a zero byte")
      refused("", nil, "it is empty")
      refused(" \n,,\n", nil, "it is empty")
    end)
  end)

  describe("layout", function()
    it("takes quotes, separators and line ends inside cells", function()
      local rows = read('n,text\n1,"a, ""b""\r\nc"\n2,5" pipe\n')
      assert.same({ 'a, "b"\nc', '5" pipe' }, rows:column("text"))
    end)

    it("lets no lost quote swallow rows", function()
      refused('n,text\n1,"a\n2,b\n', nil, "row 2, column 2", "quote")
      refused('n,text\n1,"a\n2,"b"\n', nil, "row 2, column 2", "quote")
    end)

    it("refuses rows that would shift their cells", function()
      refused("a,b\n1,2\n3,4,5\n6,7\n", nil, "row 3 has 3 cells, but row 1 has 2")
      refused("a,b,c\n1,2,3\n4,5\n6,7,8\n", nil, "row 3", "short_rows = true")
      assert.same({ a = 4, b = 5 }, plain(read("a,b,c\n1,2,3\n4,5\n", { short_rows = true }))[2])
      refused("a,b\n1,2\n3,4\nSource: us\n", nil, "last_row = 3")
      assert.equal(2, #read('a,b\n1,2\n3,4\n"Source" us\n', { last_row = 3 }))
    end)

    it("finds a narrow table below notes as wide as it", function()
      assert.same({ 1.5, 2.5 }, read("Report, 2024\nMade by us, today\nt;v\n1,5;2\n2,5;3\n"):column("t"))
      assert.same({ 1, 2 }, read("Clinic:,North\nDate:,2024-01-01\nt,v\n1,2\n2,3\n"):column("t"))
    end)

    it("reads one column", function()
      assert.same({ 1.5, 2, 2.25 }, read("wait\n1,5\n2\n2,25\n"):column("wait"))
      assert.same({ 1.5, 2.5 }, read("wait\n1,5\n2,5\n"):column("wait"))
      assert.same({ 1, 2, 3 }, read("Waits, in minutes\n\nwait\n1\n2\n3\n\n"):column("wait"))
      assert.same({ 1, 2 }, read("# Made today\n# by us\nwait\n1\n2\n"):column("wait"))
      assert.same({ 1, 2 }, read("wait\r\r\n1\r\r\n2\r\r\n"):column("wait"))
      support.fails(function() read("rate\n1\n\n3\n"):column("rate") end, 'row 3, column "rate" has no value')
    end)

    it("does not take data for names", function()
      refused("1.5\n2.5\n", nil, "row 1 looks like data", "header = false")
      refused("Ann,1\nBob,2\n", nil, "header = false", "header = 1")
      assert.same({ 1.5, 2.5 }, read("1.5\n2.5\n", { header = false }):column(1))
      assert.equal("Ann", read("Ann,1\nBob,2\n", { header = false })[1].column_1)
      assert.equal(7, read("site,2023\nA,7\n", { header = 1 })[1]["2023"])
      assert.same({ "column 1", "a" }, read(",a\n0,5\n1,6\n"):names())
    end)

    it("does not take units for data", function()
      local text = "wait,cost\n(min),$\n1,2\n3,4\n"
      refused(text, nil, 'row 2, column "wait": "(min)"', "first_row = 3")
      assert.same({ 1, 3 }, read(text, { first_row = 3 }):column("wait"))
    end)

    it("does not take a total for data", function()
      for _, last in ipairs { "Total,5", "GRAND TOTAL:,5", "Total for the week,5", ",5", "Average,2.5" } do
        local text = "day,n\nMon,2\nTue,3\n" .. last
        refused(text, nil, "row 4 looks like a total", 'totals = "skip"')
        assert.same({ 2, 3 }, read(text, { totals = "skip" }):column("n"))
        assert.equal(3, #read(text, { totals = "keep" }))
      end
      assert.equal(3, #read("day,n\nMon,2\nTue,3\nWed,5\n"))
    end)

    it("reaches a name that stands twice only by its place", function()
      local rows = read("a,b,a\n1,2,3\n")
      assert.same({ 1, 2, 3 }, { rows:column(1)[1], rows[1].b, rows[1].column_3 })
      support.fails(function() return rows[1].a end, 'several columns are named "a"', '"column 1" or "column 3"')
    end)

    it("gives no rows for a header alone", function() assert.same({}, read("a,b\n"):column("b")) end)

    it("keeps to its limits", function()
      refused(("a,"):rep(5000) .. "\n", { separator = "," }, "limit of 4096 columns")
      refused("a\n" .. ("x"):rep((1 << 20) + 9), nil, "row 2", "limit of 1 MB")
      local path = folder .. "/huge.csv"
      support.shell("truncate -s 257M " .. path)
      support.fails(function() des.data.read(path) end, "limit of 256 MB")
    end)
  end)

  describe("numbers", function()
    it("come in many forms", function()
      assert.same({ 1500, 0.5, -3, 0.07, 1234567, 123456.5, math.huge, -2, 8 },
        values { "1.5E+03", ".5", "3-", "7 %", "1,234,567", "1,23,456.5", "inf", "$-2", "08" })
      assert.same({ "integer", "float" }, { math.type(values { "2" }[1]), math.type(values { "2.0" }[1]) })
      assert.same({ true, false }, values { "TRUE", "false" })
    end)

    it("are rounded as Lua rounds them", function()
      math.randomseed(7)
      local texts, expected = {}, {}
      for i = 1, 3000 do
        texts[i] = ("%." .. math.random(4, 18) .. "g"):format((math.random() - 0.5) * 10 ^ math.random(-20, 12))
        expected[i] = tonumber(texts[i])
      end
      assert.same(expected, values(texts))
      assert.same(expected, read("x;y\n" .. table.concat(texts, ";1\n"):gsub("%.", ",") .. ";1"):column("x"))
    end)

    it("stop where the decimal mark is in doubt", function()
      refused('a,b\n1,7\n2,"1,234"\n', nil, 'row 3, column "b": "1,234" is 1234 with decimal = "." and 1.234 with')
      refused("a;b\n1;1.234\n", nil, "decimal = ")
      refused("a\n1,234\n", nil, "decimal = ")
      refused('a,b\n"1,5",1.234\n', nil, "decimal = ")
      assert.same({ 1234 }, values({ "1,234" }, { decimal = "." }))
      assert.same({ 1.234 }, values({ "1,234" }, { decimal = "," }))
      assert.same({ 1.234, 0.125 }, values { "1,234", "0,125" })
      assert.equal(1.234, read("a,b\n1,1.234\n")[1].b)
    end)

    it("stop where cells disagree", function()
      refused("a;b\n1;1.5\n2;2,5\n", nil, 'row 3, column "b": "2,5" has another decimal mark than "1.5" in row 2')
      refused("a;b\n1;1.5\n", { decimal = "," }, 'row 2, column "b"', "the option decimal")
      refused("a,b\n1,$5\n2,€5\n", nil, "row 3", "another currency")
    end)

    it("leave codes as text", function()
      assert.same({ "00501", "10001" }, values { "00501", "10001" })
      assert.same({ "9007199254740993" }, values { "9007199254740993" })
      assert.same({ 830 }, values({ "0830" }, { types = { x = "number" } }))
      assert.same({ "NA", "DE" }, values { "NA", "DE" })
      assert.same({ "1.2.10", "3-1-12" }, values { "1.2.10", "3-1-12" })
    end)

    it("make a word among them an error to use", function()
      local text = "id,n\n1,5\n2a,6\n3,7\n"
      local rows = read(text)
      assert.same({ 5, 6, 7 }, rows:column("n"))
      local uses = { function() return rows[2].id end, function() rows:column("id") end, function() plain(rows) end }
      for _, use in ipairs(uses) do
        support.fails(use, "data_spec.lua:", 'row 3, column "id": "2a" is not a number', '["id"] = "text"')
      end
      rows[2].id = 2
      assert.same({ id = 2, n = 6 }, plain(rows)[2])
      assert.same({ "1", "2a", "3" }, read(text, { types = { ID = "text" } }):column("id"))
    end)

    it("may be missing", function()
      local rows = read("a,b\n1,5\n2,\n3,N/A\n4,-999.0\n5,?\n6,8\n", { missing = { -999, "?" } })
      assert.is_nil(rows[2].b)
      support.fails(function() rows:column("b") end, 'row 3, column "b" has no value', "skip_empty", "default")
      assert.same({ 5, 8 }, rows:column("b", { skip_empty = true }))
      assert.same({ 5, 0, 0, 0, 0, 8 }, rows:column("b", { default = 0 }))
    end)
  end)

  describe("dates and times", function()
    local MINUTES = { unit = "minutes" }

    it("count from the first midnight, or from an origin", function()
      local cells = { "2024-02-28 08:30", "2024-03-01T00:00:30" }
      assert.same({ 510, 2880.5 }, values(cells, MINUTES))
      assert.same({ 30, 2400.5 }, values(cells, { unit = "minutes", origin = "2024-02-28 08:00" }))
      local text = "born,seen\n1950-01-01,2024-01-02\n"
      refused(text, MINUTES, 'column "born" starts on 1950-01-01', "origin = ")
      assert.equal(1, read(text, { unit = "days", origin = "2024-01-01" })[1].seen)
    end)

    it("agree with the C library's calendar", function()
      math.randomseed(11)
      for _, format in ipairs { "!%Y/%m/%d %X", "!%d/%m/%Y %X", "!%m/%d/%y %I:%M:%S %p", "!%a, %d %b %Y %X GMT" } do
        local cells, seconds, texts = {}, {}, {}
        for i = 1, 300 do
          seconds[i] = math.random(0, 3000000000)
          cells[i], texts[i] = os.date(format, seconds[i]), os.date("!%Y-%m-%d %X", seconds[i])
        end
        assert.same(seconds, values(cells, { unit = "seconds", origin = "1970-01-01" }))
        assert.same(texts, values(cells))
      end
    end)

    it("come in many forms", function()
      for _, cell in ipairs { "3 Feb 2024", "3-Feb-24", "February 3rd, 2024", "3.2.2024", "03 Feb 24", "2024/2/3" } do
        assert.same({ "2024-02-03" }, values { cell })
      end
      assert.same({ 60, 120 }, values({ "2024-03-31T01:00+01:00", "2024-03-31T03:00:00+02:00" }, MINUTES))
      refused("a\n2024-03-31T01:00Z\n2024-03-31T02:00\n", nil, "row 3", "no time zone")
      support.fails(function() values { "2023-02-28", "2023-02-29" } end, '"2023-02-29" is not a date')
    end)

    it("stop where day or month could be first", function()
      refused("n,day\n1,01/01/2024\n2,01/02/2024\n", nil, 'row 3, column "day": "01/02/2024"', 'date_order = "dmy"')
      assert.same({ "2024-01-02" }, values({ "01/02/2024" }, { date_order = "mdy" }))
      assert.same({ "2024-02-01", "2024-02-13" }, values { "01/02/2024", "13/02/2024" })
      assert.equal("2024-01-02", read("a,b\n01/02/2024,01/13/2024\n")[1].a)
      refused("a\n13/01/2024\n01/13/2024\n", nil, "row 3", "another order of day and month")
      refused("a\n24-01-13\n", nil, "year first or last")
    end)

    it("stop where a year of two digits could be first or last", function()
      for _, cell in ipairs { "24/01/30", "24/1/30", "24.01.30", "24-01-30", "24-Jan-30", "24/Jan/30" } do
        refused("day\n" .. cell .. "\n", nil, "year first or last", "date_order")
        assert.same({ "2024-01-30" }, values({ cell }, { date_order = "ymd" }))
        assert.same({ "2030-01-24" }, values({ cell }, { date_order = "dmy" }))
      end
      refused("day\n24/01/30\n24/01/31\n24/02/01\n", nil, "date_order")
      assert.same({ "2030-01-24", "1999-01-24" }, values { "24/01/30", "24/01/99" })
      assert.same({ "2024-01-30", "1999-01-30" }, values { "24/01/30", "99/01/30" })
      assert.equal("2024-02-03", read("a,b\n03.02.24,03.02.2024\n")[1].a)
    end)

    it("stop at a spreadsheet's serial numbers", function()
      refused("date,n\n45294.25,1\n", nil, "serial number", '"date"')
      assert.equal("2024-01-03 06:00:00", read("date,n\n45294.25,1\n", { types = { date = "date" } })[1].date)
    end)

    it("take clock times and durations", function()
      assert.same({ 0, 485, 750, 1260 }, values({ "12:00 AM", "8:05", "12:30 p.m.", "9PM" }, MINUTES))
      assert.same({ "00:00", "08:05", "21:00:30" }, values { "12 AM", "8:05", "9:00:30 pm" })
      assert.same({ 12.5, 1560, 90, 90, 1.5, 90, 1500, 0.025 },
        values({ "0:12:30", "26:00:00", "1h 30m", "1,5 h", "90 s", "PT1H30M", "1 days 01:00:00", "1500ms" }, MINUTES))
      assert.same({ "5 m" }, values({ "5 m" }, MINUTES))
      refused("t;n\n1.500 s;1\n", MINUTES, "could mark thousands")
      assert.equal(0.025, read("t,n\n1.500 s,1\n", MINUTES)[1].t)
      assert.same({ 1.5 }, values({ "90" }, { unit = "minutes", types = { x = "seconds" } }))
    end)

    it("stop where 12:30 could be hours or minutes", function()
      local rising = { "01:30", "02:30", "03:30", "04:30", "05:30", "06:30", "07:30", "08:30" }
      for _, name in ipairs { "x", "ServiceTime", "time", "Start time", "Start delay", "Arrival to triage",
        "Time to discharge", "End-to-end", "Time since arrival" } do
        support.fails(function() values({ "12:30" }, MINUTES, name) end, "row 2", "types", '"h:mm"', '"m:ss"')
        support.fails(function() values(rising, MINUTES, name) end, "row 2", "types", '"h:mm"', '"m:ss"')
      end
      refused("time,date\n08:00,2024-01-01\n07:00,2024-01-02\n", MINUTES, '"h:mm"')
      assert.same({ 750, 780 }, values({ "12:30", "1:00 PM" }, MINUTES))
      assert.same({ 12.5, 1.525 }, values({ "12:30", "1:31.5" }, MINUTES))
      support.fails(function() values({ "05:10", "02:30" }, MINUTES, "time") end, '"m:ss"')
      support.fails(function() values({ "12:30", "45:10" }, MINUTES, "time") end, '"m:ss"')
      assert.same({ 12.5, 62 }, values({ "12:30", "1:02:00" }, { unit = "minutes", types = { x = "m:ss" } }))
      assert.same({ 750 }, values({ "12:30" }, { unit = "minutes", types = { x = "h:mm" } }))
    end)
  end)

  -- A large list makes its rows on demand, and must not behave differently for it.
  for _, size in ipairs { 5, 3000 } do
    describe("a list of " .. size .. " rows", function()
      local rows
      before_each(function()
        local lines = { "Arrival Rate,Größe" }
        for i = 1, size do lines[i + 1] = i .. "," .. (i == 2 and "" or -i) end
        rows = read(table.concat(lines, "\n"))
      end)

      it("can be measured and walked", function()
        assert.equal(size, #rows)
        assert.equal(rows[size], rows[size])
        assert.is_nil(rows[0] or rows[size + 1] or rows[1.5] or rows.other)
        for _, walk in ipairs { ipairs, pairs } do
          local sum = 0
          for i, row in walk(rows) do sum = sum + i + row.arrival_rate end
          assert.equal(size * (size + 1), sum)
        end
      end)

      it("can be sorted, cut and added to", function()
        assert.equal(size, table.remove(rows).arrival_rate)
        table.sort(rows, function(a, b) return a.arrival_rate > b.arrival_rate end)
        table.insert(rows, { ["Arrival Rate"] = 0 })
        local rates = rows:column("arrival rate")
        assert.same({ size, size - 1, 0 }, { #rates, rates[1], rates[size] })
        support.fails(function() rows:column("größe") end, 'row 3, column "Größe" has no value')
      end)

      it("has rows that can be changed", function()
        rows[1].ARRIVALRATE, rows[1].seen = 9, true
        assert.same({ ["Arrival Rate"] = 9, ["Größe"] = -1, seen = true }, plain(rows)[1])
        assert.equal(9, rows:column("arrival-rate")[1])
      end)

      it("knows its columns", function()
        assert.same({ "Arrival Rate", "Größe" }, rows:names())
        assert.same({ true, false }, { rows:has("GRÖßE"), rows:has("rate") })
        support.fails(function() return rows[1].arival_rate end, "data_spec.lua:", 'the nearest is "Arrival Rate"')
        support.fails(function() rows:column("grose") end, 'the nearest is "Größe"')
        support.fails(function() return rows.arrival_rate end, ':column("arrival_rate")')
        support.fails(function() rows.column("Größe") end, "with a colon")
        support.fails(function() rows:column(3) end, "from 1 to 2")
      end)

      it("leaves a row usable after the list has gone", function()
        local row = rows[1]
        rows = nil
        collectgarbage()
        assert.equal(1, row.arrival_rate)
      end)
    end)
  end

  it("tells names apart that differ only in case", function()
    local row = read("k 1,K 1\n1,2\n")[1]
    assert.same({ 1, 2 }, { row["k 1"], row["K 1"] })
    support.fails(function() return row.k1 end, 'could be column "k 1" or "K 1"')
  end)

  it("looks in the working folder, then beside the script", function()
    local beside, working = support.folder(), support.folder()
    local script = support.write('print(require "des".data.read("t.csv")[1].n)', "script.lua", beside)
    local function run() return support.shell(("cd %s && %s %s"):format(working, support.lua, script)) end
    support.contains(run().err, "t.csv: no such file in the working folder or in " .. beside)
    support.write("n\n1\n", "t.csv", beside)
    assert.equal("1\n", run().out)
    support.write("n\n2\n", "t.csv", working)
    assert.equal("2\n", run().out)
    support.fails(function() des.data.read(beside) end, "it is a folder")
  end)

  it("refuses bad options by name", function()
    for expected, options in pairs {
      ["separator"] = { seperator = ";" },
      ["one character"] = { separator = "tab" },
      ["minutes"] = { unit = "minute" },
      ["header must be"] = { header = 0 },
      ["header is 9"] = { header = 9 },
      ["not below the header"] = { first_row = 1 },
      ["last_row is 1"] = { first_row = 2, last_row = 1 },
      ['types: no column is named "c"'] = { types = { c = "text" } },
      ["give the model's too"] = { types = { a = "seconds" } },
      ["origin must be like"] = { unit = "days", origin = "1/2/2024" },
      ["no column holds dates"] = { unit = "days", origin = "2024-01-01" },
      ["missing must be"] = { missing = "x" },
    } do
      refused("a,b\n1,2\n", options, "data_spec.lua:", expected)
    end
  end)

  it("gives rows or an error of its own for any text", function()
    math.randomseed(5)
    local pieces = { ",", ",", ";", "\t", "\n", "\n", "\r", '"', " ", "1", "23", "456", ".", ":", "-", "/", "a", "é",
      "\xe9", "Total", "2024-01-02", " 8:30", "pm", "Z", "e9", "%", "$", "NA", "h",
      "P", "Jan", "sep=", "\u{a0}", "true" }
    local choices = { {}, { unit = "hours" }, { header = false }, { header = 2 }, { first_row = 3 }, { last_row = 2 },
      { short_rows = true, totals = "skip" }, { types = { a = "date" }, unit = "days" }, { types = { a = "m:ss" } } }
    local accepted = 0
    for _ = 1, 4000 do
      local text = { math.random(2) == 1 and "a,b\n" or "" }
      for i = 2, math.random(25) do text[i] = pieces[math.random(#pieces)] end
      local ok, result = pcall(function() return plain(read(table.concat(text), choices[math.random(#choices)])) end)
      if ok then accepted = accepted + 1 else support.contains(result, "table.csv: ") end
    end
    assert.is_true(accepted > 400)
  end)
end)
