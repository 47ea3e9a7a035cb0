pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET sqlite3>=3.35)
pkg_check_modules(LIBEDIT REQUIRED IMPORTED_TARGET libedit)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/cli/(main\\.c|mpi/[^/]*)$")
add_library(desrun_command STATIC ${sources})
target_include_directories(desrun_command PUBLIC .. ../../engine)
target_compile_definitions(desrun_command PUBLIC _GNU_SOURCE)
target_link_libraries(desrun_command PUBLIC desrun_static PkgConfig::JANSSON PkgConfig::SQLITE PkgConfig::LIBEDIT)

file(GLOB kinds CONFIGURE_DEPENDS new/kinds/*.lua)
desrun_embed(desrun_command model_kinds "${CMAKE_CURRENT_SOURCE_DIR}/new/kinds" ${kinds})

find_file(DESRUN_CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED
          DOC "Chart.js 3, which reports hold a copy of (Debian's libjs-chart.js)")
include("${PROJECT_SOURCE_DIR}/cmake/report.cmake")
desrun_check_chart_js("${DESRUN_CHART_JS}")
# The template asks for it by this name, whatever the file is called.
set(chart "${CMAKE_CURRENT_BINARY_DIR}/chart.min.js")
configure_file("${DESRUN_CHART_JS}" "${chart}" COPYONLY NO_SOURCE_PERMISSIONS)

find_file(DESRUN_DAGRE dagre.min.js PATHS /usr/share/nodejs/dagre/dist REQUIRED
          DOC "dagre, which reports hold a copy of (Debian's node-dagre-layout)")
desrun_check_dagre("${DESRUN_DAGRE}")
set(dagre "${CMAKE_CURRENT_BINARY_DIR}/dagre.min.js")
configure_file("${DESRUN_DAGRE}" "${dagre}" COPYONLY NO_SOURCE_PERMISSIONS)

file(GLOB page CONFIGURE_DEPENDS report/page/* fit/page/*)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS report/page/page.html fit/page/fit.html)
desrun_check_template("${CMAKE_CURRENT_SOURCE_DIR}/report/page/page.html" ${page} "${chart}" "${dagre}")
desrun_check_template("${CMAKE_CURRENT_SOURCE_DIR}/fit/page/fit.html" ${page} "${chart}")
desrun_embed(desrun_command report_files "${CMAKE_CURRENT_SOURCE_DIR}/report/page" ${page} "${chart}" "${dagre}")

function(desrun_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE desrun_command desrun_program_lua)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
endfunction()

desrun_program(desrun main.c)

find_package(MPI QUIET COMPONENTS C)
if(MPI_C_FOUND)
  file(GLOB sources CONFIGURE_DEPENDS mpi/*.c)
  desrun_program(desrun-mpi ${sources})
  target_link_libraries(desrun-mpi PRIVATE MPI::MPI_C)
endif()
