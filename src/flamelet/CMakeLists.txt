flamebrush_module(flamelet FLOOR 2 USES core chemistry io numerics LIBRARIES Eigen3::Eigen)
flamebrush_hot(reacting_flow.cpp table_nodes.cpp)
flamebrush_untrapped(manifold.cpp)
