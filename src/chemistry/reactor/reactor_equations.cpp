#include "chemistry/reactor/reactor_equations.hpp"

#include <algorithm>
#include <cmath>

#include "core/units.hpp"

namespace flamebrush::chemistry {

ReactorEquations::ReactorEquations(const Model& model, std::size_t stride)
    : model_(model), n_species_(model.description().species.size()), stride_(stride) {
  const Description& description = model.description();
  for (const Species& species : description.species) moles_per_mass_.push_back(1 / species.molar_mass);
  for (std::size_t e = 0; e < description.elements.size(); ++e) {
    std::vector<double>& shares = conserved_.emplace_back();
    for (const Species& species : description.species) {
      shares.push_back(species.atoms[e] * description.elements[e].molar_mass / species.molar_mass);
    }
  }
  if (conserved_.empty()) conserved_.emplace_back(n_species_, 1.0);

  const std::size_t widest = std::max(stride, n_unknowns() + 1);
  density_.resize(widest);
  heat_capacity_.resize(widest);
  species_heat_capacity_.resize(n_species_ * widest);
  perturbed_.resize(n_unknowns() * (n_unknowns() + 1));
  perturbed_derivatives_.resize(perturbed_.size());
  fraction_rows_.resize(n_species_);
  rate_rows_.resize(n_species_);
  for (std::size_t k = 0; k < n_species_; ++k)
    heat_capacity_rows_.push_back(&species_heat_capacity_[k * widest]);
  weights_.resize(n_species_);
  direction_.resize(n_species_);
  basis_.resize(conserved_.size() * n_species_);
  basis_norms_.resize(conserved_.size());
}

void ReactorEquations::evaluate(double pressure, std::size_t count, std::size_t stride, const double* states,
                                double* out) {
  const double* temperature = states + n_species_ * stride;
  double* heating = out + n_species_ * stride;
  double* __restrict density = density_.data();
  double* __restrict heat_capacity = heat_capacity_.data();

  model_.thermo(count, temperature, {.heat_capacity = heat_capacity_rows_.data()});
  std::fill_n(density, count, 0.0);
  std::fill_n(heat_capacity, count, 0.0);
  for (std::size_t k = 0; k < n_species_; ++k) {
    const double* fraction = fraction_rows_[k] = states + k * stride;
    const double* species_heat_capacity = heat_capacity_rows_[k];
    const double moles = moles_per_mass_[k];
    rate_rows_[k] = out + k * stride;
    for (std::size_t i = 0; i < count; ++i) {
      density[i] += fraction[i] * moles;
      heat_capacity[i] += fraction[i] * species_heat_capacity[i];
    }
  }
  for (std::size_t i = 0; i < count; ++i)
    density[i] = pressure / (gas_constant * temperature[i] * density[i]);

  model_.rates({count, density, temperature, fraction_rows_.data()},
               {.net = rate_rows_.data(), .heat_release = heating});
  double* volume = density;
  for (std::size_t i = 0; i < count; ++i) {
    volume[i] = 1 / volume[i];
    heating[i] *= volume[i] / heat_capacity[i];
  }
  for (double* rate : rate_rows_) {
    for (std::size_t i = 0; i < count; ++i) rate[i] *= volume[i];
  }
}

void ReactorEquations::derivatives(double pressure, std::size_t count, const double* states, double* out) {
  evaluate(pressure, count, stride_, states, out);
}

void ReactorEquations::jacobian(double pressure, const double* states, double* out) {
  constexpr double fraction_step = 1e-8;
  constexpr double temperature_step = 1e-4;  // [K]
  const std::size_t n = n_unknowns();
  const std::size_t width = n + 1;  // One column for each unknown, then the state itself.
  for (std::size_t v = 0; v < n; ++v) {
    // Rates are flat below zero, where a fast species would lose the sink that makes it stiff.
    std::fill_n(&perturbed_[v * width], width, std::max(states[v * stride_], 0.0));
    perturbed_[v * width + v] += v < n_species_ ? fraction_step : temperature_step;
  }
  evaluate(pressure, width, width, perturbed_.data(), perturbed_derivatives_.data());
  for (std::size_t v = 0; v < n; ++v) {
    const double* row = &perturbed_derivatives_[v * width];
    const double base = row[n];
    for (std::size_t k = 0; k < n_species_; ++k) out[v * n + k] = (row[k] - base) * (1 / fraction_step);
    out[v * n + n_species_] = (row[n_species_] - base) * (1 / temperature_step);
  }
}

void ReactorEquations::balance(double* change) {
  // With change = weights * direction, make the direction orthogonal to every element's shares in the inner
  // product that the weights define (Gram-Schmidt).
  const auto inner = [&](const double* a, const double* b) {
    double sum = 0;
    for (std::size_t k = 0; k < n_species_; ++k) sum += weights_[k] * a[k] * b[k];
    return sum;
  };
  const auto remove_part = [&](double* from, std::size_t e) {
    const double* along = &basis_[e * n_species_];
    const double part = inner(from, along) / basis_norms_[e];
    for (std::size_t k = 0; k < n_species_; ++k) from[k] -= part * along[k];
  };
  for (std::size_t k = 0; k < n_species_; ++k) {
    weights_[k] = std::abs(change[k]);
    direction_[k] = std::copysign(1.0, change[k]);
  }
  std::size_t n_independent = 0;
  for (const std::vector<double>& shares : conserved_) {
    double* next = &basis_[n_independent * n_species_];
    std::copy(shares.begin(), shares.end(), next);
    const double whole_norm = inner(next, next);
    for (std::size_t e = 0; e < n_independent; ++e) remove_part(next, e);
    basis_norms_[n_independent] = inner(next, next);
    if (basis_norms_[n_independent] > 1e-14 * whole_norm + 1e-200)
      remove_part(direction_.data(), n_independent++);
  }
  for (std::size_t k = 0; k < n_species_; ++k) change[k] = weights_[k] * direction_[k];
}

}  // namespace flamebrush::chemistry
