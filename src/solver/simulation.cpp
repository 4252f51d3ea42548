#include "solver/simulation.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "core/log.hpp"
#include "core/progress.hpp"
#include "io/writers/series_writer.hpp"
#include "io/writers/table_writer.hpp"
#include "solver/initial.hpp"
#include "solver/snapshot.hpp"

namespace flamebrush::solver {
namespace {

namespace fs = std::filesystem;

/// Times that differ by less than this share count as one.
constexpr double same_time = 1e-9;
/// The least k_max eta of resolved turbulence.
constexpr double least_resolution = 1.5;

/// One row of monitors.csv, by column.
std::vector<std::pair<Table::Column, double>> measure(const Case& setup, const Solver& solver,
                                                      double dissipation) {
  const Clock& clock = solver.state().clock;
  const Survey& survey = solver.survey();
  std::vector<std::pair<Table::Column, double>> row{{{"step", "1"}, static_cast<double>(clock.step)},
                                                    {{"time", "s"}, clock.time - clock.lag},
                                                    {{"time_step", "s"}, clock.last_step},
                                                    {{"mass", "kg"}, survey.mass},
                                                    {{"u_rms", "m/s"}, survey.intensity},
                                                    {{"dissipation", "W/kg"}, dissipation}};
  if (setup.problem.forcing) row.push_back({{"forcing_power", "W/kg"}, clock.power});
  if (setup.flame) {
    row.insert(row.end(), {{{"consumption_speed", "m/s"}, clock.consumption_speed},
                           {{"unburnt_length", "m"}, survey.unburnt_length},
                           {{"density_drift", "1"}, clock.density_drift}});
  }
  if (setup.problem.inlet) row.push_back({{"inflow_speed", "m/s"}, clock.inflow_speed});
  return row;
}

/// Calls `poll`, and if it throws on any rank, `before_stopping` on all.
void poll_together(const Communicator& comm, const std::function<void()>& poll,
                   const std::function<void()>& before_stopping) {
  try {
    comm.guard(poll);
  } catch (const std::exception&) {
    before_stopping();
    throw;
  }
}

}  // namespace

Simulation::Simulation(const Case& setup, const Communicator& comm, fs::path output, bool resume)
    : case_(setup),
      comm_(comm),
      output_(std::move(output)),
      checkpoint_(output_ / "checkpoint", setup.identity),
      resumes_(comm.max(checkpoint_.exists() ? 1 : 0) > 0),
      partition_(Mesh(setup.problem.grid, comm, setup.problem.order).partition()) {
  const bool has_snapshots = comm.max(fs::exists(output_ / "snapshots.h5") ? 1 : 0) > 0;
  if (resumes_ && !resume) {
    throw InputError(fmt::format(
        "{} already holds a run. Continue it with --resume, or choose another folder.", output_.string()));
  }
  if (has_snapshots && !resumes_) {
    throw InputError(fmt::format(
        "{} holds snapshots, but no checkpoint to continue from. Choose another folder.", output_.string()));
  }
  if (resume && !resumes_)
    log::note(fmt::format("{} holds no checkpoint, so the run starts afresh.", output_.string()));
}

void Simulation::spin_up(const fs::path& file, const std::function<void()>& poll) {
  const Case box = turbulence_box(case_);
  Solver solver(box.problem, comm_);
  set_initial_state(box, solver);
  Progress progress;
  while (solver.state().clock.time < box.end) {
    solver.step(box.end);
    progress.update(solver.state().clock.time / box.end, "developing the inflow's turbulence");
    poll();
  }
  solver.synchronise();
  save_face_velocity(file, solver.mesh(), solver.state());
}

void Simulation::begin(const std::function<void()>& poll) {
  Stopwatch watch;
  if (comm_.is_root()) create_folder(output_);
  Problem problem = case_.problem;
  if (problem.inlet && case_.turbulence) {
    problem.inlet->turbulence = output_ / "checkpoint" / "inflow.h5";
    if (!resumes_) spin_up(problem.inlet->turbulence, poll);
  }
  solver_ = std::make_unique<Solver>(std::move(problem), comm_);
  for (const auto& [column, value] : measure(case_, *solver_, 0)) monitors_.columns.push_back(column);
  if (!resumes_) {
    set_initial_state(case_, *solver_);
    monitor();
    timings_["start"] += watch.lap();
    save();
    return;
  }
  checkpoint_.load(solver_->mesh(), solver_->state(), monitors_);
  solver_->resume();
  saved_step_ = solver_->state().clock.step;
  saved_time_ = solver_->state().clock.time;
  if (comm_.is_root() && fs::exists(output_ / "snapshots.h5")) {
    const std::unique_ptr<io::Dataset> stored = open_fields(output_ / "snapshots.h5");
    stored_until_ = stored->snapshot(stored->info().labels.size() - 1)->time();
  }
  stored_until_ = comm_.max(stored_until_);
  log::line(fmt::format("resuming after step {}, at {:.6g} s", saved_step_, saved_time_));
  timings_["start"] += watch.lap();
}

void Simulation::monitor() {
  const Problem& problem = solver_->problem();
  const double rate = dissipation(problem, solver_->mesh(), solver_->state());
  auto& row = monitors_.rows.emplace_back();
  for (const auto& [column, value] : measure(case_, *solver_, rate)) row.emplace_back(value);
  if (comm_.is_root()) io::write_csv(output_ / "monitors.csv", monitors_);

  if (warned_ || solver_->mesh().n_dimensions() < 3 || !(case_.turbulence || case_.vortex_speed > 0)) return;
  const double kolmogorov =
      std::pow(std::pow(problem.gas.fresh_viscosity() / problem.gas.fresh_density(), 3) / rate, 0.25);
  const double resolution = std::numbers::pi * kolmogorov / solver_->mesh().spacing();
  warned_ = resolution < 0.95 * least_resolution;
  if (warned_) {
    log::warning(
        fmt::format("the turbulence is under-resolved at {:.3g} s: k_max eta is {:.2f}, and needs {}.",
                    solver_->state().clock.time, resolution, least_resolution),
        fmt::format("Use at least {:.2f} times the cells along each axis.", least_resolution / resolution));
  }
}

void Simulation::save() {
  const Clock& clock = solver_->state().clock;
  if (clock.step == saved_step_) return;
  Stopwatch watch;
  checkpoint_.save(solver_->mesh(), solver_->state(), monitors_);
  saved_step_ = clock.step;
  saved_time_ = clock.time;
  timings_["checkpoints"] += watch.lap();
}

bool Simulation::is_due(const Schedule& schedule) const {
  const double time = solver_->state().clock.time;
  return time == 0 ? schedule.start == 0 : schedule.after(time * (1 - same_time)) <= time * (1 + same_time);
}

void Simulation::store(const FlowFields* rates) {
  FieldSnapshot snapshot = make_snapshot(solver_->problem(), solver_->mesh(), solver_->state(), rates);
  const std::vector<std::string>& kept = case_.snapshots->rates;
  snapshot.remove_if([&](const std::string& name) {
    return name.starts_with(rate_prefix) &&
           std::find(kept.begin(), kept.end(), name.substr(rate_prefix.size())) == kept.end();
  });
  io::append_native(output_ / "snapshots.h5", snapshot, partition_,
                    case_.problem.gas.model().description().source,
                    {.single_precision = case_.snapshots->single_precision});
}

void Simulation::hand_out(const std::vector<Observer>& observers) {
  Stopwatch watch;
  const Clock& clock = solver_->state().clock;
  const bool stores =
      case_.snapshots && is_due(case_.snapshots->schedule) && clock.time > stored_until_ * (1 + same_time);
  const bool observed = std::any_of(observers.begin(), observers.end(),
                                    [&](const Observer& observer) { return is_due(observer.schedule); });
  const FlowFields* rates =
      observed || (stores && !case_.snapshots->rates.empty()) ? &solver_->time_derivatives() : nullptr;
  watch.lap();
  if (stores) store(rates);
  timings_["snapshots"] += watch.lap();
  if (!observed) return;
  const FieldSnapshot snapshot = make_snapshot(solver_->problem(), solver_->mesh(), solver_->state(), rates);
  for (const Observer& observer : observers) {
    if (is_due(observer.schedule)) observer.observe(snapshot, clock.step);
  }
  timings_["in situ"] += watch.lap();
}

void Simulation::advance(const std::vector<Observer>& observers, const std::function<void()>& poll) {
  const Clock& clock = solver_->state().clock;
  const double beyond = clock.time * (1 + same_time);
  double limit = case_.snapshots ? std::min(case_.end, case_.snapshots->schedule.after(beyond)) : case_.end;
  for (const Observer& observer : observers) limit = std::min(limit, observer.schedule.after(beyond));
  try {
    comm_.guard([&] {
      solver_->step(limit);
      if (clock.time == limit) solver_->synchronise();
    });
  } catch (const RunError& error) {
    throw RunError(
        fmt::format("after step {}, at {:.6g} s, {} The last good checkpoint, of step {} at {:.6g} s, is "
                    "kept. Lower time.cfl and "
                    "continue with --resume, or refine the grid.",
                    clock.step, clock.time, error.what(), saved_step_, saved_time_));
  }
  Stopwatch watch;
  if (clock.step % case_.monitor_steps == 0) monitor();
  timings_["monitors"] += watch.lap();
  if (clock.lag == 0) hand_out(observers);
  if (clock.step % case_.checkpoint_steps == 0) save();
  poll_together(comm_, poll, [&] { save(); });
}

RunCost Simulation::run(const std::vector<Observer>& observers, const std::function<void()>& poll) {
  begin(poll);
  const Clock& clock = solver_->state().clock;
  const Clock first = clock;
  for (const Observer& observer : observers) {
    if (resumes_) observer.rewind(clock.step);
  }
  if (clock.lag == 0) hand_out(observers);
  if (clock.time > case_.end * (1 + same_time))
    log::note(fmt::format("the checkpoint is already beyond time.end, {:.6g} s.", case_.end));
  Progress progress;
  while (clock.time < case_.end * (1 - same_time)) {
    advance(observers, poll);
    const std::string flame =
        case_.flame ? fmt::format(", burning at {:.2f} S_L", clock.consumption_speed / case_.flame->speed)
                    : "";
    progress.update((clock.time - first.time) / (case_.end - first.time),
                    fmt::format("step {}, {:.4g} s{}", clock.step, clock.time, flame));
  }
  if (clock.step != first.step && clock.step % case_.monitor_steps != 0) monitor();
  save();
  RunCost cost{clock.step - first.step, timings_};
  cost.timings.insert(solver_->timings().begin(), solver_->timings().end());
  return cost;
}

}  // namespace flamebrush::solver
