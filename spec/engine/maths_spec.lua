-- Results must not depend on the processor. glibc can be told to act as it does on one without FMA and AVX2.
local support = require "spec.support"

local OLDER_PROCESSOR = "GLIBC_TUNABLES=glibc.cpu.hwcaps=-AVX2,-FMA,-FMA4 "

local function output(command)
  local run = support.shell(command)
  assert.equal(0, run.status, run.err)
  return run.out
end

local function set_of(text)
  local set = {}
  for word in text:gmatch("%S+") do set[word:match("^[^@]*")] = true end
  return set
end

-- Folds every bit of 20,000 values into one number.
local DIGEST = [[
  local function digest(value_of)
    local hash = 0
    for i = 1, 20000 do
      hash = hash * 1099511628211 + string.unpack("i8", string.pack("d", value_of(i / 20001)))
    end
    return hash
  end
]]

local LUA_MATHS = DIGEST .. [[
  for _, name in ipairs { "exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh" } do
    local reach = name:find("^a[sc]") and 1 or 7
    if math[name] then print(name, digest(function(x) return math[name](reach * x) end)) end
  end
  for _, base in ipairs { 2, 3, 10 } do print(base, digest(function(x) return math.log(0.5 + x, base) end)) end
  print("atan2", digest(function(x) return math.atan(x, 0.3 - x) end))
  print("^", digest(function(x) return (3 * x) ^ (7 * x - 2) end))
]]

local DRAWS = DIGEST .. [[
  local stream = require("des").new():stream("draws")
  for _, d in ipairs {
    stream:exponential { mean = 2 }, stream:uniform { min = 1, max = 3 }, stream:integer { min = 1, max = 6 },
    stream:normal { mean = 1, sd = 2 }, stream:normal { mean = 0, sd = 1, min = 0.3, max = 4 },
    stream:lognormal { mean = 3, sd = 2 }, stream:lognormal { mu = 0.1, sigma = 1.3 },
    stream:triangular { min = 0, mode = 1, max = 3 }, stream:pert { min = 0, mode = 1, max = 3 },
    stream:gamma { shape = 0.4, scale = 2 }, stream:erlang { k = 3, mean = 2 },
    stream:weibull { shape = 1.7, scale = 2 }, stream:beta { alpha = 0.3, beta = 0.6 },
    stream:pareto { shape = 2.5, scale = 1 }, stream:hyperexponential { means = { 1, 9 } },
    stream:poisson { mean = 3 }, stream:poisson { mean = 30 }, stream:geometric { p = 0.2 },
    stream:binomial { n = 20, p = 0.1 }, stream:binomial { n = 200, p = 0.3 }, stream:bernoulli { p = 0.3 },
    stream:discrete { values = { 1, 2 }, weights = { 1, 3 } }, stream:empirical { values = { 1, 2 } },
    stream:sequence { values = { 1, 2 } }, stream:constant { value = 1 },
  } do
    print(d, digest(function() return tonumber(d()) or 0 end))
  end
  print("moments", digest(function(x)
    return stream:weibull { shape = 5 * x, scale = 1 }:variance() + stream:lognormal { mu = x, sigma = x }:variance()
  end))
]]

local THEORY_AND_FITS = DIGEST .. [[
  local des = require "des"
  print(digest(function(x)
    return des.theory.mmc { arrival_rate = 3 * x, service_rate = 1, servers = 2, queue_limit = 7 }.wait
  end))
  local draw = des.new():stream("sample"):gamma { shape = 2, scale = 1 }
  for _ = 1, 10 do
    local sample = {}
    for i = 1, 200 do sample[i] = draw() end
    for _, fit in ipairs(des.fit(sample)) do print(fit.family, ("%a %a"):format(fit.log_likelihood, fit.ks)) end
  end
]]

describe("on a processor without FMA", function()
  local function stock_lua(text) return "lua5.4 " .. support.write(text) end
  local function desrun(text, ...) return support.command(support.write(text), ...) end
  local function differs(command) return output(command) ~= output(OLDER_PROCESSOR .. command) end

  if not differs(stock_lua(LUA_MATHS)) then
    pending("nothing can be compared: here the C library has one way to compute each function")
    return
  end

  local function assert_same(command) assert.equal(output(command), output(OLDER_PROCESSOR .. command)) end

  it("Lua's math library and ^ are the same in desrun", function() assert_same(desrun(LUA_MATHS)) end)

  it("theory and fits are the same in desrun", function() assert_same(desrun(THEORY_AND_FITS)) end)

  it("draws and moments are the same in any host", function()
    assert_same(support.lua .. " " .. support.write(DRAWS))
  end)

  it("a model's results are the same, on threads too", function()
    assert_same(desrun([[
      return require("des").model { duration = 1, replications = 30, setup = function(sim)
        local draw, digits = sim:stream("s"):lognormal { mean = 3, sd = 2 }, sim:tally("digits")
        for _ = 1, 1000 do digits:add(math.exp(draw() ^ 0.3) * 2 ^ 40 % 1) end
      end }]], "--format", "json", "-j", "2"))
  end)

  it("the gammas that Student's t takes from the C library are the same", function()
    assert_same("python3 " .. support.write([[
import ctypes
tgamma = ctypes.CDLL("libm.so.6").tgamma
tgamma.restype = ctypes.c_double
print([tgamma(ctypes.c_double(halves / 2)) for halves in range(1, 201)])]], "gammas.py"))
  end)
end)

describe("the C library's mathematics", function()
  -- IEEE 754 or C fixes every bit of these.
  local exact = set_of [[
    ceil copysign fabs fdim fegetround fesetround floor fma fmax fmin fmod frexp ilogb ldexp llrint llround logb lrint
    lround modf nan nearbyint nextafter remainder rint round scalbn sqrt trunc ]]

  local function inexact_calls(nm_options, file)
    local libm = set_of(output("nm -D --defined-only -j $(gcc -print-file-name=libm.so.6)"))
    local calls = {}
    for place, name in output(("cd %s && nm -A -u %s %s"):format(support.quote(support.build), nm_options, file))
      :gmatch("([^:%s/]+):%s+U ([%w_]+)") do
      if libm[name] and not exact[name] then calls[#calls + 1] = place .. " " .. name end
    end
    return calls
  end

  it("serves the libraries only where it is exact; core/maths.h has the rest", function()
    assert.same({ "student.c.o tgamma" }, inexact_calls("", "bindings/libdesrun.a"))
  end)

  it("serves the command and its Lua only where it is exact", function()
    assert.same({ "desrun tgamma" }, inexact_calls("-D", "desrun"))
  end)
end)

describe("the tables of the elementary functions", function()
  it("are what their series give", function()
    assert.equal(output("python3 spec/engine/maths_tables.py"), support.read("engine/core/maths/tables.c"))
  end)
end)
