// When, where and how near to a wall a flame is quenched.
#include <algorithm>
#include <cmath>

#include "analysis/registry.hpp"
#include "analysis/sampling.hpp"
#include "physics/laminar.hpp"
#include "statistics/maxima.hpp"

namespace flamebrush::analysis {
namespace {

using graph::NodeId;
using statistics::Maxima;
using Ridge = std::map<Maxima::Keys, Maxima::Best>;

constexpr double unknown_time = -1e300;

struct Point {
  double time = NAN;
  double position = NAN;  ///< Along the wall.
  double distance = NAN;
  double heat_flux = NAN;
};

/// By snapshot, the line across the wall through the greatest heat flux.
std::vector<Point> hottest_lines(const Ridge& wall, const Ridge& front) {
  std::vector<Point> points;
  for (const auto& [keys, nearest] : wall) {
    if (points.empty() || points.back().time != keys[0]) points.push_back({keys[0]});
    if (nearest.companion <= points.back().heat_flux) continue;
    const auto flame = front.find(keys);
    points.back() = {keys[0], keys[1], flame == front.end() ? NAN : flame->second.companion,
                     nearest.companion};
  }
  return points;
}

/// Follows a marker's ridge from its peak towards the wall, to where it has fallen to half.
Point half_way_down(const Ridge& ridge, const Ridge& wall, double time) {
  const auto first = ridge.lower_bound({time, -INFINITY});
  const auto peak =
      std::max_element(first, ridge.upper_bound({time, INFINITY}),
                       [](const auto& a, const auto& b) { return a.second.value < b.second.value; });
  for (auto outer = peak; outer != first; --outer) {
    const auto inner = std::prev(outer);
    const double half = peak->second.value / 2;
    if (inner->second.value > half) continue;
    const double share = (half - inner->second.value) / (outer->second.value - inner->second.value);
    const auto below = wall.find({time, (share < 0.5 ? inner : outer)->second.companion});
    return {time, std::lerp(inner->second.companion, outer->second.companion, share),
            std::lerp(inner->first[1], outer->first[1], share),
            below == wall.end() ? NAN : below->second.companion};
  }
  return {time};
}

/// The flamelet's diffusive thickness [m] and its flux of heat [W/m^2]; NaN without a flamelet.
std::pair<double, double> laminar_scales(const Study& study) {
  if (!study.setup().flamelet) return {NAN, NAN};
  physics::LaminarFlame& flame = physics::LaminarFlame::of(study.setup());
  return {flame.profile("lambda / (rho_u * cp * S_L)").front(),
          flame.profile("rho_u * cp * S_L * (T_b - T_u)").front()};
}

void run(const Setting& settings, Study& study) {
  const Sampling sampling(settings, study);
  graph::Graph& graph = study.graph();
  bool filtered = sampling.filtered();
  const auto lower = [&](const char* key, const char* usual) {
    const Named value = settings[key] ? study.lower_scalar(settings[key].text(), settings[key].place(), key)
                                      : study.lower_internal(usual, settings.place());
    filtered = filtered || value.filtered;
    return value.node();
  };
  const NodeId distance = study.lower_internal("wall_distance", settings.place()).node();
  const NodeId heat_flux = lower("heat_flux", "wall_heat_flux");
  const NodeId front = lower("front", "heat_release");
  const Setting& along = settings["along"];
  if (settings["marker"]) settings.at("along");
  const NodeId position =
      along ? graph.coordinate(static_cast<int>(along.choice({"x", "y", "z"}))) : graph.constant(0);
  const NodeId marker = along ? lower("marker", "norm(grad(Y_OH))") : position;
  if (!study.covers(filtered)) return;

  const NodeId time =
      graph.pointwise(graph::Operation::where, {graph.pointwise(graph::Operation::is_finite, {graph.time()}),
                                                graph.time(), graph.constant(unknown_time)});
  const Index3 shape = study.grid().shape();
  const auto gather = [&](NodeId key, NodeId value, NodeId companion) {
    return study.gather({sampling.columns({}, false)[0], time, key, value, companion},
                        Maxima(along ? 100 * *std::max_element(shape.begin(), shape.end()) : 1000));
  };
  const Maxima* wall = gather(position, graph.subtract(graph.constant(0), distance), heat_flux);
  const Maxima* flame = gather(position, front, distance);
  const Maxima* ridge = along ? gather(distance, marker, position) : wall;
  if (wall == nullptr || flame == nullptr || ridge == nullptr || !study.reports()) return;
  sampling.report_non_finite("the heat flux or the front",
                             std::max(wall->n_non_finite(), flame->n_non_finite()));

  const std::pair<double, double> scales = laminar_scales(study);
  const auto entries = [&](const Point& point) {
    return std::vector<Entry>{{"t", point.time == unknown_time ? NAN : point.time, "s"},
                              {"position", along ? point.position : NAN, "m"},
                              {"distance", point.distance, "m"},
                              {"heat_flux", point.heat_flux, "W/m^2"},
                              {"Pe", point.distance / scales.first, "1"},
                              {"Q", point.heat_flux / scales.second, "1"}};
  };
  const Ridge at_wall = wall->all();
  Point quenched;
  for (const Point& point : hottest_lines(at_wall, flame->all())) {
    study.add_row(entries(point), "history");
    if (!(point.heat_flux <= quenched.heat_flux)) quenched = point;
  }
  if (std::isnan(quenched.time)) return;
  if (study.n_snapshots() > 1) {
    study.plot(
        {.part = "history", .caption = "Greatest heat flux into the wall", .x = {"t"}, .y = {"heat_flux"}});
    study.plot(
        {.part = "history", .caption = "Distance of the front from the wall", .x = {"t"}, .y = {"distance"}});
  }
  if (quenched.distance == -at_wall.at({quenched.time, quenched.position}).value)
    study.warn("`front` peaks at the wall itself, where radicals recombine.",
               "Try `front: heat_release * (T > 1000)`.");
  if (along) {
    const std::vector<double>& points =
        study.grid()[static_cast<int>(along.choice({"x", "y", "z"}))].points();
    if (quenched.position == points.front() || quenched.position == points.back())
      study.warn("the heat flux is greatest at an end of the wall, so the flame may quench outside the data.",
                 "Check `along` and `heat_flux`, or choose the part of the wall with `where`.");
  }
  study.add_row(std::vector<Entry>{{"definition", "heat_flux"}} + entries(quenched));
  if (along)
    study.add_row(std::vector<Entry>{{"definition", "marker"}} +
                  entries(half_way_down(ridge->all(), at_wall, quenched.time)));
}

}  // namespace

AnalysisType quenching_type() {
  return {"quenching",
          "Time, place, distance and heat flux of a flame's quenching at a wall",
          {"along", "heat_flux", "front", "marker"},
          run};
}

}  // namespace flamebrush::analysis
