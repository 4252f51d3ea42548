// Times the sixth-order gradient of a cube on one thread, for bench_gradient.py.
// Usage: N. Prints the gradient's largest error, then the times [s] of a copy of the field, of the gradient
// into three fields, and of the gradient into tiles that stay in the cache.

#include <fmt/core.h>

#include <cmath>
#include <string>

#include "core/boxes.hpp"
#include "numerics/stencil.hpp"
#include "numerics_timing.hpp"

using namespace flamebrush;

int main(int argc, char** argv) {
  const Index n = argc > 1 ? std::stoll(argv[1]) : 256;
  set_n_threads(1);
  const Axis axis = Axis::uniform(n, 0, 1 / static_cast<double>(n));
  const numerics::Stencil stencil(axis, numerics::StencilKind::first, 6);
  const Box box = Box::of_shape({n, n, n});
  const Field field(box);
  const std::array gradient{Field(box), Field(box), Field(box)};
  const auto phase = [&](Index cell) {
    return axis[cell / n / n] + 2 * axis[cell / n % n] + 3 * axis[cell % n];
  };
  const View in = field.view();
  for (Index cell = 0; cell < box.n_cells(); ++cell) in.data[cell] = std::sin(phase(cell));

  // In the order of the field graph.
  constexpr Index cells_per_tile = 1024;
  const Tiling bricks(box, numerics::stencil_block(box));
  const auto time_into = [&](const auto& target) {
    return timing::best_time([&] {
      for (Index brick = 0; brick < bricks.size(); ++brick) {
        const Tiling tiles = Tiling::of_at_most(bricks[brick], cells_per_tile);
        for (Index tile = 0; tile < tiles.size(); ++tile) {
          const Box cells = tiles[tile];
          for (int along = 0; along < 3; ++along) stencil.apply(along, in, target(along, cells));
        }
      }
    });
  };
  const Buffer scratch(3 * cells_per_tile);
  const double copy_time = timing::copy_time(field, gradient[0]);
  const double to_fields =
      time_into([&](int along, const Box& cells) { return gradient[along].view().part(cells); });
  const double to_tiles = time_into(
      [&](int along, const Box& cells) { return View(scratch.data() + along * cells_per_tile, cells); });

  double error = 0;
  for (Index cell = 0; cell < box.n_cells(); ++cell) {
    const double slope = std::cos(phase(cell));
    for (int along = 0; along < 3; ++along) {
      const double gap = std::abs(gradient[along].view().data[cell] - (along + 1) * slope);
      if (!(gap <= error)) error = gap;
    }
  }
  fmt::print("{} {} {} {}\n", error, copy_time, to_fields, to_tiles);
}
