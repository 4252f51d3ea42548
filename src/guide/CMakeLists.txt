flamebrush_module(guide FLOOR 6 USES core io physics checks analysis pipeline)
flamebrush_light(*.cpp)
