find_package(CLI11 REQUIRED)
file(GLOB commands CONFIGURE_DEPENDS commands/*.cpp)
add_executable(flamebrush main.cpp arguments.cpp ${commands})
target_include_directories(flamebrush PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(flamebrush PRIVATE flamebrush_pipeline CLI11::CLI11)
# CLI11 is slow to optimise, and runs once.
set_property(SOURCE arguments.cpp APPEND PROPERTY COMPILE_OPTIONS -O0)
