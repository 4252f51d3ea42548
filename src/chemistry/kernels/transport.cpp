// Chapman-Enskog properties of species and pairs, fitted in ln T on the same points as Cantera's.
#include "chemistry/kernels/transport.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "chemistry/kernels/collision_integrals.hpp"
#include "chemistry/kernels/polynomial_fit.hpp"
#include "core/log.hpp"
#include "core/units.hpp"

namespace flamebrush::chemistry {
namespace {

using std::numbers::pi;
constexpr double boltzmann = 1.380649e-23;                    // [J/K]
constexpr double coulomb_factor = 4 * pi * 8.8541878128e-12;  // 4 pi epsilon_0 [F/m]
constexpr std::size_t n_points = 50;
using Samples = std::array<double, n_points>;

/// mu^2/(4 pi epsilon_0 epsilon sigma^3)
double dipole_strength(double dipole_squared, double well_depth, double diameter) {
  return dipole_squared / (coulomb_factor * boltzmann * well_depth * std::pow(diameter, 3));
}

/// The collisions between two kinds of molecule.
class Pair {
 public:
  Pair(const Mechanism& mechanism, std::size_t k, std::size_t j)
      : Pair(*mechanism.molecules[k], *mechanism.molecules[j],
             1 / (1 / mechanism.species[k].molar_mass + 1 / mechanism.species[j].molar_mass)) {}

  double reduced_dipole() const { return reduced_dipole_; }
  CollisionIntegrals::Values integrals(double temperature) const {
    return integrals_.at(temperature / well_depth_);
  }

  /// p D/T^1.5
  double diffusivity(double omega_11) const {
    return 3.0 / 16 * boltzmann * std::sqrt(2 * pi * gas_constant / reduced_molar_mass_) /
           (pi * diameter_ * diameter_ * omega_11);
  }
  /// mu/sqrt(T), for two like molecules.
  double viscosity(double omega_22) const {
    return 5.0 / 16 * boltzmann * std::sqrt(2 * pi * reduced_molar_mass_ / gas_constant) /
           (pi * diameter_ * diameter_ * omega_22);
  }

 private:
  Pair(const Molecule& a, const Molecule& b, double reduced_molar_mass)
      : reduced_molar_mass_(reduced_molar_mass),
        diameter_((a.diameter + b.diameter) / 2),
        well_depth_(std::sqrt(a.well_depth * b.well_depth)),
        reduced_dipole_(dipole_strength(a.dipole * b.dipole, well_depth_, diameter_) / 2),
        integrals_(std::min(reduced_dipole_, CollisionIntegrals::largest_dipole)) {
    if ((a.dipole > 0) == (b.dipole > 0)) return;
    // A polar molecule induces a dipole in the other, which deepens the well.
    const Molecule& polar = a.dipole > 0 ? a : b;
    const Molecule& other = a.dipole > 0 ? b : a;
    const double induction =
        1 + other.polarizability / std::pow(other.diameter, 3) / 4 *
                dipole_strength(polar.dipole * polar.dipole, polar.well_depth, polar.diameter) *
                std::sqrt(polar.well_depth / other.well_depth);
    diameter_ *= std::pow(induction, -1.0 / 6);
    well_depth_ *= induction * induction;
  }

  double reduced_molar_mass_;
  double diameter_;
  double well_depth_;
  double reduced_dipole_;
  CollisionIntegrals integrals_;
};

/// Parker's dependence of the rotational collision number on the reduced temperature: Z is proportional to
/// 1/this.
double parker(double reduced) {
  return 1 + std::pow(pi, 1.5) / std::sqrt(reduced) * (0.5 + 1 / reduced) + (pi * pi / 4 + 2) / reduced;
}

/// lambda W/(mu R) by Warnatz's sum over translation, rotation and vibration. `diffusion` is rho D/mu.
double eucken_factor(const Molecule& molecule, double temperature, double cp_over_r, double diffusion) {
  const double rotation = molecule.rotational_heat_capacity;
  const double collisions = molecule.rotational_relaxation * parker(298 / molecule.well_depth) /
                            parker(temperature / molecule.well_depth);
  const double exchange = (2.5 - diffusion) / (pi / 2 * collisions + 5.0 / 3 * rotation + diffusion);
  return 2.5 * (1.5 - exchange * rotation) + diffusion * (cp_over_r - 2.5 + exchange * rotation);
}

/// Even steps over the range in which every species' thermodynamic data hold.
struct FitPoints {
  Samples temperatures{};
  Samples logs{};

  explicit FitPoints(const Mechanism& mechanism) {
    double lowest = 0;
    double highest = HUGE_VAL;
    for (const NasaPolynomials& nasa : mechanism.thermo) {
      lowest = std::max(lowest, nasa.lowest_temperature);
      highest = std::min(highest, nasa.highest_temperature);
    }
    if (lowest > 500 || highest < 2500) {
      log::note(fmt::format(
          "the thermodynamic data of {} share only the range {} to {} K; transport is fitted from "
          "300 to 3000 K or more all the same.",
          mechanism.name, lowest, highest));
      lowest = std::min(lowest, 300.0);
      highest = std::max(highest, 3000.0);
    }
    for (std::size_t i = 0; i < n_points; ++i) {
      temperatures[i] = lowest + (highest - lowest) * static_cast<double>(i) / (n_points - 1);
      logs[i] = std::log(temperatures[i]);
    }
  }

  TransportFits::Fit fit(const Samples& values, const Samples& scale) const {
    const std::vector<double> c = fit_polynomial(logs, values, scale, 4);
    return {c[0], c[1], c[2], c[3], c[4]};
  }
  /// With the least relative error.
  TransportFits::Fit fit(const Samples& values) const { return fit(values, values); }
};

void fit_species(const Mechanism& mechanism, std::size_t k, const FitPoints& points, TransportFits& fits) {
  const Pair pair(mechanism, k, k);
  if (pair.reduced_dipole() > CollisionIntegrals::largest_dipole) {
    log::warning(fmt::format("the reduced dipole moment of {} in {} is {:.3g}, beyond the tables of "
                             "collision integrals; using {}.",
                             mechanism.species[k].name, mechanism.name, pair.reduced_dipole(),
                             CollisionIntegrals::largest_dipole),
                 "Check the species' transport data.");
  }
  const double molar_mass = fits.molar_masses[k];
  Samples root_viscosity{};
  Samples conductivity{};
  for (std::size_t i = 0; i < n_points; ++i) {
    const double temperature = points.temperatures[i];
    const CollisionIntegrals::Values integrals = pair.integrals(temperature);
    const double viscosity = pair.viscosity(integrals.omega_22);
    const double diffusion = molar_mass / gas_constant * pair.diffusivity(integrals.omega_11) / viscosity;
    root_viscosity[i] = std::sqrt(viscosity / std::sqrt(molar_mass));
    conductivity[i] = viscosity * gas_constant / molar_mass *
                      eucken_factor(*mechanism.molecules[k], temperature,
                                    fits.molar_heat_capacity[k](temperature) / gas_constant, diffusion);
  }
  fits.root_viscosity.push_back(points.fit(root_viscosity));
  fits.conductivity.push_back(points.fit(conductivity));
  for (const double other : fits.molar_masses)
    fits.wilke_weights.push_back(1 / std::sqrt(8 * (1 + molar_mass / other)));
}

void fit_pair(const Mechanism& mechanism, std::size_t k, std::size_t j, const FitPoints& points,
              TransportFits& fits) {
  const Pair pair(mechanism, k, j);
  Samples diffusivity{};
  Samples soret{};
  Samples c_star{};
  for (std::size_t i = 0; i < n_points; ++i) {
    const CollisionIntegrals::Values integrals = pair.integrals(points.temperatures[i]);
    diffusivity[i] = pair.diffusivity(integrals.omega_11);
    c_star[i] = integrals.c_star;
    soret[i] = (1.2 * integrals.c_star - 1) / (fits.molar_masses[k] + fits.molar_masses[j]);
  }
  fits.binary_diffusivity.push_back(points.fit(diffusivity));
  if (fits.diffusion.soret) fits.soret_weights.push_back(points.fit(soret, c_star));
}

}  // namespace

TransportFits::TransportFits(const Mechanism& mechanism, DiffusionModel model) : diffusion(std::move(model)) {
  const std::size_t n_species = mechanism.species.size();
  for (std::size_t k = 0; k < n_species; ++k) {
    molar_masses.push_back(mechanism.species[k].molar_mass);
    inverse_molar_masses.push_back(1 / molar_masses.back());
    molar_heat_capacity.push_back(heat_capacity_curve(mechanism.thermo[k], gas_constant));
  }
  if (mechanism.species_without_transport()) return;
  const FitPoints points(mechanism);
  for (std::size_t k = 0; k < n_species; ++k) fit_species(mechanism, k, points, *this);
  if (diffusion.kind != DiffusionModel::Kind::mixture_averaged) return;
  if (n_species == 1) fit_pair(mechanism, 0, 0, points, *this);
  for (std::size_t k = 0; k < n_species; ++k) {
    for (std::size_t j = 0; j < k; ++j) fit_pair(mechanism, k, j, points, *this);
  }
}

}  // namespace flamebrush::chemistry
