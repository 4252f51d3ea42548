#include "solver/run_folder.hpp"

#include <fmt/core.h>

#include "core/log.hpp"
#include "io/arrays/binary.hpp"
#include "io/native.hpp"

namespace flamebrush::solver {
namespace {

namespace fs = std::filesystem;

double time_of(const io::hdf5::Group& root, Index index) {
  return root.group(io::native::snapshot_path(index)).number("time");
}

std::string mark_of(const io::hdf5::Group& root, Index index) {
  const io::hdf5::Dataset speed = root.dataset(io::native::snapshot_path(index) + "/u_x");
  return snapshot_mark(time_of(root, index), speed.has_attribute("checksum") ? speed.integer("checksum") : 0);
}

io::hdf5::Group open_to_continue(const fs::path& snapshots) {
  try {
    return io::native::open(snapshots);
  } catch (const InputError& error) {
    throw InputError(
        fmt::format("{} Put a whole copy back, or move this file away: the run then goes on, and "
                    "a new file takes the later snapshots.",
                    error.what()));
  }
}

[[noreturn]] void refuse_stranger(const fs::path& file) {
  throw InputError(
      fmt::format("the run would replace {}, which flamebrush did not make. Move it away, or choose "
                  "another --output.",
                  file.string()));
}

/// What a run leaves that was killed before its first checkpoint.
bool holds_only_a_start(const fs::path& folder) {
  return fs::is_directory(folder) &&
         std::all_of(fs::directory_iterator(folder), {}, [](const fs::directory_entry& entry) {
           const std::string name = entry.path().filename();
           return name.starts_with(partial_prefix) || name == "inflow.h5" || name == "inflow.xdmf" ||
                  name == "spin_up" || name == "monitors.csv" || name.starts_with("fields-00000000.");
         });
}

}  // namespace

RunFolder::RunFolder(fs::path folder, const Communicator& comm, bool resume)
    : folder_(std::move(folder)),
      checkpoint_(folder_ / "checkpoint"),
      spin_up_(checkpoint_.folder() / "spin_up") {
  if (comm.is_root()) output_.emplace(folder_);
  lock_watch_.emplace(io::OutputFolder::lock_file(folder_), folder_, comm);
  resumes_ = comm.max(comm.is_root() && checkpoint_.exists() ? 1 : 0) > 0;
  resumes_spin_up_ = !resumes_ && comm.max(comm.is_root() && spin_up_.exists() ? 1 : 0) > 0;
  if (comm.is_root()) check_contents(resume);
  comm.barrier();
}

void RunFolder::check_contents(bool resume) const {
  const bool holds_run = resumes_ || resumes_spin_up_;
  if (holds_run && !resume) {
    throw InputError(fmt::format(
        "{} already holds a run. Continue it with --resume, or choose another folder.", folder_.string()));
  }
  if (fs::exists(snapshots()) && !resumes_) {
    throw InputError(fmt::format(
        "{} holds snapshots, but no checkpoint to continue from. Choose another folder.", folder_.string()));
  }
  if (!resumes_ && fs::exists(monitors()) &&
      !(fs::is_regular_file(monitors()) && io::head_of(monitors(), 64).starts_with("step,time,time_step,")))
    refuse_stranger(monitors());
  if (const fs::path xdmf = io::native::sidecar_path(snapshots());
      fs::exists(xdmf) && !io::native::is_sidecar(xdmf))
    refuse_stranger(xdmf);
  if (!holds_run && fs::exists(checkpoint_.folder()) && !holds_only_a_start(checkpoint_.folder())) {
    throw InputError(
        fmt::format("{} has no state.h5, but holds other files. Restore that, move the folder away, or "
                    "choose another --output.",
                    checkpoint_.folder().string()));
  }
  if (resume && !holds_run)
    log::note(fmt::format("{} holds no checkpoint, so the run starts afresh.", folder_.string()));
}

void RunFolder::describe_snapshots(Outputs& outputs) const {
  outputs.n_snapshots = 0;
  if (!fs::exists(snapshots())) return;
  const io::hdf5::Group root = io::native::open(snapshots());
  outputs.n_snapshots = io::native::n_snapshots(root);
  if (outputs.n_snapshots > 0) outputs.last_snapshot = mark_of(root, outputs.n_snapshots - 1);
}

std::vector<std::string> RunFolder::check_snapshots(const Outputs& saved, const std::string& flow,
                                                    double time) const {
  if (!fs::exists(snapshots())) {
    if (saved.n_snapshots > 0) {
      log::note(fmt::format("{} is gone, with {} snapshots, so a new file takes the later ones.",
                            snapshots().string(), saved.n_snapshots));
    }
    return {};
  }
  const io::hdf5::Group root = open_to_continue(snapshots());
  const Index count = io::native::n_snapshots(root);
  if (count == 0) return {};
  if (root.has_attribute("simulation") && root.text("simulation") != flow) {
    throw InputError(fmt::format("{} is of another run. Put the right file back, or move this one away.",
                                 snapshots().string()));
  }
  const bool has_saved =
      saved.n_snapshots == 0 ||
      (count >= saved.n_snapshots && mark_of(root, saved.n_snapshots - 1) == saved.last_snapshot);
  // A file that starts after the checkpoint follows one that was moved away.
  if (!has_saved && time_of(root, 0) < time) {
    throw InputError(
        fmt::format("{} lacks the last snapshot that this run stored, so it is of another run, or an "
                    "older copy. Put the right file back, or move this one away.",
                    snapshots().string()));
  }
  std::vector<std::string> marks;
  for (Index index = 0; index < count; ++index) {
    try {
      marks.push_back(mark_of(root, index));
    } catch (const InputError&) {
      marks.emplace_back("damaged");  // The run does not need it.
    }
  }
  return marks;
}

void RunFolder::tidy() const {
  checkpoint_.remove_leftovers();
  if (fs::exists(snapshots()) && io::native::n_snapshots(io::native::open(snapshots())) > 0)
    io::native::update_sidecar(snapshots());
}

}  // namespace flamebrush::solver
