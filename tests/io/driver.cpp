// Runs the writers with options and faults that the command line does not offer: io_driver JOB, where JOB is
// a YAML map with `input`, `write` (native or vtk), `to`, and optionally `work_bytes`, `single` and
// `failing_rank`.
#include <fmt/core.h>

#include <csignal>

#include "core/log.hpp"
#include "io/dataset.hpp"
#include "io/series_writer.hpp"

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
  void read(const std::string& variable, View out) const override {
    if (fails_ && variable == variables().back().name) throw InputError("the planted failure");
    source_->read(variable, out);
  }

 private:
  std::unique_ptr<Snapshot> source_;
  bool fails_;
};

void run(const Setting& job, const Communicator& world) {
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
