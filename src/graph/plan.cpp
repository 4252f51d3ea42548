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
/// The margin is a sixteenth of the whole, but no more than this.
constexpr Index largest_margin = 96 * mebibyte;
/// Streaming loses to scratch files once the windows' overlap multiplies the work by more than this.
constexpr double max_overlap_factor = 2.5;
constexpr Index thin_window_planes = 80;
constexpr double thin_overlap_factor = 1.35;

Index without_margin(Index n_bytes) { return n_bytes - std::min(n_bytes / 16, largest_margin); }

/// The bytes of a schedule's weights, which grow with the axes.
struct TableSizes {
  Index of_stencils = 0;
  Index of_largest_filter = 0;
  Index of_all_filters = 0;
  Index filter_work = 0;  ///< The least that all its filters can work in.
};

TableSizes table_sizes(const Graph& graph, const Schedule& schedule) {
  TableSizes sizes{Stencils::n_bytes(graph, schedule)};
  std::set<std::pair<numerics::FilterKernel, std::array<double, 3>>> seen;
  for (const auto& [id, field] : schedule.stored) {
    const auto* filter = graph[id].as<nodes::Filter>();
    if (filter == nullptr || !seen.emplace(filter->kernel, filter->widths).second) continue;
    const numerics::FilterMemory memory =
        numerics::filter_memory(graph.grid(), filter->kernel, filter->widths);
    sizes.of_largest_filter = std::max(sizes.of_largest_filter, memory.table_bytes);
    sizes.of_all_filters += memory.table_bytes;
    sizes.filter_work = std::max(sizes.filter_work, memory.min_work_bytes);
  }
  return sizes;
}

class Planner {
 public:
  Planner(const Graph& graph, const std::vector<Sink>& sinks, const Resources& resources)
      : graph_(graph),
        grid_(graph.grid()),
        sinks_(sinks),
        resources_(resources),
        budget_(without_margin(resources.memory_bytes - resources.reserved_bytes)),
        by_stage_(make_schedule(graph, sinks, false)),
        tables_(table_sizes(graph, by_stage_)),
        fixed_bytes_(accumulator_bytes() + tables_.of_stencils + tables_.of_largest_filter) {}

  Index least_bytes() const {
    return fixed_bytes_ +
           std::max(min_work_bytes(by_stage_), min_work_bytes(make_schedule(graph_, sinks_, true)));
  }

  Plan make() const {
    const Partition blocks = resources_.partition.value_or(Partition::balanced(resources_.comm, grid_.box()));
    Plan by_stage = in_one_window(by_stage_, blocks);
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
    const Index least = min_work_bytes(plan.schedule);
    const Index spare = budget_ - fixed_bytes_ - least;
    if (spare < 0)
      refuse_budget(resources_.memory_bytes, resources_.reserved_bytes + with_margin(least_bytes()));
    plan.field_cells = largest_field(plan);
    const bool keeps_all = tables_.of_all_filters - tables_.of_largest_filter <= spare / 8;
    plan.filter_table_bytes = keeps_all ? tables_.of_all_filters : tables_.of_largest_filter;
    plan.work_bytes = std::max(least, std::min((budget_ - fixed_bytes_) / 8, ample_work_bytes));
    return plan;
  }

  /// All but whole fields.
  Index base_bytes(const Plan& plan) const {
    return plan.work_bytes + fixed_bytes_ + plan.filter_table_bytes - tables_.of_largest_filter;
  }

  bool fits_in_memory(Plan& plan) const {
    plan.peak_bytes = base_bytes(plan) + capture_bytes(plan) +
                      static_cast<Index>(plan.schedule.n_peak_fields()) * plan.field_cells * value_bytes;
    return plan.peak_bytes <= budget_;
  }

  /// Leaves captured fields in memory if they are a small part of it, and returns the bytes left for stored
  /// ones.
  Index place_captures(Plan& plan) const {
    const Index captured = capture_bytes(plan);
    const Index room = budget_ - base_bytes(plan);
    plan.captures_on_disk = captured > room / 4;
    plan.scratch_bytes = plan.captures_on_disk ? captured : 0;
    plan.peak_bytes = base_bytes(plan) + captured - plan.scratch_bytes;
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

  /// A copy for each thread, or one for a consumer. One at a time may be moved as it grows, or be in transit.
  Index accumulator_bytes() const {
    Index n_values = 0;
    Index n_passing = 0;
    const Index n_in_transit = resources_.comm.size() > 1 ? 1 : 0;
    for (const Sink& sink : sinks_) {
      if (!sink.prototype) continue;
      const auto size = static_cast<Index>(sink.prototype->max_state_size());
      const bool grows = std::ssize(sink.prototype->state()) < size;
      n_values += (sink.consume ? 1 : n_threads()) * size;
      n_passing = std::max(n_passing, (n_in_transit + (grows ? 1 : 0)) * size);
    }
    for (const Pass& pass : by_stage_.passes) {
      for (const NodeId id : pass.averages) {
        const auto size = static_cast<Index>(plane_moments(graph_, id).max_state_size());
        n_values += (n_threads() + 1) * size;
        n_passing = std::max(n_passing, 2 * size);
      }
    }
    return (n_values + n_passing) * value_bytes;
  }

  Index min_work_bytes(const Schedule& schedule) const {
    Index least = std::max(mebibyte / 4, tables_.filter_work);
    for (const Sink& sink : sinks_) least = std::max(least, sink.min_work_bytes);
    // Stencils that do not fit must not be made, so their sweeps get a generous guess.
    if (tables_.of_stencils > std::max(budget_, mebibyte)) return std::max(least, 4 * mebibyte * n_threads());
    const Stencils stencils(graph_, schedule, grid_);
    for (const Pass& pass : schedule.passes) {
      least = std::max(least, min_sweep_bytes(compile(graph_, pass, &sinks_), stencils));
    }
    return least;
  }

  const Graph& graph_;
  const Grid& grid_;
  const std::vector<Sink>& sinks_;
  const Resources& resources_;
  Index budget_;  ///< For data.
  Schedule by_stage_;
  TableSizes tables_;
  Index fixed_bytes_;  ///< What every plan holds beside its fields and its work.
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

statistics::Moments plane_moments(const Graph& graph, NodeId average) {
  const std::optional<int> axis = graph[average].as<nodes::Average>()->axis;
  return {axis ? statistics::Binning({statistics::Bins::of_indices(graph.grid()[*axis].size())})
               : statistics::Binning(),
          1};
}

Index with_margin(Index n_bytes) { return n_bytes + std::min(n_bytes / 15, largest_margin); }

void refuse_budget(Index memory_bytes, Index needed_bytes) {
  throw InputError(fmt::format(
      "a memory budget of {} is too small for this job. Give at least --memory {}MiB, or use fewer "
      "threads or bins.",
      format_bytes(static_cast<double>(memory_bytes)), divide_up(needed_bytes + 1, mebibyte)));
}

Index least_plan_bytes(const Graph& graph, const std::vector<Sink>& sinks, const Resources& resources) {
  return Planner(graph, sinks, resources).least_bytes();
}

Plan make_plan(const Graph& graph, const std::vector<Sink>& sinks, const Resources& resources) {
  return Planner(graph, sinks, resources).make();
}

}  // namespace flamebrush::graph
