#include "graph/window.hpp"

#include <set>

#include "core/boxes.hpp"

namespace flamebrush::graph {
namespace {

/// Whether a Fourier transform of this length is fast.
bool is_smooth(Index length) {
  for (const Index factor : {2, 3, 5}) {
    while (length % factor == 0) length /= factor;
  }
  return length == 1;
}

Index stencil_reach(const nodes::Stencil& stencil, const Grid& grid) {
  // One more than the central reach, since a cut's last face is not one that the whole axis would use.
  // Windows are two margins long at least, which then also holds the one-sided stencils at a true boundary.
  if (stencil.coarse_spacing == 0 && !stencil.beside_gaps) return stencil.order / 2 + 1;
  const numerics::Stencil built = stencil.on(grid);
  Index farthest = 0;
  for (Index i = 0; i < grid[0].size(); ++i) {
    const Range reach = built.reach({i, i + 1});
    farthest = std::max({farthest, i - reach.begin, reach.end - 1 - i});
  }
  return farthest + 1;
}

/// Equal for nodes that share a stencil.
auto identity(const nodes::Stencil& stencil) {
  return std::tuple(stencil.axis, stencil.kind, stencil.order, stencil.coarse_spacing, stencil.beside_gaps,
                    stencil.parity);
}
using Identity = decltype(identity({}));

}  // namespace

Grid Window::grid(const Grid& whole) const {
  Grid result = whole;
  if (planes == whole.box()[0]) return result;
  result.axes[0] =
      whole[0].is_periodic() ? Axis::uniform(planes.size(), 0, whole[0].spacing()) : whole[0].subset(planes);
  return result;
}

std::optional<Index> margin_along_x(const Graph& graph, const std::vector<Sink>& sinks) {
  std::vector<NodeId> roots;
  for (const Sink& sink : sinks) roots.insert(roots.end(), sink.columns.begin(), sink.columns.end());
  std::vector<Index> margins(graph.size());
  std::map<std::pair<numerics::FilterKernel, double>, std::optional<Index>> filter_reaches;
  for (const NodeId id : graph.ancestry(roots)) {
    const Node& node = graph[id];
    for (const NodeId input : node.inputs) margins[id] = std::max(margins[id], margins[input]);
    if (node.as<nodes::Average>()) return std::nullopt;
    if (const auto* stencil = node.as<nodes::Stencil>(); stencil != nullptr && stencil->axis == 0) {
      margins[id] += stencil_reach(*stencil, graph.grid());
    }
    if (const auto* filter = node.as<nodes::Filter>(); filter != nullptr && filter->widths[0] > 0) {
      const auto [entry, added] = filter_reaches.try_emplace({filter->kernel, filter->widths[0]});
      if (added) entry->second = numerics::filter_reach(graph.grid()[0], filter->kernel, filter->widths[0]);
      if (!entry->second) return std::nullopt;
      margins[id] += *entry->second;
    }
  }
  return *std::max_element(margins.begin(), margins.end());
}

std::vector<Window> cut_windows(const Axis& axis, Index margin, Index max_planes) {
  const Index n = axis.size();
  Index length = std::min(max_planes, n - 1);
  while (length > 1 && !is_smooth(length)) --length;
  std::vector<Window> windows;
  for (Index done = 0; done < n && length > 2 * margin; done = windows.back().core.end) {
    const Index begin = done == 0 && !axis.is_periodic() ? 0 : done - margin;
    const Index end = axis.is_periodic() ? n + margin : n;
    if (begin + length < end) {
      windows.push_back({{begin, begin + length}, {done, begin + length - margin}});
      continue;
    }
    Index last_length = std::max<Index>(end - begin, std::min(length, 2 * margin));
    while (!is_smooth(last_length)) ++last_length;
    windows.push_back({{end - last_length, end}, {done, n}});
  }
  return windows;
}

Stencils::Stencils(const Graph& graph, const Schedule& schedule, const Grid& grid) : grid_(grid) {
  std::map<Identity, std::shared_ptr<const numerics::Stencil>> built;
  for (const auto& [stored, field] : schedule.stored) {
    for (const NodeId id : field.stencils) {
      const nodes::Stencil& wanted = *graph[id].as<nodes::Stencil>();
      auto& stencil = built[identity(wanted)];
      if (!stencil) stencil = std::make_shared<numerics::Stencil>(wanted.on(grid));
      of_node_[id] = {wanted.axis, stencil};
    }
  }
}

Index Stencils::n_bytes(const Graph& graph, const Schedule& schedule) {
  std::set<Identity> seen;
  Index total = 0;
  for (const auto& [stored, field] : schedule.stored) {
    for (const NodeId id : field.stencils) {
      const nodes::Stencil& wanted = *graph[id].as<nodes::Stencil>();
      if (seen.insert(identity(wanted)).second)
        total += numerics::stencil_bytes(graph.grid()[wanted.axis], wanted.order, wanted.coarse_spacing > 0);
    }
  }
  return total;
}

Box Stencils::padded(const Box& box, const std::vector<NodeId>& stencils) const {
  Box result = box;
  for (std::size_t i = 0; !box.empty() && i < stencils.size(); ++i) {
    const Entry& entry = of_node_.at(stencils[i]);
    result[entry.axis] = hull(result[entry.axis], entry.stencil->reach(box[entry.axis]));
  }
  return result;
}

}  // namespace flamebrush::graph
