! The two modes of a travelling wave. Each rank holds 100 points of it.
program shortest
  use mpi_f08
  use sgnpca
  implicit none
  type(sgnpca_solver) :: pca
  double precision :: x(100), variances(2)
  integer :: i, step

  call MPI_Init()
  call pca%create(MPI_COMM_WORLD, rows=size(x), p=2)
  x = [(0.1d0*(pca%count(SGNPCA_FIRST_ROW) + i), i=0, 99)]
  do step = 0, 499
    call pca%feed(sin(x - 0.2d0*step))
  end do
  call pca%spectrum(SGNPCA_VARIANCES, variances)
  if (pca%count(SGNPCA_FIRST_ROW) == 0) print "(f0.6, 1x, f0.6)", variances
  call pca%destroy()
  call MPI_Finalize()
end program
