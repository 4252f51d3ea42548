#pragma once

#include "pipeline/facts.hpp"

namespace flamebrush::pipeline {

/// A folder of each snapshot's statistics. Totals are always merged from its files in the snapshots' order,
/// so a resumed run, or one in groups, gives the same bits as an unbroken one. Needs no communication.
class Checkpoint {
 public:
  explicit Checkpoint(std::filesystem::path folder) : folder_(std::move(folder)) {}
  /// The one that runs in a results folder write to.
  static Checkpoint current(const std::filesystem::path& results) {
    return Checkpoint(results / ".checkpoint");
  }

  const std::filesystem::path& folder() const { return folder_; }
  /// Where outputs wait until the run succeeds.
  std::filesystem::path staging() const { return folder_ / "staged"; }

  /// Stored data can be analysed again, but the steps of a simulation are gone, so errors then advise this
  /// instead.
  void set_irreplaceable(std::string otherwise) { otherwise_ = std::move(otherwise); }

  bool exists() const;
  /// Whether the folder has statistics or staged files, even if it lacks its manifest.
  bool holds_work() const;
  /// Throws InputError if it holds work that cannot be continued, since a file is missing or cut short.
  void check_whole() const;
  /// Where none exists.
  void start(const Facts& facts) const;
  /// Those that it was started with.
  Facts facts() const;
  /// Tells this run, through any resumptions, from all others.
  std::string run_id() const;
  bool is_of_earlier_version() const;
  /// Whether all that it holds is published, and could be gathered again from stored data.
  bool is_finished() const;
  void set_finished(bool finished) const;

  struct Record {
    analysis::SnapshotInfo snapshot;
    Facts inputs;               ///< By variable, as Dataset::fingerprint describes it.
    std::int64_t position = 0;  ///< Among the snapshots.
    /// Of the checks of the data, in the round that made them.
    std::optional<checks::Findings> findings;
    Facts digests;     ///< Of each variable's values; none in situ and in format 1.
    std::string seal;  ///< Of the files that they came from; empty if it cannot be trusted.
  };
  /// Those of all saved snapshots, once for each round.
  std::vector<Record> records() const;
  std::size_t n_records() const { return state_files().size(); }
  /// Marks of inputs that have been read again since they were saved, and found unchanged.
  std::set<std::string> confirmed_inputs() const;
  void confirm_inputs(const std::set<std::string>& marks) const;

  bool has(const Round& round, const std::string& label) const;
  void save(const std::string& run_id, const Round& round, const Record& record,
            const std::vector<std::unique_ptr<statistics::Accumulator>>& results) const;
  void remove(const std::set<std::string>& labels) const;
  /// The same for steps that a simulation has gone back on, whose field files are outdated too.
  void drop(const std::set<std::string>& labels) const;
  std::set<std::string> dropped() const;
  /// The round's statistics over these snapshots.
  analysis::Totals merge(const Round& round, std::span<const analysis::SnapshotInfo> snapshots) const;

 private:
  std::filesystem::path file(analysis::Key round, const std::string& label) const;
  std::vector<std::filesystem::path> state_files() const;

  std::filesystem::path folder_;
  std::string otherwise_;  ///< Empty for stored data.
};

/// The label of a snapshot that is analysed in situ.
std::string in_situ_label(std::int64_t position);

}  // namespace flamebrush::pipeline
