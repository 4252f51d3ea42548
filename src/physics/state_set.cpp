#include "physics/state_set.hpp"

#include "core/muted_notes.hpp"
#include "physics/laminar.hpp"

namespace flamebrush::physics {

StateSet::StateSet(const Setup& outer, std::vector<flamelet::Column> columns, std::optional<double> pressure,
                   const std::shared_ptr<const chemistry::Model>& model)
    : snapshot_([&] {
        const Axis axis = Axis::uniform(std::ssize(columns.front().values), 0, 1);
        return std::make_shared<flamelet::ColumnSnapshot>(axis, std::move(columns));
      }()),
      quantities_([&] {
        Setup setup = setup_elsewhere(outer, *snapshot_, pressure, model);
        setup.n_flow_dimensions = 0;
        return setup;
      }()) {}

const std::vector<double>& StateSet::values(std::string_view formula) {
  const log::MutedNotes muted;
  return values(quantities_.lower_internal(formula, std::nullopt).node());
}

const std::vector<double>& StateSet::values(graph::NodeId node) {
  if (const auto found = values_.find(node); found != values_.end()) return found->second;
  graph::Graph& graph = quantities_.graph();
  for (const graph::NodeId source : graph.ancestry({node})) {
    using namespace graph::nodes;
    if (graph[source].as<Stencil>() || graph[source].as<graph::nodes::Profile>() ||
        graph[source].as<Time>() || graph[source].as<Average>()) {
      throw InputError(
          "these states have no place, time or neighbours. Use a function of the local state alone.");
    }
  }
  return values_[node] = values_on(*snapshot_, graph, node);
}

}  // namespace flamebrush::physics
