find_package(yaml-cpp REQUIRED)
find_package(spdlog REQUIRED)
flamebrush_module(core FLOOR 0 LIBRARIES MPI::MPI_CXX TBB::tbb yaml-cpp spdlog::spdlog)
flamebrush_light(settings*.cpp units.cpp log.cpp process.cpp progress.cpp machine.cpp deadline.cpp
                 launcher.cpp input_files.cpp spelling.cpp write_guard.cpp)
flamebrush_hot(view.cpp resampling.cpp)
set_property(SOURCE version.cpp PROPERTY COMPILE_DEFINITIONS FLAMEBRUSH_VERSION="${PROJECT_VERSION}")
