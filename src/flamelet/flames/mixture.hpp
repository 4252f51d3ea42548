#pragma once

#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "chemistry/model.hpp"
#include "core/settings.hpp"

namespace flamebrush::flamelet {

/// A uniform gas.
struct Mixture {
  std::shared_ptr<const chemistry::Model> model;
  double temperature = 0;              ///< [K]
  double pressure = 0;                 ///< [Pa]
  std::vector<double> mass_fractions;  ///< By the model's species.

  double molar_mass() const;     ///< [kg/mol]
  double density() const;        ///< [kg/m^3]
  double enthalpy() const;       ///< Formation included [J/kg].
  double heat_capacity() const;  ///< At constant pressure [J/kg/K].
  double conductivity() const;   ///< [W/m/K]
  std::size_t most_abundant() const;
  /// Changes the temperature so that the enthalpy is this [J/kg].
  void set_enthalpy(double wanted);
};

/// The adiabatic mixture in which `other` has this share of the mass.
Mixture mix(const Mixture& gas, const Mixture& other, double share);

/// The fuel and the oxidizer of a `mixture` map, with the model, temperature and pressure of `gas`.
std::pair<Mixture, Mixture> read_fuel_and_oxidizer(const Setting& mixture, const Mixture& gas);
/// The fuel's share of the mass at an equivalence ratio.
double fuel_share(const Mixture& fuel, const Mixture& oxidizer, double ratio);
/// A map of `temperature` and `mole_fractions` or `mass_fractions`, with the model and pressure of `gas`.
Mixture read_stream(const Setting& stream, Mixture gas);
double read_temperature(const Setting& setting);
double read_pressure(const Setting& setting);

/// The O2 [mol/kg] that a gas lacks for its C, H and S to burn completely; negative if it has some to spare.
double oxygen_demand(const std::vector<double>& mass_fractions, const chemistry::Description& description);

/// The fresh gas described by the keys `mixture` and `chemistry` of the map `parent`; other keys are left to
/// the caller. `model` (which may be null) supplies the chemistry that those keys leave out. A single-step
/// model brings its own fresh gas, and takes no `mixture`.
Mixture read_mixture(const Setting& parent, const std::shared_ptr<const chemistry::Model>& model = nullptr);

/// The model of a `mechanism` key and a `chemistry` map, either of which may be absent, with `model`
/// supplying the rest. Null if none of them names one.
std::shared_ptr<const chemistry::Model> read_model(const Setting& mechanism, const Setting& chemistry,
                                                   const std::shared_ptr<const chemistry::Model>& model);

/// The species of that name, or else the only one whose name differs just in letter case.
std::optional<std::size_t> find_species(std::string_view name, const chemistry::Description& description);

/// Amounts by species that sum to 1, from "CH4", "O2:1, N2:3.76" or {O2: 1, N2: 3.76}.
std::vector<double> read_composition(const Setting& setting, const chemistry::Description& description);

/// Amounts in moles, which need not sum to 1, as mass fractions.
std::vector<double> to_mass_fractions(std::vector<double> moles, const chemistry::Description& description);

}  // namespace flamebrush::flamelet
