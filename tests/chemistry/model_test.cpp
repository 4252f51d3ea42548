// Identities and guarantees that hold for every model.
#include <hwy/targets.h>

#include <cmath>
#include <random>
#include <thread>

#include "batch.hpp"
#include "support/support.hpp"

namespace flamebrush::chemistry::testing {
namespace {

std::shared_ptr<const Model> model_of(const std::string& settings) {
  return make_model(Setting::parse(settings, "test"), {"phase: gas", EVERY_FORM});
}

/// Temperatures reach beyond the range of the fast plan on both sides.
void fill_at_random(const Batch& batch) {
  std::mt19937 engine(1);
  const auto between = [&](double low, double high) {
    return low * std::pow(high / low, std::uniform_real_distribution()(engine));
  };
  for (std::size_t i = 0; i < batch.n_cells; ++i) {
    batch.density()[i] = between(0.01, 30);
    batch.temperature()[i] = between(110, 6500);
    for (std::size_t k = 0; k < batch.n_species; ++k) batch.mass_fraction(k)[i] = between(1e-6, 0.5);
  }
}

class EveryModel : public ::testing::TestWithParam<const char*> {
 protected:
  EveryModel() {
    fill_at_random(batch);
    batch.evaluate();
  }

  static constexpr std::size_t n_cells = 75;
  const std::shared_ptr<const Model> model = model_of(GetParam());
  Batch batch{*model, n_cells};
};

TEST_P(EveryModel, ConservesMassAndElements) {
  const Description& about = model->description();
  const Rates rates = batch.rates();
  for (std::size_t i = 0; i < n_cells; ++i) {
    std::vector<double> sums(about.elements.size() + 1);
    double gross = 0;
    for (std::size_t k = 0; k < batch.n_species; ++k) {
      const double own = std::abs(rates.production[k][i]) + std::abs(rates.destruction[k][i]);
      EXPECT_NEAR(rates.net[k][i], rates.production[k][i] - rates.destruction[k][i], 1e-13 * own);
      gross += own;
      sums.back() += rates.net[k][i];
      for (std::size_t e = 0; e < about.elements.size(); ++e)
        sums[e] += rates.net[k][i] * about.species[k].atoms[e] * about.elements[e].molar_mass /
                   about.species[k].molar_mass;
    }
    for (const double sum : sums) EXPECT_NEAR(sum, 0, 1e-13 * gross);
  }
}

TEST_P(EveryModel, HasHeatCapacitiesThatAreTheSlopesOfEnthalpyAndEntropy) {
  const Batch pair(*model, 2);
  for (const double temperature : {350.0, 1500.0, 2700.0}) {
    pair.temperature()[0] = temperature - 0.01;
    pair.temperature()[1] = temperature + 0.01;
    const SpeciesThermo out = pair.thermo();
    model->thermo(2, pair.temperature(), out);
    for (std::size_t k = 0; k < pair.n_species; ++k) {
      const double cp = (out.heat_capacity[k][0] + out.heat_capacity[k][1]) / 2;
      EXPECT_NEAR((out.enthalpy[k][1] - out.enthalpy[k][0]) / 0.02, cp, 1e-7 * cp);
      EXPECT_NEAR((out.entropy[k][1] - out.entropy[k][0]) / 0.02 * temperature, cp, 1e-7 * cp);
    }
  }
}

TEST_P(EveryModel, GivesACellTheSameBitsInAnyBatch) {
  for (const std::size_t size : {1, 3, 37}) {
    const Batch part(*model, size);
    for (std::size_t first = 1; first + size <= n_cells; first += size) {
      for (std::size_t row = 0; row < part.in.rows.size(); ++row)
        std::copy_n(batch.in.rows[row] + first, size, part.in.rows[row]);
      part.evaluate();
      for (std::size_t row = 0; row < part.out.rows.size(); ++row)
        ASSERT_TRUE(std::equal(part.out.rows[row], part.out.rows[row] + size, batch.out.rows[row] + first))
            << "row " << row << " from cell " << first;
    }
  }
}

TEST_P(EveryModel, GivesEachOutputAloneAsWithTheOthers) {
  for (std::size_t row = 0; row < batch.out.rows.size(); ++row) {
    Batch single(*model, n_cells);
    fill_at_random(single);
    double* const kept = single.out.rows[row];
    std::fill(single.out.rows.begin(), single.out.rows.end(), nullptr);
    single.out.rows[row] = kept;
    single.evaluate();
    ASSERT_TRUE(std::equal(kept, kept + n_cells, batch.out.rows[row])) << "row " << row;
  }
}

TEST_P(EveryModel, AgreesOnEveryInstructionSetOfThisProcessor) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    const Batch again(*model, n_cells);
    fill_at_random(again);
    again.evaluate();
    for (std::size_t i = 0; i < again.out.values.size(); ++i)
      ASSERT_NEAR(again.out.values[i], batch.out.values[i], 1e-9 * std::abs(batch.out.values[i]))
          << hwy::TargetName(target);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST_P(EveryModel, GivesNotANumberForAnUnphysicalCellAndSparesItsNeighbours) {
  const std::vector<std::pair<std::size_t, double>> flaws{
      {0, 0},   {0, -1},       {0, NAN}, {0, INFINITY}, {1, 0},        {1, -300},
      {1, NAN}, {1, INFINITY}, {2, NAN}, {3, INFINITY}, {3, -INFINITY}};
  const Batch flawed(*model, n_cells);
  fill_at_random(flawed);
  constexpr std::size_t step = 6;
  for (std::size_t i = 0; i < flaws.size(); ++i) flawed.in.rows[flaws[i].first][i * step] = flaws[i].second;
  for (std::size_t k = 0; k < flawed.n_species; ++k) flawed.mass_fraction(k)[flaws.size() * step] = 0;
  flawed.evaluate();
  for (std::size_t row = 0; row < batch.out.rows.size(); ++row) {
    const bool is_thermo = row >= 3 && row < 3 + 3 * batch.n_species;
    for (std::size_t i = 0; i < n_cells; ++i) {
      const bool bad_state = i % step == 0 && i / step <= flaws.size();
      const bool bad_temperature = bad_state && i / step < flaws.size() && flaws[i / step].first == 1;
      const double value = flawed.out.rows[row][i];
      ASSERT_TRUE((is_thermo ? bad_temperature : bad_state) ? std::isnan(value)
                                                            : value == batch.out.rows[row][i])
          << "row " << row << ", cell " << i << ": " << value;
    }
  }
}

TEST_P(EveryModel, CountsNegativeMassFractionsAsZero) {
  std::fill_n(batch.mass_fraction(0), n_cells, 0);
  batch.evaluate();
  const std::vector<double> with_zero = batch.out.values;
  std::fill_n(batch.mass_fraction(0), n_cells, -1e-3);
  batch.evaluate();
  EXPECT_EQ(batch.out.values, with_zero);
}

TEST_P(EveryModel, IsRemadeFromItsSourceAndSharedByThreads) {
  const auto remade = make_model({}, model->description().source);
  EXPECT_EQ(remade->description().source.settings, model->description().source.settings);
  const auto check = [&] {
    const Batch own(*remade, n_cells);
    fill_at_random(own);
    for (int repeat = 0; repeat < 20; ++repeat) own.evaluate();
    EXPECT_EQ(own.out.values, batch.out.values);
  };
  const std::jthread other(check);
  check();
}

INSTANTIATE_TEST_SUITE_P(Chemistry, EveryModel,
                         ::testing::Values("", "soret: true", "transport: unity_lewis",
                                           "{transport: constant_lewis, lewis: {NO: 1.1}}",
                                           "{transport: constant_rho_d, rho_d: 0.5 g/cm/s}",
                                           "{model: one_step, reaction_time: 1 ns}", "model: wave"));

TEST(MixtureAveraged, GivesAPureGasTheLimitOfItsMixtures) {
  const auto model = model_of("");
  const Batch batch(*model, 2);
  for (std::size_t i = 0; i < 2; ++i) {
    batch.density()[i] = 1;
    batch.temperature()[i] = 400;
    // Equal traces by mole.
    for (std::size_t k = 0; k < batch.n_species; ++k)
      batch.mass_fraction(k)[i] = i == 0 ? 0 : 1e-8 * model->description().species[k].molar_mass;
    batch.mass_fraction(4)[i] = 1;
  }
  batch.evaluate();
  for (std::size_t k = 0; k < batch.n_species; ++k) {
    const double* rho_d = batch.transport().rho_diffusivity[k];
    EXPECT_NEAR(rho_d[0], rho_d[1], 1e-7 * rho_d[1]);
  }
}

}  // namespace
}  // namespace flamebrush::chemistry::testing
