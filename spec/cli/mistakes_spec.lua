-- Mistakes that newcomers make, and what they are told.
local models = require "spec.cli.models"
local support = require "spec.support"
local desrun, ends = support.desrun, models.ends

local function quiet(...) assert.equal("", ends(desrun(...), 0).err) end

describe("a misspelt parameter", function()
  local PARAMS = "params = { nurses = 3, mean_visit = 1, rate_a = 1, bay1 = 1, n = 1 }"

  it("stays nil, and draws one warning with its line", function()
    for typo, meant in pairs { nurse = "nurses", nruses = "nurses", Nurses = "nurses", meanVisit = "mean_visit" } do
      local read = ("for _ = 1, 3 do assert(p.%s == nil) end"):format(typo)
      for _, body in ipairs { read, "sim:at(1, function() " .. read .. " end)" } do
        local run = ends(desrun(models.write(body, PARAMS)), 0, "model.lua:5: ", typo, 'did you mean "' .. meant)
        assert.equal(1, models.count(run.err, "warning"))
      end
    end
  end)

  it("is not seen in optional names, nor in what the library reads", function()
    quiet(models.write("assert(not (p.optional or p.rate_b or p.bay2 or p.m or p[1] or rawget(p, 'nurse')))", PARAMS))
    quiet(models.write("des.theory.mmc(p)", "params = { arrival_rate = 1, service_rate = 2 }"))
    quiet(models.write("assert(p.nurse == 7)",
      "params = setmetatable({ nurses = 3 }, { __index = function() return 7 end })"))
  end)

  it("is watched for without seeming to be a total of the model's", function()
    quiet(models.write([[sim:arrivals { every = 1, call = function() return p.optional end }
      sim:result("staff", function() return p.nurses end)]], PARAMS .. ", duration = 500, warmup = 10"))
  end)
end)

describe("events that run out early", function()
  local function desk(arrivals, fields, servers)
    return models.write(("sim:arrivals { to = sim:station('n', { service = 1, servers = %s }), %s }"):format(
      servers or 1, arrivals), fields)
  end

  it("draw a warning that says when", function()
    local hundred = "every = 2, limit = 100" -- the last comes at 200 and leaves at 201
    ends(desrun(desk(hundred, "duration = 2000")), 0, "ran out at about time 201,", "2000", "diluted", "cycle = true")
    ends(desrun(desk(hundred, "duration = 2000, warmup = 500")), 0, "time 201, within the warm-up")
    ends(desrun(desk(hundred, "duration = 2000", "{ counts = { 1, 2 }, period = 100 }")), 0, "time 201,")
    local day = desk("rates = { 0.2, 0.5 }, period = 480, stream = sim:stream('s')", "duration = 20000")
    assert.equal("idle", support.json(day).scenarios[1].warnings[1].kind)
  end)

  it("draw none if most of the time was busy, or nothing is averaged over the rest", function()
    quiet(desk("every = 2, limit = 100", "duration = 400"))
    quiet(desk("every = 2, limit = 100"))
    quiet(models.write("local t = sim:tally('t') sim:at(1, function() t:add(1) end)", "duration = 400"))
    quiet(models.write("sim:level('x', 1) sim:at(1, function() sim:stop() end)", "duration = 400"))
  end)
end)

describe("a period that ends with most arrivals waiting", function()
  local DAY = "duration = 480, terminating = true, params = { service = 10 }"

  it("draws a warning, which one that keeps up does not", function()
    for _, body in ipairs {
      "local a = sim:resource('a') sim:arrivals { every = 1, spawn = function() a:use(p.service) end }",
      "sim:arrivals { every = 1, to = sim:station('a', { service = p.service }) }",
      [[local a = sim:queue('a') sim:arrivals { every = 1, call = function() a:push(1) end }
        sim:arrivals { every = p.service, call = function() a:pop() end }]],
    } do
      ends(desrun(models.write(body, DAY)), 0, "a.wait", "out those still waiting", "90% of arrivals")
      ends(desrun(models.write(body, DAY), "-p", "service=1.5"), 0, "leaves out about 16")
      quiet(models.write(body, DAY), "-p", "service=0.5")
    end
  end)

  it("is not a queue that holds stock, or what is finished", function()
    quiet(models.write([[local stock, done = sim:queue("stock"), sim:queue("done")
      for i = 1, 500 do stock:push(i) end
      sim:arrivals { every = 10, call = function() done:push((stock:pop())) end }]], DAY))
  end)
end)

describe("a method that does not exist", function()
  for code, advice in pairs {
    ["sim:station('a', { service = sim:stream('s'):exponental { mean = 1 } })"] = 'of a stream is "exponential"',
    ["local d = sim:exponential { mean = 1 }"] = "exponential is a method of a stream",
    ["des.exponential { mean = 1 }"] = "exponential is a method of a stream",
    ["return sim:resource('r'):aquire()"] = 'of a resource is "acquire"',
    ["sim:counter('c'):push(nil, sim)"] = "of a queue; the methods of a counter are: add, count, rate",
    ["sim:timeout(1)"] = "sim:hold(delay)",
    ["sim.process(print)"] = "sim:spawn(",
    ["sim:resource('r'):request()"] = "resource:acquire()",
    ["sim:resource('r'):release()"] = "grant:release()",
    ["local _ = sim.now + 1"] = "write sim:now()",
    ["sim:tally('t'):add(sim.now)"] = "sim:now()",
  } do
    it("gets advice for " .. code, function()
      for _, place in ipairs { "%s", "sim:at(1, function() %s end)", "sim:spawn(function() %s end)" } do
        local body = place:format(code)
        ends(desrun(models.write(body)), 1, "model.lua:5:", advice)
        ends(desrun(support.write("local des = require 'des' local sim = des.new() do " .. body .. " end sim:run()")),
          1, advice)
      end
    end)
  end

  it("is still nil, and gets no advice on the model's own objects", function()
    quiet(models.write("assert(sim.timeout == nil and sim:stream('s').exponental == nil)"))
    ends(desrun(models.write("local mine = {} mine:request(sim)")), 1, "(method 'request')\n")
  end)
end)

describe("advice", function()
  it("prefers a synonym to the nearest spelling", function()
    ends(desrun(models.write("sim:resource('r', { servers = 2 })")), 1, 'did you mean "capacity"?', "queue_limit")
    ends(desrun(models.write("sim:station('s', { service = 1, capacity = 2 })")), 1, 'did you mean "servers"?')
    ends(desrun(models.write("sim:station('s', { service = 1, discipline = 'priority' })")), 1, "priority = {")
  end)

  it("names the option that was meant", function()
    for name, letter in pairs { duration = "-d", seed = "-s", warmup = "-w", replications = "-r" } do
      ends(desrun(models.queue(), "-p", name .. "=5"), 2, "set that with " .. letter)
      quiet(models.write("assert(p." .. name .. " == 5)", "params = { " .. name .. " = 1 }"), "-p", name .. "=5")
    end
    ends(desrun(models.queue(), "--precision", "1%"), 2, "--on RESULT")
    ends(desrun(models.queue(), "--on", "residence.mean"), 2, "--precision")
  end)

  it("names what a word processor put in the model", function()
    for _, code in ipairs { "print(“a”)", "print(‘a’)", 'print("a”)', "print(\x93a\x94)" } do
      ends(desrun(support.write("\n" .. code .. "\n")), 1, "model.lua:2:", "curly quotes")
    end
    ends(desrun(support.write("print(2 − 1)")), 1, "dash")
    assert.is_nil(ends(desrun(support.write("print('“a”') = 1")), 1).err:find("curly"))
  end)

  it("comes in place of a file that is not what its name says", function()
    local folder = support.folder()
    ends(desrun(models.queue(), "-o", folder .. "/out.XLSX"), 2, ".csv")
    ends(desrun(models.queue(), "--series", folder .. "/out.ods"), 2, ".csv")
    ends(desrun(models.queue(), "--report", folder .. "/out.pdf"), 2, ".html")
    assert.equal("", models.listing(folder))
  end)

  it("tells a model that builds on a simulation of its own", function()
    ends(desrun(models.write("sim = des.new() sim:level('x', 1)")), 0, "remove des.new")
    quiet(models.write("local own = des.new() own:run(1) sim:result('x', function() return own:now() end)"))
  end)
end)
