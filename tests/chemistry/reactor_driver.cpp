// reactor_driver SETTINGS IN OUT: advances the cells of IN (float64 rows: T, then each mass fraction) and
// writes them to OUT with a last row of costs. Prints the least CPU time [s] of the repeats.
#include <fmt/core.h>

#include <algorithm>
#include <ctime>

#include "chemistry/reactor/reactor.hpp"
#include "core/file.hpp"

int main(int argc, char** argv) try {
  using namespace flamebrush;
  if (argc != 4) return 2;
  const Setting settings = Setting::parse(argv[1], "the settings");
  const auto model = chemistry::make_model(settings.at("chemistry"));
  const std::size_t n_rows = model->description().species.size() + 1;
  const File input = File::open(argv[2]);
  const std::size_t n_cells = input.size() / sizeof(double) / n_rows;

  std::vector<double> values((n_rows + 1) * n_cells);
  std::vector<double*> rows;
  for (std::size_t row = 0; row <= n_rows; ++row) rows.push_back(&values[row * n_cells]);
  chemistry::ReactorTolerances tolerances;
  if (settings["relative"]) tolerances = {settings["relative"].number(), settings.at("absolute").number()};
  chemistry::Reactor reactor(*model, tolerances);
  double least = 1e300;
  for (Index repeats = settings["repeats"] ? settings["repeats"].integer(1, 1000) : 1; repeats > 0;
       --repeats) {
    input.read(0, values.data(), input.size());
    const std::clock_t start = std::clock();
    reactor.advance({n_cells, settings.at("pressure").number(), rows[0], &rows[1], rows.back()},
                    settings.at("duration").number());
    least = std::min(least, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  }
  File::create(argv[3]).write(0, values.data(), values.size() * sizeof(double));
  fmt::print("{}\n", least);
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
