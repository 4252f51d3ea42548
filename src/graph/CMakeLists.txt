flamebrush_module(graph FLOOR 2 USES core numerics statistics LIBRARIES PkgConfig::Highway)
flamebrush_light(expression.cpp functions.cpp value.cpp dimensions.cpp first_release.cpp mask.cpp probe.cpp graph.cpp plan.cpp schedule.cpp
  hoop_terms.cpp parity.cpp levels.cpp refined_executor.cpp)
flamebrush_untrapped(operations.cpp eigensystem.cpp)
