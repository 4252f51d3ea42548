// Equations, mechanism files and the `chemistry:` settings.
#include <cmath>
#include <random>

#include "batch.hpp"
#include "chemistry/readers/equation.hpp"
#include "core/log.hpp"
#include "core/text.hpp"
#include "support/support.hpp"

namespace flamebrush::chemistry::testing {
namespace {

using flamebrush::testing::refuses;

/// The test mechanism, with the first `before` in it replaced.
std::shared_ptr<const Model> edited(const std::string& before, const std::string& after,
                                    const std::string& settings = "") {
  std::string text = read_text(EVERY_FORM);
  text.replace(text.find(before), before.size(), after);
  return make_model(Setting::parse(settings, "study.yaml"), {"phase: gas", "edited.yaml", text});
}

std::string stored_settings(const std::string& settings, const std::string& fallback) {
  return make_model(Setting::parse(settings, "study.yaml"), {fallback, EVERY_FORM})
      ->description()
      .source.settings;
}

TEST(Equation, ReadsCoefficientsThirdBodiesAndOddNames) {
  const Equation equation = parse_equation(" 0.5 CH2(S) + 1-C4H8 + CH2(S) (+ SP)X)\t=> 2 HCO+ (+SP)X) + E ");
  ASSERT_EQ(equation.reactants.size(), 2U);
  ASSERT_EQ(equation.products.size(), 2U);
  EXPECT_EQ(equation.reactants[0].coefficient, 1.5);
  EXPECT_EQ(equation.reactants[1].species, "1-C4H8");
  EXPECT_EQ(equation.products[0].species, "HCO+");
  EXPECT_EQ(equation.falloff_collider, "SP)X");
  EXPECT_FALSE(equation.reversible);
}

TEST(Equation, RefusesWhatIsMalformed) {
  for (const char* text :
       {"", "A + B", "A+B<=>C", "A = B = C", "A + = B", "= B", "A B = C", "-1 A = B", "nan A = B",
        "2 3 A = B", "A (+M) = B", "A (+M) (+M) = B (+M)", "A (+M) B = C (+M)"}) {
    EXPECT_TRUE(refuses([&] { parse_equation(text); }, "cannot read the equation")) << text;
  }
}

TEST(Equation, OfRandomWordsIsRefusedOrHasBothSides) {
  const std::vector<std::string> words{"A", "B", "2", "+", "=", "=>", "(+", "M)", "(+M)", "0", ")"};
  std::mt19937 engine(1);
  int n_read = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    std::string text;
    for (int i = 0; i < trial % 7; ++i) text += words[engine() % words.size()] + " ";
    try {
      const Equation equation = parse_equation(text);
      EXPECT_FALSE(equation.reactants.empty() || equation.products.empty()) << text;
      ++n_read;
    } catch (const InputError&) {
    }
  }
  EXPECT_GT(n_read, 10);
}

TEST(MechanismFile, IsRefusedWithThePlaceAndTheCause) {
  const std::vector<std::array<const char*, 3>> cases{
      {"thermo: ideal-gas", "thermo: Redlich-Kwong",
       "edited.yaml:6:11: the phase model 'Redlich-Kwong' is not supported"},
      {"kinetics: gas", "kinetics: surface", "the kinetics model 'surface'"},
      {"kinetics: gas", "kinetic: gas", "Did you mean 'kinetics'?"},
      {"model: NASA7", "model: Shomate", "the thermo model 'Shomate'"},
      {"type: three-body", "type: Blowers-Masel", "the reaction type 'Blowers-Masel'"},
      {"type: Chebyshev", "type: linear-Burke", "the reaction type 'linear-Burke'"},
      {"Troe: {A: 0.6", "Tsang: {A: 0.6", "the falloff form 'Tsang'"},
      {"Troe: {A: 0.6", "SRI: {A: 1, B: 1, C: 1}\n  Troe: {A: 0.6", "unknown key 'SRI'"},
      {"efficiencies: {N2", "efficiences: {N2", "Did you mean 'efficiencies'?"},
      {"efficiencies: {N2", "efficiencies: {AR", "has no species 'AR'"},
      {"Ea: 75000}", "Ea: 75,000}", "unknown key '000'"},
      {"Ea: 75000}", "Ea: 75 kcal/kg}", "cannot be converted"},
      {"Ea: 75000}", "Ea: 75000}\n  efficiencies: {O: 2}", "unknown key 'efficiencies'"},
      {"Ea: 75000}", "Ea: 75000}\n  orders: {O: 2}", "need an irreversible reaction"},
      {"m^3/kmol/s", "m^6/kmol^2/s", "cannot be converted"},
      {"negative-A: true", "note: x", "add 'negative-A: true'"},
      {"negative-orders: true", "note: x", "add 'negative-orders: true'"},
      {"nonreactant-orders: true", "note: x", "'Q' is not a reactant"},
      {"units: {length: cm", "unit: {length: cm", "Did you mean 'units'?"},
      {"length: cm", "length: s", "cannot be converted"},
      {"NO + N\n", "N0 + N\n", "Did you mean 'NO'?"},
      {"NO + N\n", "NO + O\n", "has 1 O on the left and 2 on the right"},
      {"type: falloff", "note: x", "go together"},
      {"O3 + O <=> 2 O2", "O3 + O + M <=> 2 O2 + M", "Remove M"},
      {"P: 10 atm, A: 5", "P: 10 atm, A: -5", "is not positive"},
      {"[2, 0.4, -0.05]", "[2, 0.4]", "lists of one length"},
      {"[2.7, -2.0e-4", "[2,7, -2.0e-4", "this row has 8 numbers"},
      {"[200, 1000, 3500]", "[200, 3500]", "2 rows for 2 temperatures"},
      {"name: O3", "name: O2", "defined twice"},
      {"name: Q", "name: R", "defines no species 'Q'"},
      {"symbol: Q", "symbol: R", "'Q' has no atomic weight"},
      {"elements: [O, N, Q]", "elements: [O, N]", "the phase has no element 'Q'"},
      {"\nreactions:", "\nothers:", "has no section 'reactions'"},
      {"phases:", "others:", "not a Cantera YAML mechanism"},
      {"diameter: 2.7", "diameter: 0", "must be above zero"}};
  for (const auto& edit : cases) EXPECT_TRUE(refuses([&] { edited(edit[0], edit[1]); }, edit[2])) << edit[1];
}

TEST(MechanismFile, WarnsOfADuplicateThatIsNotMarked) {
  const auto n_warnings = [] {
    const auto lines = log::diagnostics();
    return std::count_if(lines.begin(), lines.end(), [](const Diagnostic& line) {
      return line.message.find("repeats the reaction") != std::string::npos;
    });
  };
  edited("", "");
  EXPECT_EQ(n_warnings(), 0);
  edited("\nreactions:", "\nreactions:\n- {equation: O + NO => O2 + N, rate-constant: [1, 0, 0]}");
  EXPECT_EQ(n_warnings(), 1);
}

TEST(MechanismFile, MayGiveEntropyAtAnotherPressure) {
  const auto entropy = [](const std::shared_ptr<const Model>& model) {
    const Batch batch(*model, 1);
    batch.temperature()[0] = 500;
    model->thermo(1, batch.temperature(), batch.thermo());
    return batch.thermo().entropy[0][0];
  };
  const double at_one_bar = entropy(edited("model: NASA7", "model: NASA7\n    reference-pressure: 1 bar"));
  EXPECT_NEAR(entropy(edited("", "")) - at_one_bar, 8.314462618 / 0.015999 * std::log(1.01325), 1e-8);
}

TEST(MechanismFile, WithoutTransportDataServesAllButTransport) {
  const std::string data = "transport: {model: gas, geometry: atom, diameter: 3.3, well-depth: 70}";
  EXPECT_TRUE(refuses([&] { edited(data, "")->transport({}, {}); }, "no transport data for the species 'N'"));
  const auto model = edited(data, "", "{transport: constant_rho_d, rho_d: 1e-4}");
  const Batch batch(*model, 1);
  batch.density()[0] = batch.mass_fraction(1)[0] = 1;
  batch.temperature()[0] = 500;
  model->transport(batch.state(), {.rho_diffusivity = batch.transport().rho_diffusivity});
  EXPECT_EQ(batch.transport().rho_diffusivity[3][0], 1e-4);
  EXPECT_TRUE(refuses([&] { batch.evaluate(); }, "no transport data"));
}

TEST(ChemistrySettings, NameNoModelWhenEmpty) { EXPECT_EQ(make_model({}), nullptr); }

TEST(ChemistrySettings, OverrideTheFallbackKeyByKey) {
  EXPECT_EQ(stored_settings("soret: true", "phase: oxygen"),
            R"({"model": "detailed", "phase": "oxygen", "soret": true})");
  EXPECT_EQ(
      stored_settings("transport: unity_lewis", "{phase: gas, transport: constant_lewis, lewis: {O: 0.7}}"),
      R"({"model": "detailed", "phase": "gas", "transport": "unity_lewis"})");
  EXPECT_EQ(stored_settings("mechanism: " EVERY_FORM, "{phase: oxygen, soret: true}"),
            R"({"model": "detailed", "phase": "gas", "soret": true})");
  EXPECT_EQ(stored_settings("mechanism: " EVERY_FORM, "{model: wave, theta: 5}"),
            R"({"model": "detailed", "phase": "gas"})");
  EXPECT_EQ(stored_settings("prandtl: 0.7", "{model: one_step, pressure: 2e5}"),
            stored_settings("{model: one_step, prandtl: 0.7, pressure: 2 bar}", ""));
}

TEST(ChemistrySettings, AreRefusedWhenTheyConflictOrAreUnknown) {
  const std::vector<std::array<const char*, 2>> cases{
      {"model: onestep", "study.yaml:1:8: unknown model 'onestep'. Did you mean 'one_step'?"},
      {"phase: oxigen", "Did you mean 'oxygen'?"},
      {"prandtl: 0.7", "unknown key 'prandtl'"},
      {"{model: wave, transport: unity_lewis}", "unknown key 'transport'"},
      {"{model: one_step, temperature_ratio: 1}", "must be above 1"},
      {"lewis: {O: 1}", "need 'transport: constant_lewis'"},
      {"transport: constant_lewis", "the key 'lewis' is missing"},
      {"{transport: constant_lewis, lewis: {H2: 0.3}}", "no species 'H2'"},
      {"{transport: constant_rho_d, rho_d: -1}", "must be above zero"},
      {"{transport: unity_lewis, soret: true}", "Soret diffusion goes with"},
      {"thermo: therm.dat", "goes with a Chemkin file"}};
  for (const auto& bad : cases) EXPECT_TRUE(refuses([&] { edited("", "", bad[0]); }, bad[1])) << bad[0];
  EXPECT_TRUE(refuses([] { make_model(Setting::parse("soret: true", "study.yaml")); },
                      "the key 'mechanism' is missing"));
}

}  // namespace
}  // namespace flamebrush::chemistry::testing
