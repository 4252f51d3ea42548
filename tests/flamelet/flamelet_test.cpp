#include "flamelet/flamelet.hpp"

#include <cmath>

#include "flamelet/tables/tabulate.hpp"
#include "support/support.hpp"

namespace flamebrush::flamelet {
namespace {

using testing::refuses;
using testing::TemporaryFolder;

Setting yaml(const std::string& text, const std::filesystem::path& folder = {}) {
  return Setting::parse(text, "case.yaml", folder);
}

auto one_step() { return chemistry::make_model(yaml("{model: one_step}")); }

void expect_same_flame(const Flamelet& a, const Flamelet& b) {
  EXPECT_EQ(a.x, b.x);
  EXPECT_EQ(a.temperature, b.temperature);
  EXPECT_EQ(a.density, b.density);
  EXPECT_EQ(a.velocity, b.velocity);
  EXPECT_EQ(a.mass_fractions, b.mass_fractions);
  EXPECT_EQ(a.pressure, b.pressure);
  EXPECT_EQ(a.speed, b.speed);
  EXPECT_EQ(a.thermal_thickness, b.thermal_thickness);
}

// The values are those of a shooting solution, as in test_flames.py.
TEST(OneStepFlame, HasItsKnownSpeedAndThickness) {
  const Flamelet flame = load_flamelet(yaml("solve"), one_step());
  EXPECT_NEAR(flame.speed / 0.173536, 1, 1e-3);
  EXPECT_NEAR(flame.thermal_thickness / 0.527484e-3, 1, 1e-3);
  EXPECT_NEAR(flame.density.front(), 1.162633, 1e-6);

  const Flamelet fine = load_flamelet(yaml("{tolerance: 1e-5}"), one_step());
  EXPECT_NEAR(fine.speed / 0.173536, 1, 2e-5);
  EXPECT_NEAR(fine.thermal_thickness / 0.527484e-3, 1, 2e-5);
}

TEST(OneStepFlame, ScalesWithTheRootOfItsReactionTime) {
  const Flamelet usual = load_flamelet(yaml("{}"), one_step());
  for (const double factor : {1e-5, 1e5}) {
    const std::string time = std::to_string(5 * factor * factor * 1e10) + "e-20";
    const Flamelet flame = load_flamelet(yaml("{chemistry: {reaction_time: " + time + "}}"), one_step());
    EXPECT_NEAR(flame.speed * factor / usual.speed, 1, 1e-4);
    EXPECT_NEAR(flame.thermal_thickness / factor / usual.thermal_thickness, 1, 1e-4);
  }
}

TEST(LoadFlamelet, GivesTheSameBitsEveryTimeAndFromATable) {
  const TemporaryFolder folder;
  const auto model = one_step();
  const Flamelet solved = load_flamelet(yaml("solve"), model);
  expect_same_flame(load_flamelet(yaml("{type: free_flame, chemistry: {model: one_step}}"), nullptr), solved);

  tabulate(yaml("{type: free_flame, chemistry: {model: one_step}}"), folder.path());
  expect_same_flame(load_flamelet(yaml("table.h5", folder.path()), nullptr), solved);
  EXPECT_EQ(load_flamelet(yaml("{path: table.h5}", folder.path()), model).model, model);
}

TEST(LoadFlamelet, PrefersTheChemistryOfATable) {
  const TemporaryFolder folder;
  tabulate(yaml("{type: free_flame, chemistry: {model: wave}}"), folder.path());
  const Flamelet wave = load_flamelet(yaml("table.h5", folder.path()), one_step());
  EXPECT_EQ(wave.model->description().single_step->burnt_temperature, wave.temperature.front());
}

TEST(LoadFlamelet, RefusesWhatIsNoFlame) {
  const TemporaryFolder folder;
  tabulate(yaml("{type: equilibrium, chemistry: {model: one_step}}"), folder.path());
  const auto loading = [&](const std::string& text, const std::shared_ptr<const chemistry::Model>& model) {
    return [=, &folder] { load_flamelet(yaml(text, folder.path()), model); };
  };
  EXPECT_TRUE(refuses(loading("table.h5", nullptr), "a table of type 'equilibrium'"));
  EXPECT_TRUE(refuses(loading(".", nullptr), "Did you mean './table.h5'?"));
  EXPECT_TRUE(refuses(loading("absent.h5", nullptr), "absent.h5"));
  EXPECT_TRUE(refuses(loading("solve", nullptr), "only a single-step model can be solved without a mixture"));
  EXPECT_TRUE(refuses(loading("{mixtrue: {}}", one_step()), "Did you mean 'mixture'?"));
  EXPECT_TRUE(refuses(loading("{mixture: {temperature: 400}}", one_step()), "has its own fresh gas"));
  EXPECT_TRUE(refuses(loading("{tolerance: 0}", one_step()), "from 1e-5 to 0.1"));
  EXPECT_TRUE(refuses(loading("{type: reactor}", one_step()), "free_flame"));
}

}  // namespace
}  // namespace flamebrush::flamelet
