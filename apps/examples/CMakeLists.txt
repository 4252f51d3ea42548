# A project of its own, against an installed flamebrush. The tests also build it inside flamebrush's tree.
cmake_minimum_required(VERSION 3.25)
project(flamebrush_examples LANGUAGES C CXX Fortran)

if(NOT TARGET flamebrush::flamebrush)
  find_package(flamebrush 0.1 REQUIRED)
endif()
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED)

add_executable(fortran_host host.f90)
target_link_libraries(fortran_host PRIVATE flamebrush::fortran MPI::MPI_Fortran)

add_executable(cpp_host host.cpp)
target_link_libraries(cpp_host PRIVATE flamebrush::flamebrush MPI::MPI_CXX)

add_executable(c_host host.c)
target_link_libraries(c_host PRIVATE flamebrush::flamebrush m)

add_executable(extended_command extended_command.cpp)
target_compile_features(extended_command PRIVATE cxx_std_20)
target_link_libraries(extended_command PRIVATE flamebrush::flamebrush)
