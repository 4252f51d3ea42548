flamebrush_module(checks FLOOR 4 USES core io chemistry graph flamelet physics)
flamebrush_light(*.cpp)
