#pragma once

#include "pipeline/campaign.hpp"

namespace flamebrush::pipeline {

/// Runs a pipeline on snapshots as a running simulation hands them over. Its `input` is ignored but for
/// `mechanism`. What needs a first pass, such as a missing range, is settled on the first snapshot.
/// Statistics are saved, and faults of the data are warned of, after each snapshot. All calls are collective,
/// and throw on all ranks or on none.
class InSitu {
 public:
  /// Checks the pipeline against the data. With options.resume, it continues from the saved snapshots:
  /// from all, or with `first_position` from those before it, if there are any. If there is nothing to
  /// continue, `before_starting` may refuse by throwing.
  InSitu(
      Setting pipeline, const DataDescription& data, const Partition& partition, RunOptions options,
      std::optional<std::int64_t> first_position = {}, const std::function<void()>& before_starting = [] {});

  /// The saved ones, in order.
  std::vector<analysis::SnapshotInfo> snapshots() const;
  std::vector<Index> positions_before(std::int64_t position) const;

  /// `position`, such as the time step, must rise. After a restart from an earlier step, the saved snapshots
  /// at and beyond `position` are dropped. The snapshot is read only within this rank's block.
  void analyse(const Snapshot& snapshot, std::int64_t position);

  /// Drops the saved snapshots at and beyond `position`.
  void drop_from(std::int64_t position);

  /// Writes the results of the snapshots so far, if there are any. More may follow; until then, the folder is
  /// free for other jobs.
  Results finish();

 private:
  void open(const std::set<std::string>& inputs, std::optional<std::int64_t> first_position,
            const std::function<void()>& before_starting);
  /// Takes up the checkpoint's snapshots and rounds, and changes no file.
  void restore(const std::string& otherwise);
  void process(const Round& round, const Snapshot& snapshot);

  RunOptions options_;
  Partition partition_;
  std::unique_ptr<Campaign> campaign_;
  std::map<std::int64_t, analysis::SnapshotInfo> saved_;  ///< By position.
  std::set<std::string> cut_short_;  ///< The label of one that lacks a round, until its files are dropped.
  std::optional<checks::Verdict> verdict_;  ///< On the saved snapshots, on the first rank.
};

}  // namespace flamebrush::pipeline
