// The method is ROS34PW2 (Rang and Angermann 2005): a linearly implicit, L-stable scheme of order 3, with an
// embedded one of order 2. It keeps its order with any matrix in place of the Jacobian. So one Jacobian
// serves many steps, and with a zero matrix the same scheme is explicit, which is tried first since it suits
// most cells.
#include "chemistry/reactor/reactor.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>

#include "chemistry/reactor/reactor_equations.hpp"
#include "chemistry/reactor/reactor_matrices.hpp"

namespace flamebrush::chemistry {
namespace {

constexpr int n_stages = 4;
constexpr double diagonal = 0.435866521508459;
using Weights = std::array<double, n_stages>;

/// Stage i solves (I / (h diagonal) - J) u_i = f(y + sum_j state[i][j] u_j) + sum_j carry[i][j] u_j / h.
struct Scheme {
  std::array<Weights, n_stages> state{}, carry{};
  Weights solution{}, error{};
};

/// The published coefficients, multiplied by the inverse of gamma, which spares products with the Jacobian.
constexpr Scheme make_scheme() {
  constexpr std::array<Weights, n_stages> alpha{
      {{}, {0.87173304301691801}, {0.84457060015369423, -0.11299064236484185}, {0, 0, 1}}};
  constexpr std::array<Weights, n_stages> gamma{
      {{},
       {-0.87173304301691801},
       {-0.90338057013044082, 0.054180672388095326},
       {0.24212380706095346, -1.2232505839045147, 0.54526025533510214}}};
  constexpr Weights third_order{0.24212380706095346, -1.2232505839045147, 1.5452602553351020, diagonal};
  constexpr Weights second_order{0.37810903145369372, -0.096042292212423178, 0.5, 0.21793326075422950};

  std::array<Weights, n_stages> inverse{};
  for (int i = 0; i < n_stages; ++i) {
    inverse[i][i] = 1 / diagonal;
    for (int j = 0; j < i; ++j) {
      for (int k = j; k < i; ++k) inverse[i][j] -= gamma[i][k] * inverse[k][j] / diagonal;
    }
  }
  Scheme scheme;
  for (int i = 0; i < n_stages; ++i) {
    for (int j = 0; j <= i; ++j) {
      for (int k = j; k < i; ++k) scheme.state[i][j] += alpha[i][k] * inverse[k][j];
      scheme.carry[i][j] = j < i ? -inverse[i][j] : 0;
      scheme.solution[j] += third_order[i] * inverse[i][j];
      scheme.error[j] += (third_order[i] - second_order[i]) * inverse[i][j];
    }
  }
  return scheme;
}
constexpr Scheme scheme = make_scheme();

constexpr std::size_t n_lanes = 32;
constexpr int steps_per_jacobian = 12;
constexpr int most_steps = 1'000'000;

/// A cell that is being integrated.
struct Lane {
  std::size_t cell = 0;
  double time = 0;
  double step = 0;
  double cost = 0;
  int n_attempts = 0;
  int jacobian_age = 0;  ///< Steps taken since it was formed.
  bool needs_jacobian = true;
  std::vector<double> jacobian;
};

}  // namespace

/// Steps n_lanes cells side by side, each with its own step size. Arrays hold unknown v of lane i at
/// [v * n_lanes + i], and the first n_busy_ lanes are in use.
class Reactor::Integrator {
 public:
  Integrator(const Model& model, const ReactorTolerances& tolerances)
      : equations_(model, n_lanes),
        n_(equations_.n_unknowns()),
        matrices_(n_, n_lanes),
        tolerances_(tolerances),
        state_(n_ * n_lanes),
        trial_(n_ * n_lanes),
        column_(n_ - 1) {
    for (auto& stage : stages_) stage.resize(n_ * n_lanes);
    for (Lane& lane : lanes_) lane.jacobian.resize(n_ * n_);
  }

  void advance(const ReactorBatch& cells, double duration, const Observer& observer) {
    cells_ = cells;
    duration_ = duration;
    observer_ = &observer;
    stiff_cells_.clear();
    for (std::size_t first = 0; first < cells.size; first += n_lanes) try_explicit_step(first);
    integrate_stiff_cells();
  }

 private:
  /// Finishes those of the next cells for which one explicit step is accurate, and lists the others.
  void try_explicit_step(std::size_t first) {
    n_busy_ = std::min(n_lanes, cells_.size - first);
    for (std::size_t i = 0; i < n_busy_; ++i) load(i, first + i);
    attempt(false);
    for (std::size_t i = 0; i < n_busy_; ++i) {
      if (errors_[i] <= 1) {
        accept(i);
        store(i, false);
      } else {
        stiff_cells_.push_back(first + i);
      }
    }
  }

  void integrate_stiff_cells() {
    n_busy_ = 0;
    for (std::size_t next = 0; next < stiff_cells_.size() || n_busy_ > 0;) {
      while (n_busy_ < n_lanes && next < stiff_cells_.size()) load(n_busy_++, stiff_cells_[next++]);
      factor();
      attempt(true);
      for (std::size_t i = n_busy_; i-- > 0;) {
        control_step(i);
        if (lanes_[i].time < duration_) continue;
        store(i, true);
        --n_busy_;
        std::swap(lanes_[i], lanes_[n_busy_]);
        for (std::size_t v = 0; v < n_; ++v) state_[v * n_lanes + i] = state_[v * n_lanes + n_busy_];
      }
    }
  }

  void load(std::size_t i, std::size_t cell) {
    lanes_[i] = {
        .cell = cell, .step = duration_, .cost = n_stages, .jacobian = std::move(lanes_[i].jacobian)};
    for (std::size_t k = 0; k + 1 < n_; ++k)
      state_[k * n_lanes + i] = std::max(cells_.mass_fractions[k][cell], 0.0);
    temperature(i) = cells_.temperature[cell];
  }

  /// The round-off of a difference Jacobian leaks into the balance of elements; an explicit step has none.
  void store(std::size_t i, bool restore_balance) {
    const std::size_t cell = lanes_[i].cell;
    for (std::size_t k = 0; k + 1 < n_; ++k) {
      column_[k] = state_[k * n_lanes + i] - std::max(cells_.mass_fractions[k][cell], 0.0);
    }
    if (restore_balance) equations_.balance(column_.data());
    for (std::size_t k = 0; k + 1 < n_; ++k) cells_.mass_fractions[k][cell] += column_[k];
    cells_.temperature[cell] = temperature(i);
    if (cells_.cost != nullptr) cells_.cost[cell] = lanes_[i].cost;
  }

  void factor() {
    std::array<const double*, n_lanes> jacobians{};
    std::array<double, n_lanes> shifts{};
    for (std::size_t i = 0; i < n_busy_; ++i) {
      Lane& lane = lanes_[i];
      if (lane.needs_jacobian) {
        equations_.jacobian(cells_.pressure, &state_[i], lane.jacobian.data());
        lane.needs_jacobian = false;
        lane.jacobian_age = 0;
        lane.cost += static_cast<double>(n_ + 1);
      }
      lane.cost += 2 * n_stages;  // The linear algebra takes about as long as the rates.
      jacobians[i] = lane.jacobian.data();
      shifts[i] = 1 / (diagonal * lane.step);
    }
    matrices_.factor(n_busy_, jacobians.data(), shifts.data());
  }

  /// Takes each lane's step into trial_, and its scaled error into errors_.
  void attempt(bool implicit) {
    std::array<double, n_lanes> per_step{};
    for (std::size_t i = 0; i < n_busy_; ++i) per_step[i] = 1 / lanes_[i].step;
    for (int s = 0; s < n_stages; ++s) {
      if (s > 0) combine(scheme.state[s], s);
      double* stage = stages_[s].data();
      equations_.derivatives(cells_.pressure, n_busy_, (s > 0 ? trial_ : state_).data(), stage);
      for (int j = 0; j < s; ++j) {
        const double* __restrict earlier = stages_[j].data();
        const double carry = scheme.carry[s][j];
        for_each_value(
            [&](std::size_t at, std::size_t i) { stage[at] += carry * per_step[i] * earlier[at]; });
      }
      if (implicit) {
        matrices_.solve(n_busy_, stage);
      } else {
        const double scale = diagonal * duration_;
        for_each_value([&](std::size_t at, std::size_t) { stage[at] *= scale; });
      }
    }
    combine(scheme.solution, n_stages);

    std::array<double, n_lanes> squares{};
    for_each_value([&](std::size_t at, std::size_t i) {
      double error = 0;
      for (int s = 0; s < n_stages; ++s) error += scheme.error[s] * stages_[s][at];
      error /=
          tolerances_.absolute + tolerances_.relative * std::max(std::abs(state_[at]), std::abs(trial_[at]));
      squares[i] += error * error;
    });
    for (std::size_t i = 0; i < n_busy_; ++i) errors_[i] = std::sqrt(squares[i] / static_cast<double>(n_));
  }

  /// Sets trial_ to the state plus a weighted sum of the first stages.
  void combine(const Weights& weights, int count) {
    double* __restrict trial = trial_.data();
    for_each_value(
        [&](std::size_t at, std::size_t) { trial[at] = state_[at] + weights[0] * stages_[0][at]; });
    for (int s = 1; s < count; ++s) {
      const double* __restrict stage = stages_[s].data();
      const double weight = weights[s];
      for_each_value([&](std::size_t at, std::size_t) { trial[at] += weight * stage[at]; });
    }
  }

  template <class Work>
  void for_each_value(const Work& work) const {
    const std::size_t n_busy = n_busy_;
    for (std::size_t row = 0; row < n_ * n_lanes; row += n_lanes) {
      for (std::size_t i = 0; i < n_busy; ++i) work(row + i, i);
    }
  }

  void accept(std::size_t i) {
    Lane& lane = lanes_[i];
    for (std::size_t v = 0; v < n_; ++v) state_[v * n_lanes + i] = trial_[v * n_lanes + i];
    lane.time = lane.step >= duration_ - lane.time ? duration_ : lane.time + lane.step;
    if (!*observer_) return;
    for (std::size_t k = 0; k + 1 < n_; ++k) column_[k] = state_[k * n_lanes + i];
    (*observer_)(lane.cell, lane.time, temperature(i), column_);
  }

  /// Accepts or rejects a lane's step, and chooses the next.
  void control_step(std::size_t i) {
    Lane& lane = lanes_[i];
    const double error = errors_[i];
    if (error <= 1) {
      accept(i);
      lane.needs_jacobian = ++lane.jacobian_age >= steps_per_jacobian;
    } else {
      lane.needs_jacobian = lane.jacobian_age > 0;
    }
    if (lane.time >= duration_) return;
    lane.step *= std::isnan(error) ? 0.1 : std::clamp(0.85 / std::cbrt(error), 0.01, 6.0);
    if (++lane.n_attempts > most_steps || !(lane.step > 1e-15 * lane.time + 1e-30 * duration_)) {
      throw RunError(
          fmt::format("the chemistry cannot be integrated from T = {:g} K and p = {:g} Pa: it stalls after "
                      "{:g} of {:g} s. "
                      "Check that the temperature and the mass fractions are physical.",
                      cells_.temperature[lane.cell], cells_.pressure, lane.time, duration_));
    }
    const double remaining = duration_ - lane.time;
    if (1.1 * lane.step >= remaining) lane.step = remaining;
  }

  double& temperature(std::size_t i) { return state_[(n_ - 1) * n_lanes + i]; }

  ReactorEquations equations_;
  std::size_t n_;
  ReactorMatrices matrices_;
  ReactorTolerances tolerances_;

  ReactorBatch cells_;
  double duration_ = 0;
  const Observer* observer_ = nullptr;
  std::vector<std::size_t> stiff_cells_;

  std::size_t n_busy_ = 0;
  std::array<Lane, n_lanes> lanes_;
  std::array<double, n_lanes> errors_{};
  std::array<std::vector<double>, n_stages> stages_;
  std::vector<double> state_, trial_, column_;
};

Reactor::Reactor(const Model& model, const ReactorTolerances& tolerances)
    : integrator_(std::make_unique<Integrator>(model, tolerances)) {
  assert(tolerances.relative > 0 && tolerances.absolute > 0);
}
Reactor::Reactor(Reactor&& other) noexcept = default;
Reactor& Reactor::operator=(Reactor&& other) noexcept = default;
Reactor::~Reactor() = default;

void Reactor::advance(const ReactorBatch& cells, double duration, const Observer& observer) {
  assert(duration > 0 && cells.pressure > 0);
  integrator_->advance(cells, duration, observer);
}

}  // namespace flamebrush::chemistry
