#pragma once

#include <set>

#include "io/dataset/dataset.hpp"
#include "solver/case.hpp"
#include "solver/monitor_log.hpp"

namespace flamebrush::solver {

/// A stored snapshot's mark is its time and a checksum, which tell it from those of other runs.
std::string snapshot_mark(double time, Index checksum);
/// [s]; NaN if that is no mark.
double time_of_mark(const std::string& mark);

/// What an earlier attempt that took other steps has done to the stored snapshots.
struct Conflicts {
  std::set<std::string> strangers;  ///< The marks of those that the run did not pass through.
  /// The times [s] at which one was due, with the mark of the later one that stood in its way.
  std::map<double, std::string> gaps;
};

/// The steps before a checkpoint that an in situ pipeline has analysed.
struct Observed {
  Index count = 0;
  std::optional<Index> hash;  ///< Of their numbers.
};

/// How far a run's outputs had come.
struct Outputs {
  MonitorLog::Extent monitors;
  /// The rows that format 1 holds itself, by column.
  std::map<std::string, std::vector<double>> old_monitors;
  Index n_snapshots = 0;
  std::string last_snapshot;  ///< Its mark.
  Conflicts conflicts;
  std::map<std::string, Observed> observed;  ///< By pipeline.
};

/// A folder from which a run continues, on any number of ranks. `state.h5` holds the clock, and names a
/// native file of the fields. It is replaced last, so the folder always holds one whole checkpoint.
class Checkpoint {
 public:
  explicit Checkpoint(std::filesystem::path folder) : folder_(std::move(folder)) {}

  const std::filesystem::path& folder() const { return folder_; }
  /// The frozen turbulence of an inlet, if there is one.
  std::filesystem::path inflow() const { return folder_ / "inflow.h5"; }
  bool exists() const;
  Identity identity() const;
  Outputs outputs() const;
  /// Removes the fields of other steps, and what a killed run was writing. For the first rank.
  void remove_leftovers() const;
  /// Both are collective. Only the first rank's `outputs` count.
  void save(const Mesh& mesh, const State& state, const Identity& identity, const Outputs& outputs) const;
  /// Fills the block's cells.
  void load(const Mesh& mesh, State& state) const;

 private:
  Index step() const;

  std::filesystem::path folder_;
};

/// Writes the velocity on the faces as a native file, replacing any other. Collective.
void save_face_velocity(const std::filesystem::path& file, const Mesh& mesh, const State& state);
/// The variable of such a file that holds a component.
std::string face_velocity_name(int component);
std::unique_ptr<io::Dataset> open_fields(const std::filesystem::path& file);

}  // namespace flamebrush::solver
