find_package(GTest REQUIRED)
find_library(RAPIDCHECK_LIBRARY rapidcheck REQUIRED)

add_library(flamebrush_test_support INTERFACE)
target_include_directories(flamebrush_test_support INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(flamebrush_test_support INTERFACE GTest::gtest_main ${RAPIDCHECK_LIBRARY})

flamebrush_subfolders()
