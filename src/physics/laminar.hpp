#pragma once

#include "numerics/lookup.hpp"
#include "physics/frame.hpp"

namespace flamebrush::physics {

/// The pipeline's flamelet, or else that of its single-step model, which is solved on first use.
/// Throws an InputError that says how to give one.
const flamelet::Flamelet& flamelet_of(const Setup& setup);

/// Values along the flamelet's axis, fresh gas first.
using Profile = std::vector<double>;

/// A setup for other data, with the progress variable, filter, tables and definitions of `outer`, but for
/// those of the state.
Setup setup_elsewhere(const Setup& outer, const Snapshot& data, std::optional<double> pressure,
                      const std::shared_ptr<const chemistry::Model>& model);
/// A node's values on a snapshot that is small enough for each rank to compute whole.
Profile values_on(const Snapshot& snapshot, graph::Graph& graph, graph::NodeId node);

/// The flamelet as a 1D dataset on a fine uniform grid, on which the engine evaluates any expression.
/// It knows the pipeline's progress variable, filter kernel and definitions, but for those of the state.
class LaminarFlame {
 public:
  /// The one with room for filters up to `widest` [m]. It is made once, and lives as long as the setup.
  static LaminarFlame& of(const Setup& setup, double widest = 0);
  LaminarFlame(const Setup& setup, double widest);

  const Axis& x() const { return quantities_.setup().grid[0]; }
  Quantities& quantities() { return quantities_; }

  /// The values of a node of quantities().graph(). They are computed once.
  const Profile& profile(graph::NodeId node);
  /// The same for a scalar formula of our own, such as "tilde(c)", with a filter of `width` [m].
  const Profile& profile(std::string_view formula, double width = 0);
  /// Lowers a formula of a builtin onto this flame, with a filter of `width` [m] if there is one.
  /// The formula sees the builtin's parameters, which are evaluated on this flame too.
  Quantity lower(const Frame& frame, std::string_view formula, std::optional<double> width);

 private:
  Quantities quantities_;
  std::shared_ptr<const Snapshot> snapshot_;
  std::map<graph::NodeId, Profile> profiles_;
};

/// The points at which a profile passes all its earlier values, and so can serve as a table's axis.
/// Warns if it turns back on the way, and throws InputError if it never rises.
std::vector<std::size_t> rising_points(const Profile& profile, std::string_view name);

/// The lookup's tables at these coordinates, as nodes of one kernel.
std::vector<graph::NodeId> look_up(graph::Graph& graph, const std::shared_ptr<const numerics::Lookup>& lookup,
                                   const std::vector<graph::NodeId>& coordinates);

}  // namespace flamebrush::physics
