#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/chemistry_source.hpp"
#include "core/settings.hpp"

namespace flamebrush::chemistry {

/// One array for each species or reaction. A null table, or a null array in it, is an output not wanted.
using Rows = double* const*;

/// The array that `rows` holds at `position`, if any.
inline double* wanted(Rows rows, std::size_t position) { return rows != nullptr ? rows[position] : nullptr; }

/// The states of `size` cells. Arrays need no alignment or padding.
struct StateBatch {
  std::size_t size = 0;
  const double* density = nullptr;                ///< [kg/m^3]
  const double* temperature = nullptr;            ///< [K]
  const double* const* mass_fractions = nullptr;  ///< By species. Negative ones count as zero.
};

struct SpeciesThermo {
  Rows heat_capacity = nullptr;  ///< At constant pressure [J/kg/K].
  Rows enthalpy = nullptr;       ///< Formation included [J/kg].
  Rows entropy = nullptr;        ///< At 1 atm [J/kg/K].
};

struct Rates {
  Rows net = nullptr;              ///< By species [kg/m^3/s].
  Rows production = nullptr;       ///< By species, >= 0 [kg/m^3/s].
  Rows destruction = nullptr;      ///< By species, >= 0, so that net = production - destruction.
  Rows forward = nullptr;          ///< By reaction [mol/m^3/s].
  Rows reverse = nullptr;          ///< By reaction [mol/m^3/s].
  double* heat_release = nullptr;  ///< [W/m^3]
};

/// The flux of species k is -rho_D_k (W_k/W) grad X_k - D^T_k grad(T)/T, plus a correction velocity.
struct Transport {
  double* viscosity = nullptr;       ///< [Pa s]
  double* conductivity = nullptr;    ///< [W/m/K]
  Rows rho_diffusivity = nullptr;    ///< rho D_k [kg/m/s]
  Rows thermal_diffusion = nullptr;  ///< D^T_k [kg/m/s]; zero unless Soret diffusion is on.
};

struct Species {
  std::string name;
  double molar_mass = 0;      ///< [kg/mol]
  std::vector<double> atoms;  ///< By element.
};

struct Element {
  std::string name;
  double molar_mass = 0;  ///< [kg/mol]
};

struct ReactionSummary {
  std::string equation;
  std::vector<std::pair<std::size_t, double>> reactants;  ///< Species and stoichiometric coefficient.
  std::vector<std::pair<std::size_t, double>> products;
};

/// What a model is made of.
struct Description {
  std::string name;  ///< For messages, such as "li_h2.yaml" or "the one-step flame".
  std::vector<Element> elements;
  std::vector<Species> species;
  std::vector<ReactionSummary> reactions;
  /// Enough to make the same model on another machine: the settings and the mechanism's text.
  ChemistrySource source;
  /// Whether the flux is -rho_D_k grad Y_k (Lewis-number and constant models) instead of that of `Transport`.
  bool mass_fraction_driven = false;
  bool soret = false;

  /// Set for models of one progress variable c. Their species are the fresh gas and the burnt gas, in that
  /// order, so that the mass fractions are 1 - c and c, and T = T_u + (T_b - T_u) c.
  struct SingleStep {
    double unburnt_temperature;  ///< [K]
    double burnt_temperature;    ///< [K]
    double pressure;             ///< [Pa]
  };
  std::optional<SingleStep> single_step;
};

/// An ideal-gas mixture with its reactions and transport, evaluated on batches of cells in SIMD lanes.
/// Threads may share one. A cell's result does not depend on its place in the batch, and a state that is
/// not finite or not physical gives NaN, never a plausible number.
class Model {
 public:
  virtual ~Model() = default;

  virtual const Description& description() const = 0;
  virtual void thermo(std::size_t size, const double* temperature, const SpeciesThermo& out) const = 0;
  virtual void rates(const StateBatch& state, const Rates& out) const = 0;
  /// Throws InputError if the model lacks transport data; an empty batch checks just that.
  virtual void transport(const StateBatch& state, const Transport& out) const = 0;
};

/// The model that `settings` (a `chemistry:` map, or absent) describes, with `fallback` supplying what it
/// leaves out. Null if neither names a model.
std::shared_ptr<const Model> make_model(const Setting& settings, const ChemistrySource& fallback = {});

/// Lets this process convert .cti mechanisms, which runs them as Python programs. For the flag --trust-cti.
void trust_cti_files();

/// The settings of a model's source, with the defaults that they may leave out.
Setting with_defaults(const std::string& settings);

}  // namespace flamebrush::chemistry
