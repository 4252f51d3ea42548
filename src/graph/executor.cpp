#include "graph/executor.hpp"

#include <cmath>

#include "core/boxes.hpp"
#include "core/exchange.hpp"
#include "core/heap.hpp"
#include "core/threads.hpp"
#include "graph/sweep.hpp"
#include "statistics/moments.hpp"

namespace flamebrush::graph {
namespace {

LaneAccumulators for_each_lane(const statistics::Accumulator& prototype) {
  LaneAccumulators lanes;
  for (int lane = 0; lane < n_threads(); ++lane) lanes.push_back(prototype.fresh());
  return lanes;
}

/// All threads' and ranks' samples, on the root.
std::unique_ptr<statistics::Accumulator> combine(LaneAccumulators lanes, const Communicator& comm) {
  if (lanes.empty()) return nullptr;
  for (std::size_t lane = 1; lane < lanes.size(); ++lane) lanes[0]->merge(lanes[lane]->state());
  statistics::reduce_to_root(comm, *lanes[0]);
  return std::move(lanes[0]);
}

}  // namespace

std::vector<double> shared_means(const Graph& graph, NodeId average, const statistics::Accumulator& on_root,
                                 const Communicator& comm) {
  statistics::Moments moments = plane_moments(graph, average);
  statistics::merge_bytes(moments, comm.broadcast(statistics::to_bytes(on_root)));
  std::vector<double> means;
  for (std::size_t bin = 0; bin < moments.binning().n_bins(); ++bin) {
    // There is nowhere to report cells left out, so a mean over any that is not finite is not finite.
    const statistics::Summary summary = moments.summary(bin, 0);
    means.push_back(summary.n_non_finite > 0 || moments.rejected().bad_weight > 0 ? NAN : summary.mean);
  }
  return means;
}

/// The work on one snapshot.
class Executor::Run {
 public:
  Run(Executor& executor, const Snapshot& snapshot, Timings& timings,
      const std::function<void(double)>& progress)
      : executor_(executor),
        graph_(executor.graph_),
        sinks_(executor.sinks_),
        plan_(executor.plan_),
        comm_(executor.resources_.comm),
        snapshot_(snapshot),
        timings_(timings),
        progress_(progress) {
    for (const Sink& sink : sinks_)
      accumulators_.push_back(sink.prototype ? for_each_lane(*sink.prototype) : LaneAccumulators{});
  }

  std::vector<std::unique_ptr<statistics::Accumulator>> all() {
    for (const Window& window : plan_.windows) run_window(window);
    Stopwatch watch;
    std::vector<std::unique_ptr<statistics::Accumulator>> results;
    for (LaneAccumulators& lanes : accumulators_) results.push_back(combine(std::move(lanes), comm_));
    timings_["statistics"] += watch.lap();
    return results;
  }

 private:
  void run_window(const Window& window) {
    const Grid grid = window.grid(graph_.grid());
    const Partition partition = plan_.partition_of(window);
    const Stencils stencils(graph_, plan_.schedule, grid);
    Workspace space{graph_,           sinks_,  snapshot_, stencils,     window.planes.begin,
                    plan_.work_bytes, fields_, captures_, accumulators_};
    const Box core =
        intersect(partition.block(), grid.box().with(0, shift(window.core, -window.planes.begin)));

    for (std::size_t index = 0; index < plan_.schedule.passes.size(); ++index, ++n_passes_done_) {
      const Pass& pass = plan_.schedule.passes[index];
      for (const NodeId id : pass.stores) {
        fields_[id] =
            new_field(id, stencils.padded(partition.block(), plan_.schedule.stored.at(id).stencils));
      }
      for (const NodeId id : pass.averages)
        space.averaging.push_back(for_each_lane(plane_moments(graph_, id)));
      for (const std::size_t sink : pass.sinks) {
        if (sinks_[sink].consume && !captures_.contains(sink)) captures_[sink] = new_capture(sinks_[sink]);
      }

      const double sweep_share = pass.stores.empty() ? 1 : 0.5;
      sweep(
          compile(graph_, pass, &sinks_), space, core, [&](double done) { report(sweep_share * done); },
          timings_);
      for (const Box& margin : subtract(partition.block(), core)) {
        sweep(
            compile(graph_, pass, nullptr), space, margin, [&](double) { report(sweep_share); }, timings_);
      }

      for (const auto& [id, field] : plan_.schedule.stored) {
        if (field.last_pass == index && field.first_pass < index) release(id);
      }
      finish_averages(pass, space);
      finish_fields(pass, partition, stencils);
      for (const std::size_t sink : pass.sinks) {
        if (sinks_[sink].consume && &window == &plan_.windows.back()) deliver(sink);
      }
    }
  }

  void report(double share_of_pass) const {
    progress_((static_cast<double>(n_passes_done_) + share_of_pass) /
              static_cast<double>(plan_.windows.size() * plan_.schedule.passes.size()));
  }

  Field new_field(NodeId id, const Box& box) {
    if (plan_.on_disk.contains(id)) return {box, File::scratch(executor_.resources_.scratch)};
    std::vector<Buffer>& spare = executor_.spare_memory_;
    if (spare.empty()) return {box, Buffer(plan_.field_cells)};
    Field field(box, std::move(spare.back()));
    spare.pop_back();
    return field;
  }

  void release(NodeId id) {
    Field field = std::move(fields_.extract(id).mapped());
    if (field.in_memory()) executor_.spare_memory_.push_back(std::move(field).take_memory());
  }

  Captured new_capture(const Sink& sink) const {
    Captured captured{sink.selection.grid(graph_.grid()), plan_.partition, {}, plan_.work_bytes};
    captured.partition.domain = captured.grid.box();
    for (Box& block : captured.partition.blocks) block = sink.selection.select(block);
    const Box box = with_upper_neighbours(captured.partition.block(), captured.grid);
    for (std::size_t column = 0; column < sink.columns.size(); ++column) {
      captured.fields.push_back(
          plan_.captures_on_disk ? Field(box, File::scratch(executor_.resources_.scratch)) : Field(box));
    }
    return captured;
  }

  /// Ghosts are staged on their way out and on their way in.
  Index cells_per_round() const { return plan_.work_bytes / (4 * Index{sizeof(double)}); }

  void deliver(std::size_t sink) {
    Stopwatch watch;
    const Captured captured = std::move(captures_.extract(sink).mapped());
    for (const Field& field : captured.fields) {
      fill_ghosts(
          captured.partition, [&](const Box& block) { return with_upper_neighbours(block, captured.grid); },
          field, cells_per_round());
    }
    sinks_[sink].consume(captured, accumulators_[sink].empty() ? nullptr : accumulators_[sink][0].get());
    timings_["whole-field output"] += watch.lap();
  }

  void finish_fields(const Pass& pass, const Partition& partition, const Stencils& stencils) {
    Stopwatch watch;
    for (std::size_t i = 0; i < pass.stores.size(); ++i) {
      const NodeId id = pass.stores[i];
      const StoredField& stored = plan_.schedule.stored.at(id);
      if (const auto* filter = graph_[id].as<nodes::Filter>()) {
        numerics::Filter(stencils.grid(), filter->kernel, filter->widths)
            .apply(partition, fields_.at(id), plan_.work_bytes);
        timings_["filtering"] += watch.lap();
      }
      if (!stored.stencils.empty()) {
        fill_ghosts(
            partition, [&](const Box& block) { return stencils.padded(block, stored.stencils); },
            fields_.at(id), cells_per_round());
        timings_["ghost cells"] += watch.lap();
      }
      if (stored.last_pass == stored.first_pass) release(id);
      report(0.5 + 0.5 * static_cast<double>(i + 1) / static_cast<double>(pass.stores.size()));
    }
  }

  void finish_averages(const Pass& pass, Workspace& space) const {
    for (std::size_t i = 0; i < pass.averages.size(); ++i) {
      space.averages[pass.averages[i]] =
          shared_means(graph_, pass.averages[i], *combine(std::move(space.averaging[i]), comm_), comm_);
    }
    space.averaging.clear();
  }

  Executor& executor_;
  const Graph& graph_;
  const std::vector<Sink>& sinks_;
  const Plan& plan_;
  const Communicator& comm_;
  const Snapshot& snapshot_;
  Timings& timings_;
  const std::function<void(double)>& progress_;
  std::size_t n_passes_done_ = 0;
  std::map<NodeId, Field> fields_;
  std::map<std::size_t, Captured> captures_;
  std::vector<LaneAccumulators> accumulators_;
};

Executor::Executor(const Graph& graph, std::vector<Sink> sinks, Resources resources)
    : graph_(graph),
      sinks_(std::move(sinks)),
      resources_(std::move(resources)),
      plan_(make_plan(graph, sinks_, resources_)) {
  // A host's steps come too often for this, and its heap is its own.
  if (resources_.reserved_bytes > 0 && !resources_.partition) return_freed_memory();
}

Executor::~Executor() {
  // A host's next step brings a new executor for the same filters.
  if (!resources_.partition) numerics::keep_filter_tables(0);
}

std::vector<std::unique_ptr<statistics::Accumulator>> Executor::run(
    const Snapshot& snapshot, Timings& timings, const std::function<void(double)>& progress) {
  numerics::keep_filter_tables(plan_.filter_table_bytes);
  return Run(*this, snapshot, timings, progress).all();
}

}  // namespace flamebrush::graph
