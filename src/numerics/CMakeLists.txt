pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)
find_library(FFTW_THREADS_LIBRARY fftw3_threads HINTS ${FFTW_LIBRARY_DIRS} REQUIRED)
flamebrush_module(numerics FLOOR 1 USES core LIBRARIES PkgConfig::Highway ${FFTW_THREADS_LIBRARY} PkgConfig::FFTW)
flamebrush_hot(lookup.cpp convection.cpp poisson.cpp line_filter_simd.cpp stencil_simd.cpp)
