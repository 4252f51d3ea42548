# Libraries that several modules share. One that a single module needs is found beside that module.
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C CXX)
find_package(PkgConfig REQUIRED)
find_package(TBB REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
pkg_check_modules(Highway REQUIRED IMPORTED_TARGET libhwy)

# Each SIMD kernel is compiled for AVX-512, AVX2 and a portable fallback; the CPU picks at run time.
set_property(TARGET PkgConfig::Highway APPEND PROPERTY INTERFACE_COMPILE_DEFINITIONS
             "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_AVX3_DL)")
