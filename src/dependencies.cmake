# Finds the libraries. Each has a cache variable that overrides the search.

find_package(MPI REQUIRED COMPONENTS C)
find_package(ZLIB REQUIRED)
find_package(PkgConfig REQUIRED)

set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 1.10.7 REQUIRED COMPONENTS C HL)
if(NOT HDF5_IS_PARALLEL)
  message(FATAL_ERROR "The HDF5 in ${HDF5_INCLUDE_DIRS} is serial; set HDF5_ROOT to a parallel one")
endif()

# Makes the target sgnpca_NAME from SGNPCA_<NAME>_LIBRARIES, or from the first pkg-config module.
function(sgnpca_find name)
  string(TOUPPER "SGNPCA_${name}" prefix)
  set(${prefix}_LIBRARIES "" CACHE STRING "What to link for ${name}, in place of the search")
  set(${prefix}_INCLUDE_DIRS "" CACHE STRING "Where the headers of ${name} are")
  add_library(sgnpca_${name} INTERFACE IMPORTED)
  if(${prefix}_LIBRARIES)
    target_link_libraries(sgnpca_${name} INTERFACE ${${prefix}_LIBRARIES})
    target_include_directories(sgnpca_${name} INTERFACE ${${prefix}_INCLUDE_DIRS})
  else()
    pkg_search_module(${prefix}_PC REQUIRED IMPORTED_TARGET ${ARGN})
    target_link_libraries(sgnpca_${name} INTERFACE PkgConfig::${prefix}_PC)
  endif()
endfunction()

sgnpca_find(blas openblas)
sgnpca_find(lapacke lapacke openblas)
sgnpca_find(scalapack scalapack-openmpi scalapack)
sgnpca_find(pnetcdf pnetcdf)
find_path(SGNPCA_RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)
