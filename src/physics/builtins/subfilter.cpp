// What closures build on: the gradients of an LES, and clipping that stays on record.
#include "physics/builtins/builtins.hpp"
#include "physics/clipping.hpp"

namespace flamebrush::physics {
namespace {

Value widths_by_axis(Frame& frame) {
  Value tensor{std::vector(9, frame.graph().constant(0))};
  for (std::size_t axis = 0; axis < 3; ++axis)
    tensor.components[4 * axis] = frame.graph().constant(frame.width().by_axis[axis]);
  tensor.dimension = graph::dimension_of("m");
  return tensor;
}

Value limited(Frame& frame) {
  const Value low = frame("low");
  const Value high = frame("high");
  const Value limited = frame("f");
  for (const Value& bound : {low, high}) {
    graph::require_rank(bound, 0, 0, "a bound must be a scalar");
    frame.algebra().pointwise(graph::Operation::less, {limited, bound});  // For its check of the units.
  }
  return graph::Algebra::map(
      limited, [&](graph::NodeId value) { return limit(frame.graph(), value, low.node(), high.node()); });
}

}  // namespace

void add_subfilter_builtins(Builtins& all) {
  all["les_grad"] = [](Frame& frame) { return frame.resolved().algebra().grad(frame("f")); };
  all["Delta_by_axis"] = widths_by_axis;
  all["limit"] = limited;
  all["clipped"] = [](Frame& frame) { return scalar(clipped_cells(frame.graph(), frame("f"))); };
}

}  // namespace flamebrush::physics
