// The properties of pure species in SIMD lanes.
#include "chemistry/kernels/thermo.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "chemistry/kernels/thermo_kernel.cpp"
#include <hwy/foreach_target.h>

#include "chemistry/kernels/state-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace flamebrush::chemistry::HWY_NAMESPACE {

struct ThermoKernel {
  const Thermodynamics& thermo;
  const double* temperature;
  const SpeciesThermo& out;

  template <int n>
  static HWY_NOINLINE void fill(const std::vector<Curve>& curves, const Temperature<n>& t,
                                const Pack<n>& factor, Cells<n> cells, Rows rows) {
    for (std::size_t k = 0; k < curves.size(); ++k) {
      if (rows[k] != nullptr) cells.write(t.evaluate(curves[k]) * factor, rows[k]);
    }
  }

  template <int n>
  void run(Cells<n> cells) const {
    const Temperature<n> t(cells.read(temperature));
    if (out.heat_capacity != nullptr) fill(thermo.heat_capacity, t, t.flaw + 1.0, cells, out.heat_capacity);
    if (out.enthalpy != nullptr) fill(thermo.enthalpy, t, t.flaw + t.value, cells, out.enthalpy);
    if (out.entropy != nullptr) fill(thermo.entropy, t, t.flaw + 1.0, cells, out.entropy);
  }
};

void evaluate_thermo(const Thermodynamics& thermo, std::size_t size, const double* temperature,
                     const SpeciesThermo& out) {
  for_each_pack(size, ThermoKernel{thermo, temperature, out});
}

}  // namespace flamebrush::chemistry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flamebrush::chemistry {

HWY_EXPORT(evaluate_thermo);

void Thermodynamics::evaluate(std::size_t size, const double* temperature, const SpeciesThermo& out) const {
  HWY_DYNAMIC_DISPATCH(evaluate_thermo)(*this, size, temperature, out);
}

}  // namespace flamebrush::chemistry
#endif
