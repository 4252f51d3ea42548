flamebrush_module(checks FLOOR 4 USES core io chemistry graph flamelet physics)
flamebrush_light(examination.cpp findings.cpp inquiry.cpp kinds/composition.cpp kinds/laminar_flame.cpp
                 kinds/layout.cpp kinds/spacing.cpp kinds/staggering.cpp)
flamebrush_hot(cells.cpp evidence.cpp sample.cpp)
