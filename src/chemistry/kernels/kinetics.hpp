#pragma once

#include <cstdint>

#include "chemistry/mechanism.hpp"

namespace flamebrush::chemistry {

/// A mechanism as lists of like operations on numbered rows of scratch memory, each row holding one value for
/// each cell of a pack. The lists run in the order given here. Rows 0 to n_species - 1 are the
/// concentrations.
struct RatePlan {
  using Row = std::uint32_t;
  struct Weighted {
    Row row;
    double weight;
  };
  /// log_t ln T + inverse_t/T: the log2 of T^b exp(-T_a/T).
  struct Exponent {
    double log_t;
    double inverse_t;
  };

  /// 2^exponent, shared by all the rates that have it.
  struct ArrheniusTerm {
    Exponent exponent;
    Row row;
  };
  /// 2^(slope T)
  struct Decay {
    double slope;
    Row row;
  };
  /// Writes C G to `row` and 1/G to the next, or else log2 G to `row`.
  struct Gibbs {
    Curve curve;
    Row species;
    Row row;
  };
  /// A sum of rows, which is held above zero: a third body, or the base of a broadening factor.
  struct Sum {
    double constant;
    std::vector<Weighted> terms;
    Row row;
    bool take_log2;
  };
  /// C^order, and zero where C is.
  struct Power {
    Row species;
    double order;
    Row row;
  };
  /// 1/K_c, as 2 to the power of a sum of log2 G.
  struct Equilibrium {
    std::vector<Weighted> terms;
    Row row;
  };
  /// F Pr/(1 + Pr), or F/(1 + Pr) if chemically activated, with Pr = ratio * term * third_body.
  struct Blend {
    enum class Form { lindemann, troe, sri } form;
    bool chemically_activated;
    double ratio;
    Row term;
    Row third_body;
    Row log_base;  ///< log2 of Troe's F_cent, or of the base of the SRI form.
    Row row;
  };
  struct PlogLevel {
    double log_pressure;  ///< log2 of Pa
    double log_factor;    ///< Of a lone expression, with `exponent`.
    Exponent exponent;
    std::vector<Weighted> terms;  ///< Of several expressions.
  };
  struct PlogRate {
    std::vector<PlogLevel> levels;
    Row row;
  };
  struct ChebyshevRate {
    Chebyshev fit;
    std::array<double, 2> log_pressures;  ///< log2 of Pa
    Row row;
  };
  /// The rate of progress is factor * constant * (forward - reverse), each a product of rows. A step takes
  /// its rows from `factors` (forward, reverse, constant) and its changes of species from `changes`, in turn.
  struct Step {
    std::uint32_t n_forward;
    std::uint32_t n_reverse;
    std::uint32_t n_constant;
    std::uint32_t n_changes;
  };
  /// What only the gross and per-reaction rates need of a step.
  struct StepDetail {
    std::size_t reaction;
    double factor;
    std::vector<Weighted> reactants;
    std::vector<Weighted> products;
  };

  std::vector<ArrheniusTerm> arrhenius_terms;
  std::vector<Decay> decays;
  std::vector<Gibbs> gibbs_factors;
  std::vector<Gibbs> gibbs_logs;
  std::vector<Sum> sums;
  std::vector<Power> powers;
  std::vector<Equilibrium> equilibria;
  std::vector<Blend> blends;
  std::vector<PlogRate> plogs;
  std::vector<ChebyshevRate> chebyshevs;
  std::vector<Step> steps;

  std::vector<StepDetail> details;  ///< By step.
  std::vector<Row> factors;
  std::vector<Weighted> changes;  ///< The weights include the step's factor.

  Row one = 0;    ///< Holds 1.
  Row total = 0;  ///< Holds the total concentration.
  Row net = 0;    ///< The first of the rows by species, as are the next two.
  Row production = 0;
  Row destruction = 0;
  Row n_rows = 0;
};

/// The reaction rates of a mechanism, on batches.
struct Kinetics {
  explicit Kinetics(const Mechanism& mechanism);
  void evaluate(const StateBatch& state, const Rates& out) const;

  std::vector<double> molar_masses;
  std::vector<double> inverse_molar_masses;
  std::vector<Curve> molar_enthalpy;  ///< h/T [J/mol/K]

  /// Forms equilibrium constants as products of one exponential for each species. Between these temperatures
  /// [K] no such product can overflow.
  RatePlan fast;
  double lowest_fast_temperature = 0;
  double highest_fast_temperature = 0;
  /// Takes one exponential for each equilibrium constant, for the cells at all other temperatures.
  RatePlan careful;
};

}  // namespace flamebrush::chemistry
