#pragma once

#include "flamelet/manifolds/family.hpp"
#include "flamelet/manifolds/state_mesh.hpp"

namespace flamebrush::flamelet {

/// How a control varies in a family.
struct Extent {
  /// Throws InputError if the control does not vary.
  Extent(const Family& family, const LinearForm& form, const Place& place);

  double range() const { return high - low; }
  /// Whether it is constant along each member, but for what the flames' grids make it err by.
  bool is_conserved() const;

  double low, high;
  double along = 0;  ///< The most that it varies within one member.
};

/// Joins the members at equal shares of their lengths in the space of T and the controls.
/// The mesh follows each member to a small share of each column's peak, whose inverse is in `scales`.
StateMesh join_members(const Family& family, const std::vector<LinearForm>& forms,
                       const std::vector<Extent>& extents, const std::vector<double>& scales);

}  // namespace flamebrush::flamelet
