#include "checks/evidence.hpp"

#include <algorithm>

namespace flamebrush::checks {

using namespace graph::nodes;

Span span_of(const Values& values) {
  Span span;
  for (const double value : values) span.add(value);
  return span;
}

double median_of(Values values) {
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  if (values.empty()) return NAN;
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

bool is_plateau(const Values& fraction, double value) {
  const auto n_known =
      std::count_if(fraction.begin(), fraction.end(), [](double one) { return !std::isnan(one); });
  const auto n_alike = std::count_if(fraction.begin(), fraction.end(),
                                     [&](double one) { return std::abs(one - value) < 0.005; });
  return 100 * n_alike > n_known;
}

bool is_local(const graph::Graph& graph, NodeId node) {
  const std::vector<NodeId> sources = graph.ancestry({node});
  return std::all_of(sources.begin(), sources.end(), [&](NodeId id) {
    const graph::Node& source = graph[id];
    return source.as<Constant>() || source.as<Time>() || source.as<Profile>() || source.as<Read>() ||
           source.as<Pointwise>() || source.as<Kernel>() || source.as<Output>();
  });
}

Evidence::Evidence(const graph::Graph& graph, const std::vector<NodeId>& nodes, std::optional<NodeId> fluid,
                   const Sample& sample)
    : sample_(sample), is_data_(sample.cells().size(), 1) {
  evaluate(graph, nodes);
  for (auto& [node, values] : values_) {
    for (const std::string& variable : graph.variables({node})) {
      const std::vector<char>& is_known = sample[variable].is_known;
      for (std::size_t cell = 0; cell < values.size(); ++cell) {
        if (is_known[cell] == 0) values[cell] = NAN;
      }
    }
  }
  if (!fluid) return;
  const Values& shares = values_.at(*fluid);
  for (std::size_t cell = 0; cell < shares.size(); ++cell) {
    if (!(shares[cell] > 0)) discard(cell);
  }
}

void Evidence::discard(std::size_t cell) {
  is_data_[cell] = 0;
  for (auto& [node, values] : values_) values[cell] = NAN;
}

/// The cells are scattered, so the engine's operations and kernels run on batches of them instead of on
/// tiles.
void Evidence::evaluate(const graph::Graph& graph, const std::vector<NodeId>& nodes) {
  constexpr std::size_t batch = 256;
  const std::vector<NodeId> order = graph.ancestry(nodes);
  std::vector<Values> registers(graph.size());
  for (const NodeId id : order) {
    const auto* kernel = graph[id].as<Kernel>();
    registers[id].resize(batch * (kernel != nullptr ? kernel->n_outputs : 1));
  }
  for (const NodeId id : nodes) values_[id].resize(cells().size());

  std::vector<const double*> inputs;
  for (std::size_t first = 0; first < cells().size(); first += batch) {
    const std::size_t size = std::min(batch, cells().size() - first);
    for (const NodeId id : order) {
      const graph::Node& node = graph[id];
      double* out = registers[id].data();
      inputs.clear();
      for (const NodeId input : node.inputs) inputs.push_back(registers[input].data());
      if (const auto* pointwise = node.as<Pointwise>()) {
        graph::apply(pointwise->operation, size, inputs.data(), out);
      } else if (const auto* read = node.as<Read>()) {
        std::copy_n(&sample_[read->variable].values[first], size, out);
      } else if (const auto* kernel = node.as<Kernel>()) {
        std::vector<double*> outputs;
        for (std::size_t i = 0; i < kernel->n_outputs; ++i) outputs.push_back(out + i * batch);
        kernel->run(size, inputs.data(), outputs.data());
      } else if (const auto* output = node.as<Output>()) {
        std::copy_n(inputs[0] + output->index * batch, size, out);
      } else if (const auto* profile = node.as<Profile>()) {
        for (std::size_t i = 0; i < size; ++i) out[i] = profile->values[cells()[first + i][profile->axis]];
      } else if (first == 0) {
        std::fill_n(out, batch, graph.constant_value(id).value_or(sample_.snapshot().time()));
      }
    }
    for (auto& [id, values] : values_) std::copy_n(registers[id].data(), size, &values[first]);
  }
}

}  // namespace flamebrush::checks
