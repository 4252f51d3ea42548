!> Runs a pipeline on a simulation's own arrays while it runs. Fortran 2008; see docs/in-situ.md.
!> Compile this file with the host's compiler. The procedures are those of in_situ.h; each takes an optional
!> `status`. An error in describing the data is returned again by the first step, on every rank.
module flamebrush
  use, intrinsic :: iso_c_binding
  implicit none
  private

  integer, parameter, public :: flamebrush_ok = 0, flamebrush_run_error = 1, flamebrush_input_error = 2
  integer, parameter, public :: flamebrush_no_mpi = -1

  type, public :: flamebrush_session
    private
    type(c_ptr) :: handle = c_null_ptr
  contains
    procedure :: create, set_grid, set_block, finish, message, destroy
    generic :: add_array => add_float_2d, add_float_3d, add_double_2d, add_double_3d
    generic :: step => step_32, step_64
    procedure, private :: add_float_2d, add_float_3d, add_double_2d, add_double_3d, step_32, step_64
  end type

  interface
    integer(c_int) function c_create(session, pipeline, output, communicator, every, options) &
      bind(c, name="flamebrush_create")
      import
      type(c_ptr), intent(out) :: session
      character(kind=c_char), intent(in) :: pipeline(*), output(*), options(*)
      integer(c_int), value :: communicator
      integer(c_int64_t), value :: every
    end function
    integer(c_int) function c_set_grid(session, extents, x, y, z, periodic) bind(c, name="flamebrush_set_grid")
      import
      type(c_ptr), value :: session
      integer(c_int64_t), intent(in) :: extents(3)
      real(c_double), intent(in) :: x(*), y(*), z(*)
      integer(c_int), intent(in) :: periodic(3)
    end function
    integer(c_int) function c_set_block(session, first, count) bind(c, name="flamebrush_set_block")
      import
      type(c_ptr), value :: session
      integer(c_int64_t), intent(in) :: first(3), count(3)
    end function
    integer(c_int) function c_add_array(session, name, first, n_bytes, strides, options) &
      bind(c, name="flamebrush_add_array")
      import
      type(c_ptr), value :: session, first
      character(kind=c_char), intent(in) :: name(*), options(*)
      integer(c_int), value :: n_bytes
      integer(c_int64_t), intent(in) :: strides(3)
    end function
    integer(c_int) function c_step(session, step, time) bind(c, name="flamebrush_step")
      import
      type(c_ptr), value :: session
      integer(c_int64_t), value :: step
      real(c_double), value :: time
    end function
    integer(c_int) function c_finish(session) bind(c, name="flamebrush_finish")
      import
      type(c_ptr), value :: session
    end function
    type(c_ptr) function c_message(session) bind(c, name="flamebrush_message")
      import
      type(c_ptr), value :: session
    end function
    subroutine c_destroy(session) bind(c, name="flamebrush_destroy")
      import
      type(c_ptr), value :: session
    end subroutine
    integer(c_size_t) function c_length(text) bind(c, name="strlen")
      import
      type(c_ptr), value :: text
    end function
  end interface

contains

  !> Collective. `communicator` is an integer handle: comm%mpi_val under mpi_f08.
  subroutine create(self, pipeline, output, communicator, every, options, status)
    class(flamebrush_session), intent(inout) :: self
    character(*), intent(in) :: pipeline, output
    integer, intent(in) :: communicator
    integer, intent(in), optional :: every
    character(*), intent(in), optional :: options
    integer, intent(out), optional :: status
    integer(c_int64_t) :: interval
    interval = 1
    if (present(every)) interval = every
    call self%destroy()
    call report(c_create(self%handle, c_text(pipeline), c_text(output), int(communicator, c_int), interval, &
                         c_text(options)), status)
  end subroutine

  !> The cell centres [m] of the whole grid. An axis without coordinates has one cell.
  subroutine set_grid(self, x, y, z, periodic, status)
    class(flamebrush_session), intent(in) :: self
    real(c_double), intent(in) :: x(:)
    real(c_double), intent(in), optional :: y(:), z(:)
    logical, intent(in), optional :: periodic(3)
    integer, intent(out), optional :: status
    real(c_double), parameter :: one_cell(1) = 0
    integer(c_int) :: flags(3)
    flags = 0
    if (present(periodic)) flags = merge(1_c_int, 0_c_int, periodic)
    if (present(y) .and. present(z)) then
      call set_axes(y, z)
    else if (present(y)) then
      call set_axes(y, one_cell)
    else if (present(z)) then
      call set_axes(one_cell, z)
    else
      call set_axes(one_cell, one_cell)
    end if
  contains
    subroutine set_axes(along_y, along_z)
      real(c_double), intent(in) :: along_y(:), along_z(:)
      call report(c_set_grid(self%handle, int([size(x), size(along_y), size(along_z)], c_int64_t), x, along_y, &
                             along_z, flags), status)
    end subroutine
  end subroutine

  !> The cells that this rank owns, counted from 1.
  subroutine set_block(self, first, count, status)
    class(flamebrush_session), intent(in) :: self
    integer, intent(in) :: first(3), count(3)
    integer, intent(out), optional :: status
    call report(c_set_block(self%handle, int(first - 1, c_int64_t), int(count, c_int64_t)), status)
  end subroutine

  ! add_array takes the section of this rank's own cells, such as Y(k, 1:nx, 1:ny, 1:nz). The dummy is a
  ! pointer, so that the compiler refuses an array without `target` and never passes a temporary copy.

  subroutine add_double_3d(self, name, array, options, status)
    class(flamebrush_session), intent(in) :: self
    character(*), intent(in) :: name
    real(c_double), pointer, intent(in) :: array(:, :, :)
    character(*), intent(in), optional :: options
    integer, intent(out), optional :: status
    type(c_ptr) :: cells(0:3)
    integer :: extents(3), at(3), n
    cells = c_null_ptr
    extents = 0
    if (associated(array)) extents = shape(array)
    do n = 0, merge(3, -1, all(extents > 0))
      at = neighbour(lbound(array), extents, n)
      cells(n) = c_loc(array(at(1), at(2), at(3)))
    end do
    call add_cells(self, name, cells, 8_c_int, extents, options, status)
  end subroutine

  subroutine add_float_3d(self, name, array, options, status)
    class(flamebrush_session), intent(in) :: self
    character(*), intent(in) :: name
    real(c_float), pointer, intent(in) :: array(:, :, :)
    character(*), intent(in), optional :: options
    integer, intent(out), optional :: status
    type(c_ptr) :: cells(0:3)
    integer :: extents(3), at(3), n
    cells = c_null_ptr
    extents = 0
    if (associated(array)) extents = shape(array)
    do n = 0, merge(3, -1, all(extents > 0))
      at = neighbour(lbound(array), extents, n)
      cells(n) = c_loc(array(at(1), at(2), at(3)))
    end do
    call add_cells(self, name, cells, 4_c_int, extents, options, status)
  end subroutine

  subroutine add_double_2d(self, name, array, options, status)
    class(flamebrush_session), intent(in) :: self
    character(*), intent(in) :: name
    real(c_double), pointer, intent(in) :: array(:, :)
    character(*), intent(in), optional :: options
    integer, intent(out), optional :: status
    type(c_ptr) :: cells(0:2)
    integer :: extents(2), at(2), n
    cells = c_null_ptr
    extents = 0
    if (associated(array)) extents = shape(array)
    do n = 0, merge(2, -1, all(extents > 0))
      at = neighbour(lbound(array), extents, n)
      cells(n) = c_loc(array(at(1), at(2)))
    end do
    call add_cells(self, name, [cells, cells(0)], 8_c_int, [extents, 1], options, status)
  end subroutine

  subroutine add_float_2d(self, name, array, options, status)
    class(flamebrush_session), intent(in) :: self
    character(*), intent(in) :: name
    real(c_float), pointer, intent(in) :: array(:, :)
    character(*), intent(in), optional :: options
    integer, intent(out), optional :: status
    type(c_ptr) :: cells(0:2)
    integer :: extents(2), at(2), n
    cells = c_null_ptr
    extents = 0
    if (associated(array)) extents = shape(array)
    do n = 0, merge(2, -1, all(extents > 0))
      at = neighbour(lbound(array), extents, n)
      cells(n) = c_loc(array(at(1), at(2)))
    end do
    call add_cells(self, name, [cells, cells(0)], 4_c_int, [extents, 1], options, status)
  end subroutine

  !> The indices of the element after the first along dimension n, if there is one; else of the first.
  pure function neighbour(first, extents, n) result(at)
    integer, intent(in) :: first(:), extents(:), n
    integer :: at(size(first))
    at = first
    if (n > 0) at(n) = at(n) + min(extents(n) - 1, 1)
  end function

  !> `cells` holds the addresses of the first element and of its three neighbours.
  subroutine add_cells(self, name, cells, n_bytes, extents, options, status)
    class(flamebrush_session), intent(in) :: self
    character(*), intent(in) :: name
    type(c_ptr), intent(in) :: cells(0:3)
    integer(c_int), intent(in) :: n_bytes
    integer, intent(in) :: extents(3)
    character(*), intent(in), optional :: options
    integer, intent(out), optional :: status
    integer(c_int64_t) :: strides(3)
    character(60) :: shape_option
    integer :: n
    do n = 1, 3
      strides(n) = (transfer(cells(n), 0_c_intptr_t) - transfer(cells(0), 0_c_intptr_t))/n_bytes
    end do
    write (shape_option, '("shape: [", i0, ", ", i0, ", ", i0, "],")') extents
    call report(c_add_array(self%handle, c_text(name), cells(0), n_bytes, strides, &
                            trim(shape_option)//" "//c_text(options)), status)
  end subroutine

  !> Collective. Call it on every step; `time` is in seconds.
  subroutine step_64(self, step, time, status)
    class(flamebrush_session), intent(in) :: self
    integer(c_int64_t), intent(in) :: step
    real(c_double), intent(in) :: time
    integer, intent(out), optional :: status
    call report(c_step(self%handle, step, time), status)
  end subroutine

  subroutine step_32(self, step, time, status)
    class(flamebrush_session), intent(in) :: self
    integer(c_int32_t), intent(in) :: step
    real(c_double), intent(in) :: time
    integer, intent(out), optional :: status
    call step_64(self, int(step, c_int64_t), time, status)
  end subroutine

  !> Collective. Writes the results so far.
  subroutine finish(self, status)
    class(flamebrush_session), intent(in) :: self
    integer, intent(out), optional :: status
    call report(c_finish(self%handle), status)
  end subroutine

  !> The latest error's message.
  function message(self) result(text)
    class(flamebrush_session), intent(in) :: self
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    call c_f_pointer(c_message(self%handle), letters, [c_length(c_message(self%handle))])
    allocate (character(size(letters)) :: text)
    if (size(letters) > 0) text = transfer(letters, text)
  end function

  !> Frees the session, without writing results.
  subroutine destroy(self)
    class(flamebrush_session), intent(inout) :: self
    call c_destroy(self%handle)
    self%handle = c_null_ptr
  end subroutine

  subroutine report(code, status)
    integer(c_int), intent(in) :: code
    integer, intent(out), optional :: status
    if (present(status)) status = code
  end subroutine

  pure function c_text(text)
    character(*), intent(in), optional :: text
    character(:, c_char), allocatable :: c_text
    c_text = c_null_char
    if (present(text)) c_text = trim(text)//c_null_char
  end function

end module
