flamebrush_module(pipeline FLOOR 5 USES core io figure chemistry graph report physics checks solver analysis
                  LIBRARIES nlohmann_json::nlohmann_json)
flamebrush_light(*.cpp)
