flamebrush_module(statistics FLOOR 1 USES core LIBRARIES PkgConfig::Highway Eigen3::Eigen)
flamebrush_hot(bins.cpp moments.cpp scatter_sums.cpp sums.cpp)
# Comparisons vectorise only if they may not trap.
set_property(SOURCE sums.cpp APPEND PROPERTY COMPILE_OPTIONS -fno-trapping-math)
