! Calls the whole module on a 4 x 5 grid, with halos, split among three ranks of which one has
! nothing. It reads samples.raw, and writes what test_fortran.py compares with NumPy.
program calls
  use, intrinsic :: iso_fortran_env, only: int64, real32, real64
  use mpi
  use sgnpca
  implicit none
  integer, parameter :: nx = 4, ny = 5, m = 60, p = 3, bounds(0:3) = [0, 2, 2, 5]
  real(real64) :: whole(nx, ny, m), scores(p, m), errors(m), variances(p), angles(p), error
  real(real64), allocatable :: u(:, :, :), modes(:, :, :), back(:, :, :), mean(:, :)
  type(sgnpca_solver) :: pca, other
  character(40) :: padded = "stream.h5"
  integer :: rank, lines, stat, unit, k

  call MPI_Init(stat)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank, stat)
  open (newunit=unit, file="samples.raw", access="stream", action="read")
  read (unit) whole
  lines = bounds(rank + 1) - bounds(rank)
  allocate (u(0:nx + 1, lines, m), modes(0:nx + 1, lines, p), source=-7.0_real64)
  allocate (back(nx, lines, m), mean(nx, lines))
  u(1:nx, :, :) = whole(:, bounds(rank) + 1:bounds(rank + 1), :)

  call pca%create(MPI_COMM_WORLD, nx*lines, 21, stat)
  call refused(SGNPCA_ERROR_DATA, "ask for fewer")
  call pca%create(MPI_COMM_WORLD, nx*lines, p)
  call pca%set(method="magic", batch=5, stat=stat)
  call refused(SGNPCA_ERROR_ARGUMENT, "magic")
  call pca%set(extra=20, batch=7, missing=SGNPCA_MISSING_MASK)
  call pca%set_shape([nx, ny])
  call pca%set_axis(1, "x", [(0.5_real64*k, k=1, nx)], "m")
  call pca%set_axis(2, "y")
  call pca%set_axis(2, "y", [1.0_real64], stat=stat)
  call refused(SGNPCA_ERROR_ARGUMENT, "1 values, not 5")
  call pca%set_note("run", "seven")
  call pca%prepare()

  call pca%feed(u(1:nx + rank/2, :, 1), stat=stat)
  call refused(SGNPCA_ERROR_ARGUMENT, "on rank 2, the array of samples has 15 values, not 12")
  call pca%feed(u(1:nx, :, 1))
  call pca%feed(real(u(1:nx, :, 2:10), real32))
  call pca%raise(2**rank)
  call pca%feed(pack(u(1:nx, :, 11:), .true.), count=m - 10)
  call expect(pca%count(SGNPCA_FLAGS) == 7, "flags")
  call pca%save(padded)

  call pca%load(MPI_COMM_WORLD, int(nx*lines, int64), "absent.h5", stat)
  call refused(SGNPCA_ERROR_IO, "absent.h5")
  call pca%load(MPI_COMM_WORLD, int(nx*lines, int64), padded)
  call expect(pca%note("run") == "seven" .and. len(pca%note("other")) == 0, "notes")
  call pca%begin_refinement()
  call pca%feed(u(1:nx, :, :))
  call pca%end_pass()
  call pca%end_refinement()
  call pca%components(modes, stat)
  call refused(SGNPCA_ERROR_ARGUMENT, "on rank 0, the array of components")
  call pca%components(modes(1:nx, :, :))
  call expect(all(modes(0, :, :) == -7), "halos")
  call pca%mean(mean)
  call pca%spectrum(SGNPCA_VARIANCES, variances)
  call pca%transform(real(u(1:nx, :, 1), real32), scores(:, 1))
  call pca%transform(u(1:nx, :, :), scores, whiten=.true., errors=errors)
  call pca%reconstruct(scores, back, whiten=.true.)

  call other%create(MPI_COMM_WORLD, nx*lines, p)
  call other%begin_survey()
  call other%feed(u(1:nx, :, :))
  call other%end_pass()
  call other%begin_exact(m)
  call other%feed(u(1:nx, :, :))
  call other%end_pass()
  call other%save("standardized.h5")
  call other%create(MPI_COMM_WORLD, nx*lines, p)
  call other%set(method="oja", stepsize="constant:1e-14", center=.false., forget=0.5_real64, seed=9)
  call other%set_weights(0*mean + 1)
  call other%set_start(modes(1:nx, :, :))
  call other%feed(u(1:nx, :, :))
  call other%compare(pca, error, angles)
  call expect(error < 1e-12 .and. all(angles < 1e-6), "the start")
  call expect(other%name(SGNPCA_METHOD) == "oja" .and. other%measure(SGNPCA_FORGET) == 0.5 .and. &
              other%count(SGNPCA_SEED) == 9 .and. other%count(SGNPCA_CENTERED) == 0 .and. &
              other%count(SGNPCA_WEIGHTED) == 1, "options")
  call pca%match(other, stat)
  call refused(SGNPCA_ERROR_MISMATCH, "guarded, not oja")

  if (rank == 2) then
    open (newunit=unit, file="results.raw", access="stream")
    write (unit) variances, scores, errors, modes(1:nx, :, :), mean, back
    close (unit)
    print "(a)", sgnpca_version()
  end if
  call other%destroy()
  call pca%destroy()
  call pca%destroy()
  if (command_argument_count() > 0) call pca%load(MPI_COMM_WORLD, SGNPCA_EVEN_SPLIT, "absent.h5")
  call MPI_Finalize(stat)

contains

  subroutine expect(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (.not. holds) error stop "wrong: "//what
  end subroutine

  subroutine refused(status, phrase)
    integer, intent(in) :: status
    character(*), intent(in) :: phrase
    call expect(stat == status .and. index(pca%message(), phrase) > 0, phrase//": "//pca%message())
  end subroutine
end program
