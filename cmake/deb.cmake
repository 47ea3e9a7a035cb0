# `cpack` in the build folder makes desrun's .deb and, if MPI was found, a second one for desrun-mpi.
if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()
set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The desrun authors")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "discrete-event simulation: a C engine with Lua models")
# Folders would otherwise take their permissions from the packer's umask.
file(CONFIGURE OUTPUT deb/permissions.cmake @ONLY
     CONTENT [[execute_process(COMMAND chmod -R u=rwX,go=rX "${CPACK_TEMPORARY_DIRECTORY}" COMMAND_ERROR_IS_FATAL ANY)]])
set(CPACK_PRE_BUILD_SCRIPTS "${PROJECT_BINARY_DIR}/deb/permissions.cmake")
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

set(CPACK_DEBIAN_MAIN_PACKAGE_NAME desrun)
set(CPACK_DEBIAN_MAIN_DESCRIPTION "The desrun command, the des module for Lua 5.4, the libraries and headers for
C programs, example models and the manual.")
set(CPACK_DEBIAN_MAIN_PACKAGE_DEPENDS "libsqlite3-0 (>= 3.35)") # for its SQL, which no symbol shows
set(CPACK_DEBIAN_MAIN_PACKAGE_RECOMMENDS "liblua5.4-dev, libcsv-dev, pkg-config")
set(CPACK_DEBIAN_MAIN_PACKAGE_SUGGESTS "lua5.4, desrun-mpi")

set(CPACK_DEBIAN_MPI_PACKAGE_NAME desrun-mpi)
set(CPACK_DEBIAN_MPI_DESCRIPTION "The desrun-mpi command, which spreads an experiment over a cluster.")
set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "desrun (= ${PROJECT_VERSION}), openmpi-bin")

include(CPack)
