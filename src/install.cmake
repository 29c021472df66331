# What `cmake --install` puts under the prefix. Every path within it is relative, so it can be moved.

include(CMakePackageConfigHelpers)
set(templates ${CMAKE_CURRENT_LIST_DIR}/package)
set(made ${PROJECT_BINARY_DIR}/package)
set(shared ${CMAKE_INSTALL_DATADIR}/sgnpca)
foreach(folder LIBDIR INCLUDEDIR DATADIR)
  file(RELATIVE_PATH prefix_to_${folder} ${CMAKE_INSTALL_PREFIX}/ ${CMAKE_INSTALL_FULL_${folder}})
endforeach()

# The library, for CMake and for pkg-config
install(TARGETS sgnpca EXPORT sgnpca INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES include/sgnpca.h TYPE INCLUDE)
install(EXPORT sgnpca NAMESPACE sgnpca:: FILE sgnpca-targets.cmake
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/sgnpca)
write_basic_package_version_file(${made}/sgnpca-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${templates}/sgnpca-config.cmake ${templates}/caller_mpi.cmake
              ${made}/sgnpca-config-version.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/sgnpca)

file(RELATIVE_PATH pc_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX}/)
string(REGEX REPLACE "/$" "" pc_to_prefix ${pc_to_prefix})
list(TRANSFORM MPI_C_INCLUDE_DIRS PREPEND -I OUTPUT_VARIABLE mpi_includes)
list(JOIN mpi_includes " " mpi_includes)
list(JOIN MPI_C_LIBRARIES " " mpi_libraries)
function(sgnpca_install_pc name)
  configure_file(${templates}/${name}.pc.in ${made}/${name}.pc @ONLY)
  install(FILES ${made}/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()
sgnpca_install_pc(sgnpca)

# Fortran. A compiled module serves one compiler, so the sources go along for the others.
if(TARGET sgnpca_fortran)
  set(modules ${CMAKE_INSTALL_LIBDIR}/sgnpca/fortran)
  install(TARGETS sgnpca_fortran EXPORT sgnpca INCLUDES DESTINATION ${modules})
  install(DIRECTORY ${PROJECT_BINARY_DIR}/fortran/ src/bindings/fortran/ DESTINATION ${modules}
          FILES_MATCHING REGEX "\\.(mod|f90)$")
  sgnpca_install_pc(sgnpca-fortran)
endif()

if(NOT SGNPCA_PROGRAM)
  return()
endif()

install(TARGETS sgnpca_program)
install(DIRECTORY jobs DESTINATION ${shared} USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs TYPE DOC PATTERN __pycache__ EXCLUDE)
install(FILES README.md TYPE DOC OPTIONAL)

if(NOT CMAKE_CROSSCOMPILING)
  add_custom_command(OUTPUT ${made}/sgnpca.1 DEPENDS sgnpca_program ${templates}/manual.cmake
    COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:sgnpca_program> -DOUTPUT=${made}/sgnpca.1
            -P ${templates}/manual.cmake VERBATIM)
  add_custom_target(sgnpca_manual ALL DEPENDS ${made}/sgnpca.1)
  install(FILES ${made}/sgnpca.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()

# Python. library.txt leads the package to this prefix's library.
install(DIRECTORY src/bindings/python/sgnpca DESTINATION ${shared}/python
        PATTERN __pycache__ EXCLUDE PATTERN *.so EXCLUDE)
file(RELATIVE_PATH python_to_library ${CMAKE_INSTALL_FULL_DATADIR}/sgnpca/python/sgnpca
     ${CMAKE_INSTALL_FULL_LIBDIR}/libsgnpca.so.${PROJECT_VERSION_MAJOR})
file(WRITE ${made}/library.txt "${python_to_library}\n")
install(FILES ${made}/library.txt DESTINATION ${shared}/python/sgnpca)
find_program(SGNPCA_PYTHON python3 HINTS /usr/bin DOC "The Python that should find the package")
configure_file(${templates}/python_path.cmake.in ${made}/python_path.cmake @ONLY)
install(SCRIPT ${made}/python_path.cmake)

if(SGNPCA_TOP_LEVEL)
  include(${templates}/debian.cmake)
endif()
