#include "solver/survey.hpp"

#include <cmath>

namespace flamebrush::solver {
namespace {

/// The stability limits of three stages: for the sum of |u| dt/dx at order 6, and for dt times a decay rate.
constexpr double convective_limit = 1.07;
constexpr double viscous_limit = 2.5;
/// The most that a cell may expand in a step, which bounds the error of splitting.
constexpr double expansion_limit = 0.1;

View fresh_weight(Workspace& work, const Problem& problem, const State& state, const Box& tile) {
  const View weight = work.take(tile);
  const auto weigh = [volume = 1 / problem.gas.fresh_density()](double& w, double rho) {
    const double square = rho * volume * rho * volume;
    w = square * square;
  };
  each_cell(tile, weigh, weight, state.flow.density.view());
  return weight;
}

}  // namespace

double n_cells_across(const Mesh& mesh) {
  const Box box = mesh.grid().box();
  return static_cast<double>((mesh.open_axis() ? box.with(*mesh.open_axis(), {0, 1}) : box).n_cells());
}

Survey survey(const Problem& problem, const Mesh& mesh, const State& state) {
  enum { mass, weight, marker, squares, means, n_sums = means + 3, rate = n_sums, volume, n_values };
  const std::vector<double> total =
      mesh.reduce(n_sums, n_values - n_sums, [&](const Box& tile, std::span<double> out) {
        Workspace work(mesh);
        std::array<double, n_values> found{};
        const View weights = fresh_weight(work, problem, state, tile);
        const View speeds = work.take(tile);
        fill(speeds, 0);
        for (int a = 0; a < mesh.n_dimensions(); ++a) {
          double sum = 0;
          double sum_of_squares = 0;
          const auto add = [&](double& speed, double u, double w) {
            speed += std::abs(u);
            sum += w * u;
            sum_of_squares += w * u * u;
          };
          scan_cells(tile, add, speeds, state.flow.velocity[a].view(), weights);
          found[means + a] = sum;
          found[squares] += sum_of_squares;
        }
        const double per_speed = 1 / (convective_limit * mesh.spacing());
        const double per_viscosity = mesh.stiffness() / viscous_limit;
        const auto add = [&](double rho, double w, double speed, double mu, double dilatation,
                             double scalar) {
          const double v = rho > 0 ? 1 / rho : std::nan("");
          const double convective = per_speed * speed;
          const double viscous = per_viscosity * mu * v;
          const double expansive = dilatation * (1 / expansion_limit);
          found[rate] = std::max(
              found[rate], std::max(convective * convective + viscous * viscous, expansive * expansive));
          found[volume] = std::max(found[volume], v);
          found[mass] += rho + 0 * (viscous + expansive);  // A maximum would hide a NaN.
          found[weight] += w;
          found[marker] += scalar;
        };
        scan_cells(tile, add, state.flow.density.view(), weights, speeds, state.viscosity.view(),
                   state.dilatation.view(),
                   problem.marker ? state.flow.scalars[problem.marker->scalar].view() : weights);
        std::copy(found.begin(), found.end(), out.begin());
      });

  double variance = total[squares] / total[weight];
  for (int a = 0; a < 3; ++a) variance -= std::pow(total[means + a] / total[weight], 2);
  Survey result{
      .is_sound = std::all_of(total.begin(), total.end(), [](double value) { return std::isfinite(value); }),
      .stable_step = 1 / std::sqrt(total[rate]),
      .least_density = 1 / total[volume],
      .mass = total[mass] * std::pow(mesh.spacing(), mesh.n_dimensions()),
      .intensity = std::sqrt(std::max(variance, 0.0) / mesh.n_dimensions())};
  if (const auto& ends = problem.marker) {
    const double n_unburnt = (ends->burnt * static_cast<double>(mesh.grid().n_cells()) - total[marker]) /
                             (ends->burnt - ends->fresh);
    result.unburnt_length = n_unburnt * mesh.spacing() / n_cells_across(mesh);
  }
  return result;
}

double dissipation(const Problem& problem, const Mesh& mesh, const State& state) {
  const std::vector<double> total = mesh.reduce(2, 0, [&](const Box& tile, std::span<double> found) {
    Workspace work(mesh);
    const View weights = fresh_weight(work, problem, state, tile);
    double weight = 0;
    double sum = 0;
    const auto times_viscosity = [&](double& w, double mu, double rho) {
      weight += w;
      w *= mu / rho;
    };
    scan_cells(tile, times_viscosity, weights, state.viscosity.view(), state.flow.density.view());
    for (int a = 0; a < mesh.n_dimensions(); ++a) {
      const View u = state.flow.velocity[a].view();
      for (int b = 0; b < mesh.n_dimensions(); ++b) {
        Workspace inner(mesh);
        scan_cells(
            tile, [&](double w, double slope) { sum += w * slope * slope; }, weights,
            a == b ? inner.first_from_face(b, u, tile) : inner.first_at_face(b, u, tile));
      }
    }
    found[0] = sum;
    found[1] = weight;
  });
  return total[0] / total[1];
}

}  // namespace flamebrush::solver
