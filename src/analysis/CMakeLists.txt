flamebrush_module(analysis FLOOR 4 USES core io statistics graph physics)
