!> Hands over one 2D field, f = i + 100 j, in each way that the Fortran module takes, and then makes mistakes.
program layouts
  use, intrinsic :: iso_fortran_env, only: int64, real32, real64
  use flamebrush
  implicit none

  integer, parameter :: nx = 5, ny = 4
  real(real64), target :: plain(-1:nx + 2, 0:ny + 1), reversed(nx, ny), rotated(ny, 1, nx)
  real(real32), target :: transposed(ny, nx), interleaved(nx, 3, ny, 1)
  type(flamebrush_session) :: in_situ
  character(4096) :: pipeline, output
  integer :: i, j, status

  call get_command_argument(1, pipeline)
  call get_command_argument(2, output)
  plain = -1
  interleaved = -1
  plain(1:nx, 1:ny) = reshape([((i + 100*j, i=1, nx), j=1, ny)], [nx, ny])
  reversed = plain(nx:1:-1, 1:ny)
  transposed = real(transpose(plain(1:nx, 1:ny)), real32)
  rotated(:, 1, :) = transposed
  interleaved(:, 2, :, 1) = transpose(transposed)

  call in_situ%step(0, 0d0, status)
  print '(i0, 1x, a)', status, in_situ%message()

  call in_situ%create(pipeline, output, flamebrush_no_mpi, options="threads: 1")
  call in_situ%set_grid([(1d0*i, i=1, nx)], [(1d0*j, j=1, ny)])
  call in_situ%add_array("plain", plain(1:nx, 1:ny))
  call in_situ%add_array("reversed", reversed(nx:1:-1, :))
  call in_situ%add_array("transposed", transposed, "order: yxz")
  call in_situ%add_array("rotated", rotated, "order: yzx")
  call in_situ%add_array("interleaved", interleaved(:, 2, :, :))
  call in_situ%step(2_int64**40, 0d0, status)
  print '(i0, 1x, a)', status, in_situ%message()

  call in_situ%add_array("plain", plain, status=status)
  print '(i0, 1x, a)', status, in_situ%message()
  call in_situ%finish(status)
  print '(i0)', status
  call in_situ%destroy()
end program
