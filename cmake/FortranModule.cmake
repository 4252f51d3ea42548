# flamebrush_fortran_module(SOURCE): the target flamebrush::fortran, in projects that have enabled Fortran.
# Each project compiles the module itself, since a .mod file serves one compiler only.
function(flamebrush_fortran_module source)
  if(NOT CMAKE_Fortran_COMPILER_LOADED OR TARGET flamebrush::fortran)
    return()
  endif()
  set(modules ${CMAKE_CURRENT_BINARY_DIR}/flamebrush_modules)
  add_library(flamebrush_fortran STATIC EXCLUDE_FROM_ALL ${source})
  add_library(flamebrush::fortran ALIAS flamebrush_fortran)
  set_target_properties(flamebrush_fortran PROPERTIES Fortran_MODULE_DIRECTORY ${modules}
                                                      POSITION_INDEPENDENT_CODE ON)
  target_include_directories(flamebrush_fortran PUBLIC ${modules})
  target_link_libraries(flamebrush_fortran PUBLIC flamebrush::flamebrush)
endfunction()
