flamebrush_unit_tests(core)
