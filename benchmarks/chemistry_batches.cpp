// bench_chemistry_batches MECHANISM FOLDER rates|transport BATCH_SIZE
// Reads FOLDER/states (rows of density, temperature and mass fractions), writes FOLDER/results (rows of net
// rates, or of rho D, viscosity and conductivity) and prints the best CPU time [s] of a pass over all cells.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <ctime>

#include "chemistry/model.hpp"
#include "core/file.hpp"

namespace {

double cpu_seconds() {
  timespec now{};
  ::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

}  // namespace

int main(int argc, char** argv) {
  using namespace flamebrush;
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  const auto model = chemistry::make_model({}, {.mechanism_file = arguments.at(0)});
  const std::filesystem::path folder = arguments.at(1);
  const bool of_rates = arguments.at(2) == "rates";
  const std::size_t batch_size = std::stoul(arguments.at(3));

  const std::size_t n_species = model->description().species.size();
  const File file = File::open(folder / "states");
  std::vector<double> states(file.size() / sizeof(double));
  file.read(0, states.data(), file.size());
  const std::size_t n_cells = states.size() / (n_species + 2);
  std::vector<double> results(states.size());
  std::vector<double*> in(n_species + 2);
  std::vector<double*> out(n_species + 2);

  double best = HUGE_VAL;
  for (const double begin = cpu_seconds(); cpu_seconds() - begin < 0.3;) {
    const double start = cpu_seconds();
    for (std::size_t first = 0; first < n_cells; first += batch_size) {
      for (std::size_t row = 0; row < in.size(); ++row) {
        in[row] = &states[row * n_cells + first];
        out[row] = &results[row * n_cells + first];
      }
      const chemistry::StateBatch state{std::min(batch_size, n_cells - first), in[0], in[1], &in[2]};
      if (of_rates) {
        model->rates(state, {.net = out.data()});
      } else {
        model->transport(state, {out[n_species], out[n_species + 1], out.data()});
      }
    }
    best = std::min(best, cpu_seconds() - start);
  }
  File::create(folder / "results").write(0, results.data(), file.size());
  fmt::print("{}\n", best);
}
