! Copies three-dimensional float64 fields from a stream into Fortran records, after a record with the time.
program write_records
  implicit none
  integer :: nx, ny, nz, n_fields, field
  double precision, allocatable :: values(:, :, :)

  read (*, *) nx, ny, nz, n_fields
  allocate (values(nx, ny, nz))
  open (10, file='stream.bin', access='stream', status='old')
  open (11, file='records.bin', form='unformatted', convert='big_endian')
  write (11) 0.25d0, nx, ny, nz
  do field = 1, n_fields
    read (10) values
    write (11) real(values)
  end do
end program write_records
