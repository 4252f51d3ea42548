// An outside kernel, as a function of the expression language.
#include "api/names.hpp"
#include "flamebrush/extend.hpp"
#include "graph/added_functions.hpp"
#include "physics/catalogue.hpp"

namespace flamebrush {
namespace {

graph::nodes::Kernel node_of(const std::shared_ptr<const Kernel>& kernel, std::size_t n_inputs) {
  const std::size_t n_outputs = std::array{1, 3, 9}[kernel->rank];
  return {kernel->name, "added " + kernel->version, n_outputs,
          [=](std::size_t size, const double* const* inputs, double* const* outputs) {
            std::vector<std::span<const double>> in;
            for (std::size_t i = 0; i < n_inputs; ++i) in.emplace_back(inputs[i], size);
            std::vector<std::vector<double>> unused;
            std::vector<std::span<double>> out;
            for (std::size_t i = 0; i < n_outputs; ++i)
              out.emplace_back(outputs[i] != nullptr ? outputs[i] : unused.emplace_back(size).data(), size);
            kernel->run(in, out);
          }};
}

graph::Value call(const std::shared_ptr<const Kernel>& kernel, graph::Graph& graph,
                  const std::vector<graph::Value>& arguments) {
  std::vector<graph::NodeId> inputs;
  for (const graph::Value& argument : arguments) {
    if (!kernel->parameters.empty()) graph::require_rank(argument, 0, 0, kernel->name + " needs scalars");
    inputs.insert(inputs.end(), argument.components.begin(), argument.components.end());
  }
  const graph::nodes::Kernel node = node_of(kernel, inputs.size());
  graph::Value value{{}, graph::dimension_of(kernel->unit)};
  for (std::size_t output = 0; output < node.n_outputs; ++output)
    value.components.push_back(graph.kernel(node, inputs, output));
  return value;
}

}  // namespace

void add_kernel(Kernel kernel) {
  api::check_new_name(kernel.name, "function", graph::functions());
  const auto refuse = [&](std::string_view cause) {
    throw InputError(fmt::format("the function '{}' {}", kernel.name, cause));
  };
  if (physics::catalogue().contains(kernel.name))
    refuse("has the name of a catalogue entry. Choose another name.");
  if (!kernel.run) refuse("needs `run`.");
  if (kernel.rank < 0 || kernel.rank > 2) refuse("needs a rank of 0, 1 or 2.");
  if (!kernel.unit.empty() && parse_unit(kernel.unit).to_si != 1)
    refuse("must give SI values. State a unit such as m or kg/m^3.");

  const auto shared = std::make_shared<const Kernel>(std::move(kernel));
  graph::add_function(
      {shared->name, shared->parameters.empty() ? std::vector<std::string>{"a", "..."} : shared->parameters,
       shared->about, [shared](const graph::Algebra& algebra, const std::vector<graph::Value>& arguments) {
         return call(shared, algebra.graph(), arguments);
       }});
}

}  // namespace flamebrush
