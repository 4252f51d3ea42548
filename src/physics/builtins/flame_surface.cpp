// The one place that divides by the gradient of c.
#include <fmt/core.h>

#include "core/log.hpp"
#include "flamelet/flamelet.hpp"
#include "physics/builtins/builtins.hpp"
#include "physics/lost_normals.hpp"
#include "physics/resolution.hpp"

namespace flamebrush::physics {
namespace {

Value per_gradient(Frame& frame) {
  const Setup& setup = frame.setup();
  if (const auto doubt =
          setup.flamelet ? unresolved_flame(setup.grid, setup.flamelet->thermal_thickness) : std::nullopt)
    log::warning("by the flamelet's delta_th, " + *doubt, unresolved_flame_remedy);
  const Value inverse = frame(fmt::format("where(G > {}, 1 / G, 0)", least_gradient));
  return {{unless_noise(frame.graph(), setup, frame("grad(c)"), frame("G").node(), inverse.node(),
                        frame.graph().constant(0))},
          inverse.dimension};
}

/// Where the resolved gradient is rounding noise, it keeps the least value that it can have.
Value wrinkling(Frame& frame) {
  Value ratio = frame("fsd / norm(grad(bar(c)))");
  graph::Graph& graph = frame.graph();
  const graph::NodeId bounded = graph.pointwise(graph::Operation::max, {ratio.node(), graph.constant(1)});
  ratio.components[0] = unless_noise(graph, frame.setup(), frame("grad(bar(c))"),
                                     frame("norm(grad(bar(c)))").node(), ratio.node(), bounded);
  return ratio;
}

}  // namespace

void add_flame_surface_builtins(Builtins& all) {
  all["per_G"] = per_gradient;
  all["wrinkling"] = wrinkling;
}

}  // namespace flamebrush::physics
