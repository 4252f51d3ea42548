# find_package(flamebrush) gives flamebrush::flamebrush for C and C++, flamebrush::fortran if Fortran is
# enabled, and the program flamebrush::command.
include(${CMAKE_CURRENT_LIST_DIR}/flamebrush-targets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/FortranModule.cmake)
get_target_property(flamebrush_INCLUDE_DIR flamebrush::flamebrush INTERFACE_INCLUDE_DIRECTORIES)
flamebrush_fortran_module(${flamebrush_INCLUDE_DIR}/flamebrush/flamebrush.f90)
