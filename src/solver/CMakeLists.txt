flamebrush_module(solver FLOOR 4 USES core io chemistry numerics flamelet)
flamebrush_light(case.cpp checkpoint.cpp identity.cpp monitor_log.cpp run_folder.cpp simulation.cpp)
flamebrush_hot(diffusion.cpp flow.cpp flow_terms.cpp forcing.cpp gas.cpp mesh.cpp)
