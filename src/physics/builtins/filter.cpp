// The filter and what an LES knows.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/log.hpp"
#include "physics/builtins/builtins.hpp"

namespace flamebrush::physics {
namespace {

Value bar(Frame& frame) {
  graph::nodes::Filter filter{frame.setup().filter.kernel, frame.width().by_axis};
  const double ratio = frame.number("ratio");
  if (!(ratio >= 0) || std::isinf(ratio)) throw InputError("the ratio of widths must be a positive number.");
  for (double& width : filter.widths) width *= ratio;
  return graph::Algebra::map(frame("f"),
                             [&](graph::NodeId input) { return frame.graph().filter(filter, input); });
}

/// The formula, except that a constant stays exactly itself.
Value tilde(Frame& frame) {
  const Value plain = frame("f");
  if (const Place place = frame.argument("f").place(); !place.source.empty() && is_rate_per_volume(plain)) {
    log::warning(
        place, fmt::format("this Favre-filters a rate in {}, which counts the density twice.", plain.unit()),
        "Filter a rate for each volume with bar(...). If this is meant, write bar(rho * f) / bar(rho).");
  }
  Value favre = frame("bar(rho * f, ratio) / bar(rho, ratio)");
  for (std::size_t i = 0; i < plain.components.size(); ++i) {
    if (frame.graph().constant_value(plain.components[i])) favre.components[i] = plain.components[i];
  }
  return {favre.components, plain.dimension};
}

/// Whether a filter of the study's own width acts on what is filtered already.
bool filters_twice(Frame& frame, const Value& value) {
  const graph::Graph& graph = frame.graph();
  std::set<graph::NodeId> filtered;
  for (const graph::NodeId id : graph.ancestry(value.components)) {
    const std::vector<graph::NodeId>& inputs = graph[id].inputs;
    const bool follows_filter = std::any_of(inputs.begin(), inputs.end(),
                                            [&](graph::NodeId input) { return filtered.contains(input); });
    const auto* filter = graph[id].as<graph::nodes::Filter>();
    if (filter != nullptr && follows_filter && filter->widths == frame.width().by_axis) return true;
    if (filter != nullptr || follows_filter) filtered.insert(id);
  }
  return false;
}

Value resolved(Frame& frame) {
  Value value = frame.resolved()("f");
  if (!frame.is_resolved() && filters_twice(frame, value)) {
    const graph::Expression* written = frame.argument("f").expression;
    log::note(
        written != nullptr ? written->place : Place{},
        "inside resolved(...), names are filtered already, so a bar, a tilde or a closure there filters "
        "twice. Write resolved(grad(c)) or les_grad(tilde(c)) to filter once.");
  }
  return value;
}

/// A filter's width is that of the box with its second moment, and second moments add. So two Gaussians make
/// a Gaussian, and two boxes a trapezoid, of this width. Of two sharp cuts, only the wider acts.
Value combined_ratio(Frame& frame) {
  const bool is_sharp = frame.setup().filter.kernel == numerics::FilterKernel::sharp;
  Value ratio = frame(is_sharp ? "max(1, test_ratio)" : "sqrt(1 + test_ratio^2)");
  Value alone = frame("test_ratio");
  return ratio.node() != alone.node() && frame.graph().forgoes(graph::Correction::combined_filter) ? alone
                                                                                                   : ratio;
}

}  // namespace

void add_filter_builtins(Builtins& all) {
  all["Delta"] = [](Frame& frame) { return scalar(frame.graph().constant(frame.width().metres)); };
  all["bar"] = bar;
  all["tilde"] = tilde;
  all["resolved"] = resolved;
  all["combined_ratio"] = combined_ratio;
}

}  // namespace flamebrush::physics
