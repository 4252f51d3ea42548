#pragma once

#include <map>
#include <memory>

#include "io/dataset/dataset.hpp"
#include "solver/state.hpp"

namespace flamebrush::solver {

/// The velocity on the faces of a stored periodic box, repeated along x.
class FrozenTurbulence {
 public:
  explicit FrozenTurbulence(const std::filesystem::path& file);
  /// Fills any range of x with one component.
  void read(int component, const View& out) const;

 private:
  std::unique_ptr<io::Dataset> dataset_;
  std::unique_ptr<Snapshot> box_;
};

/// The inlet and the outlets, and with them the ghost cells of every transported field.
class Boundaries {
 public:
  Boundaries(const Problem& problem, const Mesh& mesh);

  /// Sets the inlet's velocity to that of `ahead` [s] after the clock's convection time.
  void move_inlet(const Clock& clock, double ahead);
  /// Finds the normal velocity on the open ends `duration` [s] after `base`, with rates taken from `from`,
  /// such that the volume that leaves is the volume that enters plus the sum of div u over the cells,
  /// `expansion` [1/s]. Collective.
  void predict(const FlowFields& base, const FlowFields& from, double duration, double expansion);
  /// Puts that on the end faces of a velocity.
  void impose(const Fields& velocity) const;

  /// With `for_divergence`, each component only along its own axis. All are collective.
  void fill_velocity(const Fields& velocity, bool for_divergence = false) const;
  void fill_scalars(const Fields& scalars) const;
  void fill_density(const Field& density) const;

 private:
  bool is_inlet(int side) const { return side == 0 && problem_.inlet; }
  Index end_face(int side) const { return side == 0 ? -1 : mesh_.grid()[*mesh_.open_axis()].size() - 1; }
  View plane(int component, Index index);
  void reflect_normal(const Field& velocity, int side) const;
  void fill_open_ends(const Field& field, double fresh) const;

  const Problem& problem_;
  const Mesh& mesh_;
  double inflow_speed_ = 0;
  std::array<Field, 2> ends_;  ///< The normal velocity on each end that the block touches.
  Fields inflow_;              ///< Each component on the inlet, if the block touches it.
  std::optional<FrozenTurbulence> turbulence_;
  std::map<std::pair<Index, int>, Field> planes_;  ///< The turbulence near the inlet, by index and component.
};

}  // namespace flamebrush::solver
