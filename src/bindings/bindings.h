/* What the Fortran and Python bindings need of the library beyond sgnpca.h. */
#pragma once

#include <sgnpca.h>

#pragma GCC visibility push(default)

/* Local. Starts MPI unless that was done before, and sets *started to say whether it did. *self
 * gets the Fortran handle of MPI_COMM_SELF. */
sgnpca_status sgnpca_start_mpi(int *started, MPI_Fint *self);

/* Ends MPI if it is running. For the caller that started it. */
void sgnpca_stop_mpi(void);

/* Makes a fault that the caller found on some ranks known to all. `fault` is null or empty where
 * there is none; the lowest rank's becomes the message of an SGNPCA_ERROR_ARGUMENT. */
sgnpca_status sgnpca_agree(sgnpca_solver *solver, const char *fault);

#pragma GCC visibility pop
