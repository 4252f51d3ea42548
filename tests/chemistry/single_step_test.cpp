#include <cmath>

#include "batch.hpp"
#include "core/units.hpp"
#include "support/support.hpp"

namespace flamebrush::chemistry::testing {
namespace {

/// Cells from fresh to burnt, on the model's own line of temperature and density.
void fill_with_progress(const Batch& batch) {
  const auto gas = *batch.model.description().single_step;
  for (std::size_t i = 0; i < batch.n_cells; ++i) {
    const double c = static_cast<double>(i) / static_cast<double>(batch.n_cells - 1);
    batch.mass_fraction(0)[i] = 1 - c;
    batch.mass_fraction(1)[i] = c;
    batch.temperature()[i] = gas.unburnt_temperature + (gas.burnt_temperature - gas.unburnt_temperature) * c;
    batch.density()[i] = gas.pressure * batch.model.description().species[0].molar_mass / gas_constant /
                         batch.temperature()[i];
  }
  batch.evaluate();
}

TEST(OneStepFlame, PeaksWhereTheShootingSolutionDoes) {
  const auto model = make_model(Setting::parse("model: one_step", "test"));
  const Batch batch(*model, 10001);
  fill_with_progress(batch);
  const double* rate = batch.rates().net[1];
  const double* peak = std::max_element(rate, rate + batch.n_cells);
  EXPECT_NEAR(*peak, 812.27, 0.005);
  EXPECT_NEAR(batch.mass_fraction(1)[peak - rate], 0.8247, 1e-4);
  EXPECT_NEAR(batch.density()[0], 1.162633, 1e-6);
  EXPECT_EQ(rate[batch.n_cells - 1], 0);
}

TEST(OneStepFlame, KeepsItsEnthalpyAndHasALewisNumberOfOne) {
  const auto model =
      make_model(Setting::parse("{model: one_step, temperature_ratio: 7, prandtl: 0.7}", "test"));
  const Batch batch(*model, 23);
  fill_with_progress(batch);
  EXPECT_DOUBLE_EQ(batch.temperature()[22], 2100);
  const Rows h = batch.thermo().enthalpy;
  const Rates rates = batch.rates();
  for (std::size_t i = 0; i < batch.n_cells; ++i) {
    EXPECT_NEAR(batch.mass_fraction(0)[i] * h[0][i] + batch.mass_fraction(1)[i] * h[1][i], 0, 1e-8);
    EXPECT_NEAR(rates.heat_release[i], (h[0][i] - h[1][i]) * rates.net[1][i], 1e-12 * rates.heat_release[i]);
    EXPECT_EQ(rates.net[0][i], -rates.net[1][i]);
    EXPECT_DOUBLE_EQ(rates.forward[0][i] * 0.029, rates.production[1][i]);
    EXPECT_DOUBLE_EQ(batch.transport().rho_diffusivity[1][i], 1.82e-5 / 0.7);
    EXPECT_DOUBLE_EQ(batch.transport().conductivity[i] / batch.thermo().heat_capacity[0][i], 1.82e-5 / 0.7);
  }
}

TEST(Wave, FollowsItsFormulaAtConstantDensity) {
  const auto model =
      make_model(Setting::parse("{model: wave, reaction_time: 2 us, diffusivity: 1 cm^2/s}", "test"));
  const Batch batch(*model, 23);
  fill_with_progress(batch);
  for (std::size_t i = 0; i < batch.n_cells; ++i) {
    const double c = batch.mass_fraction(1)[i];
    const double expected = batch.density()[0] * (1 - c) / 14e-6 * std::exp(-49 / (1 + 6 * c));
    EXPECT_NEAR(batch.rates().net[1][i], expected, 1e-12 * expected);
    EXPECT_EQ(batch.rates().heat_release[i], 0);
    EXPECT_DOUBLE_EQ(batch.transport().rho_diffusivity[1][i], 1e-4 * batch.density()[0]);
  }
}

}  // namespace
}  // namespace flamebrush::chemistry::testing
