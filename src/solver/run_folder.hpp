#pragma once

#include "io/storage/output_folder.hpp"
#include "solver/checkpoint.hpp"

namespace flamebrush::solver {

/// The folder of a simulation, locked: monitors.csv, snapshots.h5 and checkpoint/.
class RunFolder {
 public:
  /// Throws InputError if another job has it, if it holds a run and `resume` is not set, or if the run would
  /// replace a stranger's file. Collective; the other functions are for the first rank, unless they only give
  /// a path.
  RunFolder(std::filesystem::path folder, const Communicator& comm, bool resume);

  std::filesystem::path monitors() const { return folder_ / "monitors.csv"; }
  std::filesystem::path snapshots() const { return folder_ / "snapshots.h5"; }
  const Checkpoint& checkpoint() const { return checkpoint_; }
  /// That of the box in which the inflow's turbulence develops.
  const Checkpoint& spin_up() const { return spin_up_; }
  bool resumes() const { return resumes_; }
  bool resumes_spin_up() const { return resumes_spin_up_; }

  /// Throws RunError if another job has taken the folder over.
  void confirm() const { output_->lock().confirm(); }
  /// Notes which snapshots are stored.
  void describe_snapshots(Outputs& outputs) const;
  /// Makes sure that the stored snapshots are those of a checkpoint at `time` [s], and returns their marks.
  std::vector<std::string> check_snapshots(const Outputs& saved, const std::string& flow, double time) const;
  /// Clears up after a kill, once the resume is past refusing.
  void tidy() const;

 private:
  void check_contents(bool resume) const;

  std::filesystem::path folder_;
  std::optional<io::OutputFolder> output_;
  std::optional<io::LockWatch> lock_watch_;
  Checkpoint checkpoint_;
  Checkpoint spin_up_;
  bool resumes_ = false;
  bool resumes_spin_up_ = false;
};

}  // namespace flamebrush::solver
