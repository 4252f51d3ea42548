cmake_minimum_required(VERSION 3.25)
project(flamebrush VERSION 0.1.0 LANGUAGES C CXX)

option(FLAMEBRUSH_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(FLAMEBRUSH_BENCHMARKS "Offer the target `benchmarks`" ${PROJECT_IS_TOP_LEVEL})
option(FLAMEBRUSH_WERROR "Treat compiler warnings as errors" OFF)

include(cmake/Toolchain.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Modules.cmake)
include(cmake/Embed.cmake)

foreach(module core io statistics chemistry numerics flamelet graph physics solver analysis pipeline)
  if(EXISTS ${PROJECT_SOURCE_DIR}/src/${module}/CMakeLists.txt)
    add_subdirectory(src/${module})
  endif()
endforeach()
if(EXISTS ${PROJECT_SOURCE_DIR}/apps/CMakeLists.txt)
  add_subdirectory(apps)
endif()

# The build tree finds the ready pipelines as an installation does.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/flamebrush)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/pipelines ${PROJECT_BINARY_DIR}/share/flamebrush/pipelines SYMBOLIC)

if(FLAMEBRUSH_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(FLAMEBRUSH_BENCHMARKS)
  add_subdirectory(benchmarks EXCLUDE_FROM_ALL)
endif()
