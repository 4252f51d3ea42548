!> A small MPI code with its own arrays and time loop, coupled to flamebrush. A wrinkled front burns in place.
!>   mpirun -n 4 fortran_host host_study.yaml results
program fortran_host
  use, intrinsic :: iso_fortran_env, only: real32, real64
  use mpi
  use flamebrush
  implicit none

  integer, parameter :: cells(3) = [25, 18, 11], ghosts = 2, n_steps = 20
  real(real64), parameter :: spacing = 1d-4, dt = 1d-5, burning_time = 2d-4, pi = acos(-1d0)
  real(real64), allocatable, target :: c(:, :, :), rho(:, :, :), Y(:, :, :, :), u(:, :, :)
  real(real32), allocatable, target :: T(:, :, :)
  character(4096) :: pipeline, output
  integer :: first(3), n(3), step, error
  type(flamebrush_session) :: in_situ
  integer :: status

  call MPI_Init(error)
  call get_command_argument(1, pipeline)
  call get_command_argument(2, output)
  call split_domain()
  call initialise()

  call in_situ%create(pipeline, output, MPI_COMM_WORLD, every=5)
  call in_situ%set_grid(centres(1), centres(2), centres(3), periodic=[.false., .true., .true.])
  call in_situ%set_block(first, n)
  call in_situ%add_array("c", c(1:n(1), 1:n(2), 1:n(3)))
  call in_situ%add_array("rho", rho(1:n(1), 1:n(2), 1:n(3)))
  call in_situ%add_array("T", T(1:n(1), 1:n(2), 1:n(3)))
  call in_situ%add_array("Y_H2", Y(1, 1:n(1), 1:n(2), 1:n(3)))
  call in_situ%add_array("Y_H2O", Y(2, 1:n(1), 1:n(2), 1:n(3)))
  call in_situ%add_array("u_x", u(0:n(1), 1:n(2), 1:n(3)), "staggered: x")

  do step = 1, n_steps
    call advance()
    call in_situ%step(step, step*dt, status)
    if (status /= flamebrush_ok) print *, "step", step, "goes on without analysis: ", in_situ%message()
  end do

  call in_situ%finish()
  call in_situ%destroy()
  call MPI_Finalize(error)

contains

  !> Blocks of unequal size, in up to three directions.
  subroutine split_domain()
    integer :: rank, n_ranks, parts(3), place(3)
    call MPI_Comm_rank(MPI_COMM_WORLD, rank, error)
    call MPI_Comm_size(MPI_COMM_WORLD, n_ranks, error)
    parts = 0
    call MPI_Dims_create(n_ranks, 3, parts, error)
    place = mod(rank/[1, parts(1), parts(1)*parts(2)], parts)
    first = 1 + cells*place**2/parts**2
    n = 1 + cells*(place + 1)**2/parts**2 - first
  end subroutine

  function centres(axis)
    integer, intent(in) :: axis
    real(real64) :: centres(cells(axis))
    integer :: i
    centres = [((i - 0.5d0)*spacing, i=1, cells(axis))]
  end function

  subroutine initialise()
    integer :: i, j, k
    real(real64) :: at(3), wrinkle
    allocate (c(1 - ghosts:n(1) + ghosts, 1 - ghosts:n(2) + ghosts, 1 - ghosts:n(3) + ghosts), source=0d0)
    allocate (rho, u, source=c)
    allocate (T(1 - ghosts:n(1) + ghosts, 1 - ghosts:n(2) + ghosts, 1 - ghosts:n(3) + ghosts))
    allocate (Y(2, 1 - ghosts:n(1) + ghosts, 1 - ghosts:n(2) + ghosts, 1 - ghosts:n(3) + ghosts))
    do k = 1, n(3)
      do j = 1, n(2)
        do i = 0, n(1)
          at = (first + [i, j, k] - 1.5d0)/cells
          wrinkle = sin(2*pi*at(2)) + cos(2*pi*at(3))/2
          if (i > 0) c(i, j, k) = (1 + tanh(8*at(1) - 4 + wrinkle))/2
          u(i, j, k) = 2 + (3 + wrinkle)*(at(1) + 0.5d0/cells(1))**2 ! On the face after cell i.
        end do
      end do
    end do
  end subroutine

  subroutine advance()
    c = c + dt/burning_time*c*(1 - c)
    rho = 1.2d0/(1 + 5*c)
    T = real(300*(1 + 5*c), real32)
    Y(1, :, :, :) = 0.02d0*(1 - c)
    Y(2, :, :, :) = 0.18d0*c
  end subroutine

end program
