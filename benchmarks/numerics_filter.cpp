// Times the Gaussian filter for bench_filter.py.
// Usage: INPUT OUTPUT NX NY NZ PERIODIC_AXES WIDTH_IN_CELLS THREADS [fftw]
// Prints the times [s] of the filter, of a copy of the field and, if asked, of FFTW's transform pair.

#include <fftw3.h>
#include <fmt/core.h>

#include <fstream>
#include <string>

#include "numerics/filter.hpp"
#include "numerics_timing.hpp"

using namespace flamebrush;

namespace {

/// Real to complex and back, with measured plans.
double fftw_time(const Field& original, const Field& field) {
  const auto n = [&](int axis) { return static_cast<int>(field.box()[axis].size()); };
  const Buffer spectrum(static_cast<std::size_t>(n(0)) * n(1) * (n(2) + 2));
  auto* modes = reinterpret_cast<fftw_complex*>(spectrum.data());
  fftw_plan forward = fftw_plan_dft_r2c_3d(n(0), n(1), n(2), field.view().data, modes, FFTW_MEASURE);
  fftw_plan inverse = fftw_plan_dft_c2r_3d(n(0), n(1), n(2), modes, field.view().data, FFTW_MEASURE);
  const double time = timing::best_time(
      [&] {
        fftw_execute(forward);
        fftw_execute(inverse);
      },
      [&] { field.write(original.view()); });
  fftw_destroy_plan(forward);
  fftw_destroy_plan(inverse);
  return time;
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  Grid grid;
  for (int axis = 0; axis < 3; ++axis) {
    const bool periodic = arguments.at(5).find(axis_names[axis]) != std::string::npos;
    grid.axes[axis] = Axis::uniform(std::stoll(arguments.at(2 + axis)), 0, 1, periodic);
  }
  const double width = std::stod(arguments.at(6));
  set_n_threads(std::stoi(arguments.at(7)));

  const Field original(grid.box());
  const Field field(grid.box());
  const auto n_bytes = static_cast<std::streamsize>(grid.n_cells() * sizeof(double));
  std::ifstream(arguments[0], std::ios::binary).read(reinterpret_cast<char*>(original.view().data), n_bytes);
  const Partition partition = Partition::balanced({}, grid.box());
  const double filter_time = timing::best_time(
      [&] {
        const numerics::Filter filter(grid, numerics::FilterKernel::gaussian, {width, width, width});
        filter.apply(partition, field, Index{64} << 20);
      },
      [&] { field.write(original.view()); });
  std::ofstream(arguments[1], std::ios::binary).write(reinterpret_cast<char*>(field.view().data), n_bytes);
  fmt::print("{} {}\n", filter_time, timing::copy_time(original, field));
  if (arguments.size() > 8) fmt::print("{}\n", fftw_time(original, field));
}
