flamebrush_module(pipeline FLOOR 5 USES core io chemistry graph physics solver analysis
                  LIBRARIES nlohmann_json::nlohmann_json)
flamebrush_embed(flamebrush_pipeline report_style ${CMAKE_CURRENT_SOURCE_DIR}/report.css)
flamebrush_light(*.cpp)
