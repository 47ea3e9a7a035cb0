# What `cmake --install` puts where. Installed files name one another by relative paths, so a prefix may be chosen
# late or moved. desrun-mpi is a component of its own because it needs MPI.
include(CMakePackageConfigHelpers)
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME main)
set(DESRUN_LUA_MODULE_DIR "" CACHE STRING "Where to install des.so; by default lua/5.4 among the libraries")
set(config_dir "${CMAKE_INSTALL_LIBDIR}/cmake/desrun")
set(data_dir "${CMAKE_INSTALL_DATADIR}/desrun")

# Writes NAME.pc from cmake/NAME.pc.in.
function(desrun_install_pc name)
  if(IS_ABSOLUTE "${CMAKE_INSTALL_LIBDIR}")
    set(prefix "${CMAKE_INSTALL_PREFIX}")
  else()
    file(RELATIVE_PATH up "/prefix/${CMAKE_INSTALL_LIBDIR}/pkgconfig" /prefix)
    string(REGEX REPLACE "/$" "" prefix "\${pcfiledir}/${up}")
  endif()
  cmake_path(APPEND libdir "\${prefix}" "${CMAKE_INSTALL_LIBDIR}")
  cmake_path(APPEND includedir "\${prefix}" "${CMAKE_INSTALL_INCLUDEDIR}")
  configure_file(cmake/${name}.pc.in ${name}.pc @ONLY)
  install(FILES "${PROJECT_BINARY_DIR}/${name}.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endfunction()

function(desrun_install_libraries name headers)
  install(TARGETS ${ARGN} EXPORT ${name}-targets INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
  install(EXPORT ${name}-targets NAMESPACE desrun:: DESTINATION "${config_dir}")
  install(DIRECTORY ${headers}/ TYPE INCLUDE)
  desrun_install_pc(${name})
endfunction()

desrun_install_libraries(desrun-engine engine/include desrun_engine_shared desrun_engine_static)

configure_file(cmake/desrun-config.cmake.in desrun-config.cmake @ONLY)
write_basic_package_version_file(desrun-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/desrun-config.cmake" "${PROJECT_BINARY_DIR}/desrun-config-version.cmake"
        DESTINATION "${config_dir}")

if(DESRUN_LUA)
  cmake_path(GET DESRUN_CSV_LIBRARY PARENT_PATH csv_dir)
  desrun_install_libraries(desrun bindings/host/include desrun_shared desrun_static desrun_static_with_lua)
  if(DESRUN_LUA_MODULE_DIR)
    install(TARGETS des DESTINATION "${DESRUN_LUA_MODULE_DIR}")
  else()
    install(TARGETS des DESTINATION "${CMAKE_INSTALL_LIBDIR}/lua/5.4")
  endif()
  install(DIRECTORY bindings/luals DESTINATION "${data_dir}")
endif()

if(TARGET desrun)
  install(TARGETS desrun)
  install(FILES docs/desrun.1 DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
endif()
if(TARGET desrun-mpi)
  # A cluster's MPI is seldom where the loader looks.
  set_target_properties(desrun-mpi PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS desrun-mpi COMPONENT mpi)
  file(CONFIGURE OUTPUT desrun-mpi.1 CONTENT ".so man1/desrun.1\n")
  install(FILES "${PROJECT_BINARY_DIR}/desrun-mpi.1" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1" COMPONENT mpi)
endif()

# Laid out as in the source, so that the manual's links hold; and not under share/doc, which slim systems drop.
install(DIRECTORY docs scripts examples DESTINATION "${data_dir}" OPTIONAL PATTERN build EXCLUDE PATTERN *.1 EXCLUDE)
install(FILES README.md DESTINATION "${data_dir}" OPTIONAL)

file(READ LICENSE copyright)
if(TARGET desrun)
  string(APPEND copyright "
The desrun command also holds Lua (Copyright Lua.org, PUC-Rio), Chart.js (Copyright Chart.js Contributors), dagre and
graphlib (Copyright Chris Pettitt) and parts of Lodash (Copyright OpenJS Foundation and other contributors), each
under these same terms.\n")
endif()
file(CONFIGURE OUTPUT copyright CONTENT "${copyright}" @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/copyright" TYPE DOC)
