flamebrush_module(graph FLOOR 2 USES core numerics statistics LIBRARIES PkgConfig::Highway)
flamebrush_untrapped(operations.cpp eigensystem.cpp)
