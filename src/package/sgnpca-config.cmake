# find_package(sgnpca) gives sgnpca::sgnpca, for C and C++, and sgnpca::fortran where the module
# was built, which COMPONENTS Fortran insists on. Both bring MPI with them.

include(${CMAKE_CURRENT_LIST_DIR}/caller_mpi.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/sgnpca-targets.cmake)
set_property(TARGET sgnpca::sgnpca PROPERTY INTERFACE_LINK_LIBRARIES ${sgnpca_CALLER_MPI})

set(sgnpca_needs ${sgnpca_CALLER_MPI})
if(TARGET sgnpca::fortran AND CMAKE_Fortran_COMPILER_LOADED)
  find_package(MPI QUIET COMPONENTS Fortran)
  set(sgnpca_Fortran_FOUND ${MPI_Fortran_FOUND})
  if(MPI_Fortran_FOUND)
    set_property(TARGET sgnpca::fortran APPEND PROPERTY INTERFACE_LINK_LIBRARIES MPI::MPI_Fortran)
  endif()
endif()
if("Fortran" IN_LIST sgnpca_FIND_COMPONENTS AND sgnpca_FIND_REQUIRED_Fortran)
  list(APPEND sgnpca_needs sgnpca::fortran MPI::MPI_Fortran)
endif()

foreach(sgnpca_need IN LISTS sgnpca_needs)
  if(NOT TARGET ${sgnpca_need})
    set(sgnpca_FOUND FALSE)
    set(sgnpca_NOT_FOUND_MESSAGE "sgnpca needs ${sgnpca_need}, which is not available")
  endif()
endforeach()
