# The Fortran module, as a static library of its own: libsgnpca needs no Fortran run-time.

# The constants are read from sgnpca.h, so that the two cannot differ.
function(sgnpca_write_constants output)
  set(header ${PROJECT_SOURCE_DIR}/include/sgnpca.h)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
  file(READ ${header} text)
  string(REGEX REPLACE "/\\*([^*]|\\*[^/])*\\*/" "" text "${text}")
  string(REGEX MATCHALL "STATUS\\(SGNPCA_[A-Z_]+" statuses "${text}")
  list(JOIN statuses "," statuses)
  string(REPLACE "SGNPCA_STATUSES(SGNPCA_ENUMERATOR)" "${statuses}" text "${text}")
  string(REGEX MATCHALL "enum {[^}]*}" enumerations "${text}")
  set(lines "! The enumerations of sgnpca.h.\nmodule sgnpca_constants\n")
  foreach(enumeration IN LISTS enumerations)
    string(REGEX MATCHALL "SGNPCA_[A-Z0-9_]+( = -?[0-9]+)?" names "${enumeration}")
    list(JOIN names "\n  enumerator :: " names)
    string(APPEND lines "enum, bind(c)\n  enumerator :: ${names}\nend enum\n")
  endforeach()
  file(CONFIGURE OUTPUT ${output} CONTENT "${lines}end module\n")
endfunction()

set(modules ${PROJECT_BINARY_DIR}/fortran)
sgnpca_write_constants(${modules}/sgnpca_constants.f90)

file(GLOB sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*.f90)
add_library(sgnpca_fortran STATIC ${modules}/sgnpca_constants.f90 ${sources})
add_library(sgnpca::fortran ALIAS sgnpca_fortran)
set_target_properties(sgnpca_fortran PROPERTIES
  EXPORT_NAME fortran Fortran_MODULE_DIRECTORY ${modules})
target_include_directories(sgnpca_fortran PUBLIC $<BUILD_INTERFACE:${modules}>)
if(CMAKE_Fortran_COMPILER_ID STREQUAL GNU)
  target_compile_options(sgnpca_fortran PRIVATE
    -std=f2018 -Wall $<$<BOOL:${SGNPCA_WERROR}>:-Werror>)
endif()

# The module itself uses nothing of MPI's; its callers do.
if(NOT SGNPCA_TOP_LEVEL)
  find_package(MPI QUIET COMPONENTS Fortran)
endif()
target_link_libraries(sgnpca_fortran INTERFACE sgnpca)
if(TARGET MPI::MPI_Fortran)
  target_link_libraries(sgnpca_fortran INTERFACE $<BUILD_INTERFACE:MPI::MPI_Fortran>)
endif()
