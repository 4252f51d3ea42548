#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "core/field.hpp"
#include "core/partition.hpp"
#include "flamebrush/core/grid.hpp"
#include "numerics/stencil.hpp"
#include "solver/cells.hpp"

namespace flamebrush::solver {

using Fields = std::vector<Field>;

/// The fewest cells that a resolved axis, and a rank's part of it, may have.
inline constexpr Index least_cells = 7;

/// A grid of cubic cells in one, two or three leading axes, at most one of them open, shared among ranks.
/// Scalars lie at the cells' centres. Velocity component a of a cell lies on its upper face along axis a.
class Mesh {
 public:
  /// Throws InputError if there are too many ranks for the grid.
  Mesh(const Grid& grid, const Communicator& comm, int order);

  const Grid& grid() const { return grid_; }
  const Partition& partition() const { return partition_; }
  const Communicator& comm() const { return partition_.comm; }
  const Box& block() const { return partition_.block(); }
  int n_dimensions() const { return n_dimensions_; }
  int order() const { return order_; }
  double spacing() const { return grid_[0].spacing(); }
  std::optional<int> open_axis() const { return open_axis_; }
  /// The largest eigenvalue [1/m^2] of minus the Laplacian.
  double stiffness() const { return stiffness_; }

  /// Zeros on the block and its ghost cells.
  Field make_field() const;
  Fields make_fields(std::size_t count) const;

  /// Runs `work` on the threads for pieces of the block that stay in cache.
  void each_tile(const std::function<void(const Box& tile)>& work) const;
  /// What `work` finds in each tile is added over tiles and ranks, in a fixed order, for the first `n_sums`
  /// values; of the next `n_maxima`, which start as zeros too, the largest is kept.
  std::vector<double> reduce(std::size_t n_sums, std::size_t n_maxima,
                             const std::function<void(const Box& tile, std::span<double> found)>& work) const;

  /// Whether the block reaches the lower (0) or upper (1) end of the open axis.
  bool touches(int side) const;
  /// The block's cross-section at one index of the open axis.
  Box layer(Index index) const { return block().with(*open_axis_, {index, index + 1}); }
  Index n_ghosts() const { return n_ghosts_; }

  /// Sets the ghost cells beyond one open end to the mirror image of the cells inside it.
  void mirror(const Field& field, int side) const;
  /// Fills the ghost cells that lie in other blocks or periods, with one message to each neighbour for all
  /// the fields. Those beyond the open ends must be set first. With `own_axis_only`, field a is filled only
  /// along axis a. Collective.
  void exchange(std::span<const Field> fields, bool own_axis_only = false) const;
  /// Mirrors at both open ends, then exchanges.
  void fill_ghosts(std::span<const Field> fields) const;
  void fill_ghosts(const Field& field) const { fill_ghosts({&field, 1}); }

  const numerics::Stencil& interpolation() const { return interpolation_; }
  const numerics::Stencil& first_at_face() const { return first_at_face_; }
  const numerics::Stencil& first_from_face() const { return first_from_face_; }

 private:
  /// Fills the ghost cells on both sides of `filled` along an axis.
  void wrap_around(int axis, const Box& filled, std::span<const Field> fields) const;
  void swap_with_neighbours(int axis, const Box& filled, std::span<const Field> fields) const;

  Grid grid_;
  int order_;
  int n_dimensions_;
  Index n_ghosts_;
  std::optional<int> open_axis_;
  double stiffness_;
  Partition partition_;
  std::array<std::array<std::optional<int>, 2>, 3> neighbours_;  ///< Ranks, by axis and side.
  std::vector<Box> tiles_;
  numerics::Stencil interpolation_, first_at_face_, first_from_face_;
};

/// Temporary arrays for one tile, and the staggered operators that return them. They last as long as this
/// object. A thread's workspaces share a stack, so only the newest may hand out arrays.
class Workspace {
 public:
  explicit Workspace(const Mesh& mesh);
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;
  ~Workspace();

  /// A packed array of unspecified values.
  View take(const Box& box);
  View copy_of(const ConstView& values, const Box& box);

  View to_face(int axis, const ConstView& centres, const Box& box);
  View from_face(int axis, const ConstView& faces, const Box& box);
  View first_at_face(int axis, const ConstView& centres, const Box& box);
  View first_from_face(int axis, const ConstView& faces, const Box& box);

  /// The faces that an operator reads for the centres of `box`, and the centres that one reads for its faces.
  Box faces_for(int axis, const Box& box) const { return grown(box, axis, reach_, reach_ - 1); }
  Box centres_for(int axis, const Box& box) const { return grown(box, axis, reach_ - 1, reach_); }

 private:
  View apply(const numerics::Stencil& stencil, int axis, const ConstView& in, const Box& box);

  const Mesh& mesh_;
  Index reach_;
  std::size_t n_taken_before_;
};

}  // namespace flamebrush::solver
