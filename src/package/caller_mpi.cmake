# Sets sgnpca_CALLER_MPI to the MPI targets that sgnpca.h needs in the project's languages: mpi.h
# declares more to C++ than to C.

set(sgnpca_CALLER_MPI "")
foreach(sgnpca_language C CXX)
  if(CMAKE_${sgnpca_language}_COMPILER_LOADED)
    if(NOT TARGET MPI::MPI_${sgnpca_language})
      find_package(MPI QUIET COMPONENTS ${sgnpca_language})
    endif()
    list(APPEND sgnpca_CALLER_MPI MPI::MPI_${sgnpca_language})
  endif()
endforeach()
