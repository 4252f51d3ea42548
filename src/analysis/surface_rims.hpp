#pragma once

#include "core/field.hpp"
#include "io/writers/surface.hpp"

/// Marching cubes reach from point to point, but volumes reach half a cell further: to the faces of the
/// domain, and to those of solid cells. These carry iso-surfaces as far.
namespace flamebrush::analysis {

/// Fields on a box of points. The first is the one that is cut, and the second the share of a cell that
/// counts, which is NaN in cells that are not data.
class Patch {
 public:
  /// Room for the fields, whose values the caller sets.
  Patch(const Box& box, std::size_t n_fields) : box_(box), memory_(n_fields * box.n_cells()) {}

  View operator[](std::size_t field) { return {&memory_[field * box_.n_cells()], box_}; }
  std::vector<ConstView> views();

 private:
  Box box_;
  std::vector<double> memory_;
};

/// A grid with a further point on each open face that has none.
class RimmedGrid {
 public:
  /// Without rims, it is the grid itself.
  RimmedGrid(const Grid& grid, bool has_rims);

  const Grid& grid() const { return rimmed_; }
  /// The place in this grid of a box of the original's points, with the face points beside it.
  Box box_of(const Box& points) const;
  /// Fills a patch on box_of(points). On the faces, the fields continue along straight lines.
  void fill(const std::vector<Field>& fields, const Box& points, Patch& patch) const;

 private:
  Grid rimmed_;
  Index3 shape_;
  Index3 n_below_{};
  Index3 n_above_{};
};

/// Calls `add` with the surface in each cube that has corners both in the fluid and outside it. The surface
/// runs straight on to the latter, whose share is 0, so that it counts up to the faces between them.
void cut_beside_solids(const Grid& grid, const std::vector<ConstView>& fields, double level,
                       const std::function<void(io::Surface)>& add);

}  // namespace flamebrush::analysis
