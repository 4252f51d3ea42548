#include "pipeline/round_plan.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/log.hpp"
#include "core/text.hpp"

namespace flamebrush::pipeline {
namespace {

std::string shape_text(const Index3& shape) { return fmt::format("{}x{}x{}", shape[0], shape[1], shape[2]); }

}  // namespace

std::string count_of(std::size_t count, std::string_view noun, std::string_view plural) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : plural);
}

RoundPlan plan_of(const graph::Plan& plan, const graph::Graph& graph) {
  const auto n_filters = std::count_if(
      plan.schedule.stored.begin(), plan.schedule.stored.end(),
      [&](const auto& stored) { return graph[stored.first].template as<graph::nodes::Filter>() != nullptr; });
  const std::string where = plan.windows.size() > 1
                                ? fmt::format("streamed in {} overlapping slabs along x", plan.windows.size())
                            : plan.scratch_bytes > 0 ? "partly in scratch files"
                                                     : "in memory";
  return {
      fmt::format("{} over the cells, {}, at most {} at once, {}",
                  count_of(plan.schedule.passes.size(), "pass", "es"), count_of(n_filters, "filtered field"),
                  count_of(plan.schedule.n_peak_fields(), "whole field"), where),
      plan.peak_bytes, plan.scratch_bytes};
}

RoundPlan plan_of(const graph::RefinedExecutor& executor, const Round& round) {
  RoundPlan plan{"patch by patch, each on its own level", executor.peak_bytes(), executor.scratch_bytes()};
  const std::vector<std::optional<int>> levels = executor.filter_levels();
  for (std::size_t i = 0; i < levels.size(); ++i) {
    if (const std::optional<int> level = levels[i]) plan.filter_levels[round.sinks[i].stage].insert(*level);
  }
  if (!plan.filter_levels.empty()) plan.work += ", and filters on uniform grids";
  return plan;
}

void tell_filter_levels(const std::vector<RoundPlan>& plans, const Evaluation& evaluation) {
  std::map<int, std::set<int>> by_stage;
  for (const RoundPlan& plan : plans) {
    for (const auto& [stage, levels] : plan.filter_levels)
      by_stage[stage].insert(levels.begin(), levels.end());
  }
  for (const auto& [stage, levels] : by_stage) {
    const Refinement& refinement = *evaluation.setup().refinement;
    std::vector<std::string> grids;
    for (const int level : levels)
      grids.push_back(
          fmt::format("level {} ({} cells)", level, shape_text(refinement.region_on(level).shape())));
    const bool has_widths = stage <= std::ssize(evaluation.widths());
    log::note(fmt::format("filters{} run on the uniform grid of {}.",
                          has_widths ? " at the width " + evaluation.widths()[stage - 1].label : "",
                          join(grids, " and of ")));
  }
}

Index n_cells(const physics::Setup& setup) {
  if (!setup.refinement) return setup.grid.n_cells();
  Index count = 0;
  for (int level = 0; level < std::ssize(setup.refinement->first); ++level) {
    for (const Box& block : setup.refinement->first[level].stored)
      count += intersect(block, setup.refinement->region_on(level)).n_cells();
  }
  return count;
}

std::string cells_text(const physics::Setup& setup) {
  const std::string shape = shape_text(setup.grid.shape());
  if (!setup.refinement) return shape + " cells";
  return fmt::format("{} cells in the first, on up to {} levels ({} at the finest spacing)", n_cells(setup),
                     setup.refinement->levels.size(), shape);
}

}  // namespace flamebrush::pipeline
