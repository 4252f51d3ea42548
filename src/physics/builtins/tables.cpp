// Lookups in the manifolds of a pipeline's `tables`.
#include <fmt/core.h>

#include <array>
#include <cmath>
#include <utility>

#include "core/log.hpp"
#include "core/muted_notes.hpp"
#include "physics/builtins/builtins.hpp"
#include "physics/laminar.hpp"
#include "physics/presumed_pdf.hpp"
#include "physics/tabulated.hpp"

namespace flamebrush::physics {
namespace {

using flamelet::Control;
using flamelet::Manifold;
using graph::NodeId;

/// The controls in the data, each inside a function such as tilde.
std::vector<NodeId> controls_of(Frame& frame, const Manifold& manifold, std::string_view function = "") {
  std::vector<NodeId> nodes;
  for (const Control& control : manifold.controls)
    nodes.push_back(frame(fmt::format("{}({})", function, control.formula)).node());
  return nodes;
}

std::vector<NodeId> place_in_table(Frame& frame) {
  const Manifold& manifold = table_of(frame).manifold();
  return normalise(frame.graph(), std::make_shared<flamelet::Normalisation>(manifold),
                   controls_of(frame, manifold));
}

/// The parameter f on the table's nodes, transformed, and then interpolated at the controls.
Value interpolated(Frame& frame, const std::vector<NodeId>& controls, const std::string& purpose,
                   const std::function<Manifold(Manifold)>& transform) {
  Tabulated& table = table_of(frame);
  const log::MutedNotes muted;
  const Value on_nodes = frame.elsewhere(table.nodes(frame.setup()).quantities(), std::nullopt, "f");
  return graph::Algebra::map(on_nodes, [&](NodeId node) {
    const Tabulated::Prepared& prepared = table.prepared(purpose, node, transform);
    std::vector<NodeId> coordinates = normalise(frame.graph(), prepared.normalisation, controls);
    coordinates.pop_back();
    return look_up(frame.graph(), prepared.lookup, coordinates).front();
  });
}

Value lookup(Frame& frame) {
  return interpolated(frame, controls_of(frame, table_of(frame).manifold()), "plain",
                      [](Manifold manifold) { return manifold; });
}

/// Averages the values and the limits over beta distributions of the first control, whose segregation
/// becomes the second.
Manifold with_beta_distribution(Manifold manifold) {
  const std::vector<double> nodes = std::exchange(manifold.controls[0].nodes, pdf_knots());
  Control segregation{{}, "", {}, KnotValues(pdf_knots().size(), 0), KnotValues(pdf_knots().size(), 1)};
  constexpr int n_levels = 32;
  for (int level = 0; level <= n_levels; ++level)
    segregation.nodes.push_back(std::pow(1.0 * level / n_levels, 2));
  const auto average = [&](std::vector<double>& values) {
    const std::size_t n_inner = values.size() / nodes.size();
    std::vector<KnotValues> functions(n_inner, KnotValues(pdf_knots().size()));
    std::vector<std::vector<double>> lines(n_inner);
    for (std::size_t at = 0; at < values.size(); ++at) lines[at % n_inner].push_back(values[at]);
    numerics::Lookup({nodes}, lines)
        .evaluate(pdf_knots().size(), std::array{pdf_knots().data()}.data(),
                  flamelet::rows_of(functions).data());
    const numerics::Lookup means = beta_means(functions);
    values.resize(pdf_knots().size() * segregation.nodes.size() * n_inner);
    std::vector<double*> outputs(n_inner);
    double* next = values.data();
    for (const double& mean : pdf_knots()) {
      for (const double& level : segregation.nodes) {
        for (double*& output : outputs) output = next++;
        means.evaluate(1, std::array{&mean, &level}.data(), outputs.data());
      }
    }
  };
  average(manifold.columns[0].values);
  for (std::size_t i = 1; i < manifold.controls.size(); ++i) {
    average(manifold.controls[i].low);
    average(manifold.controls[i].high);
  }
  manifold.controls.insert(manifold.controls.begin() + 1, segregation);
  return manifold;
}

Value lookup_beta(Frame& frame) {
  const Manifold& manifold = table_of(frame).manifold();
  if (manifold.controls.size() == numerics::Lookup::max_axes)
    throw InputError("the variance would be a fifth control. Use a table of at most three.");
  std::vector<NodeId> controls = controls_of(frame, manifold, "tilde");
  const Control& first = manifold.controls[0];
  const Value segregation =
      frame(fmt::format("quotient(variance, max(0, (tilde({0}) - {1}) * ({2} - tilde({0}))))", first.formula,
                        first.low[0], first.high[0]));
  graph::require_rank(segregation, 0, 0, "a variance must be a scalar");
  controls.insert(controls.begin() + 1, segregation.node());
  return interpolated(frame, controls, "beta", with_beta_distribution);
}

std::size_t control_number(Frame& frame) {
  const std::size_t count = table_of(frame).manifold().controls.size();
  const double number = frame.number("i");
  if (!(number >= 1 && number <= static_cast<double>(count)) || number != std::floor(number))
    throw InputError(
        fmt::format("the table has no control {}. They are numbered from 1 to {}.", number, count));
  return static_cast<std::size_t>(number) - 1;
}

}  // namespace

void add_table_builtins(Builtins& all) {
  all["lookup"] = lookup;
  all["lookup_beta"] = lookup_beta;
  all["table_control"] = [](Frame& frame) {
    const Control& control = table_of(frame).manifold().controls[control_number(frame)];
    return Value{{frame(control.formula).node()}, graph::dimension_of(control.variable.unit)};
  };
  all["table_coordinate"] = [](Frame& frame) { return scalar(place_in_table(frame)[control_number(frame)]); };
  all["table_excess"] = [](Frame& frame) { return scalar(place_in_table(frame).back()); };
}

}  // namespace flamebrush::physics
