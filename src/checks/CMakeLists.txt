flamebrush_module(checks FLOOR 4 USES core statistics chemistry graph physics)
flamebrush_light(*.cpp)
