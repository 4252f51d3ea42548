flamebrush_module(flamelet FLOOR 2 USES core chemistry io numerics LIBRARIES Eigen3::Eigen)
flamebrush_light(tables/*.cpp files/*.cpp flames/mixture.cpp flamelet.cpp manifolds/family.cpp
                 manifolds/quenching_family.cpp)
flamebrush_hot(flames/reacting_flow.cpp manifolds/table_nodes.cpp)
flamebrush_untrapped(manifolds/manifold.cpp)
