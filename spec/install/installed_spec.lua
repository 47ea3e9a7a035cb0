-- The tested build, installed into a scratch prefix that is then moved, and packed as a .deb.
local support = require "spec.support"
local tools = require "spec.install.tools"

local describe, run = tools.unless_sanitized(describe), tools.run
local libdir = support.read(support.build .. "/CMakeCache.txt"):match("CMAKE_INSTALL_LIBDIR:PATH=([^\n]*)")

local function sorted_words(text)
  local words = {}
  for word in text:gmatch("%S+") do words[#words + 1] = word end
  table.sort(words)
  return words
end

describe("an installed desrun", function()
  local work, prefix, lib, examples
  setup(function()
    work = support.folder()
    prefix = work .. "/moved"
    lib, examples = prefix .. "/" .. libdir, prefix .. "/share/desrun/examples"
    run(work, "cmake --install %s --prefix first && mv first moved", support.build)
  end)

  local function exported(file) return sorted_words(run(lib, "nm -D --defined-only -j %s", file)) end
  local function needed(file) return run(work, "readelf -d %s | grep NEEDED || true", file) end

  local function declared(headers)
    local names = {}
    for name in run(prefix .. "/include/desrun", "cat " .. headers):gmatch("\nDES_API [^(]-([%w_]+)%(") do
      names[#names + 1] = name
    end
    table.sort(names)
    return names
  end

  local function compile(source, flags)
    local program = support.folder() .. "/host"
    run(work, "export PKG_CONFIG_PATH=%s; cc -Wall -Werror %s -o %s " .. flags, lib .. "/pkgconfig", source, program)
    return program
  end

  it("exports just what its headers declare", function()
    assert.same(declared("engine/*.h"), exported("libdesrun-engine.so"))
    assert.same(declared("engine/*.h experiment/*.h host.h host/*.h"), exported("libdesrun.so"))
    assert.same({ "luaopen_des" }, exported("lua/5.4/des.so"))
  end)

  it("keeps its archives within the prefix des_", function()
    for _, archive in ipairs { "libdesrun-engine.a", "libdesrun.a" } do
      local names = sorted_words(run(lib, "nm -g --defined-only -j %s", archive))
      assert.is_true(#names > 100)
      for _, name in ipairs(names) do assert.truthy(name:match("^des_") or name == "luaopen_des", name) end
    end
  end)

  it("has sonames, and links no more than it needs", function()
    for _, name in ipairs { "libdesrun-engine.so", "libdesrun.so" } do
      support.contains(run(lib, "readelf -d %s", name .. ".0"), ("soname: [%s.0]"):format(name))
    end
    assert.same({ "[libc.so.6]", "[libm.so.6]" },
      sorted_words(run(lib, "readelf -d libdesrun-engine.so | grep NEEDED | grep -o '\\[.*'")))
    assert.falsy(needed(lib .. "/lua/5.4/des.so"):find("lua"))
    assert.falsy(needed(lib .. "/libdesrun.so"):find("sqlite") or needed(lib .. "/libdesrun.so"):find("jansson"))
    assert.falsy(needed(prefix .. "/bin/desrun"):find("mpi"))
  end)

  it("names neither the checkout nor its first prefix", function()
    assert.equal("", tools.try(lib, "grep -rlF -e %s -e %s cmake pkgconfig", support.root, work).out)
  end)

  it("has its manual, models and editor definitions", function()
    run(prefix .. "/share",
      "ls man/man1/desrun.1 doc/desrun/copyright desrun/docs/guides/install.md desrun/luals/des.lua")
    tools.runs_main_job(prefix .. "/bin/desrun", prefix .. "/share/desrun/scripts/mm1.lua")
  end)

  it("builds the example hosts by CMake", function()
    run(work, "cmake -S %s -B by-cmake -DCMAKE_PREFIX_PATH=%s && cmake --build by-cmake", examples, prefix)
    for host, check in pairs(tools.hosts) do check(run(work, "by-cmake/" .. host)) end
    support.contains(needed("by-cmake/c_function"), "libdesrun.so.0")
  end)

  it("builds them by pkg-config, shared and wholly static", function()
    for host, check in pairs(tools.hosts) do
      local source, module = ("%s/%s.c"):format(examples, host), host == "engine_mm1" and "desrun-engine" or "desrun"
      local shared = compile(source, ("$(pkg-config --cflags --libs %s)"):format(module))
      check(run(work, "LD_LIBRARY_PATH=%s %s", lib, shared))
      check(run(work, "%s", compile(source, ("-static $(pkg-config --static --cflags --libs %s)"):format(module))))
    end
  end)

  local function project(lines)
    local folder = support.folder()
    support.write("cmake_minimum_required(VERSION 3.21)\nproject(user C)\n" .. lines, "CMakeLists.txt", folder)
    return folder
  end

  it("gives CMake its static libraries", function()
    local folder = project([[
      find_package(desrun 0.1 REQUIRED)
      add_executable(c_function ${EXAMPLES}/c_function.c)
      target_link_libraries(c_function desrun::desrun_static)
      add_executable(engine_mm1 ${EXAMPLES}/engine_mm1.c)
      target_link_libraries(engine_mm1 desrun::engine_static)]])
    run(folder, "cmake . -DCMAKE_PREFIX_PATH=%s -DEXAMPLES=%s && cmake --build .", prefix, examples)
    for _, host in ipairs { "c_function", "engine_mm1" } do
      tools.hosts[host](run(folder, "./" .. host))
      assert.falsy(needed(folder .. "/" .. host):find("desrun"))
    end
  end)

  it("gives CMake the engine where there is no Lua, and says so if more is wanted", function()
    local folder = project("find_package(desrun REQUIRED ${PARTS})")
    local configure = "PKG_CONFIG_LIBDIR=. cmake . -DCMAKE_PREFIX_PATH=%s -DPARTS=%s"
    run(folder, configure, prefix, "engine")
    support.contains(tools.try(folder, configure, prefix, "").err, "liblua5.4-dev")
    support.contains(tools.try(folder, configure, prefix, "motor").err, 'no component "motor"')
  end)

  it("lets a program link both libraries, in any order and form", function()
    for _, flags in ipairs {
      "$(pkg-config --cflags --libs desrun-engine desrun)",
      "$(pkg-config --cflags --libs desrun desrun-engine)",
      "-static -ldesrun-engine $(pkg-config --static --cflags --libs desrun)",
      "-ldesrun-engine -l:libdesrun.a $(pkg-config --static --cflags --libs desrun)",
      "-l:libdesrun-engine.a $(pkg-config --cflags --libs desrun)",
    } do
      local program = compile(support.root .. "/spec/install/both_libraries.c", flags)
      assert.equal("desk.residence 1\ncrane.utilization 0.6\nours.count 7\n",
        run(work, "LD_LIBRARY_PATH=%s %s", lib, program), flags)
    end
  end)
end)

describe("the .deb", function()
  local work
  setup(function()
    work = support.folder()
    run(work, "umask 077 && cpack --config %s -B . && dpkg-deb -x desrun_*.deb root",
      support.build .. "/CPackConfig.cmake")
  end)

  it("runs the main job", function()
    tools.runs_main_job(work .. "/root/usr/bin/desrun", work .. "/root/usr/share/desrun/scripts/mm1.lua")
  end)

  it("puts des.so where Lua 5.4 looks", function()
    local stock = run(work, "env -u LUA_CPATH lua5.4 -e 'io.write(package.cpath)'")
    tools.loads_module((stock:gsub("[^;]+", function(path) return work .. "/root" .. path end)))
  end)

  it("lets everyone read its files, whoever packed it", function()
    for line in run(work, "dpkg-deb -c desrun_*.deb"):gmatch("[^\n]+") do
      assert.truthy(line:match("^[dl]rwxr.xr.x root/root") or line:match("^%-rw.r%-.r%-. root/root"), line)
    end
  end)

  it("depends on what it links, and leaves MPI to a package of its own", function()
    local depends = run(work, "dpkg-deb -f desrun_*.deb Depends Recommends")
    support.contains(depends, "libc6", "libcsv3", "libjansson4", "liblua5.4-0", "libsqlite3-0", "libzip", "libexpat1",
      "libedit2")
    assert.falsy(depends:find("mpi"))
    support.contains(run(work, "dpkg-deb -f desrun-mpi_*.deb Depends"), "desrun (= ", "libopenmpi")
    support.contains(run(work, "dpkg-deb -c desrun-mpi_*.deb"), "./usr/bin/desrun-mpi")
  end)
end)
