# flamebrush_precompile(TARGET): shares a precompiled copy of the usual headers, whose parsing is half of a small
# file's compile time. clang-tidy goes without it, and so still finds a missing include.
function(flamebrush_precompile target)
  set(shared flamebrush_core_headers)
  set(headers <algorithm> <array> <chrono> <cmath> <filesystem> <functional> <map> <memory> <mutex> <numeric>
      <optional> <set> <span> <string> <unordered_map> <variant> <vector> <fmt/core.h>
      <core/field.hpp> <core/settings.hpp> <core/table.hpp> <flamebrush/core/snapshot.hpp>)
  get_target_property(used ${target} LINK_LIBRARIES)
  if("${target};${used}" MATCHES "flamebrush_(physics|pipeline|api)")
    set(shared flamebrush_physics_headers)
    list(APPEND headers <physics/quantities.hpp>)
  endif()
  if(NOT TARGET ${shared})
    file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/empty.cxx CONTENT "")
    add_library(${shared} STATIC ${PROJECT_BINARY_DIR}/empty.cxx)
    target_include_directories(${shared} PRIVATE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
    target_link_libraries(${shared} PRIVATE fmt::fmt)
    target_precompile_headers(${shared} PRIVATE ${headers})
    set_property(TARGET ${shared} PROPERTY CXX_COMPILER_LAUNCHER
                 sh ${PROJECT_SOURCE_DIR}/cmake/forget-old-header.sh ${CMAKE_CXX_COMPILER_LAUNCHER})
  endif()
  target_precompile_headers(${target} REUSE_FROM ${shared})
endfunction()

# flamebrush_light(patterns...): light optimisation, for files that mostly run once. They compile a third faster.
function(flamebrush_light)
  file(GLOB_RECURSE sources ${ARGN})
  set_property(SOURCE ${sources} APPEND PROPERTY COMPILE_OPTIONS
               $<$<CONFIG:Release>:-O1> $<$<BOOL:${FLAMEBRUSH_SANITIZE}>:-Og>)
endfunction()

# flamebrush_module(NAME FLOOR n [USES modules...] [LIBRARIES targets...])
# Makes the library flamebrush_NAME of every source in the current folder. It may use lower floors only.
function(flamebrush_module name)
  cmake_parse_arguments(PARSE_ARGV 1 module "" FLOOR "USES;LIBRARIES")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  set(target flamebrush_${name})
  add_library(${target} STATIC ${sources})
  set_target_properties(${target} PROPERTIES FLAMEBRUSH_FLOOR ${module_FLOOR})
  target_include_directories(${target} PUBLIC ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(${target} PUBLIC fmt::fmt PRIVATE ${module_LIBRARIES})
  foreach(used IN LISTS module_USES)
    get_target_property(floor flamebrush_${used} FLAMEBRUSH_FLOOR)
    if(NOT floor LESS module_FLOOR)
      message(FATAL_ERROR "${name} (floor ${module_FLOOR}) may not use ${used} (floor ${floor})")
    endif()
    target_link_libraries(${target} PUBLIC flamebrush_${used})
  endforeach()
  flamebrush_precompile(${target})
endfunction()

# flamebrush_hot(sources...): full optimisation for the files that hold inner loops.
function(flamebrush_hot)
  set_property(SOURCE ${ARGN} APPEND PROPERTY COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
  # After a target pragma, GCC falls back to the optimisation level of the precompiled header.
  set_property(SOURCE ${ARGN} PROPERTY SKIP_PRECOMPILE_HEADERS ON)
endfunction()

# flamebrush_unoptimised(sources...): for files that are slow to optimise, and hold no inner loop.
function(flamebrush_unoptimised)
  set_property(SOURCE ${ARGN} APPEND PROPERTY COMPILE_OPTIONS -O0)
  set_property(SOURCE ${ARGN} PROPERTY SKIP_PRECOMPILE_HEADERS ON)
endfunction()

# flamebrush_untrapped(sources...): hot files with comparisons, which vectorise only if they may not trap.
function(flamebrush_untrapped)
  flamebrush_hot(${ARGN})
  set_property(SOURCE ${ARGN} APPEND PROPERTY COMPILE_OPTIONS -fno-trapping-math)
endfunction()

# flamebrush_export(TARGET MAP): a shared object shows only the symbols that a linker version script names.
function(flamebrush_export target map)
  cmake_path(ABSOLUTE_PATH map)
  target_link_options(${target} PRIVATE "-Wl,--version-script=${map}")
  set_property(TARGET ${target} APPEND PROPERTY LINK_DEPENDS ${map})
endfunction()

# flamebrush_unit_tests(MODULE [libraries...]): one GoogleTest program of the folder's *_test.cpp files.
# They compile as one unit and unoptimised, because parsing GoogleTest dominates their build time.
function(flamebrush_unit_tests module)
  file(GLOB sources CONFIGURE_DEPENDS *_test.cpp)
  add_executable(test_${module} ${sources})
  set_target_properties(test_${module} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_compile_options(test_${module} PRIVATE -O0)
  target_link_libraries(test_${module} PRIVATE flamebrush_${module} flamebrush_test_support ${ARGN})
  add_test(NAME ${module} COMMAND test_${module} --gtest_brief=1)
  set_tests_properties(${module} PROPERTIES ENVIRONMENT RC_PARAMS=seed=1)
endfunction()

# flamebrush_subfolders(): adds every folder below the current one that has a CMakeLists.txt.
function(flamebrush_subfolders)
  file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
  foreach(list IN LISTS lists)
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory(${folder})
  endforeach()
endfunction()
