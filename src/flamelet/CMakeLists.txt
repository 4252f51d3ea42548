flamebrush_module(flamelet FLOOR 2 USES core chemistry io numerics LIBRARIES Eigen3::Eigen)
flamebrush_light(tables/*.cpp tabulate.cpp table_file.cpp stored_flame.cpp mixture.cpp flamelet.cpp family.cpp
                 quenching_family.cpp)
flamebrush_hot(reacting_flow.cpp table_nodes.cpp)
flamebrush_untrapped(manifold.cpp)
