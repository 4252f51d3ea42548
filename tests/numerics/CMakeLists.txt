flamebrush_unit_tests(numerics PkgConfig::Highway)

add_executable(numerics_driver driver.cpp)
target_compile_options(numerics_driver PRIVATE -O0)
target_link_libraries(numerics_driver PRIVATE flamebrush_numerics)
