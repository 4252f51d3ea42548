flamebrush_unit_tests(io)

add_executable(io_driver driver.cpp)
target_compile_options(io_driver PRIVATE -O0)
target_link_libraries(io_driver PRIVATE flamebrush_io)
