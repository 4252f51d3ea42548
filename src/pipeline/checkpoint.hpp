#pragma once

#include "pipeline/evaluation.hpp"

namespace flamebrush::pipeline {

/// Named facts, such as a pipeline's keys or a snapshot's input files, that must not change under a
/// checkpoint.
using Facts = std::map<std::string, std::string>;

/// The facts that an evaluation's results depend on.
Facts facts_of(const Evaluation& evaluation);

/// Each snapshot's statistics, in DIR/.checkpoint. Totals are always merged from these files in the
/// snapshots' order, so a resumed run, or one in groups, gives the same bits as an unbroken one. Needs no
/// communication.
class Checkpoint {
 public:
  explicit Checkpoint(const std::filesystem::path& results) : folder_(results / ".checkpoint") {}

  /// Where outputs wait until the run succeeds.
  std::filesystem::path staging() const { return folder_ / "staged"; }
  /// Tells this run, through any resumptions, from all others.
  std::string run_id() const;

  bool exists() const;
  /// Removes any earlier checkpoint and starts one.
  void start(const Facts& facts) const;
  /// Throws an InputError that names the first fact to have changed since `start`.
  void check(const Facts& facts, bool can_gather_again) const;
  bool is_of_earlier_version() const;
  /// Lets `merge` pass over snapshots that lack a round, as those do that an earlier version saw in situ.
  void allow_late_rounds() { has_late_rounds_ = true; }

  struct Record {
    analysis::SnapshotInfo snapshot;
    Facts inputs;               ///< By variable.
    std::int64_t position = 0;  ///< Among the snapshots.
    /// Of the checks of the data, in the round that made them.
    std::optional<checks::Findings> findings;
  };
  /// Those of all saved snapshots, once for each round.
  std::vector<Record> records() const;

  bool has(const Round& round, const std::string& label) const;
  void save(const Round& round, const Record& record,
            const std::vector<std::unique_ptr<statistics::Accumulator>>& results) const;
  void remove(const std::string& label) const;
  /// The round's statistics over these snapshots.
  analysis::Totals merge(const Round& round, std::span<const analysis::SnapshotInfo> snapshots) const;

 private:
  std::filesystem::path file(const Round& round, const std::string& label) const;

  std::filesystem::path folder_;
  bool has_late_rounds_ = false;
};

}  // namespace flamebrush::pipeline
