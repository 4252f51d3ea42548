// The kernels of the partially stirred reactor.
#include <algorithm>
#include <cmath>

#include "chemistry/reactor/reactor.hpp"
#include "physics/builtins/builtins.hpp"

namespace flamebrush::physics {
namespace {

Value max_species(Frame& frame) {
  frame.model();
  Value greatest = frame.for_species(0)("f");
  for (std::size_t k = 1; k < frame.all_species().size(); ++k)
    greatest = frame.algebra().pointwise(graph::Operation::max, {greatest, frame.for_species(k)("f")});
  return greatest;
}

/// Inputs: time, p, T and the mass fractions. Outputs: each one's mean rate of change [1/s], or NaN where
/// the state cannot be integrated. Each cell has its own time and pressure, and so is a batch by itself.
void react(const chemistry::Model& model, std::size_t size, const double* const* in, double* const* out) {
  const std::size_t n_species = model.description().species.size();
  chemistry::Reactor reactor(model);
  std::vector<double> fractions(n_species);
  std::vector<double*> rows;
  for (double& fraction : fractions) rows.push_back(&fraction);
  for (std::size_t i = 0; i < size; ++i) {
    const double time = in[0][i];
    const double pressure = in[1][i];
    double temperature = in[2][i];
    for (std::size_t k = 0; k < n_species; ++k) fractions[k] = in[3 + k][i];
    bool integrated = time > 0 && pressure > 0 && temperature > 0 && std::isfinite(time + pressure);
    try {
      if (integrated) reactor.advance({1, pressure, &temperature, rows.data()}, time);
    } catch (const RunError&) {
      integrated = false;
    }
    for (std::size_t k = 0; k < n_species; ++k) {
      if (out[k] != nullptr) out[k][i] = integrated ? (fractions[k] - in[3 + k][i]) / time : NAN;
    }
  }
}

Value reactor_rate(Frame& frame) {
  const Value time = frame("time");
  graph::require_rank(time, 0, 0, "a time must be a scalar");
  // The pressure is that of the gas law, so that a short run gives resolved(omega_<k>).
  Frame state = frame.resolved();
  std::vector<graph::NodeId> inputs{time.node(), state("rho * R * T / W").node(), state("T").node()};
  for (std::size_t k = 0; k < frame.all_species().size(); ++k)
    inputs.push_back(state.for_species(k)("Y_<k>").node());
  const ChemistrySource& source = frame.model().description().source;
  const graph::nodes::Kernel kernel{
      "reactors", source.settings + source.mechanism_text, frame.all_species().size(),
      [model = frame.setup().model](std::size_t size, const double* const* in, double* const* out) {
        react(*model, size, in, out);
      }};
  graph::Graph& graph = frame.graph();
  const graph::NodeId mean =
      graph.multiply(state("rho").node(), graph.kernel(kernel, inputs, frame.species()));
  return scalar(
      graph.pointwise(graph::Operation::where, {frame("time == 0").node(), state("omega_<k>").node(), mean}));
}

}  // namespace

void add_stirred_reactor_builtins(Builtins& all) {
  all["max_species"] = max_species;
  all["reactor_rate_<k>"] = reactor_rate;
}

}  // namespace flamebrush::physics
