#include "graph/plan.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/boxes.hpp"
#include "core/threads.hpp"
#include "core/units.hpp"
#include "flamebrush/core/error.hpp"
#include "graph/bricks.hpp"

namespace flamebrush::graph {
namespace {

constexpr Index mebibyte = Index{1} << 20;
constexpr Index value_bytes = sizeof(double);
/// More work memory than this only falls out of the cache.
constexpr Index ample_work_bytes = 64 * mebibyte;
/// Set aside for the program and its libraries, but never more than a sixteenth of the budget.
constexpr Index program_bytes = 96 * mebibyte;
/// Streaming loses to scratch files once the windows' overlap multiplies the work by more than this.
constexpr double max_overlap_factor = 2.5;
constexpr Index thin_window_planes = 80;
constexpr double thin_overlap_factor = 1.35;

class Planner {
 public:
  Planner(const Graph& graph, const std::vector<Sink>& sinks, const Resources& resources)
      : graph_(graph),
        grid_(graph.grid()),
        sinks_(sinks),
        resources_(resources),
        budget_(resources.memory_bytes - std::min(resources.memory_bytes / 16, program_bytes)) {}

  Plan make() const {
    const Partition blocks = resources_.partition.value_or(Partition::balanced(resources_.comm, grid_.box()));
    Plan by_stage = in_one_window(make_schedule(graph_, sinks_, false), blocks);
    if (auto thin = in_thin_windows(by_stage)) return *thin;
    if (fits_in_memory(by_stage)) return by_stage;
    Plan by_group = in_one_window(make_schedule(graph_, sinks_, true), blocks);
    if (fits_in_memory(by_group)) return by_group;
    Plan& leanest =
        by_group.schedule.n_peak_fields() < by_stage.schedule.n_peak_fields() ? by_group : by_stage;
    if (auto streamed = in_windows(leanest, grid_[0].size(), max_overlap_factor)) return *streamed;
    place_fields(leanest);
    return leanest;
  }

 private:
  Plan in_one_window(Schedule schedule, const Partition& partition) const {
    const Range all = grid_.box()[0];
    Plan plan{std::move(schedule), partition, {{all, all}}};
    plan.field_cells = largest_field(plan);
    const Index least = min_work_bytes(plan.schedule);
    const Index needed = least + accumulator_bytes();
    if (needed > budget_) {
      throw InputError(fmt::format(
          "a memory budget of {} is too small for this job. Give at least --memory {}MiB, or use fewer "
          "threads or bins.",
          format_bytes(static_cast<double>(resources_.memory_bytes)),
          divide_up(needed + needed / 15, mebibyte)));
    }
    plan.work_bytes = std::max(least, std::min((budget_ - accumulator_bytes()) / 8, ample_work_bytes));
    return plan;
  }

  bool fits_in_memory(Plan& plan) const {
    plan.peak_bytes = plan.work_bytes + accumulator_bytes() + capture_bytes(plan) +
                      static_cast<Index>(plan.schedule.n_peak_fields()) * plan.field_cells * value_bytes;
    return plan.peak_bytes <= budget_;
  }

  /// Leaves captured fields in memory if they are a small part of it, and returns the bytes left for stored
  /// ones.
  Index place_captures(Plan& plan) const {
    const Index captured = capture_bytes(plan);
    const Index room = budget_ - plan.work_bytes - accumulator_bytes();
    plan.captures_on_disk = captured > room / 4;
    plan.scratch_bytes = plan.captures_on_disk ? captured : 0;
    plan.peak_bytes = plan.work_bytes + accumulator_bytes() + captured - plan.scratch_bytes;
    return budget_ - plan.peak_bytes;
  }

  /// Stencils alone reach so few planes that streaming is the faster way even with memory to spare: the
  /// system must clear every fresh page, and windows reuse theirs.
  std::optional<Plan> in_thin_windows(const Plan& plan) const {
    const Index n_bytes = static_cast<Index>(plan.schedule.n_peak_fields()) * plan.field_cells * value_bytes;
    const auto is_filter = [&](const auto& stored) {
      return graph_[stored.first].template as<nodes::Filter>() != nullptr;
    };
    if (n_bytes < 256 * mebibyte || grid_[0].size() < 2 * thin_window_planes ||
        std::any_of(plan.schedule.stored.begin(), plan.schedule.stored.end(), is_filter)) {
      return std::nullopt;
    }
    return in_windows(plan, thin_window_planes, thin_overlap_factor);
  }

  std::optional<Plan> in_windows(Plan plan, Index max_planes, double max_overlap) const {
    const auto n_fields = static_cast<Index>(plan.schedule.n_peak_fields());
    const bool has_sections = grid_.n_cells() / grid_[0].size() >= resources_.comm.size();
    if (resources_.partition || n_fields == 0 || !has_sections) return std::nullopt;
    const auto margin = margin_along_x(graph_, sinks_);
    if (!margin) return std::nullopt;

    plan.partition = Partition::balanced(resources_.comm, grid_.box(), {false, true, true});
    const Index plane_cells = divide_up(largest_field(plan), grid_[0].size());
    plan.windows.push_back(plan.windows[0]);  // Several windows keep all captures alive at once.
    const Index room = place_captures(plan);
    plan.windows =
        cut_windows(grid_[0], *margin, std::min(max_planes, room / (n_fields * plane_cells * value_bytes)));
    Index n_planes = 0;
    plan.field_cells = 0;
    for (const Window& window : plan.windows) {
      n_planes += window.planes.size();
      plan.field_cells = std::max(plan.field_cells, window.planes.size() * plane_cells);
    }
    if (plan.windows.empty() ||
        static_cast<double>(n_planes) > max_overlap * static_cast<double>(grid_[0].size()))
      return std::nullopt;
    plan.peak_bytes += n_fields * plan.field_cells * value_bytes;
    return plan;
  }

  /// Memory goes first to the fields that would cause the most traffic on disk for the time that they hold
  /// it.
  void place_fields(Plan& plan) const {
    const Index field_bytes = plan.field_cells * value_bytes;
    const Index n_slots = place_captures(plan) / std::max<Index>(field_bytes, 1);
    std::vector<std::pair<double, NodeId>> by_merit;
    for (const auto& [id, field] : plan.schedule.stored) {
      const int n_transfers = 2 + (graph_[id].as<nodes::Filter>() ? 4 : 0) + (field.stencils.empty() ? 0 : 2);
      by_merit.emplace_back(-n_transfers / static_cast<double>(field.last_pass - field.first_pass + 1), id);
    }
    std::sort(by_merit.begin(), by_merit.end());
    std::vector<Index> n_in_memory(plan.schedule.passes.size());
    std::vector<Index> n_on_disk(n_in_memory);
    for (const auto& [merit, id] : by_merit) {
      const StoredField& field = plan.schedule.stored.at(id);
      bool fits = true;
      for (std::size_t pass = field.first_pass; pass <= field.last_pass; ++pass)
        fits = fits && n_in_memory[pass] < n_slots;
      for (std::size_t pass = field.first_pass; pass <= field.last_pass; ++pass)
        ++(fits ? n_in_memory : n_on_disk)[pass];
      if (!fits) plan.on_disk.insert(id);
    }
    plan.peak_bytes += *std::max_element(n_in_memory.begin(), n_in_memory.end()) * field_bytes;
    plan.scratch_bytes += *std::max_element(n_on_disk.begin(), n_on_disk.end()) * field_bytes;
  }

  Index largest_field(const Plan& plan) const {
    const Stencils stencils(graph_, plan.schedule, grid_);
    Index largest = 0;
    for (const auto& [id, field] : plan.schedule.stored) {
      for (const Box& block : plan.partition.blocks)
        largest = std::max(largest, stencils.padded(block, field.stencils).n_cells());
    }
    return largest;
  }

  Index capture_bytes(const Plan& plan) const {
    Index alive = 0;
    Index most = 0;
    for (const Pass& pass : plan.schedule.passes) {
      if (plan.windows.size() == 1) alive = 0;
      for (const std::size_t index : pass.sinks) {
        const Sink& sink = sinks_[index];
        if (!sink.consume) continue;
        const Grid selected = sink.selection.grid(grid_);
        Index largest = 0;
        for (const Box& block : plan.partition.blocks) {
          largest =
              std::max(largest, with_upper_neighbours(sink.selection.select(block), selected).n_cells());
        }
        alive += largest * static_cast<Index>(sink.columns.size()) * value_bytes;
      }
      most = std::max(most, alive);
    }
    return most;
  }

  /// A copy for each thread, or one for a consumer, and two in transit between ranks or to a checkpoint.
  Index accumulator_bytes() const {
    Index n_values = 0;
    for (const Sink& sink : sinks_) {
      const Index n_copies = (sink.consume ? 1 : n_threads()) + 2;
      n_values += sink.prototype ? n_copies * static_cast<Index>(sink.prototype->max_state_size()) : 0;
    }
    return n_values * value_bytes;
  }

  Index min_work_bytes(const Schedule& schedule) const {
    const Stencils stencils(graph_, schedule, grid_);
    Index least = mebibyte / 4;
    for (const Pass& pass : schedule.passes) {
      least = std::max(least, min_sweep_bytes(compile(graph_, pass, &sinks_), stencils));
    }
    std::set<std::array<double, 3>> widths;
    for (const auto& [id, field] : schedule.stored) {
      const auto* filter = graph_[id].as<nodes::Filter>();
      if (filter == nullptr || !widths.insert(filter->widths).second) continue;
      least = std::max(least, numerics::Filter(grid_, filter->kernel, filter->widths).min_work_bytes());
    }
    return least;
  }

  const Graph& graph_;
  const Grid& grid_;
  const std::vector<Sink>& sinks_;
  const Resources& resources_;
  Index budget_;  ///< For data.
};

}  // namespace

Box with_upper_neighbours(const Box& block, const Grid& grid) {
  Box box = block;
  for (int axis = 0; axis < 3 && !block.empty(); ++axis) {
    if (block[axis].end < grid[axis].size() || (grid[axis].is_periodic() && grid[axis].size() > 1))
      ++box[axis].end;
  }
  return box;
}

Partition Plan::partition_of(const Window& window) const {
  if (windows.size() == 1) return partition;
  Partition result = partition;
  result.domain[0] = {0, window.planes.size()};
  for (Box& block : result.blocks) block[0] = result.domain[0];
  return result;
}

Plan make_plan(const Graph& graph, const std::vector<Sink>& sinks, const Resources& resources) {
  return Planner(graph, sinks, resources).make();
}

}  // namespace flamebrush::graph
