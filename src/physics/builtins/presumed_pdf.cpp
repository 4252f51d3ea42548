// The flamelet's profiles under presumed distributions of c, and the correction of their integral.
#include "physics/presumed_pdf.hpp"

#include <cmath>
#include <numeric>

#include "physics/builtins/builtins.hpp"
#include "physics/laminar.hpp"

namespace flamebrush::physics {
namespace {

/// A profile of the flame where c is at each knot.
KnotValues at_knots(LaminarFlame& flame, const Profile& profile) {
  const Profile& progress = flame.profile("c");
  Profile axis;
  Profile table;
  for (const std::size_t point : rising_points(progress, "c")) {
    axis.push_back(progress[point]);
    table.push_back(profile[point]);
  }
  KnotValues values(pdf_knots().size());
  const double* knots = pdf_knots().data();
  double* output = values.data();
  numerics::Lookup({axis}, {table}).evaluate(values.size(), &knots, &output);
  return values;
}

using Means = std::function<numerics::Lookup(const std::vector<KnotValues>&, LaminarFlame&)>;

Builtin presumed(Means means) {
  return [means = std::move(means)](Frame& frame) {
    for (const char* moment : {"at", "variance"})
      graph::require_rank(frame(moment), 0, 0, "the mean and the variance must be scalars");
    LaminarFlame& flame = LaminarFlame::of(frame.setup());
    const Quantity f = flame.lower(frame, "f", frame.width_if_any());
    if (f.filtered)
      throw InputError("its first argument is a profile of the flamelet. Remove the filter from it.");
    std::vector<KnotValues> functions;
    for (const graph::NodeId component : f.components)
      functions.push_back(at_knots(flame, flame.profile(component)));
    const auto lookup = std::make_shared<numerics::Lookup>(means(functions, flame));
    return Value{look_up(frame.graph(), lookup,
                         {frame("limit(at, 0, 1)").node(), frame("segregation(at, variance)").node()}),
                 f.dimension};
  };
}

Value laminar_correction(Frame& frame) {
  const double width = frame.width().metres;
  LaminarFlame& flame = LaminarFlame::of(frame.setup(), width);
  const auto integral = [&](const char* parameter) {
    const Value value = flame.lower(frame, parameter, width);
    graph::require_rank(value, 0, 0, "the model and the exact value must be scalars");
    const Profile& profile = flame.profile(value.node());
    return std::accumulate(profile.begin(), profile.end(), 0.0);
  };
  const double factor = integral("exact") / integral("model");
  if (!std::isfinite(factor))
    throw InputError(
        "the model's integral across the laminar flame is zero or not finite, so no factor mends it.");
  return scalar(frame.graph().constant(factor));
}

}  // namespace

void add_presumed_pdf_builtins(Builtins& all) {
  all["presumed_beta"] = presumed([](const auto& functions, LaminarFlame&) { return beta_means(functions); });
  all["presumed_top_hat"] =
      presumed([](const auto& functions, LaminarFlame&) { return top_hat_means(functions); });
  all["presumed_flame"] = presumed([](const auto& functions, LaminarFlame& flame) {
    return filtered_flame_means(functions, at_knots(flame, flame.x().points()),
                                at_knots(flame, flame.profile("rho")));
  });
  all["laminar_correction"] = laminar_correction;
}

}  // namespace flamebrush::physics
