if(NOT SKBUILD)
  # The Python that the Makefile takes for the tests.
  find_program(Python_EXECUTABLE python3 HINTS ${PROJECT_SOURCE_DIR}/.venv/bin /usr/bin)
endif()
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 REQUIRED CONFIG)

Python_add_library(flamebrush_python MODULE WITH_SOABI module.cpp data.cpp)
target_link_libraries(flamebrush_python PRIVATE flamebrush_api pybind11::headers)
flamebrush_export(flamebrush_python exported.map)
flamebrush_unoptimised(module.cpp)
set_property(SOURCE module.cpp APPEND PROPERTY COMPILE_OPTIONS -fvisibility=hidden)

# With PYTHONPATH=build/python, the package works from the build tree.
set(package ${PROJECT_BINARY_DIR}/python/flamebrush)
set_target_properties(flamebrush_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/flamebrush flamebrush/*.py)
foreach(file IN LISTS files)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/flamebrush/${file} ${package}/${file} SYMBOLIC)
endforeach()
