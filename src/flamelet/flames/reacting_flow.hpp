#pragma once

#include <span>
#include <vector>

#include "chemistry/model.hpp"
#include "flamelet/numerics/newton.hpp"

namespace flamebrush::flamelet {

/// The share of the next point in a convected face value: 1/Pe - 1/(exp(Pe) - 1), with exp cut after its
/// cubic term. It tends to 1/2, which is second order, on fine grids, and keeps coarse ones free of wiggles.
double next_point_share(double convection, double diffusion);

/// The species and energy equations of a 1D flow at constant pressure, in finite volumes around the points:
///
///     rho dY_k/dt + m dY_k/dx + dj_k/dx = omega_k
///     rho c_p dT/dt + (m c_p + sum c_p,k j_k) dT/dx = d(lambda dT/dx)/dx + heat_release
///
/// They conserve elements and enthalpy exactly. The components are the mass fractions, then T, then the mass
/// flux m [kg/m^2/s] between a point and the next. A Problem adds the equation for m, further components, and
/// whatever boundary conditions differ from the natural one, which is no diffusion through the ends.
class ReactingFlow {
 public:
  enum class Viscosity { unused, wanted };

  /// The equation of species `filler` is replaced by the condition that the mass fractions sum to 1.
  ReactingFlow(const chemistry::Model& model, double pressure, std::size_t filler,
               Viscosity viscosity = Viscosity::unused);

  std::size_t temperature_component() const { return n_species_; }
  std::size_t mass_flux_component() const { return n_species_ + 1; }

  /// Fills the rows of the mass fractions and of T.
  void residual(const Solution& solution, Coefficients coefficients, std::span<double> out);
  void inertia(std::span<double> out) const;

  // Of the solution last given to residual():
  std::span<const double> density() const { return density_; }      ///< At the points [kg/m^3].
  std::span<const double> width() const { return width_; }          ///< Of their volumes [m].
  std::span<const double> viscosity() const { return viscosity_; }  ///< Between them, if wanted [Pa s].

 private:
  /// One array for each species.
  struct SpeciesArrays {
    std::vector<double> values;
    std::vector<double*> rows;
    void resize(std::size_t n_species, std::size_t size);
    double* operator[](std::size_t species) const { return rows[species]; }
  };

  void update_transport(const Solution& solution);
  void update_points(const Solution& solution);
  void update_fluxes(const Solution& solution);
  void species_residuals(const Solution& solution, std::span<double> out) const;
  void energy_residual(const Solution& solution, std::span<double> out) const;

  const chemistry::Model& model_;
  const chemistry::Description& description_;
  double pressure_;
  std::size_t n_species_;
  std::size_t filler_;
  bool wants_viscosity_;

  // At the points.
  std::vector<double> width_, molar_mass_, density_, heat_capacity_, heat_release_;
  SpeciesArrays enthalpy_, rate_, species_heat_capacity_;
  // Between them.
  std::vector<double> viscosity_;
  std::vector<double> conductance_;  ///< lambda / dx
  SpeciesArrays permeance_;          ///< rho D_k / dx
  SpeciesArrays soret_;              ///< D^T_k / (Y_k dx)
  SpeciesArrays face_fraction_, flux_;
};

}  // namespace flamebrush::flamelet
