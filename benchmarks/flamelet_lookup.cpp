// Times a lookup of two nested controls on one thread, for bench_lookup.py.
// Usage: FILE. It holds the manifold of a table.h5 and the datasets `first` and `second`, and gains `found`,
// the manifold's T at those controls. Prints the time [s].
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "flamelet/files/table_file.hpp"
#include "io/wrappers/hdf5.hpp"
#include "numerics_timing.hpp"

int main(int argc, char** argv) {
  using namespace flamebrush;
  if (argc != 2) return 2;
  set_n_threads(1);
  const flamelet::Manifold manifold = flamelet::read_manifold(argv[1]);
  const std::vector<double> first = io::hdf5::open_file(argv[1]).dataset("first").numbers();
  const std::vector<double> second = io::hdf5::open_file(argv[1]).dataset("second").numbers();
  const auto temperature = std::find_if(manifold.columns.begin(), manifold.columns.end(),
                                        [](const auto& column) { return column.variable.name == "T"; });
  const flamelet::Normalisation normalisation(manifold);
  const numerics::Lookup lookup(manifold.axes(), {temperature->values});

  constexpr std::size_t tile = 512;
  std::vector<std::vector<double>> coordinates(2, std::vector<double>(tile));
  const std::vector<double*> rows = flamelet::rows_of(coordinates);
  std::vector<double> found(first.size());
  const double seconds = timing::best_time([&] {
    for (std::size_t at = 0; at < found.size(); at += tile) {
      const std::size_t size = std::min(tile, found.size() - at);
      normalisation.apply(size, std::array{&first[at], &second[at]}.data(), rows.data(), nullptr);
      lookup.evaluate(size, rows.data(), std::array{&found[at]}.data());
    }
  });
  io::hdf5::update_file(argv[1], [&](const io::hdf5::Group& root) { root.write("found", found); });
  fmt::print("{}\n", seconds);
}
