#pragma once

#include <array>
#include <vector>

#include "chemistry/model.hpp"

namespace flamebrush::chemistry {

inline constexpr double standard_pressure = 101325;  ///< [Pa]

/// A species' NASA polynomials. Seven-coefficient ones have zeros in front.
struct NasaPolynomials {
  struct Range {
    double above = 0;  ///< The range holds from just above this temperature [K] to the next range.
    /// cp/R = sum of a[i] T^(i-2) for i < 7; a[7] and a[8] are the constants of h/R and of s/R at 1 atm.
    std::array<double, 9> a{};
  };
  std::vector<Range> ranges;  ///< Ascending. The outer ones are extrapolated.
  double lowest_temperature = 0;
  double highest_temperature = 0;
};

/// A function of temperature, piecewise in the terms that every NASA property is made of.
struct Curve {
  struct Piece {
    double above = 0;
    std::array<double, 5> powers{};  ///< Of T^0 to T^4.
    double log = 0;                  ///< Of ln T.
    double inverse = 0;              ///< Of 1/T.
    double inverse_square = 0;       ///< Of 1/T^2.
    double log_inverse = 0;          ///< Of ln(T)/T.
  };
  std::vector<Piece> pieces;

  double operator()(double temperature) const;
};

Curve heat_capacity_curve(const NasaPolynomials& nasa, double factor);  ///< factor cp/R
Curve enthalpy_curve(const NasaPolynomials& nasa, double factor);       ///< factor h/RT
Curve entropy_curve(const NasaPolynomials& nasa, double factor);        ///< factor s/R
/// log2 G, where G = exp(g/RT) RT/p0 [m^3/mol], so that 1/K_c is the product of G^nu over a reaction.
Curve gibbs_curve(const NasaPolynomials& nasa);

/// The thermodynamic properties of pure species, on batches.
struct Thermodynamics {
  std::vector<Curve> heat_capacity;  ///< By species [J/kg/K].
  std::vector<Curve> enthalpy;       ///< h/T [J/kg/K]
  std::vector<Curve> entropy;        ///< [J/kg/K]

  void add(const NasaPolynomials& nasa, double molar_mass);
  void evaluate(std::size_t size, const double* temperature, const SpeciesThermo& out) const;
};

}  // namespace flamebrush::chemistry
