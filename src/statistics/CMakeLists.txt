flamebrush_module(statistics FLOOR 1 USES core LIBRARIES PkgConfig::Highway)
flamebrush_hot(bins.cpp moments.cpp sums.cpp)
# Comparisons vectorise only if they may not trap.
set_property(SOURCE sums.cpp APPEND PROPERTY COMPILE_OPTIONS -fno-trapping-math)
