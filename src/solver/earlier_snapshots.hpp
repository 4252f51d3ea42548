#pragma once

#include <deque>

#include "solver/checkpoint.hpp"
#include "solver/snapshot.hpp"

namespace flamebrush::solver {

/// The snapshots that a resumed run finds stored. Those beyond its checkpoint are of an earlier attempt. They
/// count as its own only if it comes to their times with their values. The same on all ranks.
class EarlierSnapshots {
 public:
  EarlierSnapshots() = default;
  /// `marks` are those of the file's snapshots, and `time` is the checkpoint's [s].
  EarlierSnapshots(std::filesystem::path file, std::vector<std::string> marks, const Outputs& saved,
                   double time);

  /// Whether the file goes up to this time [s], so that no snapshot of it can be added.
  bool reach(double time) const;
  /// Judges those that the run has come to or passed. `is_due` says that it would store one now. Collective.
  void follow(const Problem& problem, const Mesh& mesh, const State& state, bool is_due);
  /// Warns of what has been found, unless it has done so. `follow` calls it once all are judged.
  void tell();

  /// For the checkpoint, so that every later job warns too.
  const Conflicts& conflicts() const { return conflicts_; }
  /// The positions of the snapshots that the run does not follow from.
  std::vector<Index> strangers() const;

 private:
  double time_of(Index index) const { return time_of_mark(marks_[index]); }
  bool has_values(Index index, const FieldSnapshot& now, const Mesh& mesh);

  std::filesystem::path file_;
  std::vector<std::string> marks_;
  std::deque<Index> ahead_;  ///< Those not yet judged.
  double start_ = 0;         ///< The checkpoint's time [s].
  double until_ = -1;        ///< That of the last one [s].
  Conflicts conflicts_;
  std::unique_ptr<io::Dataset> dataset_;
  bool has_told_ = false;
};

}  // namespace flamebrush::solver
