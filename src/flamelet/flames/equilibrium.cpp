// Newton's method on the element potentials, the total moles and T, with the step limits of Gordon and
// McBride (NASA RP-1311, 1994). Amounts are in mol/kg and energies in units of RT.
#include "flamelet/flames/equilibrium.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/units.hpp"
#include "flamelet/numerics/block_tridiagonal.hpp"

namespace flamebrush::flamelet {
namespace {

constexpr double standard_pressure = 101325;

/// Every species' molar properties at one temperature: c_p / R, h / RT and s / R.
struct ReducedThermo {
  std::vector<double> heat_capacity, enthalpy, entropy;

  ReducedThermo(const chemistry::Model& model, double temperature) {
    const auto& species = model.description().species;
    const auto rows = [&](std::vector<double>& values) {
      values.resize(species.size());
      std::vector<double*> pointers;
      for (double& value : values) pointers.push_back(&value);
      return pointers;
    };
    model.thermo(1, &temperature, {rows(heat_capacity).data(), rows(enthalpy).data(), rows(entropy).data()});
    for (std::size_t k = 0; k < species.size(); ++k) {
      heat_capacity[k] *= species[k].molar_mass / gas_constant;
      enthalpy[k] *= species[k].molar_mass / (gas_constant * temperature);
      entropy[k] *= species[k].molar_mass / gas_constant;
    }
  }
};

class Equilibrium {
 public:
  explicit Equilibrium(const Mixture& fresh) : fresh_(fresh), species_(fresh.model->description().species) {
    const ReducedThermo thermo(*fresh.model, fresh.temperature);
    std::vector<double> totals(fresh.model->description().elements.size());
    for (std::size_t k = 0; k < species_.size(); ++k) {
      const double moles = fresh.mass_fractions[k] / species_[k].molar_mass;
      enthalpy_over_r_ += moles * thermo.enthalpy[k] * fresh.temperature;
      for (std::size_t e = 0; e < totals.size(); ++e) totals[e] += moles * species_[k].atoms[e];
    }
    for (std::size_t e = 0; e < totals.size(); ++e) {
      if (totals[e] <= 0) continue;
      elements_.push_back(e);
      element_totals_.push_back(totals[e]);
    }
    potentials_.resize(elements_.size());
    log_total_ = -std::log(fresh.molar_mass());
    // Each species starts with a small share of its scarcest element. One with an absent element cannot form.
    for (std::size_t k = 0; k < species_.size(); ++k) {
      double most = std::exp(log_total_);
      for (std::size_t e = 0; e < totals.size(); ++e) {
        if (species_[k].atoms[e] != 0) most = std::min(most, totals[e] / species_[k].atoms[e]);
      }
      if (most <= 0) continue;
      possible_.push_back(k);
      log_moles_.push_back(std::log(most / static_cast<double>(species_.size())));
    }
  }

  /// Takes one step, and returns its relative size.
  double improve() {
    const ReducedThermo thermo(*fresh_.model, temperature_);
    const std::vector<double> step = newton_step(thermo);
    const double total_step = step[elements_.size()];
    const double temperature_step = step.back();

    std::vector<double> species_steps;
    double damping = std::min(1.0, 0.4 / std::max(std::abs(total_step), std::abs(temperature_step)));
    double size = std::abs(total_step) + std::abs(temperature_step);
    for (std::size_t j = 0; j < possible_.size(); ++j) {
      const std::vector<double> weights = sensitivities(j, thermo);
      const double change =
          std::inner_product(weights.begin(), weights.end(), step.begin(), -imbalance(j, thermo));
      species_steps.push_back(change);
      // Major species may grow by a factor of e^2, and trace ones up to a mole fraction of 1e-4.
      const double log_fraction = log_moles_[j] - log_total_;
      const double most_growth =
          std::max(2.0, log_fraction < std::log(1e-8) ? std::log(1e-4) - log_fraction : 0);
      if (change > most_growth) damping = std::min(damping, most_growth / change);
      size += std::exp(log_fraction) * std::abs(std::expm1(std::min(change, 700.0)));
    }
    for (std::size_t j = 0; j < possible_.size(); ++j) log_moles_[j] += damping * species_steps[j];
    for (std::size_t e = 0; e < elements_.size(); ++e) potentials_[e] += step[e];
    log_total_ += damping * total_step;
    temperature_ *= std::exp(damping * temperature_step);
    return size;
  }

  Mixture result() const {
    std::vector<double> moles(species_.size());
    for (std::size_t j = 0; j < possible_.size(); ++j) moles[possible_[j]] = std::exp(log_moles_[j]);
    return {fresh_.model, temperature_, fresh_.pressure,
            to_mass_fractions(moles, fresh_.model->description())};
  }

 private:
  /// How the logarithm of a species' amount follows the unknowns: the potentials, log(total moles) and
  /// log(T).
  std::vector<double> sensitivities(std::size_t j, const ReducedThermo& thermo) const {
    std::vector<double> weights;
    for (const std::size_t e : elements_) weights.push_back(species_[possible_[j]].atoms[e]);
    weights.push_back(1);
    weights.push_back(thermo.enthalpy[possible_[j]]);
    return weights;
  }

  /// A species' chemical potential less that of its atoms: zero in equilibrium.
  double imbalance(std::size_t j, const ReducedThermo& thermo) const {
    const std::size_t k = possible_[j];
    double potential = thermo.enthalpy[k] - thermo.entropy[k] + log_moles_[j] - log_total_ +
                       std::log(fresh_.pressure / standard_pressure);
    for (std::size_t e = 0; e < elements_.size(); ++e)
      potential -= species_[k].atoms[elements_[e]] * potentials_[e];
    return potential;
  }

  std::vector<double> newton_step(const ReducedThermo& thermo) const {
    const std::size_t total = elements_.size();
    const std::size_t energy = total + 1;
    BlockTridiagonal matrix(1, energy + 1);
    std::vector<double> step = element_totals_;
    step.push_back(std::exp(log_total_));
    step.push_back(enthalpy_over_r_ / temperature_);
    matrix(0, 0, total, total) = -std::exp(log_total_);
    for (std::size_t j = 0; j < possible_.size(); ++j) {
      const double moles = std::exp(log_moles_[j]);
      const std::vector<double> weights = sensitivities(j, thermo);
      for (std::size_t row = 0; row <= energy; ++row) {
        step[row] += moles * weights[row] * (imbalance(j, thermo) - 1);
        for (std::size_t column = 0; column <= energy; ++column) {
          matrix(0, 0, row, column) += moles * weights[row] * weights[column];
        }
      }
      matrix(0, 0, energy, energy) += moles * thermo.heat_capacity[possible_[j]];
    }
    // Where the species present bind two elements in a fixed ratio, only one mix of their potentials matters.
    for (std::size_t e = 0; e < total; ++e) matrix(0, 0, e, e) *= 1 + 1e-13;
    matrix.factor();
    matrix.solve(step);
    return step;
  }

  const Mixture& fresh_;
  const std::vector<chemistry::Species>& species_;
  std::vector<std::size_t> elements_;  ///< Those present.
  std::vector<double> element_totals_;
  std::vector<std::size_t> possible_;  ///< The species made of them.
  double enthalpy_over_r_ = 0;

  std::vector<double> potentials_;
  std::vector<double> log_moles_;
  double log_total_ = 0;
  double temperature_ = 2000;
};

}  // namespace

Mixture equilibrate(const Mixture& fresh) {
  if (const auto& single = fresh.model->description().single_step) {
    return {fresh.model, single->burnt_temperature, fresh.pressure, {0, 1}};
  }
  Equilibrium equilibrium(fresh);
  for (int iteration = 0; iteration < 500; ++iteration) {
    // Where two ranges of a fit meet, as at 1000 K, the enthalpy has a small jump that the steps may
    // straddle.
    if (equilibrium.improve() < (iteration < 400 ? 1e-11 : 1e-3)) return equilibrium.result();
  }
  throw RunError(
      fmt::format("no equilibrium was found for the mixture at {:g} K and {:g} Pa. Check that the "
                  "thermodynamic data of {} "
                  "covers these conditions.",
                  fresh.temperature, fresh.pressure, fresh.model->description().name));
}

Mixture recirculate(const Mixture& fresh, double share) {
  if (share == 0) return fresh;
  // Products freeze as they cool; at this temperature little is still dissociated.
  // It keeps clear of 1000 K, where most fits of the enthalpy have a small jump.
  const double freezing = std::max(fresh.temperature, 990.0);
  Mixture products = fresh;
  for (int round = 0; round < 4; ++round) {
    products = equilibrate(products);
    products.temperature = freezing;
  }
  products.temperature = fresh.temperature;
  return mix(fresh, products, share);
}

}  // namespace flamebrush::flamelet
