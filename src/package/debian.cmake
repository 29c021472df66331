# `cpack` in the build folder makes the .deb. dpkg-shlibdeps finds the libraries' packages.

set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The sgnpca project" CACHE STRING "The package's maintainer")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "The program, the C library with its Fortran and Python bindings,
and SLURM job scripts. Features are split across MPI ranks.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin CACHE STRING "Needed beyond the linked libraries")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libopenmpi-dev, python3-numpy")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
    "dataset-fashion-mnist, python3-h5py, python3-matplotlib, python3-mpi4py, python3-sklearn")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/prerm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
