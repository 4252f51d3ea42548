flamebrush_module(figure FLOOR 1 USES core)
flamebrush_light(*.cpp)
