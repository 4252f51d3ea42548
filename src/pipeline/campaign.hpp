#pragma once

#include "core/deadline.hpp"
#include "graph/refined_executor.hpp"
#include "pipeline/memory_budget.hpp"
#include "pipeline/results.hpp"

namespace flamebrush::pipeline {

/// How to run a pipeline, on stored data or in situ.
struct RunOptions {
  std::filesystem::path output;
  Communicator comm;
  std::optional<Index> memory_bytes;  ///< For each process; by default a safe share of the node's.
  std::filesystem::path scratch;      ///< By default inside the output folder, since /tmp is often memory.
  bool resume = false;
  /// Called often, from any one thread at a time. It may throw to stop the run, which can then be resumed.
  std::function<void()> poll = [] {};
  std::shared_ptr<MemoryAccount> account = std::make_shared<MemoryAccount>();
  Deadline deadline;
};

/// What stored and in situ runs share: an evaluation, its checkpoint and its results folder.
/// Collective, unless said otherwise.
class Campaign {
 public:
  /// Writes nothing yet. In situ, `n_snapshots` is not known.
  Campaign(Setting pipeline, const DataDescription& data, RunOptions options,
           std::optional<std::size_t> n_snapshots = {});

  Evaluation& evaluation() { return *evaluation_; }
  MemoryBudget& memory() { return memory_; }
  const MemoryBudget& memory() const { return memory_; }
  Checkpoint& checkpoint() { return checkpoint_; }
  const Checkpoint& checkpoint() const { return checkpoint_; }
  /// The rounds finished so far.
  const std::vector<Round>& rounds() const { return rounds_; }
  /// For ranks that take a snapshot together. Not collective.
  graph::Resources resources(const Communicator& comm, std::optional<Partition> partition = {}) const;

  /// What differs between stored data and a running simulation, when an earlier run is to be continued.
  struct Resuming {
    /// Of all in the folder, those that may serve, the best first. Called on the first rank.
    std::function<std::vector<Checkpoint>(std::vector<Checkpoint>)> choose;
    /// Throws InputError if one does not fit the data; null in situ, where no snapshot is seen again.
    /// Collective.
    std::function<void(const Checkpoint&)> check_inputs;
    std::string how_to_resume;  ///< For one who has started afresh by mistake.
    std::string otherwise;      ///< What to do instead of undoing a change.
    /// Called before anything is changed, if there is nothing to continue. It may throw.
    std::function<void()> before_starting = [] {};
  };
  /// Locks the folder, makes sure that the results will replace none of `inputs` and no stranger's file, and
  /// starts a checkpoint or takes one up. Returns whether it resumes.
  bool open(const std::set<std::string>& inputs, const Resuming& resuming);
  /// Lets other jobs have the folder until `reopen`. Not collective.
  void close();
  /// Throws if one of them has changed the checkpoint.
  void reopen();

  /// Gathers a round's statistics from one snapshot and saves them. The round that reads the most variables
  /// also checks the data, and the first rank gets those findings. With `block`, this rank reads only there.
  /// Collective over the executor's ranks.
  checks::Findings process(const Round& round, graph::Executor& executor, const Communicator& comm,
                           const Snapshot& snapshot, const std::optional<Box>& block,
                           Checkpoint::Record record, const std::function<void(double)>& progress);
  /// The same for a refined mesh.
  void process(const Round& round, const graph::RefinedExecutor& executor, const Communicator& comm,
               const io::Dataset& dataset, std::size_t index, Checkpoint::Record record,
               const std::function<void(double)>& progress);
  /// From the saved findings. `examine` supplies those that a checkpoint lacks. Not collective.
  checks::Verdict verdict(
      std::span<const analysis::SnapshotInfo> snapshots,
      const std::function<checks::Findings(const std::string& label)>& examine = {}) const;
  /// Hands the analyses a round's totals over these snapshots.
  void finish_round(Round round, std::span<const analysis::SnapshotInfo> snapshots);
  void restart();

  /// Makes the tables and publishes them. `results` names the snapshots; only the first rank's gets the
  /// tables.
  Results finish(Results results);

 private:
  /// Readies the folders for a snapshot, and returns what its executor is to call as it advances.
  std::function<void(double)> begin_snapshot(const analysis::SnapshotInfo& snapshot, Index peak_bytes,
                                             Index scratch_bytes,
                                             const std::function<void(double)>& progress);
  void save(const Round& round, const Checkpoint::Record& record,
            const std::vector<std::unique_ptr<statistics::Accumulator>>& results, const Communicator& comm);
  void watch_lock();
  bool checks_data(const Round& round) const;
  /// Returns whether one of the folder's checkpoints has become the current one.
  bool resume(const Resuming& resuming);
  /// Makes the evaluation anew, as the first release defined it for a checkpoint with these facts.
  void lower_as_first_release(const Facts& before);
  void lower(Setting pipeline, std::shared_ptr<graph::FirstRelease> first_release);
  void check_facts(const Checkpoint& checkpoint, const Resuming& resuming) const;

  Stopwatch watch_;
  RunOptions options_;
  DataDescription data_;
  MemoryBudget memory_{options_.account};
  std::optional<Evaluation> evaluation_;  ///< Always there, but `open` may make it anew.
  Checkpoint checkpoint_;
  std::optional<io::OutputFolder> folder_;   ///< On the first rank.
  std::optional<io::LockWatch> lock_watch_;  ///< On all ranks, while the folder is locked.
  std::set<std::string> inputs_;
  std::string run_id_;
  bool is_in_situ_ = false;
  std::vector<Round> rounds_;
  Results costs_;
};

}  // namespace flamebrush::pipeline
