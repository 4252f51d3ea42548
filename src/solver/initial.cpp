#include "solver/initial.hpp"

#include <cmath>
#include <numbers>

namespace flamebrush::solver {
namespace {

/// The place [m] in a laminar flame that has as much fresh gas behind it as burnt gas before it, within five
/// thicknesses.
double centre_of(const flamelet::Flamelet& flame, const Problem& problem) {
  const Marker& marker = *problem.marker;
  const auto progress = [&](double x) {
    return std::min(1.0, (problem.gas.scalars_at(flame, x)[marker.scalar] - marker.fresh) /
                             (marker.burnt - marker.fresh));
  };
  const double middle =
      *std::find_if(flame.x.begin(), flame.x.end() - 1, [&](double x) { return progress(x) > 0.5; });
  const double step = flame.thermal_thickness / 100;
  double centre = middle - 500 * step;
  for (int i = -500; i < 500; ++i) centre += step * (1 - progress(middle + (i + 0.5) * step));
  return centre;
}

/// Lays the flame across the open axis; `distance` gives how far behind it a coordinate is.
void set_flame(const Case& setup, Solver& solver, const std::function<double(double)>& distance) {
  const Mesh& mesh = solver.mesh();
  const int axis = *mesh.open_axis();
  const double centre = centre_of(*setup.flame, setup.problem);
  for (Index i = mesh.block()[axis].begin; i < mesh.block()[axis].end; ++i) {
    const std::vector<double> values =
        setup.problem.gas.scalars_at(*setup.flame, centre + distance(mesh.grid()[axis][i]));
    for (std::size_t s = 0; s < values.size(); ++s)
      fill(solver.state().flow.scalars[s].view().part(mesh.layer(i)), values[s]);
  }
}

void set_vortex(double speed, Solver& solver) {
  const Mesh& mesh = solver.mesh();
  const double angle = 2 * std::numbers::pi / static_cast<double>(mesh.grid()[0].size());
  const auto at_face = [=](Index i) { return std::sin(angle * static_cast<double>(i + 1)); };
  const auto at_centre = [=](Index i) { return std::cos(angle * (static_cast<double>(i) + 0.5)); };
  const View u = solver.state().flow.velocity[0].view();
  const View v = solver.state().flow.velocity[1].view();
  each_index(mesh.block(), [&](Index i, Index j, Index k) {
    const double amplitude = mesh.n_dimensions() == 3 ? speed * at_centre(k) : speed;
    u(i, j, k) = amplitude * at_face(i) * at_centre(j);
    v(i, j, k) = -amplitude * at_centre(i) * at_face(j);
  });
}

void set_planar_flame(const Case& setup, Solver& solver) {
  const Mesh& mesh = solver.mesh();
  set_flame(setup, solver, [&](double x) { return x - mesh.grid()[0].length() / 2; });
  solver.state().clock.inflow_speed = setup.flame->speed;
  if (!setup.turbulence) return;
  const FrozenTurbulence box(solver.problem().inlet->turbulence);
  for (int a = 0; a < mesh.n_dimensions(); ++a)
    box.read(
        a, solver.state().flow.velocity[a].view().part(a == 0 ? grown(mesh.block(), 0, 1, 0) : mesh.block()));
}

void set_jet(const Case& setup, Solver& solver) {
  const Mesh& mesh = solver.mesh();
  const Jet& jet = *setup.jet;
  set_flame(setup, solver, [&](double y) { return std::abs(y) - 0.9 * jet.width; });
  const double shear_thickness = std::max(jet.width / 20, 1.5 * mesh.spacing());
  for (int a = 0; a < mesh.n_dimensions(); ++a) {
    for (Index j = mesh.block()[1].begin - 1; j < mesh.block()[1].end; ++j) {
      const double y = mesh.grid()[1][0] + (static_cast<double>(j) + (a == 1 ? 0.5 : 0)) * mesh.spacing();
      const double inside = (1 - std::tanh((std::abs(y) - jet.width / 2) / shear_thickness)) / 2;
      each_cell(
          mesh.layer(j), [=, mean = a == 0 ? jet.speed : 0](double& u) { u = inside * (mean + u); },
          solver.state().flow.velocity[a].view());
    }
  }
}

}  // namespace

Case turbulence_box(const Case& flame) {
  Case box{.configuration = Configuration::periodic_box,
           .problem = {.grid = flame.problem.grid,
                       .gas = flame.problem.gas,
                       .uniform_gas = true,
                       .forcing = flame.problem.forcing,
                       .order = flame.problem.order},
           .turbulence = flame.turbulence,
           .end = flame.turbulence->spin_up};
  box.problem.grid.axes[0] = box.problem.grid[1];
  return box;
}

// The projection adds a flame's own expansion, and a planar flame's mean flow, to the velocity.
void set_initial_state(const Case& setup, Solver& solver) {
  const bool is_planar = setup.configuration == Configuration::planar_flame;
  if (const auto& turbulence = setup.turbulence) {
    if (!is_planar)
      solver.randomise_velocity(turbulence->intensity, turbulence->integral_length, turbulence->seed);
    // The usual dissipation of isotropic turbulence, for the forcing's control to start from.
    Clock& clock = solver.state().clock;
    if (setup.problem.forcing && solver.mesh().n_dimensions() == 3)
      clock.power = clock.steady_power =
          0.4 * std::pow(turbulence->intensity, 3) / turbulence->integral_length;
  }
  if (setup.vortex_speed > 0) set_vortex(setup.vortex_speed, solver);
  if (is_planar) set_planar_flame(setup, solver);
  if (setup.jet) set_jet(setup, solver);
  solver.start();
}

}  // namespace flamebrush::solver
