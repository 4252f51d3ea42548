#include "solver/simulation.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numbers>
#include <utility>

#include "core/hash.hpp"
#include "core/log.hpp"
#include "core/progress.hpp"
#include "core/text.hpp"
#include "io/writers/series_writer.hpp"
#include "io/writers/table_writer.hpp"
#include "solver/identity.hpp"
#include "solver/initial.hpp"
#include "solver/snapshot.hpp"

namespace flamebrush::solver {
namespace {

namespace fs = std::filesystem;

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

Observed summary_of(std::span<const Index> steps) {
  return {std::ssize(steps),
          static_cast<Index>(stable_hash(std::vector<double>(steps.begin(), steps.end())))};
}

}  // namespace

Simulation::Simulation(const Setting& settings, const Communicator& comm, const fs::path& output, bool resume)
    : case_(read_case(settings)), comm_(comm), folder_(output, comm, resume) {
  if (folder_.resumes() || folder_.resumes_spin_up()) {
    const Checkpoint& last = folder_.resumes() ? folder_.checkpoint() : folder_.spin_up();
    const Identity earlier = last.identity();
    case_ = at_place({"cannot resume from " + last.folder().string()},
                     [&] { return continued_case(case_, settings, earlier); });
  }
  if (resumes()) observed_ = folder_.checkpoint().outputs().observed;
  partition_ = Mesh(case_.problem.grid, comm, case_.problem.order).partition();
}

void Simulation::pause(Index step, double seconds, bool is_last, const std::function<void()>& save) {
  const auto timed_save = [&] {
    const Stopwatch watch;
    if (comm_.is_root()) folder_.confirm();
    save();
    longest_save_ = std::max(longest_save_, watch.elapsed());
    since_saved_.lap();
  };
  longest_step_ = std::max(longest_step_, seconds);
  if (step % case_.checkpoint_steps == 0 || comm_.max(since_saved_.elapsed()) >= case_.checkpoint_wall_time)
    timed_save();
  try {
    comm_.guard([&] {
      interruptions_.poll();
      // Twice the longest so far, since a shared file system is not always as quick.
      if (!is_last) interruptions_.deadline.require(2 * (longest_step_ + longest_save_));
    });
  } catch (const std::exception&) {
    timed_save();
    earlier_.tell();
    throw;
  }
}

void Simulation::spin_up(const fs::path& file) {
  const Case box = turbulence_box(case_);
  Solver solver(box.problem, comm_);
  const Clock& clock = solver.state().clock;
  if (folder_.resumes_spin_up()) {
    folder_.spin_up().load(solver.mesh(), solver.state());
    solver.resume();
    log::line(fmt::format("resuming the inflow's turbulence after step {}", clock.step));
  } else {
    set_initial_state(box, solver);
  }
  Index saved_step = clock.step;
  const auto save = [&] {
    if (std::exchange(saved_step, clock.step) != clock.step)
      folder_.spin_up().save(solver.mesh(), solver.state(), case_.identity, {});
  };
  Progress progress;
  while (clock.time < box.end) {
    const Stopwatch watch;
    solver.step(box.end);
    progress.update(clock.time / box.end, "developing the inflow's turbulence");
    pause(clock.step, watch.elapsed(), false, save);
  }
  solver.synchronise();
  save_face_velocity(file, solver.mesh(), solver.state());
}

void Simulation::begin() {
  const Stopwatch watch;
  Problem problem = case_.problem;
  if (problem.inlet && case_.turbulence) {
    problem.inlet->turbulence = folder_.checkpoint().inflow();
    if (!resumes()) spin_up(problem.inlet->turbulence);
  }
  solver_ = std::make_unique<Solver>(std::move(problem), comm_);
  take_up();
  if (!resumes()) {
    set_initial_state(case_, *solver_);
    monitor();
  }
  timings_["start"] += watch.elapsed();
  const Stopwatch saving;
  save();
  longest_save_ = std::max(longest_save_, saving.elapsed());
  if (comm_.is_root()) remove_tree(folder_.spin_up().folder());
}

void Simulation::take_up() {
  const Stopwatch watch;
  const Outputs saved = resumes() ? folder_.checkpoint().outputs() : Outputs{};
  if (resumes()) {
    folder_.checkpoint().load(solver_->mesh(), solver_->state());
    longest_save_ = 2 * watch.elapsed();  // Until one has been timed.
    solver_->resume();
    saved_step_ = solver_->state().clock.step;
    saved_time_ = solver_->state().clock.time;
    std::vector<std::string> marks;
    if (comm_.is_root()) marks = folder_.check_snapshots(saved, flow_name(case_.identity), saved_time_);
    const std::string listed = comm_.broadcast(join(marks, "\n"));
    if (!listed.empty()) marks = split(listed, '\n');
    earlier_ = EarlierSnapshots(folder_.snapshots(), std::move(marks), saved, saved_time_);
    for (const Observer& observer : *observers_)
      check_observed(observer.name, observer.seen_before(saved_step_));
    log::line(fmt::format("resuming after step {}, at {:.6g} s", saved_step_, saved_time_));
  }
  if (!comm_.is_root()) return;
  std::vector<Table::Cell> names;
  for (const auto& [column, value] : measure(case_, *solver_, 0)) names.emplace_back(column.name);
  std::string unsaved = saved.monitors.n_bytes == 0 ? io::csv_line(names) : "";
  for (std::size_t row = 0; saved.old_monitors.contains("step") && row < saved.old_monitors.at("step").size();
       ++row) {
    std::vector<Table::Cell> cells;
    for (const Table::Cell& name : names) {
      const auto column = saved.old_monitors.find(std::get<std::string>(name));
      cells.emplace_back(
          column != saved.old_monitors.end() && row < column->second.size() ? column->second[row] : NAN);
    }
    unsaved += io::csv_line(cells);
  }
  monitors_.emplace(folder_.monitors(), folder_.checkpoint().folder() / "monitors.csv", saved.monitors,
                    unsaved);
  if (resumes()) folder_.tidy();
}

void Simulation::check_observed(const std::string& name, std::span<const Index> seen) const {
  const auto found = observed_.find(name);
  if (found == observed_.end()) return;
  const auto& [count, hash] = found->second;
  const bool has_enough = std::ssize(seen) >= count;
  if (has_enough && (!hash || hash == summary_of(seen.first(count)).hash)) return;
  throw InputError(fmt::format(
      "the pipeline '{0}' had analysed {1} steps before the checkpoint, but its folder holds {2}. "
      "Replace the folder '{0}' by the right one, hidden files included. To go on without "
      "them, rename the pipeline's file.",
      name, count, has_enough ? "other steps" : std::to_string(seen.size())));
}

void Simulation::rewind_observers() {
  for (const Observer& observer : *observers_) {
    const std::vector<double> times = observer.rewind(saved_step_);
    std::vector<double> missed;
    for (double due = observer.schedule.start; due < saved_time_ * (1 - same_time);
         due = observer.schedule.after(due * (1 + same_time))) {
      const auto next = std::lower_bound(times.begin(), times.end(), due * (1 - same_time));
      if (next == times.end() || *next > due * (1 + same_time)) missed.push_back(due);
    }
    if (missed.empty()) continue;
    log::warning(
        fmt::format(
            "the pipeline '{}' has no statistics for {} of its times, from {:.6g} to {:.6g} s, so its "
            "results leave those out.",
            observer.name, missed.size(), missed.front(), missed.back()),
        "If it was added later or its times were changed, give it a `start` after them.");
  }
}

void Simulation::monitor() {
  const Problem& problem = solver_->problem();
  const double rate = dissipation(problem, solver_->mesh(), solver_->state());
  std::vector<Table::Cell> row;
  for (const auto& [column, value] : measure(case_, *solver_, rate)) row.emplace_back(value);
  if (monitors_) monitors_->add(row);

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
  Outputs outputs{.conflicts = earlier_.conflicts()};
  for (const Observer& observer : *observers_)
    observed_[observer.name] = summary_of(observer.seen_before(clock.step));
  outputs.observed = observed_;
  if (comm_.is_root()) {
    outputs.monitors = monitors_->save();
    folder_.describe_snapshots(outputs);
  }
  folder_.checkpoint().save(solver_->mesh(), solver_->state(), case_.identity, outputs);
  saved_step_ = clock.step;
  saved_time_ = clock.time;
  timings_["checkpoints"] += watch.lap();
}

bool Simulation::is_due(const Schedule& schedule) const {
  const double time = solver_->state().clock.time;
  return time == 0 ? schedule.start == 0 : schedule.after(time * (1 - same_time)) <= time * (1 + same_time);
}

bool Simulation::has_ended() const { return solver_->state().clock.time >= case_.end * (1 - same_time); }

void Simulation::store(const FlowFields* rates) {
  FieldSnapshot snapshot = make_snapshot(solver_->problem(), solver_->mesh(), solver_->state(), rates);
  const std::vector<std::string>& kept = case_.snapshots->rates;
  snapshot.remove_if([&](const std::string& name) {
    return name.starts_with(rate_prefix) &&
           std::find(kept.begin(), kept.end(), name.substr(rate_prefix.size())) == kept.end();
  });
  if (comm_.is_root()) folder_.confirm();
  io::append_native(folder_.snapshots(), snapshot, partition_, case_.problem.gas.model().description().source,
                    {.single_precision = case_.snapshots->single_precision,
                     .simulation = flow_name(case_.identity),
                     .other_attempt = earlier_.strangers()});
}

void Simulation::hand_out() {
  Stopwatch watch;
  const Clock& clock = solver_->state().clock;
  const bool is_snapshot_due = clock.lag == 0 && case_.snapshots && is_due(case_.snapshots->schedule);
  earlier_.follow(solver_->problem(), solver_->mesh(), solver_->state(), is_snapshot_due);
  timings_["snapshots"] += watch.lap();
  if (clock.lag != 0) return;
  const bool stores = is_snapshot_due && !earlier_.reach(clock.time);
  const bool observed = std::any_of(observers_->begin(), observers_->end(),
                                    [&](const Observer& observer) { return is_due(observer.schedule); });
  const FlowFields* rates =
      observed || (stores && !case_.snapshots->rates.empty()) ? &solver_->time_derivatives() : nullptr;
  watch.lap();
  if (stores) store(rates);
  timings_["snapshots"] += watch.lap();
  if (!observed) return;
  const FieldSnapshot snapshot = make_snapshot(solver_->problem(), solver_->mesh(), solver_->state(), rates);
  for (const Observer& observer : *observers_) {
    if (is_due(observer.schedule)) observer.observe(snapshot, clock.step);
  }
  timings_["in situ"] += watch.lap();
}

void Simulation::advance() {
  const Stopwatch whole;
  const Clock& clock = solver_->state().clock;
  const double beyond = clock.time * (1 + same_time);
  double limit = case_.snapshots ? std::min(case_.end, case_.snapshots->schedule.after(beyond)) : case_.end;
  for (const Observer& observer : *observers_) limit = std::min(limit, observer.schedule.after(beyond));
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
  if (clock.step % case_.monitor_steps == 0 || has_ended()) monitor();
  timings_["monitors"] += watch.lap();
  hand_out();
  pause(clock.step, whole.elapsed(), has_ended(), [&] { save(); });
}

RunCost Simulation::run(const std::vector<Observer>& observers, const Interruptions& interruptions) {
  interruptions_ = interruptions;
  observers_ = &observers;
  begin();
  const Clock& clock = solver_->state().clock;
  const Clock first = clock;
  if (resumes()) rewind_observers();
  hand_out();
  if (clock.time > case_.end * (1 + same_time))
    log::note(fmt::format("the checkpoint is already beyond time.end, {:.6g} s.", case_.end));
  Progress progress;
  while (!has_ended()) {
    advance();
    const std::string flame =
        case_.flame ? fmt::format(", burning at {:.2f} S_L", clock.consumption_speed / case_.flame->speed)
                    : "";
    progress.update((clock.time - first.time) / (case_.end - first.time),
                    fmt::format("step {}, {:.4g} s{}", clock.step, clock.time, flame));
  }
  earlier_.tell();
  if (comm_.is_root()) folder_.confirm();
  save();
  RunCost cost{clock.step - first.step, timings_};
  cost.timings.insert(solver_->timings().begin(), solver_->timings().end());
  return cost;
}

}  // namespace flamebrush::solver
