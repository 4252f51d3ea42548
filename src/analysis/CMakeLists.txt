flamebrush_module(analysis FLOOR 4 USES core io statistics graph physics)
flamebrush_light(flamebrush_analysis)
flamebrush_hot(types/iso_surface.cpp)
