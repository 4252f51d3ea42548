// The filter and what an LES knows.
#include <cmath>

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
  Value favre = frame("bar(rho * f, ratio) / bar(rho, ratio)");
  for (std::size_t i = 0; i < plain.components.size(); ++i) {
    if (frame.graph().constant_value(plain.components[i])) favre.components[i] = plain.components[i];
  }
  return {favre.components, plain.dimension};
}

}  // namespace

void add_filter_builtins(Builtins& all) {
  all["Delta"] = [](Frame& frame) { return scalar(frame.graph().constant(frame.width().metres)); };
  all["bar"] = bar;
  all["tilde"] = tilde;
  all["resolved"] = [](Frame& frame) { return frame.resolved()("f"); };
}

}  // namespace flamebrush::physics
