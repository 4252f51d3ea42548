#include "chemistry/single_step.hpp"

#include <fmt/core.h>

#include "chemistry/kernels/thermo.hpp"
#include "core/text.hpp"
#include "core/units.hpp"

namespace flamebrush::chemistry {
namespace {

/// Reads a model's constants, and records them all, so that a stored model outlives a change of defaults.
class Constants {
 public:
  Constants(const Setting& settings, const std::string& model)
      : settings_(settings), parts_{"model: " + model} {}

  double get(const std::string& key, std::string_view unit, double default_value, double above = 0) {
    const Setting& given = settings_[key];
    const double value = given ? given.quantity(unit) : default_value;
    if (!(value > above)) given.fail(fmt::format("'{}' must be above {}. Correct it.", key, above));
    keys_.push_back(key);
    parts_.push_back(fmt::format("{}: {}", key, value));
    return value;
  }

  /// Refuses the keys that nobody asked for, and returns the record.
  std::string finish() const {
    settings_.allow_only(keys_);
    return "{" + join(parts_) + "}";
  }

 private:
  const Setting& settings_;
  std::vector<std::string> keys_{"model"};
  std::vector<std::string> parts_;
};

class SingleStepModel final : public Model {
 public:
  SingleStepModel(std::string name, const SingleStepLaw& law, Description::SingleStep gas,
                  const Constants& constants)
      : law_(law) {
    description_.name = std::move(name);
    description_.species = {{"fresh", law.molar_mass, {}}, {"burnt", law.molar_mass, {}}};
    description_.reactions = {{"fresh => burnt", {{0, 1.0}}, {{1, 1.0}}}};
    description_.source.settings = constants.finish();
    description_.mass_fraction_driven = true;
    description_.single_step = gas;
    // Enthalpy is zero in the fresh gas at T_u, and so in the burnt gas at T_b.
    const double cp_over_r = law.heat_capacity * law.molar_mass / gas_constant;
    for (const double temperature : {gas.unburnt_temperature, gas.burnt_temperature}) {
      NasaPolynomials::Range range;
      range.a[2] = cp_over_r;
      range.a[7] = -cp_over_r * temperature;
      thermo_.add({{range}}, law.molar_mass);
    }
  }

  const Description& description() const override { return description_; }
  void thermo(std::size_t size, const double* temperature, const SpeciesThermo& out) const override {
    thermo_.evaluate(size, temperature, out);
  }
  void rates(const StateBatch& state, const Rates& out) const override { law_.rates(state, out); }
  void transport(const StateBatch& state, const Transport& out) const override { law_.transport(state, out); }

 private:
  SingleStepLaw law_;
  Description description_;
  Thermodynamics thermo_;
};

/// Reads what the two models share. The gas does not heat up yet.
Description::SingleStep read_gas(Constants& constants, SingleStepLaw& law) {
  law.molar_mass = constants.get("molar_mass", "kg/mol", 0.029);
  law.heat_capacity = constants.get("heat_capacity", "J/kg/K", 3.5 * gas_constant / law.molar_mass);
  law.viscosity = constants.get("viscosity", "Pa*s", 1.82e-5);
  const double temperature = constants.get("unburnt_temperature", "K", 300);
  return {temperature, temperature, constants.get("pressure", "Pa", 1e5)};
}

}  // namespace

std::shared_ptr<const Model> make_one_step_flame(const Setting& settings) {
  Constants constants(settings, "one_step");
  SingleStepLaw law;
  Description::SingleStep gas = read_gas(constants, law);
  gas.burnt_temperature *= constants.get("temperature_ratio", "1", 5.6, 1);
  law.frequency = 1 / constants.get("reaction_time", "s", 5e-10);
  law.order = constants.get("reaction_order", "1", 1.6);
  law.activation = constants.get("activation_ratio", "1", 9) * gas.burnt_temperature;
  law.rho_diffusivity = law.viscosity / constants.get("prandtl", "1", 0.3);
  law.heat_of_reaction = law.heat_capacity * (gas.burnt_temperature - gas.unburnt_temperature);
  return std::make_shared<SingleStepModel>("the one-step flame", law, gas, constants);
}

std::shared_ptr<const Model> make_wave(const Setting& settings) {
  Constants constants(settings, "wave");
  SingleStepLaw law;
  const Description::SingleStep gas = read_gas(constants, law);
  const double theta = constants.get("theta", "1", 6);
  law.progress_heating = theta;
  law.frequency = 1 / ((1 + theta) * constants.get("reaction_time", "s", 1e-8));
  law.activation = constants.get("zeldovich", "1", 6) * (1 + theta) * (1 + theta) / theta;
  law.diffusivity = constants.get("diffusivity", "m^2/s", 5e-5);
  return std::make_shared<SingleStepModel>("the constant-density wave", law, gas, constants);
}

}  // namespace flamebrush::chemistry
