# Finds the libraries. Each has a cache variable that overrides the search.

find_package(MPI REQUIRED COMPONENTS C)
find_package(PkgConfig)

# Left to itself, FindHDF5 takes a serial HDF5 that comes first on PATH or has a CMake package.
if(NOT HDF5_ROOT AND NOT DEFINED ENV{HDF5_ROOT} AND NOT HDF5_DIR)
  find_program(HDF5_C_COMPILER_EXECUTABLE h5pcc)
  if(HDF5_C_COMPILER_EXECUTABLE)
    set(HDF5_NO_FIND_PACKAGE_CONFIG_FILE ON)
  endif()
endif()
set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 1.10.7 REQUIRED COMPONENTS C HL)
if(NOT HDF5_IS_PARALLEL)
  message(FATAL_ERROR "The HDF5 in ${HDF5_INCLUDE_DIRS} is serial. Set HDF5_ROOT to a parallel "
                      "one, in a new build folder.")
endif()

# Makes the target sgnpca_NAME from SGNPCA_<NAME>_LIBRARIES, or from the first pkg-config module.
function(sgnpca_find name)
  string(TOUPPER "SGNPCA_${name}" prefix)
  set(${prefix}_LIBRARIES "" CACHE STRING "What to link for ${name}, in place of the search")
  set(${prefix}_INCLUDE_DIRS "" CACHE STRING "Where the headers of ${name} are")
  add_library(sgnpca_${name} INTERFACE IMPORTED)
  target_include_directories(sgnpca_${name} INTERFACE ${${prefix}_INCLUDE_DIRS})
  if(${prefix}_LIBRARIES)
    target_link_libraries(sgnpca_${name} INTERFACE ${${prefix}_LIBRARIES})
    return()
  endif()
  if(PKG_CONFIG_FOUND)
    pkg_search_module(${prefix}_PC IMPORTED_TARGET ${ARGN})
  endif()
  if(NOT ${prefix}_PC_FOUND)
    list(JOIN ARGN " or " modules)
    message(FATAL_ERROR "pkg-config did not find ${modules}. Install it, add its folder to "
                        "PKG_CONFIG_PATH, or set ${prefix}_LIBRARIES; see docs/install.md.")
  endif()
  target_link_libraries(sgnpca_${name} INTERFACE PkgConfig::${prefix}_PC)
endfunction()

sgnpca_find(blas openblas)
sgnpca_find(lapacke lapacke openblas)
sgnpca_find(scalapack scalapack-openmpi scalapack)

find_path(SGNPCA_RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)
if(SGNPCA_PROGRAM)
  find_package(ZLIB REQUIRED)
  sgnpca_find(pnetcdf pnetcdf)

  # Optional: without it, HDF5 inflates its own chunks.
  add_library(sgnpca_deflate INTERFACE IMPORTED)
  find_path(SGNPCA_DEFLATE_INCLUDE_DIR libdeflate.h)
  find_library(SGNPCA_DEFLATE_LIBRARY deflate)
  if(SGNPCA_DEFLATE_INCLUDE_DIR AND SGNPCA_DEFLATE_LIBRARY)
    target_include_directories(sgnpca_deflate INTERFACE ${SGNPCA_DEFLATE_INCLUDE_DIR})
    target_link_libraries(sgnpca_deflate INTERFACE ${SGNPCA_DEFLATE_LIBRARY})
    target_compile_definitions(sgnpca_deflate INTERFACE SGNPCA_HAS_LIBDEFLATE)
  else()
    message(STATUS "Without libdeflate, compressed HDF5 files are read about half as fast")
  endif()
endif()
