flamebrush_module(statistics FLOOR 1 USES core LIBRARIES PkgConfig::Highway Eigen3::Eigen)
flamebrush_hot(bins.cpp moments.cpp scatter_sums.cpp)
flamebrush_untrapped(sums.cpp)
