#include "pipeline/convert.hpp"

#include <fmt/core.h>

#include "checks/examination.hpp"
#include "core/file.hpp"
#include "core/input_files.hpp"
#include "core/log.hpp"
#include "core/progress.hpp"
#include "io/arrays/digests.hpp"
#include "io/native.hpp"
#include "io/storage/lock.hpp"

namespace flamebrush::pipeline {
namespace {

namespace fs = std::filesystem;

/// The file grows in a hidden folder beside its place, and is moved there when it is whole.
class Conversion {
 public:
  Conversion(const Setting& pipeline, const io::Dataset& dataset, bool single_precision,
             const RunOptions& options)
      : dataset_(dataset),
        options_(options),
        comm_(options.comm),
        file_(options.output),
        xdmf_(io::native::sidecar_path(file_)),
        folder_(partial_path(file_)),
        setup_(make_setup(pipeline, describe(dataset))),
        chemistry_(setup_.model ? setup_.model->description().source : ChemistrySource{}),
        partition_(Partition::balanced(comm_, setup_.grid.box())),
        format_{.single_precision = single_precision,
                .periodicity_known = dataset.info().periodicity_known,
                .ambient_pressure = dataset.info().ambient_pressure,
                .n_flow_dimensions = dataset.info().n_flow_dimensions,
                .with_sidecar = false} {
    if (!setup_.model_problem.empty())
      log::warning("the file will hold no chemistry: " + setup_.model_problem,
                   "Give a mechanism with --set input.mechanism=FILE.");
    for (std::size_t index = 0; index < n_snapshots(); ++index) {
      const std::unique_ptr<Snapshot> snapshot = dataset.snapshot(index);
      for (const Variable& variable : snapshot->variables()) snapshot->verify(variable.name);
    }
  }

  void run(const std::set<std::string>& inputs) {
    const fs::path lock_file =
        file_.parent_path() / fmt::format(".{}.flamebrush-lock", file_.stem().string());
    std::optional<io::Lock> lock;
    if (comm_.is_root()) {
      create_folder(file_.parent_path());
      lock.emplace(lock_file, file_);
      check_destination(inputs);
    }
    const io::LockWatch lock_watch(lock_file, file_, comm_);
    const fs::path working = ask_root([&] { return fs::exists(file_); }) ? file_ : folder_ / file_.filename();
    const std::size_t n_done = working == file_ ? continue_finished() : continue_unfinished(working);
    if (n_done > 0)
      log::note(fmt::format("{} of the snapshots are converted already, and unchanged.", n_done));
    const checks::Examination examination(setup_);
    checks::Verdict verdict;
    Progress progress;
    double longest = 0;
    for (std::size_t index = 0; index < n_snapshots(); ++index) {
      const std::string& label = dataset_.info().labels[index];
      if (index < n_done) {
        if (comm_.is_root()) verdict.add(label, examination.alone(dataset_, index));
        continue;
      }
      options_.poll();
      options_.deadline.require(2 * longest);
      if (lock) lock->confirm();
      const Stopwatch watch;
      const auto append = [&](const Snapshot& snapshot) {
        io::append_native(working, snapshot, partition_, chemistry_, format_);
      };
      verdict.add(label, examination.during(*dataset_.snapshot(index), comm_, {}, append));
      longest = std::max(longest, watch.elapsed());
      progress.update(static_cast<double>(index + 1) / static_cast<double>(n_snapshots()), label);
    }
    verdict.warn();
    if (!comm_.is_root()) return;
    if (working != file_) move_file(working, file_);
    io::native::write_sidecar(file_);
    remove_tree(folder_);
  }

 private:
  struct Likeness {
    std::optional<std::size_t>
        n_copied;            ///< If a file's snapshots are the dataset's first, as they would be written.
    std::string difference;  ///< Otherwise.
  };

  std::size_t n_snapshots() const { return dataset_.info().labels.size(); }
  bool ask_root(const std::function<bool()>& test) const {
    return comm_.max(comm_.is_root() && test() ? 1 : 0) > 0;
  }

  void check_destination(const std::set<std::string>& inputs) const {
    for (const fs::path& target : {file_, xdmf_}) {
      if (!fs::exists(fs::symlink_status(target))) continue;
      std::error_code ignored;
      if (std::any_of(inputs.begin(), inputs.end(),
                      [&](const auto& input) { return fs::equivalent(input, target, ignored); }))
        throw InputError(fmt::format("{} exists, and is an input. Choose another name.", target.string()));
      // The folder outlives a conversion that was cut short in its last steps.
      const bool may_continue = fs::exists(file_) && (options_.resume || fs::exists(folder_));
      if (!may_continue || (target == xdmf_ && !io::native::is_sidecar(xdmf_)))
        throw InputError(fmt::format("{} exists. Remove it, or choose another name.", target.string()));
    }
  }

  std::size_t continue_finished() const {
    const Likeness found = compare(file_);
    if (found.n_copied) return *found.n_copied;
    throw InputError(fmt::format("{} exists, and is no copy of this data: {}. Choose another name.",
                                 file_.string(), found.difference));
  }

  /// Copies of other data wait in the folder until this one is whole.
  std::size_t continue_unfinished(const fs::path& working) const {
    if (comm_.is_root()) create_folder(folder_);
    const auto kept = [&](int number) {
      return folder_ / fmt::format("{}.{}", file_.filename().string(), number);
    };
    int n_kept = 0;
    while (ask_root([&] { return fs::exists(kept(n_kept + 1)); })) ++n_kept;
    if (ask_root([&] { return fs::exists(working); })) {
      if (const auto n_done = compare(working).n_copied) return *n_done;
      log::note(fmt::format(
          "an unfinished copy of other data is kept in {} until this one is whole. To finish that "
          "instead, stop this job and repeat its command.",
          folder_.string()));
      if (comm_.is_root()) move_file(working, kept(n_kept + 1));
    }
    for (int number = n_kept; number > 0; --number) {
      const auto n_done = compare(kept(number)).n_copied;
      if (!n_done) continue;
      if (comm_.is_root()) move_file(kept(number), working);
      return *n_done;
    }
    return 0;
  }

  Likeness compare(const fs::path& file) const {
    std::optional<io::hdf5::Group> root;
    std::size_t count = 0;
    const auto root_finds = [&](const std::function<std::string()>& find) {
      std::string difference;
      try {
        if (comm_.is_root()) difference = find();
      } catch (const InputError&) {
        difference = "it is no whole native file";
      }
      return comm_.broadcast(difference);
    };
    std::string difference = root_finds([&]() -> std::string {
      count = io::native::n_snapshots(root.emplace(io::native::open(file)));
      if (count > n_snapshots()) return "it has more snapshots";
      return io::native::has_header(*root, setup_.grid, chemistry_, format_)
                 ? ""
                 : "its grid or its chemistry differs";
    });
    count = static_cast<std::size_t>(comm_.max(static_cast<double>(count)));
    for (std::size_t index = 0; difference.empty() && index < count; ++index) {
      options_.poll();
      const std::unique_ptr<Snapshot> snapshot = dataset_.snapshot(index);
      std::vector<std::string> names;
      for (const Variable& variable : snapshot->variables()) names.push_back(variable.name);
      const Facts digests =
          io::Digests(*snapshot, names, partition_.block(), format_.single_precision).finish(comm_);
      difference = root_finds([&] {
        const std::string what =
            io::native::difference(*root, static_cast<Index>(index), *snapshot, digests, format_);
        return what.empty() ? what
                            : fmt::format("its snapshot {} differs from {} in {}", index,
                                          dataset_.info().labels[index], what);
      });
    }
    return {difference.empty() ? std::optional(count) : std::nullopt, difference};
  }

  const io::Dataset& dataset_;
  const RunOptions& options_;
  const Communicator& comm_;
  fs::path file_;
  fs::path xdmf_;
  fs::path folder_;
  physics::Setup setup_;
  ChemistrySource chemistry_;
  Partition partition_;
  io::WriteOptions format_;
};

}  // namespace

void convert(const Setting& pipeline, const io::Dataset& dataset, bool single_precision,
             const RunOptions& options) {
  if (options.output.extension() == ".xdmf" || !options.output.has_filename()) {
    throw InputError(
        fmt::format("{} is the name of a folder or of the file for ParaView. End the output's name in .h5.",
                    options.output.string()));
  }
  options.comm.guard([&] {
    const InputFiles files;
    Conversion conversion(pipeline, dataset, single_precision, options);
    conversion.run(std::set(files.paths()));
  });
}

}  // namespace flamebrush::pipeline
