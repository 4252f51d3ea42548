flamebrush_module(pipeline FLOOR 5 USES core io chemistry graph physics solver analysis
                  LIBRARIES nlohmann_json::nlohmann_json)
