flamebrush_unit_tests(chemistry PkgConfig::Highway)
target_compile_definitions(test_chemistry PRIVATE EVERY_FORM="${CMAKE_CURRENT_SOURCE_DIR}/every_form.yaml")

add_executable(chemistry_driver driver.cpp)
target_compile_options(chemistry_driver PRIVATE -O0)
target_link_libraries(chemistry_driver PRIVATE flamebrush_chemistry)

add_executable(reactor_driver reactor_driver.cpp)
target_link_libraries(reactor_driver PRIVATE flamebrush_chemistry)
