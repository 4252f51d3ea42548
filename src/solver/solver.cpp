#include "solver/solver.hpp"

#include <fmt/core.h>

#include <cassert>
#include <cmath>
#include <numbers>

namespace flamebrush::solver {
namespace {

/// The share of the density's departure from the equation of state that a step's dilatation removes.
constexpr double drift_gain = 0.4;

/// A number in [-1/2, 1/2) for each key, by SplitMix64.
double noise(std::uint64_t key) {
  key *= 0x9E3779B97F4A7C15;
  key = (key ^ (key >> 30)) * 0xBF58476D1CE4E5B9;
  key = (key ^ (key >> 27)) * 0x94D049BB133111EB;
  return static_cast<double>((key ^ (key >> 31)) >> 11) * 0x1p-53 - 0.5;
}

std::size_t n_scalars(const Problem& problem) {
  return problem.uniform_gas ? 0 : problem.gas.scalars().size();
}

}  // namespace

Solver::Solver(Problem problem, const Communicator& comm)
    : problem_(std::move(problem)),
      mesh_(problem_.grid, comm, problem_.order),
      state_(mesh_, n_scalars(problem_)),
      stages_{{{mesh_, n_scalars(problem_)}, {mesh_, n_scalars(problem_)}}},
      boundaries_(problem_, mesh_),
      flow_(problem_, mesh_, boundaries_, state_, stages_, timings_),
      diffusion_(problem_, mesh_, boundaries_, state_.flow, stages_, timings_),
      reaction_(problem_.gas, mesh_) {
  fill(state_.flow.density.view(), problem_.gas.fresh_density());
}

void Solver::randomise_velocity(double intensity, double length, std::uint64_t seed) {
  const Index3 n = mesh_.grid().shape();
  const double peak_squared = 2 * std::numbers::pi / (length * length);
  for (int a = 0; a < mesh_.n_dimensions(); ++a) {
    const View u = state_.flow.velocity[a].view();
    each_index(mesh_.block(), [&](Index i, Index j, Index k) {
      u(i, j, k) = noise((((seed * 3 + a) * n[0] + i) * n[1] + j) * n[2] + k + 1);
    });
    // White noise has the spectrum k^(dimensions - 1).
    flow_.poisson().filter(state_.flow.velocity[a], [&](double square) {
      return std::pow(square / peak_squared, (5.0 - mesh_.n_dimensions()) / 4) *
             std::exp(-square / peak_squared);
    });
  }
  flow_.project_state();
  const double scale = intensity / solver::survey(problem_, mesh_, state_).intensity;
  for (const Field& u : state_.flow.velocity)
    each_cell(
        u.box(), [=](double& value) { value *= scale; }, u.view());
}

void Solver::fill_ghosts() {
  boundaries_.move_inlet(state_.clock, 0);
  boundaries_.fill_velocity(state_.flow.velocity);
  boundaries_.fill_density(state_.flow.density);
  boundaries_.fill_scalars(state_.flow.scalars);
  mesh_.fill_ghosts(state_.viscosity);
}

void Solver::start() {
  const FlowFields& flow = state_.flow;
  if (!problem_.uniform_gas) {
    mesh_.each_tile([&](const Box& tile) {
      Workspace work(mesh_);
      each_cell(
          tile, [](double& rho, double volume) { rho = 1 / volume; }, flow.density.view(),
          problem_.gas.specific_volume(work, flow.scalars, tile));
    });
    flow_.update_viscosity(flow);
  }
  resume();
  if (!problem_.uniform_gas) {
    // A trial step tells how fast the gas expands.
    const Fields kept = mesh_.make_fields(flow.scalars.size());
    for (std::size_t s = 0; s < kept.size(); ++s) kept[s].write(flow.scalars[s].view());
    expand(usual_step());
    for (std::size_t s = 0; s < kept.size(); ++s) flow.scalars[s].write(kept[s].view());
    state_.dilatation.write(state_.expansion.view());
    fill(state_.dilatation_slope.view(), 0);
    state_.clock.density_drift = 0;
  }
  flow_.project_state();
  take_survey();
  state_.clock.first_step = survey_.stable_step;
  flow_.find_pressure(usual_step(), survey_.least_density);
  timings_.clear();
}

void Solver::resume() {
  fill_ghosts();
  take_survey();
}

void Solver::take_survey() {
  Stopwatch watch;
  survey_ = solver::survey(problem_, mesh_, state_);
  timings_["step size and controls"] += watch.lap();
  const Clock& clock = state_.clock;
  const char* symptom = nullptr;
  if (survey_.stable_step < 1e-3 * clock.first_step) symptom = "the stable step has shrunk a thousandfold";
  if (clock.density_drift > 0.5) symptom = "the density has left the equation of state";
  if (!survey_.is_sound) symptom = "a value is not finite, or the density not positive";
  if (symptom != nullptr) throw RunError(fmt::format("the solution diverged: {}.", symptom));
}

void Solver::diffuse_and_react(double duration) {
  const Fields& scalars = state_.flow.scalars;
  diffusion_.update_properties(false);
  diffusion_.advance(duration / 2);
  Stopwatch watch;
  reaction_.advance(scalars, duration);
  timings_["reaction"] += watch.lap();
  boundaries_.fill_scalars(scalars);
  timings_["ghost cells"] += watch.lap();
  diffusion_.update_properties(true);
  diffusion_.advance(duration / 2);
  watch.lap();
  boundaries_.fill_scalars(scalars);
  timings_["ghost cells"] += watch.lap();
}

double Solver::visit_pressure_ratio(const std::function<double(const View&)>& use, double* largest) const {
  const FlowFields& flow = state_.flow;
  const std::vector<double> total = mesh_.reduce(1, 1, [&](const Box& tile, std::span<double> found) {
    Workspace work(mesh_);
    const View ratio = problem_.gas.specific_volume(work, flow.scalars, tile);
    const Marker marker = problem_.marker.value_or(Marker());
    double burnt = 0;
    const auto weigh = [&](double& volume, double rho, double scalar) {
      volume *= rho;
      burnt += rho * (scalar - marker.fresh);
    };
    scan_cells(tile, weigh, ratio, flow.density.view(), flow.scalars[marker.scalar].view());
    found[0] = burnt / ((marker.burnt - marker.fresh) * problem_.gas.fresh_density());
    found[1] = use(ratio);
  });
  if (largest != nullptr) *largest = total[1];
  return total[0];
}

// Diffusion and reaction at fixed density raise the pressure that the equation of state gives, from below p_0
// to as far above it. That rise is the gas's expansion, which convection then has to carry out; any offset of
// its middle from p_0 is drift.
void Solver::expand(double duration) {
  Clock& clock = state_.clock;
  const View before = stages_[0].density.view();
  Stopwatch watch;
  const double burnt_before = visit_pressure_ratio([&](const View& ratio) {
    stages_[0].density.write(ratio);
    return 0.0;
  });
  timings_["projection"] += watch.lap();
  diffuse_and_react(duration);
  watch.lap();

  // The dilatation is led linearly to its expected value one step ahead, so that it never jumps.
  const double horizon = std::max(duration, usual_step() / 2);
  const double trend = horizon / std::max((clock.last_step + duration) / 2, horizon / 2);
  const double burnt = visit_pressure_ratio(
      [&, per_duration = 1 / duration, per_horizon = 1 / horizon](const View& after) {
        double largest = 0;
        const auto update = [&](double& expansion, double& slope, double dilatation, double low,
                                double high) {
          const double rate = (high - low) * per_duration;
          const double drift = (high + low) / 2 - 1;
          slope = (rate + trend * (rate - expansion) + drift_gain * drift * per_horizon - dilatation) *
                  per_horizon;
          expansion = rate;
          largest = std::max(largest, std::abs(drift));
        };
        scan_cells(after.box, update, state_.expansion.view(), state_.dilatation_slope.view(),
                   state_.dilatation.view(), before, after);
        return largest;
      },
      &clock.density_drift);
  // A jet has two flames.
  const double n_flame_cells = n_cells_across(mesh_) * (problem_.inlet ? 1 : 2);
  clock.consumption_speed = (burnt - burnt_before) * mesh_.spacing() / (duration * n_flame_cells);
  timings_["projection"] += watch.lap();
}

void Solver::steer_inlet() {
  Clock& clock = state_.clock;
  const double time = std::max(problem_.inlet->response_time, 8 * usual_step());
  const double offset = mesh_.grid()[0].length() / 2 - survey_.unburnt_length;
  const double wanted = std::max(0.0, clock.consumption_speed + offset / time);
  clock.inflow_acceleration = (wanted - clock.inflow_speed) / (time / 4);
}

void Solver::step(double limit) {
  Clock& clock = state_.clock;
  const double remaining = limit - clock.time;
  assert(remaining > 0);
  const double n_steps = std::max(1.0, std::ceil(remaining / usual_step() - 1e-9));
  const double duration = remaining / n_steps;
  flow_.advance(clock.lag + duration / 2, usual_step(), survey_.least_density);
  if (!problem_.uniform_gas) expand(duration);
  ++clock.step;
  clock.time = n_steps == 1 ? limit : clock.time + duration;
  clock.lag = duration / 2;
  clock.last_step = duration;
  take_survey();
  flow_.forcing().steer(survey_.intensity, clock);
  if (problem_.inlet) steer_inlet();
}

void Solver::synchronise() {
  if (state_.clock.lag == 0) return;
  flow_.advance(state_.clock.lag, usual_step(), survey_.least_density);
  state_.clock.lag = 0;
  take_survey();
}

const FlowFields& Solver::time_derivatives() {
  assert(state_.clock.lag == 0);
  const FlowFields& flow = state_.flow;
  const FlowFields& rates = stages_[0];
  const double duration = usual_step();
  flow_.probe(duration);
  const auto to_rate = [=](double& later, double now) { later = (later - now) / duration; };
  for (std::size_t a = 0; a < flow.velocity.size(); ++a)
    each_cell(flow.velocity[a].box(), to_rate, rates.velocity[a].view(), flow.velocity[a].view());
  if (problem_.uniform_gas) return rates;

  // The step is linear in rho and rho q.
  mesh_.each_tile([&](const Box& tile) {
    for (std::size_t s = 0; s < flow.scalars.size(); ++s) {
      each_cell(
          tile,
          [=](double& q, double now, double later_rho, double rho) {
            q = (q - now) * later_rho / (rho * duration);
          },
          rates.scalars[s].view(), flow.scalars[s].view(), rates.density.view(), flow.density.view());
    }
    each_cell(tile, to_rate, rates.density.view(), flow.density.view());
    problem_.gas.add_reaction(mesh_, flow.density, flow.scalars, tile, rates.scalars);
  });
  diffusion_.update_properties(false);
  diffusion_.add_rates(rates.scalars);
  return rates;
}

}  // namespace flamebrush::solver
