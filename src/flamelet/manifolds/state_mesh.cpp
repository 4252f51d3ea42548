#include "flamelet/manifolds/state_mesh.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <mutex>
#include <numeric>

#include "core/threads.hpp"

namespace flamebrush::flamelet {
namespace {

constexpr std::size_t max_corners = numerics::Lookup::max_axes + 1;
constexpr double infinity = std::numeric_limits<double>::infinity();

struct Corner {
  std::array<double, max_corners - 1> controls;
  std::array<double, max_corners> weights;  ///< Of the piece's vertices.
};

/// A simplex of the mesh, or a simplex in a cut through one.
struct Piece {
  std::array<std::size_t, max_corners> vertices;
  std::array<Corner, max_corners> corners;
};

Corner between(Corner from, const Corner& to, std::size_t axis, double level) {
  const double change = to.controls[axis] - from.controls[axis];
  const double share = change == 0 ? 0 : std::clamp((level - from.controls[axis]) / change, 0.0, 1.0);
  for (std::size_t i = 0; i < from.controls.size(); ++i)
    from.controls[i] += share * (to.controls[i] - from.controls[i]);
  for (std::size_t i = 0; i < max_corners; ++i) from.weights[i] += share * (to.weights[i] - from.weights[i]);
  return from;
}

/// A cut's corners are the pairs of a corner below and one above. Each staircase through those pairs is one
/// of its simplices.
void cut(const Piece& piece, std::size_t n_corners, std::size_t axis, double level, std::vector<Piece>& out) {
  std::array<const Corner*, max_corners> below{};
  std::array<const Corner*, max_corners> above{};
  int n_below = 0;
  int n_above = 0;
  for (std::size_t i = 0; i < n_corners; ++i)
    (piece.corners[i].controls[axis] <= level ? below[n_below++] : above[n_above++]) = &piece.corners[i];
  if (n_below == 0 || n_above == 0) return;
  for (unsigned steps = 0; steps < 1U << (n_corners - 2); ++steps) {
    if (std::popcount(steps) != n_below - 1) continue;
    Piece& part = out.emplace_back(piece);
    for (std::size_t step = 0, i = 0, j = 0; step + 1 < n_corners; ++step) {
      part.corners[step] = between(*below[i], *above[j], axis, level);
      ++((steps >> step & 1U) != 0 ? i : j);
    }
  }
}

/// The ends of an axis are cut a little inside, where a cut still has its full extent.
double level_of(double low, double high, double node) {
  return low + (high - low) * std::clamp(node, 1e-8, 1 - 1e-8);
}

class Sampler {
 public:
  Sampler(const StateMesh& mesh, const std::vector<double>& scales, Manifold& manifold)
      : mesh_(mesh), scales_(scales), manifold_(manifold), n_axes_(mesh.shape.size()), strides_(n_axes_, 1) {
    std::size_t count = 1;
    for (Control& control : manifold.controls) {
      control.low.assign(count, 0);
      control.high.assign(count, 0);
      count *= control.nodes.size();
    }
    for (Column& column : manifold.columns) column.values.assign(count, 0);
    folds_ = {std::vector<double>(count), std::vector<double>(scales.size())};
    for (std::size_t axis = n_axes_ - 1; axis-- > 0;)
      strides_[axis] = strides_[axis + 1] * mesh.shape[axis + 1];
  }

  Folds run() {
    const std::vector<Cell> cells = list_cells();
    if (n_axes_ == 1) {
      std::vector<Piece> segments;
      for (const Cell& cell : cells)
        for_each_simplex(cell, [&](const Piece& piece) { segments.push_back(piece); });
      fill(segments, 0, 0);
      return folds_;
    }
    Control& first = manifold_.controls[0];
    const auto extremes = std::minmax_element(mesh_.controls[0].begin(), mesh_.controls[0].end());
    first.low[0] = *extremes.first;
    first.high[0] = *extremes.second;
    parallel_for(std::ssize(first.nodes), [&](Index node) {
      const double level = level_of(first.low[0], first.high[0], first.nodes[node]);
      std::vector<Piece> pieces;
      for (const Cell& cell : cells) {
        if (cell.low <= level && level < cell.high)
          for_each_simplex(cell, [&](const Piece& piece) { cut(piece, n_axes_ + 1, 0, level, pieces); });
      }
      fill(pieces, 1, node);
    });
    return folds_;
  }

 private:
  struct Cell {
    std::size_t first_vertex;
    double low, high;  ///< Of the first control.
  };

  std::vector<Cell> list_cells() const {
    std::vector<Cell> cells;
    for (std::size_t vertex = 0; vertex < mesh_.controls[0].size(); ++vertex) {
      bool is_inside = true;
      for (std::size_t axis = 0; axis < n_axes_; ++axis)
        is_inside = is_inside && vertex / strides_[axis] % mesh_.shape[axis] + 1 < mesh_.shape[axis];
      if (!is_inside) continue;
      Cell& cell = cells.emplace_back(Cell{vertex, infinity, -infinity});
      for (std::size_t corner = 0; corner < std::size_t{1} << n_axes_; ++corner) {
        std::size_t at = vertex;
        for (std::size_t axis = 0; axis < n_axes_; ++axis) at += (corner >> axis & 1) * strides_[axis];
        cell.low = std::min(cell.low, mesh_.controls[0][at]);
        cell.high = std::max(cell.high, mesh_.controls[0][at]);
      }
    }
    return cells;
  }

  /// Kuhn's simplices: one for each order in which to step along the indices.
  template <class Visit>
  void for_each_simplex(const Cell& cell, const Visit& visit) const {
    std::vector<std::size_t> order(n_axes_);
    std::iota(order.begin(), order.end(), 0);
    do {
      Piece piece{};
      for (std::size_t i = 0; i <= n_axes_; ++i) {
        piece.vertices[i] = i == 0 ? cell.first_vertex : piece.vertices[i - 1] + strides_[order[i - 1]];
        piece.corners[i].weights[i] = 1;
        for (std::size_t axis = 0; axis < n_axes_; ++axis)
          piece.corners[i].controls[axis] = mesh_.controls[axis][piece.vertices[i]];
      }
      visit(piece);
    } while (std::next_permutation(order.begin(), order.end()));
  }

  /// The corner nearest to a level, as a piece: for a cut that falls into a gap, or has no extent.
  Piece nearest(const std::vector<Piece>& pieces, std::size_t axis, double level) const {
    Piece best{};
    double distance = infinity;
    for (const Piece& piece : pieces) {
      for (std::size_t i = 0; i + axis <= n_axes_; ++i) {
        if (std::abs(piece.corners[i].controls[axis] - level) >= distance) continue;
        distance = std::abs(piece.corners[i].controls[axis] - level);
        best.vertices = piece.vertices;
        best.corners.fill(piece.corners[i]);
      }
    }
    return best;
  }

  /// Fills all that lies under node `outer` of the controls before `axis`, from the cut there.
  void fill(const std::vector<Piece>& pieces, std::size_t axis, std::size_t outer) {
    const std::size_t n_corners = n_axes_ + 1 - axis;
    Control& control = manifold_.controls[axis];
    double low = infinity;
    double high = -infinity;
    for (const Piece& piece : pieces) {
      for (std::size_t i = 0; i < n_corners; ++i) {
        low = std::min(low, piece.corners[i].controls[axis]);
        high = std::max(high, piece.corners[i].controls[axis]);
      }
    }
    control.low[outer] = low;
    control.high[outer] = high;
    if (n_corners == 2) return fill_line(pieces, axis, outer);
    const bool is_flat = high - low <= 1e-12 * std::abs(high);
    for (std::size_t node = 0; node < control.nodes.size(); ++node) {
      const double level = level_of(low, high, control.nodes[node]);
      std::vector<Piece> parts;
      for (const Piece& piece : pieces) {
        if (!is_flat) {
          cut(piece, n_corners, axis, level, parts);
          continue;
        }
        parts.insert(parts.end(), 2, piece);  // Two faces hold all the corners.
        parts.back().corners[0] = piece.corners[n_corners - 1];
      }
      if (parts.empty()) parts.push_back(nearest(pieces, axis, level));
      fill(parts, axis + 1, outer * control.nodes.size() + node);
    }
  }

  void fill_line(const std::vector<Piece>& segments, std::size_t axis, std::size_t outer) {
    const Control& control = manifold_.controls[axis];
    std::vector<double> levels;
    for (const double node : control.nodes)
      levels.push_back(std::lerp(control.low[outer], control.high[outer], node));
    std::vector<bool> is_filled(levels.size());
    const std::size_t n_columns = manifold_.columns.size();
    std::vector<double> values(n_columns);
    std::vector<double> gaps(n_columns);
    const auto put = [&](const Piece& segment, std::size_t node) {
      const Corner point = between(segment.corners[0], segment.corners[1], axis, levels[node]);
      std::fill(values.begin(), values.end(), 0.0);
      for (std::size_t i = 0; i <= n_axes_; ++i) {
        const double* vertex = &mesh_.values[segment.vertices[i] * n_columns];
        for (std::size_t c = 0; c < n_columns; ++c) values[c] += point.weights[i] * vertex[c];
      }
      const std::size_t at = outer * levels.size() + node;
      for (std::size_t c = 0; c < n_columns; ++c) {
        double& stored = manifold_.columns[c].values[at];
        if (!is_filled[node]) stored = values[c];
        const double gap = std::abs(values[c] - stored) * scales_[c];
        folds_.by_node[at] = std::max(folds_.by_node[at], gap);
        gaps[c] = std::max(gaps[c], gap);
      }
      is_filled[node] = true;
    };
    for (const Piece& segment : segments) {
      const auto [from, to] =
          std::minmax(segment.corners[0].controls[axis], segment.corners[1].controls[axis]);
      for (auto level = std::lower_bound(levels.begin(), levels.end(), from);
           level != levels.end() && *level <= to; ++level)
        put(segment, level - levels.begin());
    }
    for (std::size_t node = 0; node < levels.size(); ++node) {
      if (!is_filled[node]) put(nearest(segments, axis, levels[node]), node);
    }
    const std::scoped_lock lock(mutex_);
    for (std::size_t c = 0; c < n_columns; ++c) folds_.by_column[c] = std::max(folds_.by_column[c], gaps[c]);
  }

  const StateMesh& mesh_;
  const std::vector<double>& scales_;
  Manifold& manifold_;
  std::size_t n_axes_;
  std::vector<std::size_t> strides_;
  Folds folds_;
  std::mutex mutex_;  ///< For the folds by column.
};

}  // namespace

Folds sample_mesh(const StateMesh& mesh, const std::vector<double>& scales, Manifold& manifold) {
  return Sampler(mesh, scales, manifold).run();
}

}  // namespace flamebrush::flamelet
