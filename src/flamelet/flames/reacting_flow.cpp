#include "flamelet/flames/reacting_flow.hpp"

#include <algorithm>
#include <cmath>

#include "core/units.hpp"

namespace flamebrush::flamelet {
namespace {

/// The change from one value to the next over their mean.
double relative_change(double from, double to) { return 2 * (to - from) / (to + from); }

}  // namespace

double next_point_share(double convection, double diffusion) {
  const double flow = std::abs(convection);
  const double downstream =
      diffusion * (3 * diffusion + flow) / (diffusion * (6 * diffusion + 3 * flow) + flow * flow);
  return 0.5 - std::copysign(0.5 - downstream, convection);
}

void ReactingFlow::SpeciesArrays::resize(std::size_t n_species, std::size_t size) {
  values.resize(n_species * size);
  rows.resize(n_species);
  for (std::size_t k = 0; k < n_species; ++k) rows[k] = &values[k * size];
}

ReactingFlow::ReactingFlow(const chemistry::Model& model, double pressure, std::size_t filler,
                           Viscosity viscosity)
    : model_(model),
      description_(model.description()),
      pressure_(pressure),
      n_species_(description_.species.size()),
      filler_(filler),
      wants_viscosity_(viscosity == Viscosity::wanted) {}

void ReactingFlow::update_points(const Solution& solution) {
  const std::size_t n = solution.n_points();
  const double* temperature = solution[temperature_component()].data();
  std::vector<const double*> fractions;
  molar_mass_.assign(n, 0);
  for (std::size_t k = 0; k < n_species_; ++k) {
    fractions.push_back(solution[k].data());
    const double moles = 1 / description_.species[k].molar_mass;
    for (std::size_t i = 0; i < n; ++i) molar_mass_[i] += fractions[k][i] * moles;
  }
  density_.resize(n);
  for (std::size_t i = 0; i < n; ++i) {
    molar_mass_[i] = 1 / molar_mass_[i];
    density_[i] = pressure_ * molar_mass_[i] / (gas_constant * temperature[i]);
  }
  enthalpy_.resize(n_species_, n);
  rate_.resize(n_species_, n);
  heat_release_.resize(n);
  model_.thermo(n, temperature, {.enthalpy = enthalpy_.rows.data()});
  model_.rates({n, density_.data(), temperature, fractions.data()},
               {.net = rate_.rows.data(), .heat_release = heat_release_.data()});
}

void ReactingFlow::update_transport(const Solution& solution) {
  const std::size_t n = solution.n_points();
  const std::size_t n_faces = n - 1;
  const auto temperature = solution[temperature_component()];
  for (SpeciesArrays* arrays : {&permeance_, &soret_, &face_fraction_, &flux_})
    arrays->resize(n_species_, n_faces);
  species_heat_capacity_.resize(n_species_, n);
  model_.thermo(n, temperature.data(), {.heat_capacity = species_heat_capacity_.rows.data()});

  heat_capacity_.assign(n, 0);
  std::vector<double> face_temperature(n_faces);
  std::vector<double> face_density(n_faces);
  for (std::size_t k = 0; k < n_species_; ++k) {
    const auto fraction = solution[k];
    for (std::size_t i = 0; i < n; ++i) heat_capacity_[i] += fraction[i] * species_heat_capacity_[k][i];
    // A trace of every species keeps D^T_k / Y_k defined.
    for (std::size_t i = 0; i < n_faces; ++i)
      face_fraction_[k][i] = std::max((fraction[i] + fraction[i + 1]) / 2, 1e-14);
  }
  for (std::size_t i = 0; i < n_faces; ++i) {
    face_temperature[i] = (temperature[i] + temperature[i + 1]) / 2;
    face_density[i] =
        2 * pressure_ / (gas_constant * face_temperature[i] * (1 / molar_mass_[i] + 1 / molar_mass_[i + 1]));
  }
  conductance_.resize(n_faces);
  viscosity_.resize(n_faces);
  model_.transport({n_faces, face_density.data(), face_temperature.data(), face_fraction_.rows.data()},
                   {.viscosity = wants_viscosity_ ? viscosity_.data() : nullptr,
                    .conductivity = conductance_.data(),
                    .rho_diffusivity = permeance_.rows.data(),
                    .thermal_diffusion = description_.soret ? soret_.rows.data() : nullptr});

  width_.assign(n, 0);
  for (std::size_t i = 0; i < n_faces; ++i) {
    const double spacing = solution.x[i + 1] - solution.x[i];
    width_[i] += spacing / 2;
    width_[i + 1] += spacing / 2;
    conductance_[i] /= spacing;
    for (std::size_t k = 0; k < n_species_; ++k) {
      permeance_[k][i] /= spacing;
      soret_[k][i] = description_.soret ? soret_[k][i] / (face_fraction_[k][i] * spacing) : 0;
    }
  }
}

// The parts of a diffusive flux that are proportional to Y_k join the convection, which keeps Y_k positive.
void ReactingFlow::update_fluxes(const Solution& solution) {
  const std::size_t n_faces = solution.n_points() - 1;
  const auto temperature = solution[temperature_component()];
  const double* mass_flux = solution[mass_flux_component()].data();
  std::vector<double> molar_mass_change(n_faces);
  std::vector<double> temperature_change(n_faces);
  for (std::size_t i = 0; i < n_faces; ++i) {
    if (!description_.mass_fraction_driven)
      molar_mass_change[i] = relative_change(molar_mass_[i], molar_mass_[i + 1]);
    temperature_change[i] = relative_change(temperature[i], temperature[i + 1]);
  }

  std::vector<double> correction(mass_flux, mass_flux + n_faces);
  std::vector<double> fraction_sum(n_faces);
  for (std::size_t k = 0; k < n_species_; ++k) {
    const double* fraction = solution[k].data();
    const double* permeance = permeance_[k];
    const double* soret = soret_[k];
    double* __restrict face_fraction = face_fraction_[k];
    double* __restrict flux = flux_[k];
    for (std::size_t i = 0; i < n_faces; ++i) {
      const double convection =
          mass_flux[i] - permeance[i] * molar_mass_change[i] - soret[i] * temperature_change[i];
      const double change = fraction[i + 1] - fraction[i];
      face_fraction[i] = fraction[i] + next_point_share(convection, permeance[i]) * change;
      flux[i] = convection * face_fraction[i] - permeance[i] * change;
    }
    for (std::size_t i = 0; i < n_faces; ++i) {
      correction[i] -= flux[i];
      fraction_sum[i] += face_fraction[i];
    }
  }
  for (std::size_t i = 0; i < n_faces; ++i) correction[i] /= fraction_sum[i];
  for (std::size_t k = 0; k < n_species_; ++k) {
    for (std::size_t i = 0; i < n_faces; ++i) flux_[k][i] += correction[i] * face_fraction_[k][i];
  }
}

void ReactingFlow::species_residuals(const Solution& solution, std::span<double> out) const {
  const std::size_t n = solution.n_points();
  const double* mass_flux = solution[mass_flux_component()].data();
  double* excess = &out[filler_ * n];
  std::fill_n(excess, n, -1.0);
  for (std::size_t k = 0; k < n_species_; ++k) {
    const double* fraction = solution[k].data();
    for (std::size_t i = 0; i < n; ++i) excess[i] += fraction[i];
    if (k == filler_) continue;
    const double* flux = flux_[k];
    double* __restrict residual = &out[k * n];
    for (std::size_t i = 0; i < n; ++i) residual[i] = -rate_[k][i] * width_[i];
    for (std::size_t i = 0; i + 1 < n; ++i) residual[i] += flux[i] - mass_flux[i] * fraction[i];
    for (std::size_t i = 1; i < n; ++i) residual[i] -= flux[i - 1] - mass_flux[i - 1] * fraction[i];
  }
}

// The balance of enthalpy less h_k times each species' balance, so that both forms hold on the grid.
void ReactingFlow::energy_residual(const Solution& solution, std::span<double> out) const {
  const std::size_t n = solution.n_points();
  const auto temperature = solution[temperature_component()];
  if (const auto& single = description_.single_step) {
    const double rise = single->burnt_temperature - single->unburnt_temperature;
    for (std::size_t i = 0; i < n; ++i)
      out[i] = temperature[i] - single->unburnt_temperature - rise * solution[1][i];
    return;
  }
  const auto mass_flux = solution[mass_flux_component()];
  std::vector<double> heating(n - 1);
  for (std::size_t k = 0; k < n_species_; ++k) {
    for (std::size_t i = 0; i + 1 < n; ++i)
      heating[i] += flux_[k][i] * (enthalpy_[k][i + 1] - enthalpy_[k][i]);
  }
  for (std::size_t i = 0; i < n; ++i) out[i] = -heat_release_[i] * width_[i];
  for (std::size_t i = 0; i + 1 < n; ++i) {
    const double convection = mass_flux[i] * (heat_capacity_[i] + heat_capacity_[i + 1]) / 2;
    const double share = next_point_share(convection, conductance_[i]);
    const double conduction = conductance_[i] * (temperature[i + 1] - temperature[i]);
    out[i] += share * heating[i] - conduction;
    out[i + 1] += (1 - share) * heating[i] + conduction;
  }
}

void ReactingFlow::residual(const Solution& solution, Coefficients coefficients, std::span<double> out) {
  update_points(solution);
  if (coefficients == Coefficients::update) update_transport(solution);
  update_fluxes(solution);
  species_residuals(solution, out);
  energy_residual(solution, out.subspan(temperature_component() * solution.n_points()));
}

void ReactingFlow::inertia(std::span<double> out) const {
  const std::size_t n = density_.size();
  for (std::size_t i = 0; i < n; ++i) {
    const double mass = density_[i] * width_[i];
    for (std::size_t k = 0; k < n_species_; ++k) out[k * n + i] = k == filler_ ? 0 : mass;
    out[temperature_component() * n + i] = description_.single_step ? 0 : mass * heat_capacity_[i];
  }
}

}  // namespace flamebrush::flamelet
