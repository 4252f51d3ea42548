#pragma once

#include "graph/refined_executor.hpp"
#include "pipeline/evaluation.hpp"

/// What a run on stored data is about to do, in words and bytes.
namespace flamebrush::pipeline {

struct RoundPlan {
  std::string work;
  Index peak_bytes = 0;
  Index scratch_bytes = 0;
  std::map<int, std::set<int>> filter_levels;  ///< Of a refined mesh, by stage.
};

RoundPlan plan_of(const graph::Plan& plan, const graph::Graph& graph);
RoundPlan plan_of(const graph::RefinedExecutor& executor, const Round& round);

/// Notes on which levels of a refined mesh each width is filtered.
void tell_filter_levels(const std::vector<RoundPlan>& plans, const Evaluation& evaluation);

/// Those that the first snapshot stores within the region.
Index n_cells(const physics::Setup& setup);
/// Such as "64x32x32 cells".
std::string cells_text(const physics::Setup& setup);
std::string count_of(std::size_t count, std::string_view noun, std::string_view plural = "s");

}  // namespace flamebrush::pipeline
