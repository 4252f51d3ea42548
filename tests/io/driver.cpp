// Runs the writers with options and faults that the command line does not offer: io_driver JOB.
// JOB is a YAML map with `write` (native, vtk, or samples of the other writers), `to`, `input`, and
// optionally `work_bytes`, `single` and `failing_rank`.
#include <fmt/core.h>

#include <cmath>
#include <csignal>

#include "core/boxes.hpp"
#include "core/log.hpp"
#include "io/arrays/array.hpp"
#include "io/dataset/dataset.hpp"
#include "io/writers/npy.hpp"
#include "io/writers/series_writer.hpp"
#include "io/writers/surface.hpp"
#include "io/writers/table_writer.hpp"

namespace {

using namespace flamebrush;

/// A snapshot whose last variable cannot be read, if it is told to fail.
class FailingSnapshot : public Snapshot {
 public:
  FailingSnapshot(std::unique_ptr<Snapshot> source, bool fails) : source_(std::move(source)), fails_(fails) {}
  const Grid& grid() const override { return source_->grid(); }
  double time() const override { return source_->time(); }
  const std::vector<Variable>& variables() const override { return source_->variables(); }
  Index3 grain() const override { return source_->grain(); }
  Storage storage(const std::string& variable) const override { return source_->storage(variable); }
  void read(const std::string& variable, View out) const override {
    if (fails_ && variable == variables().back().name) throw InputError("the planted failure");
    source_->read(variable, out);
  }

 private:
  std::unique_ptr<Snapshot> source_;
  bool fails_;
};

const std::string markup = "<b>&\"é\": 'a'";

/// The surface at distance 4 from a point, on a box of a grid, with a linear field on it.
io::Surface sphere(const Grid& grid, const Box& box) {
  std::vector<double> values(2 * box.n_cells());
  const View distance(values.data(), box);
  const View linear(values.data() + box.n_cells(), box);
  for_each_cell(box, [&](Index i, Index j, Index k) {
    distance(i, j, k) = std::hypot(grid[0][i] - 5.2, grid[1][j] - 6.1, grid[2][k] - 6.3);
    linear(i, j, k) = grid[0][i] + 2 * grid[1][j] + 3 * grid[2][k];
  });
  return io::iso_surface(grid, distance, 4, {linear});
}

void write_samples(const std::filesystem::path& folder) {
  const Table table{"sample",
                    {{"=name", ""}, {"a/b", "m/s"}, {"count", "1"}},
                    {{"-u_x", 0.1, (Index{1} << 53) + 1},
                     {"max(a, \"b\")\n", std::nan(""), Index{-1}},
                     {"@é", -1e-300, Index{0}}}};
  io::write_csv(folder / "table.csv", table);
  io::write_tables(folder / "results.h5", {table, {"empty", {{"x", "m"}}}});
  const std::vector<double> rows{1, 2, 3, 4, 5, 6};
  io::write_npy(folder / "plain.npy", {"a", "b"}, rows);
  io::write_npy(folder / "named.npy", {"a'\\b", markup}, rows);

  std::vector<double> z;
  for (int k = 0; k < 8; ++k) z.push_back(std::pow(k, 1.3));
  Grid grid{{Axis::uniform(12, 0, 1), Axis::uniform(9, 0, 1.5), Axis::from_points(z)}};
  std::vector<std::filesystem::path> pieces;
  for (const Range x : {Range{0, 2}, Range{1, 7}, Range{6, 12}}) {
    pieces.push_back(folder / fmt::format("sphere_{}.vtp", x.begin));
    io::write_vtp(pieces.back(), sphere(grid, grid.box().with(0, x)), {markup});
  }
  io::write_pvtp(folder / "sphere.pvtp", pieces, {markup});
  grid.axes[2] = Axis::uniform(1, 6.3, 1);
  io::write_vtp(folder / "circle.vtp", sphere(grid, grid.box()), {markup});
}

void run(const Setting& job, const Communicator& world) {
  if (job.at("write").text() == "samples") return write_samples(job.at("to").path());
  const auto dataset = io::open_dataset(job.at("input"));
  io::WriteOptions options{job["single"] && job["single"].flag()};
  if (job["work_bytes"]) options.work_bytes = job["work_bytes"].integer(1, options.work_bytes);
  const std::filesystem::path target = job.at("to").path();
  std::vector<io::SeriesEntry> series;
  for (std::size_t index = 0; index < dataset->info().labels.size(); ++index) {
    const FailingSnapshot snapshot(dataset->snapshot(index),
                                   job["failing_rank"] && job["failing_rank"].number() == world.rank());
    const Partition partition = Partition::balanced(world, snapshot.grid().box());
    if (job.at("write").text() == "native") {
      io::append_native(target, snapshot, partition, dataset->info().chemistry, options);
    } else {
      const std::string stem = target.string() + std::to_string(index);
      series.push_back({snapshot.time(), io::write_vtk(stem, snapshot, partition, options)});
    }
  }
  if (!series.empty() && world.is_root()) io::write_pvd(target.string() + ".pvd", series);
}

}  // namespace

int main(int /*argc*/, char** argv) {
  std::signal(SIGXFSZ, SIG_IGN);
  const MpiSession mpi;
  if (!mpi.world().is_root()) log::silence();
  try {
    mpi.world().guard([&] { run(Setting::parse(argv[1], "job"), mpi.world()); });
  } catch (const std::exception& error) {
    log::line(fmt::format("error: {}", error.what()));
    return dynamic_cast<const InputError*>(&error) != nullptr ? 2 : 1;
  }
}
