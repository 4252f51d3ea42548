#include "analysis/census.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "statistics/moments.hpp"

namespace flamebrush::analysis {
namespace {

using graph::NodeId;
using graph::Operation;

/// 1 in the fluid cells where some of the variables have a gap and others hold data.
NodeId partly_known(const Study& study, const std::vector<std::string>& variables, NodeId is_left_out) {
  graph::Graph& graph = study.graph();
  const physics::Quantities& quantities = study.quantities();
  const std::vector<std::string> of_geometry = graph.variables({quantities.fluid_without_gaps()});
  const auto holds = [](const std::vector<std::string>& names, const std::string& name) {
    return std::find(names.begin(), names.end(), name) != names.end();
  };
  NodeId any_known = graph.constant(0);
  for (const std::string& name : quantities.gapped().empty() ? quantities.gapped() : variables) {
    if (holds(of_geometry, name)) continue;
    if (!holds(quantities.gapped(), name)) {
      any_known = graph.constant(1);
      break;
    }
    any_known = graph.pointwise(Operation::max,
                                {any_known, graph.pointwise(Operation::is_finite, {graph.read(name)})});
  }
  const NodeId is_fluid = graph.pointwise(
      Operation::sign,
      {graph.pointwise(Operation::weigh, {quantities.fluid_without_gaps(), graph.constant(1)})});
  return graph.multiply(graph.multiply(is_left_out, any_known), is_fluid);
}

}  // namespace

void take_census(Study& study, const std::vector<std::string>& variables) {
  const graph::Mask& mask = study.quantities().mask();
  graph::Graph& graph = study.graph();
  if (!mask.is_active()) return;
  const NodeId is_left_out = graph.pointwise(Operation::logical_not, {mask.fluid()});
  const std::vector<std::string>& candidates = study.quantities().gapped();
  graph::Sink sink{
      .columns = {graph.constant(1), is_left_out, partly_known(study, variables, is_left_out)},
      .prototype = std::make_shared<statistics::Moments>(statistics::Binning(), 2 + candidates.size()),
      .takes_all_cells = true};
  for (const std::string& name : candidates) sink.columns.push_back(graph.read(name));
  const auto gathered = study.capture(sink, "census");
  if (!gathered || !study.reports()) return;
  const auto& moments = static_cast<const statistics::Moments&>(**gathered);
  const std::int64_t n_cells = moments.summary(0, 0).count;
  const auto count = [&](std::size_t column) {
    return std::llround(moments.summary(0, column).mean * static_cast<double>(n_cells));
  };
  if (count(0) == 0) return;

  std::vector<std::string> with_gaps;
  std::vector<std::string> tests;
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    if (moments.n_non_finite(2 + i) == 0) continue;
    with_gaps.push_back(candidates[i]);
    tests.push_back(fmt::format(graph::is_identifier(candidates[i]) ? fmt::runtime("isfinite({})")
                                                                    : fmt::runtime("isfinite(field(\"{}\"))"),
                                candidates[i]));
  }
  const std::string gapped = join(with_gaps, " or ");
  study.note(fmt::format(
      "{} of {} cells are not data, and are left out{}: {}.", count(0), n_cells,
      study.n_snapshots() > 1 ? " over all snapshots" : "",
      gapped.empty() ? "their fluid_fraction is 0" : fmt::format("they are solid, or {} has a gap", gapped)));
  if (count(1) > 0) {
    study.warn(
        fmt::format(
            "{} cells are left out of every result for a gap in {}, though other variables hold data there.",
            count(1), gapped),
        fmt::format("Analyse the others in a pipeline of their own. If the cells are no fluid, add "
                    "`fluid_fraction: {}` under `define`.",
                    join(tests, " and ")));
  }
  if (study.n_widths() > 0 && study.setup().filter.kernel == numerics::FilterKernel::sharp) {
    study.warn("the sharp filter rings around cells that are not data, and is no cut-off there.",
               "Take the Gaussian or the box filter, or an `input.region` without such cells.");
  }
}

}  // namespace flamebrush::analysis
