#include "physics/tabulated.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "core/log.hpp"
#include "core/text.hpp"
#include "flamelet/files/table_file.hpp"
#include "physics/catalogue.hpp"

namespace flamebrush::physics {
namespace {

constexpr const char* handle_name = "table";
constexpr double tolerance = 0.01;  ///< As a share of a column's peak.

}  // namespace

Tabulated::Tabulated(std::string name, flamelet::Manifold manifold)
    : name_(std::move(name)),
      manifold_(std::move(manifold)),
      columns_(std::exchange(manifold_.columns, {})),
      model_(chemistry::make_model({}, manifold_.chemistry)) {
  if (!model_ || columns_.empty())
    throw InputError("this table lacks its chemistry or its values. Tabulate again.");
}

StateSet& Tabulated::nodes(const Setup& setup) {
  if (nodes_) return *nodes_;
  Setup outer = setup;
  outer.tables.clear();  // They own this one.
  columns_.push_back({{"p", "Pa"}, std::vector<double>(manifold_.n_nodes(), manifold_.pressure)});
  return nodes_.emplace(outer, std::move(columns_), manifold_.pressure, model_);
}

// What a kernel computes from many columns need not inherit their errors, so only arithmetic is followed.
void Tabulated::warn_of_loose_columns(graph::NodeId node) {
  const graph::Graph& graph = nodes_.value().quantities().graph();
  for (std::set<graph::NodeId> waiting{node}; !waiting.empty();) {
    const graph::Node& source = graph[waiting.extract(*waiting.rbegin()).value()];
    if (source.as<graph::nodes::Pointwise>() != nullptr)
      waiting.insert(source.inputs.begin(), source.inputs.end());
    const auto* column = source.as<graph::nodes::Read>();
    const auto error = manifold_.errors.find(column != nullptr ? column->variable : "");
    if (error == manifold_.errors.end() || error->second <= tolerance) continue;
    log::warning(fmt::format("the table {} misses {} by up to {:.2g} % of its peak, even in the states that "
                             "it was built from.",
                             name_, error->first, 100 * error->second),
                 "Its errors.csv says where; more points or other controls may do better.");
  }
}

const Tabulated::Prepared& Tabulated::prepared(
    const std::string& purpose, graph::NodeId node,
    const std::function<flamelet::Manifold(flamelet::Manifold)>& transform) {
  if (const auto found = prepared_.find({purpose, node}); found != prepared_.end()) return found->second;
  warn_of_loose_columns(node);
  flamelet::Manifold one = manifold_;
  one.columns.push_back({{}, nodes_.value().values(node)});
  one = transform(std::move(one));
  return prepared_[{purpose, node}] = {
             std::make_shared<flamelet::Normalisation>(one),
             std::make_shared<numerics::Lookup>(one.axes(),
                                                std::vector<std::vector<double>>{one.columns[0].values})};
}

std::vector<graph::NodeId> normalise(graph::Graph& graph,
                                     const std::shared_ptr<const flamelet::Normalisation>& limits,
                                     const std::vector<graph::NodeId>& controls) {
  const std::size_t n = controls.size();
  const auto run = [limits, n](std::size_t size, const double* const* in, double* const* out) {
    // A later coordinate needs the earlier ones, whether or not they are outputs.
    std::vector<double*> coordinates(out, out + n);
    std::vector<std::vector<double>> spare;
    for (double*& coordinate : coordinates) {
      if (coordinate == nullptr) coordinate = spare.emplace_back(size).data();
    }
    limits->apply(size, in, coordinates.data(), out[n]);
  };
  const graph::nodes::Kernel kernel{"table limits", std::to_string(limits->digest()), n + 1, run, false};
  std::vector<graph::NodeId> outputs;
  for (std::size_t i = 0; i <= n; ++i) outputs.push_back(graph.kernel(kernel, controls, i));
  return outputs;
}

void load_tables(const Setting& tables, Setup& setup) {
  for (const Setting& entry : tables.entries()) {
    const std::string& name = entry.key();
    if (!graph::is_identifier(name) || catalogue().contains(name) || setup.definitions.all().contains(name))
      entry.key_place().fail(
          fmt::format("'{}' is taken, or is no plain name. Give the table another.", name));
    const auto table = at_place(entry.place(), [&] {
      return std::make_shared<Tabulated>(name, flamelet::read_manifold(entry.path()));
    });
    setup.tables[name] = table;
    if (setup.model) continue;
    setup.model = table->model();
    setup.model_problem.clear();
    log::note(
        fmt::format("the chemistry is that of the table {}: {}.", name, setup.model->description().name));
  }
}

Value table_handle(graph::Graph& graph, const std::string& name) {
  const auto run = [](std::size_t size, const double* const*, double* const* out) {
    std::fill_n(out[0], size, NAN);
  };
  return {{graph.kernel({handle_name, name, 1, run, false}, {graph.index(0)}, 0)}};
}

Tabulated& table_of(Frame& frame) {
  const graph::NodeId handle = frame("table").node();
  std::vector<std::string> names;
  for (const auto& [name, table] : frame.setup().tables) {
    names.push_back(name);
    if (table_handle(frame.graph(), name).node() != handle) continue;
    table->is_used_ = true;
    return *table;
  }
  throw InputError(fmt::format("its first argument must name a table. {}",
                               names.empty() ? "Add one, as in `tables: {fgm: fgm/table.h5}`."
                                             : fmt::format("Those under `tables` are: {}.", join(names))));
}

}  // namespace flamebrush::physics
