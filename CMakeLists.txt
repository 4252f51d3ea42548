cmake_minimum_required(VERSION 3.25)
project(flamebrush VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "A priori analysis and post-processing of combustion DNS")

option(FLAMEBRUSH_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(FLAMEBRUSH_BENCHMARKS "Offer the target `benchmarks`" ${PROJECT_IS_TOP_LEVEL})
option(FLAMEBRUSH_PYTHON "Build the Python package in the build folder" ${FLAMEBRUSH_TESTS})
option(FLAMEBRUSH_WERROR "Treat compiler warnings as errors" OFF)
option(FLAMEBRUSH_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(FLAMEBRUSH_TESTS)
  enable_language(Fortran)
endif()
include(cmake/Toolchain.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Modules.cmake)
include(cmake/Embed.cmake)
include(cmake/FortranModule.cmake)

foreach(module core io figure statistics chemistry numerics flamelet graph report physics checks solver analysis
        pipeline guide)
  add_subdirectory(src/${module})
endforeach()
add_subdirectory(apps)
include(cmake/Install.cmake)

if(FLAMEBRUSH_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(FLAMEBRUSH_BENCHMARKS)
  add_subdirectory(benchmarks EXCLUDE_FROM_ALL)
endif()
