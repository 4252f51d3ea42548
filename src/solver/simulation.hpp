#pragma once

#include "solver/case.hpp"
#include "solver/checkpoint.hpp"
#include "solver/solver.hpp"

namespace flamebrush::solver {

/// Someone who sees the run's snapshots, with their time derivatives, at given times.
struct Observer {
  Schedule schedule;
  /// After a restart it may see the checkpoint's step again.
  std::function<void(const Snapshot& snapshot, Index step)> observe;
  /// Told the step from which a run resumes, so that it can forget what came later.
  std::function<void(Index step)> rewind;
};

/// What a call of Simulation::run cost.
struct RunCost {
  Index n_steps = 0;
  Timings timings;
};

/// A case, run into a folder: monitors.csv, snapshots.h5 and checkpoint/. Every function is collective.
class Simulation {
 public:
  /// Writes nothing yet. Throws InputError if the folder holds a run and `resume` is not set.
  Simulation(const Case& setup, const Communicator& comm, std::filesystem::path output, bool resume);

  const Partition& partition() const { return partition_; }
  bool resumes() const { return resumes_; }

  /// Runs to the case's end. `poll` is called after each step; if it throws on any rank, the run is saved
  /// first.
  RunCost run(const std::vector<Observer>& observers, const std::function<void()>& poll);

 private:
  void begin(const std::function<void()>& poll);
  void spin_up(const std::filesystem::path& file, const std::function<void()>& poll);
  void advance(const std::vector<Observer>& observers, const std::function<void()>& poll);
  void hand_out(const std::vector<Observer>& observers);
  void store(const FlowFields* rates);
  void monitor();
  void save();
  /// Whether a schedule has the solver's present time.
  bool is_due(const Schedule& schedule) const;

  const Case& case_;
  Communicator comm_;
  std::filesystem::path output_;
  Checkpoint checkpoint_;
  bool resumes_;
  Partition partition_;
  std::unique_ptr<Solver> solver_;
  Table monitors_;
  Index saved_step_ = -1;
  double saved_time_ = 0;
  double stored_until_ = -1;  ///< The time of the last stored snapshot [s].
  bool warned_ = false;
  Timings timings_;
};

}  // namespace flamebrush::solver
