# Fortran codes often stop at the first invalid operation; ours must not trigger that.
add_compile_options("$<$<COMPILE_LANG_AND_ID:Fortran,GNU>:-ffpe-trap=invalid,zero,overflow>" -O0)
add_subdirectory(${PROJECT_SOURCE_DIR}/apps/examples examples)
set_target_properties(cpp_host PROPERTIES CXX_STANDARD 14)

add_executable(fortran_layouts layouts.f90)
target_link_libraries(fortran_layouts PRIVATE flamebrush::fortran)

add_executable(extension_driver extension_driver.cpp)
target_link_libraries(extension_driver PRIVATE flamebrush::flamebrush)
