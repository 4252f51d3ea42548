flamebrush_module(chemistry FLOOR 1 USES core LIBRARIES PkgConfig::Highway)
# Without contraction, wide and narrow kernels round alike, so a result does not depend on the batch.
target_compile_options(flamebrush_chemistry PRIVATE -ffp-contract=off)
flamebrush_light(readers/*.cpp mechanism.cpp comparison.cpp reverse_halves.cpp)
flamebrush_hot(reactor/reactor.cpp reactor/reactor_equations.cpp)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  # A pack is an array of vectors, which SVE's sizeless ones cannot be; NEON serves instead.
  target_compile_options(flamebrush_chemistry PRIVATE -UHWY_DISABLED_TARGETS
                         "-DHWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
endif()
