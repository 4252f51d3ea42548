// The progress variable, and the terms of its equation from those of the species and the temperature.
#include <fmt/core.h>

#include <cmath>

#include "physics/builtins/builtins.hpp"

namespace flamebrush::physics {
namespace {

constexpr const char* no_progress =
    "it needs a progress variable. Add, for example, `progress: {of: Y_H2O, unburnt: 0, burnt: 0.187}`.";

Value progress_variable(Frame& frame) {
  if (const std::optional<Progress>& progress = frame.setup().progress) {
    const Value of = frame.of_user(progress->of);
    at_place(progress->of.place,
             [&] { graph::require_rank(of, 0, 0, "a progress variable must be a scalar"); });
    graph::Graph& graph = frame.graph();
    return scalar(graph.divide(graph.subtract(of.node(), graph.constant(progress->unburnt)),
                               graph.constant(progress->burnt - progress->unburnt)));
  }
  const auto step = frame.setup().model ? frame.model().description().single_step : std::nullopt;
  if (step && frame.for_species(1).is_given("Y_<k>")) return frame.for_species(1)("Y_<k>");
  if (!step || !frame.is_given("T") || step->burnt_temperature == step->unburnt_temperature)
    throw InputError(no_progress);
  return scalar(frame(fmt::format("(T - {}) / {}", step->unburnt_temperature,
                                  step->burnt_temperature - step->unburnt_temperature))
                    .node());
}

/// dc/dY_k for each species, and then dc/dT, found by evaluating progress.of on numbers.
std::vector<double> slopes_of_progress(const Frame& frame) {
  if (frame.model().description().single_step) return {0, 1, 0};
  if (!frame.setup().progress) throw InputError(no_progress);
  if (frame.is_given("c")) {
    throw InputError(
        "c is replaced here, but the terms of its equation follow from `progress`. Change `progress` "
        "instead, "
        "or replace omega_c, diffusion_c and D as well.");
  }
  const Progress& progress = *frame.setup().progress;
  const std::size_t n_variables = frame.all_species().size() + 1;
  const auto value_at = [&](const std::function<double(std::size_t)>& state) {
    std::map<std::string, Value> bindings{{"T", frame.algebra().number(state(n_variables - 1))}};
    for (std::size_t k = 0; k + 1 < n_variables; ++k)
      bindings["Y_" + frame.all_species()[k]] = frame.algebra().number(state(k));
    return frame.graph().constant_value(frame.of_user(progress.of, bindings).node()).value_or(NAN);
  };
  const auto probe = [](std::size_t i) { return 1 / (static_cast<double>(i) + 2.7); };
  const double origin = value_at([](std::size_t) { return 0.0; });
  std::vector<double> slopes;
  double misfit = value_at(probe) - origin;
  double size = std::abs(origin);
  for (std::size_t i = 0; i < n_variables; ++i) {
    const double slope = value_at([i](std::size_t j) { return i == j ? 1.0 : 0.0; }) - origin;
    misfit -= slope * probe(i);
    size += std::abs(slope);
    slopes.push_back(slope / (progress.burnt - progress.unburnt));
  }
  if (!(std::abs(misfit) <= 1e-12 * size)) {
    progress.of.fail(
        "the terms of c's equation follow only if `of` is linear in the mass fractions and T. "
        "Make it so, or set omega_c and diffusion_c under `define`.");
  }
  return slopes;
}

/// The sum of a formula of each species and one of the temperature, with these factors.
Value combine(Frame& frame, const std::vector<double>& slopes, const char* for_species, const char* for_T) {
  std::optional<Value> sum;
  for (std::size_t i = 0; i < slopes.size(); ++i) {
    if (slopes[i] == 0) continue;
    const bool of_temperature = i + 1 == slopes.size();
    Value slope = frame.algebra().number(slopes[i]);
    if (of_temperature) slope.dimension = graph::dimension_of("1/K");
    const Value term =
        frame.algebra().multiply(slope, of_temperature ? frame(for_T) : frame.for_species(i)(for_species));
    sum = sum ? frame.algebra().add(*sum, term) : term;
  }
  if (!sum) frame.setup().progress->of.fail("`of` depends on no mass fraction and not on T. Name one.");
  return *sum;
}

Value along_progress(Frame& frame) {
  return combine(frame, slopes_of_progress(frame), "for_species", "for_T");
}

Value rho_diffusivity(Frame& frame) {
  if (frame.is_given("D") && (!frame.is_resolved() || !frame.setup().model)) return frame("rho * D");
  if (frame.model().description().single_step) {
    // A constant spares the diffusion term a field and three stencils.
    const Value cold = frame.for_species(1)("rho_D_<k>(rho=1, T=300, c=0)");
    const Value hot = frame.for_species(1)("rho_D_<k>(rho=0.3, T=1500, c=0.7)");
    if (cold.node() == hot.node() && frame.graph().constant_value(cold.node())) return cold;
  }
  std::vector<double> shares = slopes_of_progress(frame);
  double total = 0;
  for (const double slope : shares) total += std::abs(slope);
  for (double& share : shares) share = share == 0 ? 0 : std::abs(share) / total;
  return scalar(combine(frame, shares, "rho_D_<k>", "lambda / cp").node());
}

Value progress_diffusion(Frame& frame) {
  const bool is_fickian = frame.is_given("D") || frame.model().description().single_step;
  return frame(is_fickian ? "diffusion(rho_D, c)" : "along_progress(diffusion_<k>, diffusion_T)");
}

}  // namespace

void add_progress_builtins(Builtins& all) {
  all["c"] = progress_variable;
  all["along_progress"] = along_progress;
  all["rho_D"] = rho_diffusivity;
  all["diffusion_c"] = progress_diffusion;
}

}  // namespace flamebrush::physics
