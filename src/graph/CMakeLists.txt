flamebrush_module(graph FLOOR 2 USES core numerics statistics LIBRARIES PkgConfig::Highway)
flamebrush_hot(operations.cpp eigensystem.cpp)
# Comparisons vectorise only if they may not trap.
set_property(SOURCE operations.cpp eigensystem.cpp APPEND PROPERTY COMPILE_OPTIONS -fno-trapping-math)
