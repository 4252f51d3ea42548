// Reads one variable tile by tile, as the engine does: bench_io_read INPUT VARIABLE, where INPUT is a YAML
// map. Prints the best processor time [s] of three passes, and the sum of the values.
#include <fmt/core.h>

#include <ctime>
#include <numeric>

#include "core/boxes.hpp"
#include "io/arrays/array.hpp"
#include "io/dataset/dataset.hpp"

int main(int /*argc*/, char** argv) {
  using namespace flamebrush;
  const auto dataset = io::open_dataset(Setting::parse(argv[1], "input"));
  const auto snapshot = dataset->snapshot(0);
  const Tiling tiles = Tiling::of_at_most(snapshot->grid().box(), io::cells_per_tile, snapshot->grain());
  std::vector<double> values(io::cells_per_tile);
  double best = 1e300;
  double sum = 0;
  for (int pass = 0; pass <= 3; ++pass) {
    const std::clock_t start = std::clock();
    for (Index tile = 0; tile < tiles.size(); ++tile) {
      snapshot->read(argv[2], View(values.data(), tiles[tile]));
      if (pass == 0) sum = std::accumulate(values.begin(), values.begin() + tiles[tile].n_cells(), sum);
    }
    if (pass > 0) best = std::min(best, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  }
  fmt::print("{} {}\n", best, sum);
}
