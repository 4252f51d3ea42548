#pragma once

#include "core/deadline.hpp"
#include "solver/earlier_snapshots.hpp"
#include "solver/run_folder.hpp"
#include "solver/solver.hpp"

namespace flamebrush::solver {

/// Someone who sees the run's snapshots, with their time derivatives, at given times.
struct Observer {
  std::string name;
  Schedule schedule;
  /// After a restart it may see the checkpoint's step again.
  std::function<void(const Snapshot& snapshot, Index step)> observe;
  /// The steps before this one that it remembers, in order.
  std::function<std::vector<Index>(Index step)> seen_before;
  /// Told the step from which a run resumes, it forgets what came later, and gives the times [s] that remain.
  std::function<std::vector<double>(Index step)> rewind;
};

/// What a call of Simulation::run cost.
struct RunCost {
  Index n_steps = 0;
  Timings timings;
};

/// What can stop a run between two steps, once it is saved.
struct Interruptions {
  std::function<void()> poll;  ///< By throwing on any rank.
  Deadline deadline;
};

/// A case, run into a folder. Every function is collective.
class Simulation {
 public:
  /// Reads the case, and locks the folder. Throws InputError if that holds a run and `resume` is not set, or
  /// a run of another case.
  Simulation(const Setting& settings, const Communicator& comm, const std::filesystem::path& output,
             bool resume);

  const Case& setup() const { return case_; }
  const Partition& partition() const { return partition_; }
  bool resumes() const { return folder_.resumes(); }
  /// Throws InputError if an observer does not remember the steps that it had seen before the checkpoint.
  void check_observed(const std::string& name, std::span<const Index> seen) const;

  /// Runs to the case's end.
  RunCost run(const std::vector<Observer>& observers, const Interruptions& interruptions);

 private:
  void begin();
  void take_up();
  void spin_up(const std::filesystem::path& file);
  void advance();
  /// Follows each step, which took `seconds`: saves if that is due, or if the run must stop.
  void pause(Index step, double seconds, bool is_last, const std::function<void()>& save);
  void rewind_observers();
  void hand_out();
  void store(const FlowFields* rates);
  void monitor();
  void save();
  /// Whether a schedule has the solver's present time.
  bool is_due(const Schedule& schedule) const;
  bool has_ended() const;

  Case case_;
  Communicator comm_;
  RunFolder folder_;
  Partition partition_;
  Interruptions interruptions_;
  const std::vector<Observer>* observers_ = nullptr;  ///< During `run`.
  std::map<std::string, Observed> observed_;          ///< Also by those that this job lacks.
  std::unique_ptr<Solver> solver_;
  std::optional<MonitorLog> monitors_;
  Index saved_step_ = -1;
  double saved_time_ = 0;
  EarlierSnapshots earlier_;
  Stopwatch since_saved_;
  double longest_step_ = 0;  ///< Of wall time, with its outputs [s].
  double longest_save_ = 0;  ///< [s]
  bool warned_ = false;
  Timings timings_;
};

}  // namespace flamebrush::solver
