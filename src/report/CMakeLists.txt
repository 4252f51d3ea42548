flamebrush_module(report FLOOR 2 USES core figure)
flamebrush_embed(flamebrush_report report_style ${CMAKE_CURRENT_SOURCE_DIR}/report.css)
flamebrush_light(*.cpp)
