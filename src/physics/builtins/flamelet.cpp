// The constants and profiles of the laminar flame.
#include "flamelet/flamelet.hpp"

#include "physics/builtins/builtins.hpp"
#include "physics/laminar.hpp"

namespace flamebrush::physics {
namespace {

using flamelet::Flamelet;

Builtin constant_of(double (*get)(const Flamelet&)) {
  return [get](Frame& frame) { return scalar(frame.graph().constant(get(flamelet_of(frame.setup())))); };
}

/// A single-step flame only tends to its burnt state, which its model knows exactly.
double burnt_temperature(const Flamelet& flame) {
  const auto& step = flame.model->description().single_step;
  return step ? step->burnt_temperature : flame.temperature.back();
}

Profile at_points(const Profile& profile, const std::vector<std::size_t>& points) {
  Profile values;
  for (const std::size_t point : points) values.push_back(profile[point]);
  return values;
}

Value laminar(Frame& frame) {
  const Value where = frame("c");
  graph::require_rank(where, 0, 0, "a progress variable must be a scalar");

  // Only what is filtered needs a longer flame, and depends on the width.
  LaminarFlame* flame = &LaminarFlame::of(frame.setup());
  const std::optional<double> width = frame.width_if_any();
  if (flame->lower(frame, "f", width).filtered || flame->lower(frame, "by", width).filtered)
    flame = &LaminarFlame::of(frame.setup(), frame.width().metres);
  const Value value = flame->lower(frame, "f", width);
  const Value by = flame->lower(frame, "by", width);
  graph::require_rank(by, 0, 0, "`by` must be a scalar");

  const Profile& progress = flame->profile(by.node());
  const graph::Expression& written = *frame.argument("by").expression;
  const std::vector<std::size_t> points =
      rising_points(progress, written.kind == graph::Expression::Kind::name ? written.text : "`by`");
  std::vector<Profile> tables;
  for (const graph::NodeId component : value.components)
    tables.push_back(at_points(flame->profile(component), points));
  const auto lookup = std::make_shared<numerics::Lookup>(std::vector<Profile>{at_points(progress, points)},
                                                         std::move(tables));
  return {look_up(frame.graph(), lookup, {where.node()}), value.dimension};
}

}  // namespace

void add_flamelet_builtins(Builtins& all) {
  all["S_L"] = constant_of([](const Flamelet& flame) { return flame.speed; });
  all["delta_th"] = constant_of([](const Flamelet& flame) { return flame.thermal_thickness; });
  all["T_u"] = constant_of([](const Flamelet& flame) { return flame.temperature.front(); });
  all["T_b"] = constant_of(burnt_temperature);
  all["rho_u"] = constant_of([](const Flamelet& flame) { return flame.density.front(); });
  all["rho_b"] = constant_of([](const Flamelet& flame) {
    return flame.density.back() * flame.temperature.back() / burnt_temperature(flame);
  });
  all["laminar"] = laminar;
}

}  // namespace flamebrush::physics
