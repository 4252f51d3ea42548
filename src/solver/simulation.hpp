#pragma once

#include "core/deadline.hpp"
#include "solver/run_folder.hpp"
#include "solver/solver.hpp"

namespace flamebrush::solver {

/// Someone who sees the run's snapshots, with their time derivatives, at given times.
struct Observer {
  Schedule schedule;
  /// After a restart it may see the checkpoint's step again.
  std::function<void(const Snapshot& snapshot, Index step)> observe;
  /// Told the step and time [s] from which a run resumes, so that it can forget what came later.
  std::function<void(Index step, double time)> rewind;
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

  /// Runs to the case's end.
  RunCost run(const std::vector<Observer>& observers, const Interruptions& interruptions);

 private:
  void begin();
  void take_up();
  void spin_up(const std::filesystem::path& file);
  void advance(const std::vector<Observer>& observers);
  /// Follows each step, which took `seconds`: saves if that is due, or if the run must stop.
  void pause(Index step, double seconds, bool is_last, const std::function<void()>& save);
  void hand_out(const std::vector<Observer>& observers);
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
  std::unique_ptr<Solver> solver_;
  std::optional<MonitorLog> monitors_;
  Index saved_step_ = -1;
  double saved_time_ = 0;
  double stored_until_ = -1;  ///< The time of the last stored snapshot [s].
  Stopwatch since_saved_;
  double longest_step_ = 0;  ///< Of wall time, with its outputs [s].
  double longest_save_ = 0;  ///< [s]
  bool warned_ = false;
  Timings timings_;
};

}  // namespace flamebrush::solver
