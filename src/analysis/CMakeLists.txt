flamebrush_module(analysis FLOOR 4 USES core io figure statistics graph physics)
flamebrush_light(*.cpp)
flamebrush_hot(surface_rims.cpp triangulation.cpp)
