-- The `des` module for plain scripts. In this folder: luarocks --lua-version 5.4 make
rockspec_format = "3.0"
package = "desrun"
version = "dev-1"
source = { url = "git+file://." } -- required, but `luarocks make` builds the folder that it is run in
description = { summary = "Discrete-event simulation: a C engine with Lua models", license = "MIT" }
supported_platforms = { "linux" }
dependencies = { "lua ~> 5.4" }
external_dependencies = { CSV = { header = "csv.h" }, ZIP = { header = "zip.h" }, EXPAT = { header = "expat.h" } }
build = {
  type = "command",
  build_command = [[
    cmake -S . -B build-rock -DCMAKE_BUILD_TYPE=None "-DCMAKE_C_FLAGS=$(CFLAGS) -DNDEBUG" \
      -DDESRUN_COMMAND=OFF -DDESRUN_INSTALL=OFF "-DDESRUN_LUA_HEADERS=$(LUA_INCDIR)" \
      "-DDESRUN_CSV_HEADERS=$(CSV_INCDIR)" "-DDESRUN_ZIP_HEADERS=$(ZIP_INCDIR)" \
      "-DDESRUN_EXPAT_HEADERS=$(EXPAT_INCDIR)" "-DCMAKE_LIBRARY_PATH=$(CSV_LIBDIR);$(ZIP_LIBDIR);$(EXPAT_LIBDIR)" &&
    cmake --build build-rock --target des --parallel `nproc`]],
  install = { lib = { des = "build-rock/des.so" } },
  copy_directories = {},
}
