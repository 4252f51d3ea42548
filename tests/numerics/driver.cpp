// Runs the cases in a JSON file on distributed fields, for the Python tests. Arrays are raw float64 files.

#include "core/boxes.hpp"
#include "core/exchange.hpp"
#include "core/settings.hpp"
#include "core/threads.hpp"
#include "numerics/filter.hpp"
#include "numerics/spectrum.hpp"
#include "samples.hpp"

namespace flamebrush::numerics {
namespace {

using Values = std::vector<double>;

constexpr Index any_count = Index{1} << 40;

Values numbers(const Setting& list) {
  Values values;
  for (const Setting& item : list.items()) values.push_back(item.number());
  return values;
}

Grid grid_of(const Setting& job) {
  Grid grid;
  for (int axis = 0; axis < 3; ++axis) {
    grid.axes[axis] =
        Axis::from_points(numbers(job.at("points").items()[axis]), job.at("periodic").items()[axis].flag());
  }
  return grid;
}

/// Blocks that do not line up, as a host code's may: each rank takes a third of what is left, and the last
/// rank takes the rest.
Partition ragged(const Communicator& comm, const Box& domain) {
  Partition partition{comm, domain, {}};
  Box rest = domain;
  for (int rank = 0; rank + 1 < comm.size(); ++rank) {
    const int axis = rank % 3;
    const Range taken = share(rest[axis], 0, 3);
    partition.blocks.push_back(rest.with(axis, taken));
    rest[axis].begin = taken.end;
  }
  partition.blocks.push_back(rest);
  return partition;
}

/// The ranks' blocks, put together.
Values gathered(const Partition& partition, const Field& field) {
  Values whole(partition.domain.n_cells());
  field.read(View(whole.data(), partition.domain).part(partition.block()));
  partition.comm.sum(whole);
  return whole;
}

/// How many cells the ranks hold, ghosts included, and how many of them differ from their periodic image.
Values checked_ghosts(const Partition& partition, const Field& field, const View& whole) {
  const Index3 n = partition.domain.shape();
  const Field held(field.box());
  field.read(held.view());
  Values counts{static_cast<double>(field.box().n_cells()), 0};
  samples::for_each_cell(field.box(), [&](Index i, Index j, Index k) {
    if (held.view()(i, j, k) != whole(wrap(i, n[0]), wrap(j, n[1]), wrap(k, n[2]))) ++counts[1];
  });
  partition.comm.sum(counts);
  return counts;
}

Values flattened(Spectrum spectrum, const Values& more = {}) {
  spectrum.power.insert(spectrum.power.begin(), spectrum.step);
  spectrum.power.insert(spectrum.power.end(), more.begin(), more.end());
  return spectrum.power;
}

Values run(const Communicator& comm, const Setting& job) {
  const Grid grid = grid_of(job);
  const Partition partition =
      job.at("ragged").flag() ? ragged(comm, grid.box()) : Partition::balanced(comm, grid.box());
  const Index halo = job.at("halo").integer(0, any_count);
  const auto padded = [&](const Box& block) {
    Box box = block;
    for (int axis = 0; axis < 3 && !block.empty(); ++axis) {
      box[axis] = {block[axis].begin - halo, block[axis].end + halo};
      if (!grid[axis].is_periodic()) box[axis] = intersect(box[axis], grid.box()[axis]);
    }
    return box;
  };
  const std::filesystem::path input = job.at("input").path();
  const Field whole(grid.box());
  File::open(input).read(0, whole.view().data, grid.n_cells() * sizeof(double));
  const Box box = padded(partition.block());
  const Field field = job.at("on_disk").flag() ? Field(box, File::scratch(input.parent_path())) : Field(box);
  field.write(whole.view().part(partition.block()));
  set_n_threads(static_cast<int>(job.at("threads").integer(1, 16)));
  const Index work_bytes = job.at("work_bytes").integer(0, any_count);

  const std::string& task = job.at("task").text();
  if (task == "ghosts") {
    fill_ghosts(partition, padded, field, std::max<Index>(work_bytes / 8, 50));
    return checked_ghosts(partition, field, whole.view());
  }
  if (task == "filter") {
    const Values widths = numbers(job.at("widths"));
    const auto kernel = static_cast<FilterKernel>(job.at("kernel").choice({"gaussian", "box", "sharp"}));
    const Filter filter(grid, kernel, {widths[0], widths[1], widths[2]});
    filter.apply(partition, field, std::max(work_bytes, filter.min_work_bytes()));
    return gathered(partition, field);
  }
  const Index spectrum_bytes = std::max(work_bytes, min_spectrum_work_bytes(grid));
  if (task == "shells") return flattened(shell_spectrum(grid, partition, field, spectrum_bytes));
  const auto axis = static_cast<int>(job.at("axis").integer(0, 2));
  const LineSpectrum result = line_spectrum(grid, axis, partition, field, spectrum_bytes);
  return flattened(result.spectrum, result.correlation);
}

}  // namespace
}  // namespace flamebrush::numerics

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const flamebrush::MpiSession session;
  for (const flamebrush::Setting& job : flamebrush::Setting::load(argv[1]).items()) {
    const std::vector<double> result = flamebrush::numerics::run(session.world(), job);
    if (session.world().is_root()) {
      flamebrush::File::create(job.at("output").path())
          .write(0, result.data(), result.size() * sizeof(double));
    }
  }
}
