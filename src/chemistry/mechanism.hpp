#pragma once

#include <array>
#include <map>
#include <optional>
#include <variant>

#include "chemistry/kernels/thermo.hpp"
#include "chemistry/model.hpp"

/// A mechanism as its file states it, in SI units with mol.
namespace flamebrush::chemistry {

/// k = factor T^exponent exp(-activation/T)
struct Arrhenius {
  double factor = 0;
  double exponent = 0;
  double activation = 0;  ///< [K]
};

struct Troe {
  double a, t3, t1, t2;  ///< t2 = 0 leaves its term out.
};

struct Sri {
  double a, b, c, d, e;
};

struct Falloff {
  Arrhenius low;
  Arrhenius high;
  std::variant<std::monostate, Troe, Sri> broadening;
  bool chemically_activated = false;
};

/// The expressions to be summed at each pressure [Pa].
using Plog = std::map<double, std::vector<Arrhenius>>;

struct Chebyshev {
  std::array<double, 2> temperatures;
  std::array<double, 2> pressures;
  std::vector<std::vector<double>> coefficients;  ///< Of log10 k, by degree in temperature, then in pressure.
};

/// A number for each of some species, by their position.
using SpeciesValues = std::map<std::size_t, double>;

struct ThirdBody {
  double default_efficiency = 1;
  SpeciesValues efficiencies;
};

struct Reaction {
  std::string equation;
  SpeciesValues reactants;  ///< Without the third body.
  SpeciesValues products;
  SpeciesValues orders;  ///< Of the forward rate.
  bool reversible = true;
  /// Enters the reduced pressure of a falloff rate, and multiplies any other.
  std::optional<ThirdBody> third_body;
  std::variant<Arrhenius, Falloff, Plog, Chebyshev> rate;

  /// Products less reactants, without zeros.
  SpeciesValues net() const;
};

/// The parameters of the Stockmayer potential and of rotation.
struct Molecule {
  double rotational_heat_capacity = 0;  ///< cv/R: 0 for an atom, 1 if linear, else 3/2.
  double diameter = 0;                  ///< [m]
  double well_depth = 0;                ///< [K]
  double dipole = 0;                    ///< [C m]
  double polarizability = 0;            ///< [m^3]
  double rotational_relaxation = 0;     ///< Collision number at 298 K.
};

struct Mechanism {
  std::string name;  ///< Of the file, for messages.
  std::string phase;
  std::string transport_model;  ///< As the phase names it.
  std::string text;             ///< Self-contained Cantera YAML.
  std::vector<Element> elements;
  std::vector<Species> species;
  std::vector<NasaPolynomials> thermo;             ///< By species.
  std::vector<std::optional<Molecule>> molecules;  ///< By species.
  std::vector<Reaction> reactions;

  /// The species of exactly this name, or else the only one that differs from it in letter case.
  std::optional<std::size_t> find_species(const std::string& species_name) const;
  /// The same, but absence is an error at `place`.
  std::size_t species_at(const std::string& species_name, const Place& place) const;
  /// The name of the first species that has no transport data, if any.
  std::optional<std::string> species_without_transport() const;
};

}  // namespace flamebrush::chemistry
