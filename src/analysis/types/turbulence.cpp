#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/directions.hpp"
#include "analysis/fluctuations.hpp"
#include "analysis/registry.hpp"
#include "core/log.hpp"
#include "statistics/moments.hpp"

namespace flamebrush::analysis {
namespace {

/// The axes whose longitudinal correlations give L_11.
std::vector<int> axes_of(const Setting& settings, const Fluctuations& fluctuations) {
  std::vector<int> axes;
  for (const Setting& along : settings["along"].items()) axes.push_back(fluctuations.axis_of(along));
  for (int axis = 0; axis < 3 && !settings["along"]; ++axis) {
    if (fluctuations.grid()[axis].is_periodic() && fluctuations.grid()[axis].size() > 1) axes.push_back(axis);
  }
  if (axes.empty()) settings.fail("the integral length needs an axis. Give `along`, or set input.periodic.");
  return axes;
}

/// A velocity below this share of the whole fluctuation is rounding.
constexpr double rounding = 1e-9;

/// The axes over which a flow of fewer dimensions is only repeated: it neither moves nor varies along them.
/// Only thin axes are worth the further pass. None until that is done.
std::optional<std::array<bool, 3>> extruded_axes(Study& study, const Fluctuations& fluctuations,
                                                 const Named& velocity, double mean_square) {
  constexpr Index most_cells = 8;
  graph::Graph& graph = study.graph();
  std::array<bool, 3> extruded{};
  bool complete = true;
  for (int axis = 0; axis < 3; ++axis) {
    const Axis& points = study.grid()[axis];
    if (points.size() == 1 || points.size() > most_cells || graph.forgoes(graph::Correction::still_axes))
      continue;
    graph::NodeId change = graph.constant(0);
    for (const graph::NodeId component : velocity.components) {
      const graph::NodeId slope = graph.stencil({axis, numerics::StencilKind::first, 2}, component);
      change = graph.add(change, graph.pointwise(graph::Operation::abs, {slope}));
    }
    const auto* found =
        study.gather({fluctuations.weight(), velocity.components[axis], change}, statistics::Moments({}, 2));
    complete = complete && found != nullptr;
    if (found == nullptr) continue;
    const double size =
        std::max(found->summary(0, 0).deviation, found->summary(0, 1).mean * points.spacing());
    extruded[axis] = size < rounding * std::sqrt(mean_square);
    if (extruded[axis])
      study.note(
          fmt::format("the flow neither moves nor varies along {}, so u' and L_11 leave that axis out.",
                      axis_names[axis]));
  }
  return complete ? std::optional(extruded) : std::nullopt;
}

/// L_11 [m]: the mean over the axes whose velocity fluctuates.
double mean_length(const Study& study, const std::map<int, Curve>& covariances,
                   const std::array<bool, 3>& extruded, double mean_square) {
  double sum = 0;
  int count = 0;
  for (const auto& [axis, curve] : covariances) {
    if (!(curve.values[0] <= rounding * rounding * mean_square)) {
      sum += integral_length(curve);
      ++count;
    } else if (!extruded[axis] || covariances.size() == 1) {
      study.warn(
          fmt::format("u_{0} does not fluctuate, so {0} gives no integral length{1}.", axis_names[axis],
                      extruded[axis] ? "" : ", though u' counts it as a component"),
          "Choose other axes with `along`. If the flow is only repeated along this one, keep one plane with "
          "`input.region` and set `input.dimensions`.");
    }
  }
  return count > 0 ? sum / count : NAN;
}

/// S_L or delta_th; NaN if the pipeline has none.
double flame_constant(const Study& study, const char* name) {
  const physics::Setup& setup = study.setup();
  if (setup.flamelet || (setup.model && setup.model->description().single_step) ||
      setup.definitions.all().contains(name))
    return study.graph().constant_value(study.lower_internal(name, {}).node()).value_or(NAN);
  log::note("Da and Ka are empty, since they need a `flamelet`, or S_L and delta_th under `define`.");
  return NAN;
}

Named viscosity_of(const Study& study, const Place& place) {
  try {
    return study.lower_internal("nu", {});
  } catch (const InputError& error) {
    place.fail(
        fmt::format("the viscosity is missing. Under `define`, give `mu` and `rho`, or without chemistry "
                    "`nu` alone. As it is, {}",
                    error.what()));
  }
}

/// The diagram of Borghi and Peters, with one case in it.
figure::Figure regime_diagram(double length_ratio, double speed_ratio) {
  using Style = figure::Figure::Curve::Style;
  const auto limits = [](double value) {
    return std::array{std::min(0.1, value / 2), std::max(1e3, 2 * value)};
  };
  figure::Figure figure{"regime",
                        "Regime diagram",
                        {"L_11 / delta_th", "1", true, limits(length_ratio)},
                        {"u′ / S_L", "1", true, limits(speed_ratio)}};
  const double end = limits(length_ratio)[1];
  figure.curves = {{"", Style::reference, {0.01, 100}, {100, 0.01}},                // u' L = S_L delta
                   {"", Style::reference, {1, end}, {1, 1}},                        // u' = S_L
                   {"", Style::reference, {1, end}, {1, std::cbrt(end)}},           // Ka = 1
                   {"", Style::reference, {0.1, end}, {10, std::cbrt(1e4 * end)}},  // Ka = 100
                   {"this flame", Style::points, {length_ratio}, {speed_ratio}}};
  figure.notes = {
      {0.45, 0.25, "laminar"},         {100, 0.3, "wrinkled flamelets"},  {150, 1.8, "corrugated flamelets"},
      {30, 18, "thin reaction zones"}, {2, 300, "broken reaction zones"}, {400, 12, "Ka = 1"},
      {300, 260, "Ka = 100"}};
  return figure;
}

void run(const Setting& settings, Study& study) {
  const Fluctuations fluctuations(settings, study);
  const std::vector<int> axes = axes_of(settings, fluctuations);
  const Named velocity = study.lower_internal("u", settings.place());
  const Named viscosity = viscosity_of(study, settings.place());
  const Named dissipation = study.lower_internal("viscous_dissipation", settings.place());
  const double flame_speed = flame_constant(study, "S_L");
  const double flame_thickness = flame_constant(study, "delta_th");
  if (!study.covers(dissipation.filtered)) return;

  graph::Graph& graph = study.graph();
  graph::NodeId square = graph.constant(0);
  for (int axis = 0; axis < 3; ++axis) {
    const graph::NodeId component = velocity.components[axis];
    if (graph.constant_value(component) && study.grid()[axis].size() == 1) continue;
    square = graph.add(square, graph.multiply(fluctuations.of(component), fluctuations.of(component)));
  }
  const auto* moments = study.gather({fluctuations.weight(), square, viscosity.node(), dissipation.node()},
                                     statistics::Moments({}, 3));
  std::map<int, Curve> covariances;
  for (const int axis : axes) {
    if (auto curve = fluctuations.covariance(velocity.components[axis], axis, "u"))
      covariances[axis] = std::move(*curve);
  }
  if (moments == nullptr) return;
  const double mean_square = moments->summary(0, 0).mean;
  const auto extruded = extruded_axes(study, fluctuations, velocity, mean_square);
  const auto moves = moving_axes(study);
  if (!moves || !extruded) return;
  const double length = mean_length(study, covariances, *extruded, mean_square);

  const auto n_components = static_cast<double>(std::count(moves->begin(), moves->end(), true) -
                                                std::count(extruded->begin(), extruded->end(), true));
  if (moments->n_non_finite(2) > 0)
    study.warn(fmt::format("{} non-finite values of the dissipation are left out.", moments->n_non_finite(2)),
               "Check the velocity and the viscosity.");
  const double u_prime = std::sqrt(mean_square / n_components);
  const double nu = moments->summary(0, 1).mean;
  const double epsilon = moments->summary(0, 2).mean;
  study.plot({.caption = "Turbulence intensity", .x = {"width"}, .y = {"u_prime", "u′"}});
  if (length / flame_thickness > 0 && u_prime / flame_speed > 0)
    study.show(regime_diagram(length / flame_thickness, u_prime / flame_speed));
  study.add_row({{"u_prime", u_prime, "m/s"},
                 {"L_11", length, "m"},
                 {"Re", u_prime * length / nu, "1"},
                 {"Da", flame_speed * length / (flame_thickness * u_prime), "1"},
                 {"Ka", std::pow(u_prime / flame_speed, 1.5) * std::sqrt(flame_thickness / length), "1"},
                 {"eta", std::pow(nu * nu * nu / epsilon, 0.25), "m"},
                 {"epsilon", epsilon, "m^2/s^3"},
                 {"nu", nu, "m^2/s"}});
}

}  // namespace

AnalysisType turbulence_type() {
  return {
      "turbulence",
      "Turbulence intensity, length scales, dissipation, and the Reynolds, Damkoehler and Karlovitz numbers",
      {"along", "region", "plane_mean", "per_snapshot"},
      run,
      false};
}

}  // namespace flamebrush::analysis
