find_package(CLI11 REQUIRED)
file(GLOB commands CONFIGURE_DEPENDS commands/*.cpp)
add_library(flamebrush_commands OBJECT command_line.cpp arguments.cpp ${commands})
target_include_directories(flamebrush_commands PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(flamebrush_commands PUBLIC flamebrush_pipeline PRIVATE CLI11::CLI11)
# CLI11 is slow to optimise, and runs once.
set_property(SOURCE arguments.cpp APPEND PROPERTY COMPILE_OPTIONS -O0)

add_executable(flamebrush main.cpp)
add_executable(flamebrush::command ALIAS flamebrush)
target_link_libraries(flamebrush PRIVATE flamebrush_commands)
set_target_properties(flamebrush PROPERTIES EXPORT_NAME command)

add_subdirectory(api)
if(FLAMEBRUSH_PYTHON)
  add_subdirectory(python)
endif()
