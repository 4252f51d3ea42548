#include "graph/levels.hpp"

#include <numeric>

#include "core/boxes.hpp"

namespace flamebrush::graph {

using Coarsening = nodes::Profile::Coarsening;

Grid LevelCells::grid() const {
  Grid grid = refinement.levels[level].grid;
  for (int axis = 0; axis < 3; ++axis) {
    if (cells[axis].size() < grid[axis].size()) grid.axes[axis] = grid[axis].subset(cells[axis]);
  }
  return grid;
}

nodes::Profile LevelCells::profile(const nodes::Profile& fine) const {
  const int axis = fine.axis;
  const Axis& points = refinement.levels[level].grid[axis];
  const Range region = refinement.region_on(level)[axis];
  nodes::Profile coarse{axis};
  for (Index cell = cells[axis].begin; cell < cells[axis].end; ++cell) {
    // Margins beyond the region repeat its ends.
    const Range inside = refinement.study_cells(level, axis, std::clamp(cell, region.begin, region.end - 1));
    const double sum =
        std::accumulate(fine.values.begin() + inside.begin, fine.values.begin() + inside.end, 0.0);
    coarse.values.push_back(fine.coarsening == Coarsening::coordinate ? points[cell]
                            : fine.coarsening == Coarsening::level    ? level
                            : fine.coarsening == Coarsening::index
                                ? fine.values[inside.begin + inside.size() / 2]
                            : fine.coarsening == Coarsening::sum ? sum
                                                                 : sum / static_cast<double>(inside.size()));
  }
  return coarse;
}

Selection LevelCells::selection(const Selection& fine) const {
  const Index3& span = refinement.levels[level].span;
  const Index3 first = corner_of(cells);
  Selection coarse{shift(coarsened(shift(fine.region, corner_of(refinement.region)), span),
                         {-first[0], -first[1], -first[2]})};
  for (int axis = 0; axis < 3; ++axis)
    coarse.stride[axis] = std::max<Index>(fine.stride[axis] / span[axis], 1);
  return coarse;
}

std::string given_name(NodeId id) { return " " + std::to_string(id); }

Graph bind_to_level(const Graph& graph, const std::vector<NodeId>& roots, const LevelCells& where,
                    const KnownAverages& averages, const std::vector<NodeId>& given) {
  const std::vector<NodeId> needed = graph.ancestry(roots);
  return graph.bound_to(where.grid(), [&](NodeId id) -> std::optional<Node::Kind> {
    if (!std::binary_search(needed.begin(), needed.end(), id)) return nodes::Pending{};
    if (std::find(given.begin(), given.end(), id) != given.end()) return nodes::Read{given_name(id)};
    if (const auto* profile = graph[id].as<nodes::Profile>()) return where.profile(*profile);
    const auto known = averages.find(id);
    if (known == averages.end()) return std::nullopt;
    const std::optional<int> axis = graph[id].as<nodes::Average>()->axis;
    if (!axis) return nodes::Constant{known->second[0]};
    return where.profile({*axis, known->second});
  });
}

std::vector<Sink> bind_to_level(const Sink& sink, const Graph& original, Graph& bound,
                                const LevelCells& where) {
  Sink whole = sink;
  if (sink.consume) {
    whole.selection = where.selection(sink.selection);
    return {whole};
  }
  const auto index = std::find_if(sink.columns.begin(), sink.columns.end(), [&](NodeId column) {
    const auto* profile = original[column].as<nodes::Profile>();
    return profile != nullptr && profile->coarsening == Coarsening::index;
  });
  if (index == sink.columns.end()) return {whole};
  const int axis = original[*index].as<nodes::Profile>()->axis;
  const auto volume_of = [&](Index plane) {
    const Axis& planes = original.grid()[axis];
    return planes.cell_width(plane) * (axis == 0 && original.grid().is_axisymmetric() ? planes[plane] : 1);
  };
  std::vector<Sink> parts;
  for (Index part = 0; part < where.refinement.levels[where.level].span[axis]; ++part) {
    std::vector<double> planes;
    std::vector<double> shares;
    for (Index cell = where.cells[axis].begin; cell < where.cells[axis].end; ++cell) {
      const Range inside = where.refinement.study_cells(where.level, axis, cell);
      planes.push_back(part < inside.size() ? static_cast<double>(inside.begin + part) : 0);
      double total = 0;
      for (Index plane = inside.begin; plane < inside.end; ++plane) total += volume_of(plane);
      shares.push_back(part < inside.size() ? volume_of(inside.begin + part) / total : 0);
    }
    Sink& one = parts.emplace_back(whole);
    one.columns[0] =
        bound.pointwise(Operation::weigh, {bound.profile(axis, std::move(shares)), one.columns[0]});
    one.columns[index - sink.columns.begin()] = bound.profile(axis, std::move(planes));
  }
  return parts;
}

}  // namespace flamebrush::graph
