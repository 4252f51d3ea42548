#pragma once

#include <memory>
#include <vector>

#include "chemistry/reactor/reactor.hpp"
#include "flamebrush/core/snapshot.hpp"
#include "flamelet/flamelet.hpp"
#include "solver/mesh.hpp"

namespace flamebrush::solver {

/// A chemistry model as the solver carries it. The scalars of a single-step model are c alone, and those of
/// any other are the mass fractions and then T.
class Gas {
 public:
  Gas() = default;
  /// From the pressure [Pa], and the fresh gas's temperature [K] and mass fractions.
  Gas(std::shared_ptr<const chemistry::Model> model, double pressure, double temperature,
      const std::vector<double>& mass_fractions);

  const chemistry::Model& model() const { return *model_; }
  bool is_single_step() const { return model_->description().single_step.has_value(); }
  double pressure() const { return pressure_; }
  const std::vector<Variable>& scalars() const { return scalars_; }
  /// The scalars at a place [m] in a laminar flame; beyond its ends, those of the ends.
  std::vector<double> scalars_at(const flamelet::Flamelet& flame, double place) const;
  /// The species that is not convected, but makes the mass fractions sum to 1.
  std::optional<std::size_t> bath() const { return bath_; }

  const std::vector<double>& fresh() const { return fresh_; }
  double fresh_density() const { return fresh_density_; }
  /// [Pa s]; a single-step model has it everywhere.
  double fresh_viscosity() const { return fresh_viscosity_; }
  /// rho D [kg/m/s] of a single-step model.
  double rho_diffusivity() const { return rho_diffusivity_; }

  /// 1/rho [m^3/kg] by the equation of state.
  View specific_volume(Workspace& work, const Fields& scalars, const Box& box) const;

  /// Packed cells, as the model takes them.
  struct Batch {
    std::size_t size;
    double* temperature;
    std::vector<double*> mass_fractions;

    chemistry::StateBatch with(const double* density) const {
      return {size, density, temperature, mass_fractions.data()};
    }
  };
  /// From one packed array for each scalar, which the batch refers to.
  Batch batch(Workspace& work, const std::vector<double*>& scalars, Index size) const;
  /// From copies of a box of fields.
  Batch batch(Workspace& work, const Fields& scalars, const Box& box) const;

  /// cp [J/kg/K] of the mixture.
  View heat_capacity(Workspace& work, const Batch& cells, const Box& box) const;
  /// Adds each scalar's rate of change by reaction [1/s or K/s] to `rates`.
  void add_reaction(const Mesh& mesh, const Field& density, const Fields& scalars, const Box& box,
                    const Fields& rates) const;

 private:
  std::vector<double> scalars_of(double temperature, const std::vector<double>& mass_fractions) const;

  std::shared_ptr<const chemistry::Model> model_;
  double pressure_ = 0;
  std::vector<Variable> scalars_;
  std::optional<std::size_t> bath_;
  std::vector<double> fresh_;
  double fresh_density_ = 0;
  double fresh_viscosity_ = 0;
  double rho_diffusivity_ = 0;
};

/// `count` packed arrays on a box.
std::vector<double*> take_rows(Workspace& work, std::size_t count, const Box& box);

}  // namespace flamebrush::solver
