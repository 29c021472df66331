! sgnpca for Fortran: the type sgnpca_solver, and the constants of sgnpca.h.
module sgnpca
  use sgnpca_constants
  use sgnpca_handle
  implicit none
end module
