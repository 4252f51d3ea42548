// The one-step flame and the constant-density wave in SIMD lanes.
#include "chemistry/single_step.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "chemistry/kernels/single_step_kernel.cpp"
#include <hwy/foreach_target.h>

#include "chemistry/kernels/state-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace flamebrush::chemistry::HWY_NAMESPACE {

struct SingleStepKernel {
  const SingleStepLaw& law;
  const StateBatch& state;
  bool of_rates;
  std::span<const SingleStepLaw::Output> outputs;

  template <int n>
  void run(Cells<n> cells) const {
    const Pack<n> density = cells.read(state.density);
    const Pack<n> temperature = cells.read(state.temperature);
    const Pack<n> fresh = cells.read(state.mass_fractions[0]);
    const Pack<n> burnt = cells.read(state.mass_fractions[1]);
    const Pack<n> flaw =
        (fresh + burnt)
            .times_plus(0.0, flaw_unless_positive(density) + flaw_unless_positive(temperature) +
                                 flaw_unless_positive(fresh.at_least(burnt)));
    Pack<n> value = density.times_plus(law.diffusivity, law.rho_diffusivity);
    if (of_rates) {
      const Pack<n> theta =
          law.progress_heating ? burnt.at_least(0.0).times_plus(*law.progress_heating, 1.0) : temperature;
      const Pack<n> exponent =
          fresh.log2().times_plus(law.order, -law.activation * std::numbers::log2e / theta);
      value = fresh.if_above(1e-300, exponent.exp2() * density * law.frequency, 0.0);
    }
    value = value + flaw;
    for (const SingleStepLaw::Output& output : outputs) {
      if (output.array != nullptr)
        cells.write(value.times_plus(output.factor, output.constant), output.array);
    }
  }
};

void evaluate_single_step(const SingleStepLaw& law, const StateBatch& state, bool of_rates,
                          std::span<const SingleStepLaw::Output> outputs) {
  for_each_pack(state.size, SingleStepKernel{law, state, of_rates, outputs});
}

}  // namespace flamebrush::chemistry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flamebrush::chemistry {

HWY_EXPORT(evaluate_single_step);

void SingleStepLaw::rates(const StateBatch& state, const Rates& out) const {
  const Output outputs[] = {{wanted(out.net, 0), -1},
                            {wanted(out.net, 1), 1},
                            {wanted(out.production, 0), 0},
                            {wanted(out.production, 1), 1},
                            {wanted(out.destruction, 0), 1},
                            {wanted(out.destruction, 1), 0},
                            {wanted(out.forward, 0), 1 / molar_mass},
                            {wanted(out.reverse, 0), 0},
                            {out.heat_release, heat_of_reaction}};
  HWY_DYNAMIC_DISPATCH(evaluate_single_step)(*this, state, true, std::span(outputs));
}

void SingleStepLaw::transport(const StateBatch& state, const Transport& out) const {
  const Output outputs[] = {{out.viscosity, 0, viscosity},         {out.conductivity, heat_capacity},
                            {wanted(out.rho_diffusivity, 0), 1},   {wanted(out.rho_diffusivity, 1), 1},
                            {wanted(out.thermal_diffusion, 0), 0}, {wanted(out.thermal_diffusion, 1), 0}};
  HWY_DYNAMIC_DISPATCH(evaluate_single_step)(*this, state, false, std::span(outputs));
}

}  // namespace flamebrush::chemistry
#endif
