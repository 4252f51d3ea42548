#include "solver/flow.hpp"

#include <cmath>

namespace flamebrush::solver {

Flow::Flow(const Problem& problem, const Mesh& mesh, Boundaries& boundaries, State& state,
           const std::array<FlowFields, 2>& stages, Timings& timings)
    : problem_(problem),
      mesh_(mesh),
      boundaries_(boundaries),
      state_(state),
      stages_(stages),
      timings_(timings),
      viscosity_varies_(!problem.uniform_gas && !problem.gas.is_single_step()),
      poisson_(mesh.grid(), mesh.partition(), mesh.order()),
      forcing_(problem, mesh),
      guess_(mesh.make_field()),
      potential_(mesh.make_field()) {
  fill(state.viscosity.view(), problem.gas.fresh_viscosity());
  for (const FlowFields& stage : stages) fill(stage.density.view(), problem.gas.fresh_density());
}

void Flow::update_viscosity(const FlowFields& flow) const {
  if (!viscosity_varies_) return;
  Stopwatch watch;
  mesh_.each_tile([&](const Box& tile) {
    Workspace work(mesh_);
    const Gas::Batch cells = problem_.gas.batch(work, flow.scalars, tile);
    const View viscosity = work.take(tile);
    problem_.gas.model().transport(cells.with(work.copy_of(flow.density.view(), tile).data),
                                   {.viscosity = viscosity.data});
    state_.viscosity.write(viscosity);
  });
  mesh_.fill_ghosts(state_.viscosity);
  timings_["transport properties"] += watch.lap();
}

void Flow::prepare(double pressure_ahead) {
  Stopwatch watch;
  expansion_ = mesh_.reduce(2, 0, [&](const Box& tile, std::span<double> found) {
    each_cell(
        tile, [=](double& guess, double p, double slope) { guess = p + pressure_ahead * slope; },
        guess_.view(), state_.pressure.view(), state_.pressure_slope.view());
    double sum = 0;
    double sum_of_slopes = 0;
    const auto add = [&](double dilatation, double slope) {
      sum += dilatation;
      sum_of_slopes += slope;
    };
    scan_cells(tile, add, state_.dilatation.view(), state_.dilatation_slope.view());
    found[0] = sum;
    found[1] = sum_of_slopes;
  });
  mesh_.fill_ghosts(guess_);
  timings_["projection"] += watch.lap();
  forcing_.update(state_.flow, state_.clock.power);
  timings_["forcing"] += watch.lap();
}

void Flow::project(const Fields& velocity, double ahead) {
  Stopwatch watch;
  boundaries_.impose(velocity);
  boundaries_.fill_velocity(velocity, true);
  timings_["ghost cells"] += watch.lap();
  const View potential = potential_.view();
  mesh_.each_tile([&](const Box& tile) {
    each_cell(
        tile, [=](double& excess, double wanted, double slope) { excess = -(wanted + ahead * slope); },
        potential, state_.dilatation.view(), state_.dilatation_slope.view());
    for (int a = 0; a < mesh_.n_dimensions(); ++a) {
      Workspace work(mesh_);
      each_cell(
          tile, [](double& excess, double part) { excess += part; }, potential,
          work.first_from_face(a, velocity[a].view(), tile));
    }
  });
  poisson_.solve(potential_);
  mesh_.fill_ghosts(potential_);
  mesh_.each_tile([&](const Box& tile) {
    for (int a = 0; a < mesh_.n_dimensions(); ++a) {
      Workspace work(mesh_);
      each_cell(
          tile, [](double& u, double slope) { u -= slope; }, velocity[a].view(),
          work.first_at_face(a, potential, tile));
    }
  });
  timings_["projection"] += watch.lap();
  boundaries_.fill_velocity(velocity);
  timings_["ghost cells"] += watch.lap();
}

void Flow::run(const Stage& stage) {
  Stopwatch watch;
  boundaries_.move_inlet(state_.clock, stage.duration);
  boundaries_.predict(stage.base, stage.from, stage.duration, expansion_[0] + stage.duration * expansion_[1]);
  timings_["ghost cells"] += watch.lap();
  const Forces forces{guess_, viscosity_varies_ ? &state_.viscosity : nullptr, forcing_.acceleration()};
  mesh_.each_tile([&](const Box& tile) {
    advance_velocity(mesh_, problem_.gas, stage, forces, tile);
    if (!problem_.uniform_gas) convect_scalars(mesh_, problem_.gas, stage, tile);
  });
  timings_["momentum and convection"] += watch.lap();
  if (!problem_.uniform_gas) boundaries_.fill_density(stage.to.density);
  boundaries_.fill_scalars(stage.to.scalars);
  timings_["ghost cells"] += watch.lap();
  project(stage.to.velocity, stage.duration);
}

void Flow::project_state() {
  prepare(0);
  boundaries_.move_inlet(state_.clock, 0);
  boundaries_.predict(state_.flow, state_.flow, 0, expansion_[0]);
  project(state_.flow.velocity, 0);
}

void Flow::probe(double duration) {
  prepare(state_.clock.pressure_age);
  run({state_.flow, state_.flow, stages_[0], duration});
}

void Flow::find_pressure(double duration, double least_density) {
  // Each pass leaves at most 1 - rho_min/rho_max of the error, so these leave 2 %.
  const auto n_passes = static_cast<int>(4 * std::max(problem_.gas.fresh_density() / least_density, 2.0));
  for (int pass = 0; pass < n_passes; ++pass) {
    probe(duration);
    mesh_.each_tile([&](const Box& tile) {
      each_cell(
          tile, [scale = least_density / duration](double& p, double phi) { p += scale * phi; },
          state_.pressure.view(), potential_.view());
    });
  }
}

// The three stages of Wicker and Skamarock 2002. The last is a midpoint rule, so the pressure and the
// viscosity need to be accurate only in the middle of the step.
void Flow::advance(double duration, double usual_step, double least_density) {
  Clock& clock = state_.clock;
  const FlowFields& base = state_.flow;
  const double pressure_ahead = clock.pressure_age + duration / 2;
  prepare(pressure_ahead);
  run({base, base, stages_[0], duration / 3});
  run({base, stages_[0], stages_[1], duration / 2});
  update_viscosity(stages_[1]);
  run({base, stages_[1], base, duration});

  Stopwatch watch;
  const auto correct = [scale = least_density / duration,
                        rate = 1 / std::max(pressure_ahead, usual_step / 2)](double& p, double& slope,
                                                                             double guess, double phi) {
    p = guess + scale * phi;
    slope += rate * scale * phi;
  };
  mesh_.each_tile([&](const Box& tile) {
    each_cell(tile, correct, state_.pressure.view(), state_.pressure_slope.view(), guess_.view(),
              potential_.view());
    each_cell(
        tile, [=](double& dilatation, double slope) { dilatation += duration * slope; },
        state_.dilatation.view(), state_.dilatation_slope.view());
  });
  timings_["projection"] += watch.lap();
  clock.pressure_age = duration / 2;
  const double speed = clock.inflow_speed + clock.inflow_acceleration * duration;
  clock.swept += (clock.inflow_speed + speed) / 2 * duration;
  clock.inflow_speed = speed;
}

}  // namespace flamebrush::solver
