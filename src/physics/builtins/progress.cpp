// The progress variable, and the terms of its equation from those of the species and the temperature.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/log.hpp"
#include "physics/builtins/builtins.hpp"
#include "physics/progress_law.hpp"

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
  log::note(fmt::format("c is not stored, so it comes from T, between the model's {:.6g} and {:.6g} K.",
                        step->unburnt_temperature, step->burnt_temperature));
  return scalar(frame(fmt::format("(T - {}) / {}", step->unburnt_temperature,
                                  step->burnt_temperature - step->unburnt_temperature))
                    .node());
}

[[noreturn]] void refuse_nonlinear(const Progress& progress) {
  progress.of.fail(
      "c is not linear in the mass fractions and T, so the terms of its equation do not follow from theirs. "
      "Make `of` linear, or set omega_c and diffusion_c under `define`.");
}

/// dc/dY_burnt
double single_step_slope(Frame& frame) {
  const std::optional<Progress>& progress = frame.setup().progress;
  if (!progress || frame.setup().definitions.all().contains("c")) return 1;
  const ProgressLaw law(frame);
  if (const auto line = law.line(*frame.model().description().single_step))
    return line->slope != 1 && frame.graph().forgoes(graph::Correction::model_progress) ? 1 : line->slope;
  if (law.is_of_state()) refuse_nonlinear(*progress);
  if (model_progress(frame).node() != frame("c").node()) {
    log::warning(
        progress->of.place, "c is not made of T or Y_burnt, so its source is taken to be that of Y_burnt.",
        "If c is the model's own progress variable, set it under `define`. If not, set omega_c there.");
  }
  return 1;
}

/// dc/dY_k for each species, and then dc/dT.
std::vector<double> slopes_of_progress(Frame& frame) {
  if (frame.model().description().single_step) return {0, single_step_slope(frame), 0};
  if (!frame.setup().progress) throw InputError(no_progress);
  if (frame.is_given("c")) {
    throw InputError(
        "c is replaced here, but the terms of its equation follow from `progress`. Change `progress` "
        "instead, or replace omega_c, diffusion_c and D as well.");
  }
  const std::optional<std::vector<double>> slopes = ProgressLaw(frame).slopes();
  if (!slopes) refuse_nonlinear(*frame.setup().progress);
  if (std::all_of(slopes->begin(), slopes->end(), [](double slope) { return slope == 0; }))
    frame.setup().progress->of.fail("`of` depends on no mass fraction and not on T. Name one.");
  return *slopes;
}

/// A formula of each species and one of the temperature, for those that c depends on.
std::vector<Value> terms_of(Frame& frame, const std::vector<double>& slopes, const char* for_species,
                            const char* for_T) {
  std::vector<Value> terms;
  for (std::size_t i = 0; i < slopes.size(); ++i) {
    if (slopes[i] != 0)
      terms.push_back(i + 1 == slopes.size() ? frame(for_T) : frame.for_species(i)(for_species));
  }
  return terms;
}

/// The same, each times its slope.
std::vector<Value> parts_of(Frame& frame, const std::vector<double>& slopes, const char* for_species,
                            const char* for_T) {
  std::vector<Value> parts = terms_of(frame, slopes, for_species, for_T);
  auto part = parts.begin();
  for (std::size_t i = 0; i < slopes.size(); ++i) {
    if (slopes[i] == 0) continue;
    Value slope = frame.algebra().number(slopes[i]);
    if (i + 1 == slopes.size()) slope.dimension = graph::dimension_of("1/K");
    *part = frame.algebra().multiply(slope, *part);
    ++part;
  }
  return parts;
}

Value sum_of(const Frame& frame, const std::vector<Value>& terms) {
  Value sum = terms[0];
  for (std::size_t i = 1; i < terms.size(); ++i) sum = frame.algebra().add(sum, terms[i]);
  return sum;
}

Value along_progress(Frame& frame) {
  const Setup& setup = frame.setup();
  if (!setup.model && setup.model_problem.empty() && setup.progress && setup.storage.contains("omega_c")) {
    throw InputError(
        "`progress` sets the stored omega_c aside, and there is no mechanism to compute another. If it is "
        "the "
        "source of this c, remove `progress` and set c under `define`, as in `c: (T - 300 K) / 1500 K`. If "
        "not, "
        "give input.mechanism.");
  }
  return sum_of(frame, parts_of(frame, slopes_of_progress(frame), "for_species", "for_T"));
}

/// The mean of the parts' rho D, each by its share of grad c, so that rho D |grad c| is their flux along it.
/// Where the parts' gradients cancel to a tenth, the shares would be unbounded, and their squares count
/// instead. Where there is no gradient, the parts' sizes do.
graph::NodeId mean_by_gradient(Frame& frame, const std::vector<Value>& parts,
                               const std::vector<Value>& values) {
  using graph::NodeId;
  using graph::Operation;
  graph::Graph& graph = frame.graph();
  const graph::Algebra& algebra = frame.algebra();
  struct Mean {
    NodeId weight, value;
  };
  const auto mean_by = [&](const std::function<NodeId(std::size_t)>& weight) {
    Mean sums{graph.constant(0), graph.constant(0)};
    for (std::size_t i = 0; i < parts.size(); ++i)
      sums = {graph.add(sums.weight, weight(i)),
              graph.add(sums.value, graph.multiply(weight(i), values[i].node()))};
    return Mean{sums.weight, graph.divide(sums.value, sums.weight)};
  };
  const auto if_above = [&](const Mean& mean, NodeId least, NodeId otherwise) {
    return graph.pointwise(Operation::where,
                           {graph.pointwise(Operation::less, {least, mean.weight}), mean.value, otherwise});
  };
  const NodeId tiny = graph.constant(1e-200);
  const Mean by_size = mean_by(
      [&](std::size_t i) { return graph.add(graph.pointwise(Operation::abs, {parts[i].node()}), tiny); });
  if (frame.setup().n_flow_dimensions == 0) return by_size.value;

  std::vector<Value> gradients;
  for (const Value& part : parts) gradients.push_back(algebra.grad(part));
  const Value whole = sum_of(frame, gradients);
  const Mean by_share = mean_by([&](std::size_t i) { return algebra.dot(gradients[i], whole).node(); });
  const Mean by_square =
      mean_by([&](std::size_t i) { return algebra.dot(gradients[i], gradients[i]).node(); });
  return if_above(by_share, graph.add(graph.multiply(graph.constant(0.01), by_square.weight), tiny),
                  if_above(by_square, tiny, by_size.value));
}

/// The first release's mean: by the sizes of the coefficients.
Value mean_by_coefficient(Frame& frame, std::vector<double> shares) {
  double total = 0;
  for (const double slope : shares) total += std::abs(slope);
  for (double& share : shares) share = std::abs(share) / total;
  std::vector<Value> parts = parts_of(frame, shares, "rho_D_<k>", "lambda / cp");
  for (Value& part : parts) part = scalar(part.node());
  return sum_of(frame, parts);
}

Value rho_diffusivity(Frame& frame) {
  if (frame.is_given("D") && !frame.is_resolved()) return frame("rho * D");
  if (frame.is_given("D") && !frame.setup().model) {
    const std::vector<Variable>& stored = frame.setup().variables;
    const bool is_stored =
        !frame.setup().definitions.all().contains("D") &&
        std::any_of(stored.begin(), stored.end(), [](const Variable& one) { return one.name == "D"; });
    return frame(is_stored && !frame.graph().forgoes(graph::Correction::stored_diffusivity) ? "rho * stored_D"
                                                                                            : "rho * D");
  }
  if (frame.model().description().single_step) {
    // A constant spares the diffusion term a field and three stencils.
    const Value cold = frame.for_species(1)("rho_D_<k>(rho=1, T=300, c=0)");
    const Value hot = frame.for_species(1)("rho_D_<k>(rho=0.3, T=1500, c=0.7)");
    if (cold.node() == hot.node() && frame.graph().constant_value(cold.node())) return cold;
    return frame.for_species(1)("rho_D_<k>");
  }
  const std::vector<double> slopes = slopes_of_progress(frame);
  const std::vector<Value> values = terms_of(frame, slopes, "rho_D_<k>", "lambda / cp");
  if (values.size() == 1) return values[0];
  if (frame.graph().forgoes(graph::Correction::mixed_diffusivity)) return mean_by_coefficient(frame, slopes);
  return scalar(mean_by_gradient(frame, parts_of(frame, slopes, "Y_<k>", "T"), values));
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
