flamebrush_module(chemistry FLOOR 1 USES core LIBRARIES PkgConfig::Highway)
# Without contraction, wide and narrow kernels round alike, so a result does not depend on the batch.
target_compile_options(flamebrush_chemistry PRIVATE -ffp-contract=off)
flamebrush_hot(reactor.cpp reactor_equations.cpp)
