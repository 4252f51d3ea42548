#include "analysis/end_cells.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/registry.hpp"
#include "analysis/sampling.hpp"
#include "core/text.hpp"

namespace flamebrush::analysis {
namespace {

using graph::NodeId;
using graph::Operation;

constexpr double tolerance = 0.02;

/// The share of each cell's volume that lies within the bounded grid along these axes.
NodeId share_within(graph::Graph& graph, const Grid& bounded, const std::vector<int>& axes) {
  NodeId share = graph.constant(1);
  for (const int axis : axes) {
    std::vector<double> shares;
    for (Index i = 0; i < bounded[axis].size(); ++i)
      shares.push_back(bounded[axis].cell_width(i) / graph.grid()[axis].cell_width(i));
    share = graph.multiply(share, graph.profile(axis, std::move(shares)));
  }
  return share;
}

/// The field whose iso-surfaces an analysis measures, if it does.
std::optional<Named> surface_field(const std::string& type, const Setting& settings, const Study& study) {
  if (type == "thickness") return parse_conditions(settings["given"], study, 1, 1)[0].quantity;
  if (type == "iso_surface" && settings["field"]) return study.lower(settings["field"]);
  if (type == "iso_surface" || (type == "burning_rate" && settings["area"]))
    return study.lower("c", settings.place());
  return std::nullopt;
}

/// The share of a weight's sum that would be lost.
double loss_of(Study& study, NodeId weight, NodeId kept) {
  const auto* moments = study.survey({weight, kept}, statistics::Moments({}, 1));
  return moments != nullptr ? 1 - moments->summary(0, 0).mean : 0;
}

/// The greatest change of a mean, over the root mean square of its quantity.
double shift_of_means(Study& study, const Sampling& sampling, const std::vector<Named>& quantities,
                      NodeId kept) {
  double greatest = 0;
  for (const Named& quantity : quantities) {
    if (quantity.filtered) continue;  // Smoother, and too costly to compute again.
    const NodeId weight = sampling.columns({quantity}, false)[0];
    const auto* now = study.survey({weight, quantity.node()}, statistics::Moments({}, 1));
    const auto* then =
        study.survey({study.graph().multiply(weight, kept), quantity.node()}, statistics::Moments({}, 1));
    if (now == nullptr || then == nullptr) continue;
    const statistics::Summary summary = now->summary(0, 0);
    greatest = std::max(greatest, std::abs(then->summary(0, 0).mean - summary.mean) /
                                      std::hypot(summary.mean, summary.deviation));
  }
  return greatest;
}

}  // namespace

void warn_of_end_cells(const Setting& settings, Study& study, const Grid& bounded) {
  const std::string& type = type_of(settings).name;
  std::vector<int> axes;
  std::vector<std::string> names;
  double volume_share = 1;
  for (int axis = 0; axis < 3; ++axis) {
    if (bounded[axis] == study.grid()[axis]) continue;
    names.emplace_back(axis_names[axis]);
    if (type == "plane_average" &&
        settings["along"].choice({"x", "y", "z"}) == static_cast<std::size_t>(axis))
      continue;
    axes.push_back(axis);
    volume_share *= bounded[axis].length() / study.grid()[axis].length();
  }
  if (volume_share > 1 - tolerance) return;  // Fine grids are spared a further pass.

  graph::Graph& graph = study.graph();
  const NodeId kept = share_within(graph, bounded, axes);
  double change = 0;
  const char* results = "means";
  if (const std::optional<Named> field = surface_field(type, settings, study)) {
    const graph::Algebra algebra(graph, 2);
    const std::size_t n_doubts = graph.n_doubts();
    const graph::Value gradient = algebra.grad(*field);
    const NodeId slope = algebra.pointwise(Operation::sqrt, {algebra.contract(gradient, gradient)}).node();
    graph.take_doubts(n_doubts);  // The analysis itself may take no derivative.
    change = loss_of(study, graph.multiply(Sampling(settings, study).columns({}, false)[0], slope), kept);
    results = "areas";
  } else if (type == "summary") {
    // A mean is the integral over the total weight, so one of them changes with that.
    change = loss_of(study, Sampling(settings, study).columns({}, false)[0], kept);
    results = "means or integrals";
  } else if (type == "plane_average") {
    change = shift_of_means(study, Sampling(settings, study), study.lower_all(settings["of"]), kept);
  } else if (type == "pdf" && !settings["given"]) {
    std::vector<Named> quantities;
    for (const Condition& variable : parse_conditions(settings["of"], study, 0, SIZE_MAX))
      quantities.push_back(variable.quantity);
    change = shift_of_means(study, Sampling(settings, study), quantities, kept);
  }
  if (!(change > tolerance)) return;
  study.warn(fmt::format("the end points of {} seem to lie on the boundaries, but count as centres of whole "
                         "cells. If they do lie there, the {} are off by about {:.0f} %.",
                         join(names, " and "), results, 100 * change),
             fmt::format("Set `input.boundary_points: [{}]`, or `[]` if they are cell centres. Name a "
                         "periodic axis in `input.periodic` instead.",
                         join(names)));
}

}  // namespace flamebrush::analysis
