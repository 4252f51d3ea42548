#include "graph/refined_executor.hpp"

#include "graph/projection.hpp"
#include "statistics/moments.hpp"

namespace flamebrush::graph {
namespace {

using Coarsening = nodes::Profile::Coarsening;

/// Averaging down to a level widens the filter. With this many of its cells in a width, variances gain under
/// 0.7 %.
constexpr double least_cells_per_width = 12;
/// Fewer would starve the stencils.
constexpr Index least_cells_per_axis = 8;
/// What a thread keeps of each field that it projects: the largest brick.
constexpr Index brick_bytes = Index{8} * 32768 * sizeof(double);

/// What the reader keeps of finer cells that it has brought down.
constexpr Index reader_bytes = Index{4} << 20;

}  // namespace

RefinedExecutor::RefinedExecutor(const Graph& graph, std::vector<Sink> sinks, const Refinement& refinement,
                                 NodeId fluid, Resources resources)
    : graph_(graph),
      sinks_(std::move(sinks)),
      refinement_(refinement),
      fluid_(fluid),
      resources_(std::move(resources)),
      is_filtered_(graph.size()),
      is_data_(graph.size()),
      is_sized_(graph.size()) {
  for (const NodeId id : graph.ancestry(columns_of(sinks_))) {
    const Node& node = graph[id];
    const auto* profile = node.as<nodes::Profile>();
    const auto is = [&](Coarsening rule) { return profile != nullptr && profile->coarsening == rule; };
    const auto inherits = [&](const std::vector<bool>& flags) {
      return std::any_of(node.inputs.begin(), node.inputs.end(), [&](NodeId input) { return flags[input]; });
    };
    is_filtered_[id] = node.as<nodes::Filter>() != nullptr || inherits(is_filtered_);
    is_data_[id] = node.as<nodes::Read>() != nullptr || is(Coarsening::level) || inherits(is_data_);
    is_sized_[id] = node.as<nodes::Average>() == nullptr &&
                    (is(Coarsening::sum) || is(Coarsening::index) || inherits(is_sized_));
  }
  std::map<int, std::vector<std::size_t>> by_level;
  std::vector<Sink> of_leaves;
  for (std::size_t i = 0; i < sinks_.size(); ++i) {
    const Sink& sink = sinks_[i];
    if (std::any_of(sink.columns.begin(), sink.columns.end(),
                    [&](NodeId column) { return is_filtered_[column]; })) {
      by_level[level_for(sink)].push_back(i);
      continue;
    }
    if (sink.consume && !sink.by_patch.begin) {
      add_captured(i);
      continue;
    }
    (sink.consume ? by_patch_ : on_leaves_).push_back(i);
    of_leaves.push_back(sink);
  }
  for (const auto& [level, positions] : by_level) add_filtered(level, positions);

  // Each thread has accumulators for a level's parts, and for its totals.
  Index held = 0;
  for (const Sink& sink : of_leaves) {
    const auto is_index = [&](NodeId column) {
      return graph[column].as<nodes::Profile>() && is_sized_[column];
    };
    const Index3& span = refinement.levels[0].span;
    const Index n_parts = std::any_of(sink.columns.begin(), sink.columns.end(), is_index)
                              ? *std::max_element(span.begin(), span.end())
                              : 1;
    if (sink.prototype)
      held += (n_parts + 1) * static_cast<Index>(sink.prototype->max_state_size() * sizeof(double));
  }
  std::size_t n_projected = 0;
  for (Uniform& work : uniform_) {
    plan_uniform(work);
    for (const std::vector<NodeId>& set : work.sets) {
      of_leaves.push_back(field_sink(set));
      n_projected = std::max(n_projected, set.size());
    }
  }
  const Index budget = resources_.memory_bytes - resources_.reserved_bytes;
  const Index share = (uniform_.empty() ? budget * 7 / 8 : budget / 4) / n_threads() - held;
  size_ = patch_size(graph, of_leaves, refinement, share);
  // A consumer of patches may use as much as a thread.
  Index of_patches =
      reader_bytes + (size_.n_bytes + held) * n_threads() + (by_patch_.empty() ? 0 : size_.n_bytes);
  of_patches +=
      static_cast<Index>(n_projected) * std::min(brick_bytes, budget / 64 / n_threads()) * n_threads();
  if (with_margin(of_patches) > budget)
    refuse_budget(resources_.memory_bytes, resources_.reserved_bytes + 2 * with_margin(of_patches));
  resources_.reserved_bytes += of_patches;
  peak_bytes_ = of_patches;
  for (Uniform& work : uniform_) {
    const Plan plan = make_plan(work.graph, work.sinks, resources_);
    peak_bytes_ = std::max(peak_bytes_, of_patches + plan.peak_bytes);
    scratch_bytes_ = std::max(scratch_bytes_, plan.scratch_bytes);
  }
}

std::vector<NodeId> RefinedExecutor::leaf_inputs(const Sink& sink, bool& are_mixed) const {
  std::set<NodeId> found;
  std::vector<bool> is_seen(graph_.size());
  // The mask's kernel takes the fluid fraction first, and then the variables that have gaps.
  const auto is_of_mask = [&](NodeId id) {
    return graph_[fluid_].as<nodes::Output>() && graph_[graph_[fluid_].inputs[0]].inputs[0] == id;
  };
  const std::function<void(NodeId, bool)> visit = [&](NodeId id, bool is_in_filter) {
    const Node& node = graph_[id];
    if (!is_filtered_[id] && is_data_[id] && (is_in_filter || !is_sized_[id])) {
      found.insert(id);
      are_mixed = are_mixed ||
                  (!is_in_filter && id != fluid_ && node.as<nodes::Average>() == nullptr && !is_of_mask(id));
      return;
    }
    if (is_seen[id]) return;
    is_seen[id] = true;
    // The planes of an average are those of the study's grid.
    are_mixed = are_mixed || (node.as<nodes::Average>() && node.as<nodes::Average>()->axis);
    for (const NodeId input : node.inputs) visit(input, node.as<nodes::Filter>() != nullptr);
  };
  for (const NodeId column : sink.columns) visit(column, false);
  return {found.begin(), found.end()};
}

int RefinedExecutor::level_for(const Sink& sink) const {
  bool are_mixed = false;
  leaf_inputs(sink, are_mixed);
  const auto resolves = [&](int level, const nodes::Filter& filter) {
    const Grid& grid = refinement_.levels[level].grid;
    for (int axis = 0; axis < 3; ++axis) {
      const double spacing = grid[axis].length() / static_cast<double>(grid[axis].size());
      if (grid[axis].size() > 1 && (filter.widths[axis] < (1 - 1e-9) * least_cells_per_width * spacing ||
                                    refinement_.region_on(level)[axis].size() < least_cells_per_axis))
        return false;
    }
    return true;
  };
  // An unfiltered field that meets a filtered one would lose its finer scales on any level but the finest.
  int level = are_mixed ? refinement_.finest() : 0;
  for (const NodeId id : graph_.ancestry(sink.columns)) {
    const auto* filter = graph_[id].as<nodes::Filter>();
    while (filter != nullptr && level < refinement_.finest() && !resolves(level, *filter)) ++level;
  }
  return level;
}

void RefinedExecutor::add_filtered(int level, const std::vector<std::size_t>& positions) {
  std::vector<NodeId> roots;
  std::vector<NodeId> given;
  for (const std::size_t position : positions) {
    bool are_mixed = false;
    for (const NodeId id : leaf_inputs(sinks_[position], are_mixed)) given.push_back(id);
    roots.insert(roots.end(), sinks_[position].columns.begin(), sinks_[position].columns.end());
  }
  const LevelCells where{refinement_, level, refinement_.region_on(level)};
  Uniform work{level, true, {where.cells}, bind_to_level(graph_, roots, where, {}, given)};
  for (const std::size_t position : positions) {
    for (Sink& part : bind_to_level(sinks_[position], graph_, work.graph, where)) {
      work.sinks.push_back(std::move(part));
      work.origins.push_back(position);
    }
  }
  uniform_.push_back(std::move(work));
}

void RefinedExecutor::add_captured(std::size_t position) {
  // Only the selected cells are computed.
  Sink sink = sinks_[position];
  const int level = sink.level.value_or(refinement_.finest());
  const Grid& whole = refinement_.levels[level].grid;
  const Selection cells = LevelCells{refinement_, level, whole.box()}.selection(sink.selection);
  Uniform work{level, false, cells, Graph(cells.grid(whole)), {}, {position}};
  for (NodeId& column : sink.columns) column = work.graph.read(given_name(column));
  sink.selection = {work.graph.grid().box()};
  work.sinks = {sink};
  uniform_.push_back(std::move(work));
}

void RefinedExecutor::plan_uniform(Uniform& work) {
  std::set<std::vector<NodeId>> sets;
  for (const bool by_group : {false, true}) {
    for (const Pass& pass : make_schedule(work.graph, work.sinks, by_group).passes) {
      std::vector<NodeId> set;
      for (const Program::Source& source : compile(work.graph, pass, &work.sinks).sources) {
        if (!source.stored) set.push_back(std::stoul(work.graph[source.node].as<nodes::Read>()->variable));
      }
      std::sort(set.begin(), set.end());
      if (!set.empty()) sets.insert(set);
    }
  }
  // A set within another is quicker only now and then, but costs a wasted start whenever the other is meant.
  for (const std::vector<NodeId>& set : sets) {
    const auto contains_it = [&](const std::vector<NodeId>& other) {
      return other != set && set.size() > 2 &&
             std::includes(other.begin(), other.end(), set.begin(), set.end());
    };
    if (std::none_of(sets.begin(), sets.end(), contains_it)) work.sets.push_back(set);
  }
}

std::vector<std::optional<int>> RefinedExecutor::filter_levels() const {
  std::vector<std::optional<int>> levels(sinks_.size());
  for (const Uniform& work : uniform_) {
    for (const std::size_t origin : work.origins)
      levels[origin] = work.is_filtered ? std::optional(work.level) : std::nullopt;
  }
  return levels;
}

void RefinedExecutor::find_averages(Leaves& leaves, Timings& timings) const {
  std::vector<NodeId> waiting = graph_.ancestry(columns_of(sinks_));
  std::erase_if(waiting,
                [&](NodeId id) { return graph_[id].as<nodes::Average>() == nullptr || is_filtered_[id]; });
  while (!waiting.empty()) {
    std::vector<NodeId> ready;
    std::vector<Sink> sinks;
    for (const NodeId id : waiting) {
      const std::vector<NodeId> needed = graph_.ancestry(graph_[id].inputs);
      if (std::find_first_of(needed.begin(), needed.end(), waiting.begin(), waiting.end()) != needed.end())
        continue;
      ready.push_back(id);
      sinks.push_back({graph_[id].inputs, std::make_shared<statistics::Moments>(plane_moments(graph_, id))});
    }
    const auto totals = leaves.gather(sinks, resources_.comm, timings, [](double) {});
    for (std::size_t i = 0; i < ready.size(); ++i)
      leaves.averages[ready[i]] = shared_means(graph_, ready[i], *totals[i], resources_.comm);
    std::erase_if(waiting, [&](NodeId id) { return leaves.averages.contains(id); });
  }
}

std::vector<std::unique_ptr<statistics::Accumulator>> RefinedExecutor::run(
    const RefinedSnapshot& snapshot, Timings& timings, const std::function<void(double)>& progress) const {
  Leaves leaves{graph_, refinement_, snapshot, size_};
  for (int level = 0; level <= refinement_.finest(); ++level)
    leaves.patches.emplace_back(snapshot.blocks[level], refinement_.region_on(level), size_.edge,
                                size_.margin);
  find_averages(leaves, timings);

  std::size_t n_done = 0;
  const auto report = [&](double done) {
    progress((static_cast<double>(n_done) + done) /
             static_cast<double>(1 + by_patch_.size() + uniform_.size()));
  };
  std::vector<std::unique_ptr<statistics::Accumulator>> results(sinks_.size());
  std::vector<Sink> sinks;
  for (const std::size_t position : on_leaves_) sinks.push_back(sinks_[position]);
  auto gathered = leaves.gather(sinks, resources_.comm, timings, report);
  for (std::size_t i = 0; i < gathered.size(); ++i) results[on_leaves_[i]] = std::move(gathered[i]);
  ++n_done;
  for (const std::size_t position : by_patch_) {
    results[position] = leaves.deliver(sinks_[position], resources_.comm, timings, report);
    ++n_done;
  }
  for (const Uniform& work : uniform_) {
    const Projection projection(leaves, work.level, work.cells, work.sets, !graph_.constant_value(fluid_));
    auto parts = Executor(work.graph, work.sinks, resources_).run(projection, timings, report);
    for (std::size_t i = 0; i < parts.size(); ++i) {
      std::unique_ptr<statistics::Accumulator>& result = results[work.origins[i]];
      if (result) result->merge(parts[i]->state());
      if (!result) result = std::move(parts[i]);
    }
    ++n_done;
  }
  return results;
}

}  // namespace flamebrush::graph
