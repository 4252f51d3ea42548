file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(flamebrush_api OBJECT ${sources})
target_include_directories(flamebrush_api PUBLIC ${PROJECT_SOURCE_DIR}/apps)
target_link_libraries(flamebrush_api PUBLIC flamebrush_pipeline PRIVATE MPI::MPI_CXX)
flamebrush_precompile(flamebrush_api)
flamebrush_light(*.cpp)

# libflamebrush. Its users need none of our dependencies' headers.
add_library(flamebrush_library SHARED)
add_library(flamebrush::flamebrush ALIAS flamebrush_library)
target_link_libraries(flamebrush_library PRIVATE flamebrush_api flamebrush_commands)
target_include_directories(flamebrush_library INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
set_target_properties(flamebrush_library PROPERTIES
  OUTPUT_NAME flamebrush EXPORT_NAME flamebrush LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
flamebrush_export(flamebrush_library exported.map)

flamebrush_fortran_module(${CMAKE_CURRENT_SOURCE_DIR}/flamebrush.f90)
