include("${PROJECT_SOURCE_DIR}/cmake/embed.cmake")
find_package(Threads REQUIRED)

find_library(DESRUN_CSV_LIBRARY csv)
find_path(DESRUN_CSV_HEADERS csv.h)
if(NOT DESRUN_CSV_LIBRARY OR NOT DESRUN_CSV_HEADERS)
  message(FATAL_ERROR "libcsv is missing (Debian: libcsv-dev). -DDESRUN_LUA=OFF builds the engine alone.")
endif()

if(DESRUN_WORKBOOKS)
  find_library(DESRUN_ZIP_LIBRARY zip)
  find_path(DESRUN_ZIP_HEADERS zip.h)
  find_library(DESRUN_EXPAT_LIBRARY expat)
  find_path(DESRUN_EXPAT_HEADERS expat.h)
  if(NOT (DESRUN_ZIP_LIBRARY AND DESRUN_ZIP_HEADERS AND DESRUN_EXPAT_LIBRARY AND DESRUN_EXPAT_HEADERS))
    message(FATAL_ERROR "libzip or Expat is missing (Debian: libzip-dev, libexpat1-dev). -DDESRUN_WORKBOOKS=OFF builds "
                        "without them, and then .xlsx files are refused.")
  endif()
endif()

if(DESRUN_LUA_HEADERS)
  if(DESRUN_COMMAND OR DESRUN_INSTALL OR DESRUN_TESTS)
    message(FATAL_ERROR "With DESRUN_LUA_HEADERS there is no Lua to link: turn off DESRUN_COMMAND, DESRUN_INSTALL "
                        "and DESRUN_TESTS.")
  endif()
  set(lua_headers "${DESRUN_LUA_HEADERS}")
else()
  find_package(PkgConfig REQUIRED)
  pkg_search_module(DESRUN_LUA54 IMPORTED_TARGET GLOBAL lua5.4 lua-5.4 lua54 lua>=5.4)
  if(NOT DESRUN_LUA54_VERSION MATCHES "^5\\.4")
    message(FATAL_ERROR "pkg-config knows no Lua 5.4 (Debian: liblua5.4-dev). -DDESRUN_LUA=OFF builds the engine alone.")
  endif()
  set(lua_headers ${DESRUN_LUA54_INCLUDE_DIRS})
  set(DESRUN_LUA54_MODULE_NAME "${DESRUN_LUA54_MODULE_NAME}" CACHE INTERNAL "What pkg-config calls Lua 5.4")
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS lua/*.c host/*.c ../engine/tables/*.c ../engine/experiment/*.c)
list(FILTER sources EXCLUDE REGEX "/tables/workbook/[^/]*$")
file(GLOB_RECURSE lua_sources CONFIGURE_DEPENDS lua/des/*.lua)
add_library(desrun_objects OBJECT ${sources})
desrun_embed(desrun_objects des_lua_sources "${CMAKE_CURRENT_SOURCE_DIR}/lua" ${lua_sources})
target_include_directories(desrun_objects PUBLIC host/include . ../engine ../engine/include)
target_include_directories(desrun_objects SYSTEM PUBLIC ${lua_headers} "${DESRUN_CSV_HEADERS}")
target_compile_definitions(desrun_objects PRIVATE _GNU_SOURCE)

# The binding calls the engine's private functions, so it holds the engine itself instead of linking that library.
set(objects $<TARGET_OBJECTS:desrun_objects> $<TARGET_OBJECTS:desrun_engine_objects>)
set(contents FILE desrun HEADERS bindings/host/include engine/include OBJECTS ${objects})
set(libraries "${DESRUN_CSV_LIBRARY}" Threads::Threads m)

# Debian has no static libzip. So the reader of workbooks stays out of the archive, which must link wholly statically,
# and goes straight into all that is built here.
set(workbook_objects)
set(workbook_libraries)
if(DESRUN_WORKBOOKS)
  file(GLOB workbook_sources CONFIGURE_DEPENDS ../engine/tables/workbook/*.c)
  add_library(desrun_workbook_objects OBJECT ${workbook_sources})
  target_link_libraries(desrun_workbook_objects PRIVATE desrun_objects)
  target_include_directories(desrun_workbook_objects SYSTEM PRIVATE "${DESRUN_ZIP_HEADERS}" "${DESRUN_EXPAT_HEADERS}")
  target_compile_definitions(desrun_workbook_objects PRIVATE _GNU_SOURCE)
  set(workbook_objects $<TARGET_OBJECTS:desrun_workbook_objects>)
  set(workbook_libraries "${DESRUN_ZIP_LIBRARY}" "${DESRUN_EXPAT_LIBRARY}")
endif()

# Brings no Lua: each program that links it chooses its own.
desrun_library(desrun_static STATIC EXPORT without_lua ${contents})
target_link_libraries(desrun_static PUBLIC ${libraries} "$<BUILD_INTERFACE:${workbook_libraries}>")
target_sources(desrun_static INTERFACE "$<BUILD_INTERFACE:${workbook_objects}>")
foreach(folder IN LISTS lua_headers)
  target_include_directories(desrun_static SYSTEM PUBLIC "$<BUILD_INTERFACE:${folder}>")
endforeach()
add_library(desrun::without_lua ALIAS desrun_static)

# des.so takes Lua's symbols from the interpreter that loads it.
add_library(des MODULE ${objects} ${workbook_objects})
target_link_libraries(des PRIVATE ${workbook_libraries} ${libraries})
set(exports "${PROJECT_SOURCE_DIR}/cmake/module.map")
target_link_options(des PRIVATE "LINKER:--version-script=${exports}")
set_target_properties(des PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}" LINK_DEPENDS "${exports}")

if(DESRUN_LUA_HEADERS)
  desrun_aliases(desrun none desrun_static)
  return()
endif()

desrun_library(desrun_shared SHARED EXPORT desrun ${contents} ${workbook_objects})
target_link_libraries(desrun_shared PUBLIC PkgConfig::DESRUN_LUA54 m PRIVATE ${workbook_libraries} ${libraries})

add_library(desrun_static_with_lua INTERFACE)
target_link_libraries(desrun_static_with_lua INTERFACE desrun_static PkgConfig::DESRUN_LUA54 m)
set_target_properties(desrun_static_with_lua PROPERTIES EXPORT_NAME desrun_static)
desrun_aliases(desrun desrun_shared desrun_static_with_lua)

# Static Lua is about a tenth faster. Its symbols are exported so that C modules still load.
find_library(DESRUN_LUA_ARCHIVE NAMES liblua5.4.a liblua54.a HINTS ${DESRUN_LUA54_LIBRARY_DIRS})
add_library(desrun_program_lua INTERFACE)
target_include_directories(desrun_program_lua SYSTEM INTERFACE ${lua_headers})
if(DESRUN_LUA_ARCHIVE)
  target_link_libraries(desrun_program_lua INTERFACE
    -Wl,--whole-archive ${DESRUN_LUA_ARCHIVE} -Wl,--no-whole-archive ${CMAKE_DL_LIBS} m)
  target_link_options(desrun_program_lua INTERFACE -rdynamic)
else()
  target_link_libraries(desrun_program_lua INTERFACE PkgConfig::DESRUN_LUA54)
endif()

# The programs' Lua gives the same bits on every processor.
add_library(desrun_program_maths OBJECT program_maths.c)
target_include_directories(desrun_program_maths PRIVATE ../engine)
target_sources(desrun_program_lua INTERFACE $<TARGET_OBJECTS:desrun_program_maths>)
target_link_libraries(desrun_program_lua INTERFACE desrun_static)

if(DESRUN_COMMAND)
  add_subdirectory(cli)
endif()
