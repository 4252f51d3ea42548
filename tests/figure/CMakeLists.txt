find_package(pugixml REQUIRED)
flamebrush_unit_tests(figure pugixml::pugixml)
