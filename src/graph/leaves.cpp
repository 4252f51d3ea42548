#include "graph/leaves.hpp"

#include <atomic>

#include "core/resampling.hpp"

namespace flamebrush::graph {
namespace {

constexpr Index kibibyte = 1024;

/// A patch of any level.
struct Job {
  int level;
  Box cells;
};

std::vector<std::vector<Job>> jobs_by_worker(const std::vector<Job>& jobs, const Index3& margin,
                                             int n_workers) {
  std::vector<Box> boxes;
  for (const Job& job : jobs) boxes.push_back(job.cells);
  std::vector<std::vector<Job>> all;
  for (const std::vector<std::size_t>& share : share_out(boxes, margin, n_workers)) {
    all.emplace_back();
    for (const std::size_t job : share) all.back().push_back(jobs[job]);
  }
  return all;
}

std::vector<Job> jobs_of(const std::vector<Patches>& patches) {
  std::vector<Job> jobs;
  for (int level = 0; level < std::ssize(patches); ++level) {
    for (const Box& box : patches[level].boxes().boxes()) jobs.push_back({level, box});
  }
  return jobs;
}

void add_timings(const Timings& of_lane, double share, Timings& timings) {
  for (const auto& [activity, seconds] : of_lane) timings[activity] += seconds * share;
}

}  // namespace

Sink field_sink(std::vector<NodeId> columns) {
  return {.columns = std::move(columns), .consume = [](const Captured&, statistics::Accumulator*) {}};
}

std::vector<NodeId> columns_of(const std::vector<Sink>& sinks) {
  std::vector<NodeId> columns;
  for (const Sink& sink : sinks) columns.insert(columns.end(), sink.columns.begin(), sink.columns.end());
  return columns;
}

PatchSize patch_size(const Graph& graph, const std::vector<Sink>& sinks, const Refinement& refinement,
                     Index n_bytes) {
  const Grid& finest = refinement.levels.back().grid;
  const std::vector<NodeId> roots = columns_of(sinks);
  KnownAverages averages;
  std::vector<Sink> all = sinks;
  for (const NodeId id : graph.ancestry(roots)) {
    const auto* average = graph[id].as<nodes::Average>();
    if (average == nullptr) continue;
    averages[id].resize(average->axis ? graph.grid()[*average->axis].size() : 1);
    all.push_back(field_sink(graph[id].inputs));
  }
  const PatchProgram program(
      bind_to_level(graph, roots, {refinement, refinement.finest(), finest.box()}, averages), all);
  const auto n_axes =
      std::count_if(finest.axes.begin(), finest.axes.end(), [](const Axis& axis) { return axis.size() > 1; });
  PatchSize size{n_axes == 3 ? 128 : (n_axes == 2 ? 1024 : 1 << 16), program.margin(),
                 std::clamp<Index>(n_bytes / 8, 256 * kibibyte, 4096 * kibibyte)};
  constexpr Index least_edge = 8;
  // For the coarser and finer cells that a read brings to the patch's level.
  constexpr Index reading_bytes = 6144 * kibibyte;
  do {
    size.edge /= 2;
    Box largest = finest.box();
    for (int axis = 0; axis < 3; ++axis) {
      if (largest[axis].size() > 1)
        largest[axis] = {0, size.edge + 2 * (size.margin[axis] + resampling_reach)};
    }
    const Index field_bytes = largest.n_cells() * Index{sizeof(double)};
    size.n_bytes =
        size.work_bytes + (program.n_fields() + 1) * field_bytes + std::min(reading_bytes, 12 * field_bytes);
  } while (size.n_bytes > n_bytes && size.edge > least_edge);
  return size;
}

PatchProgram Leaves::program(const std::vector<Sink>& sinks, int level,
                             std::vector<std::size_t>* origins) const {
  const LevelCells where{refinement, level, refinement.levels[level].grid.box()};
  Graph bound = bind_to_level(graph, columns_of(sinks), where, averages);
  std::vector<Sink> parts;
  for (std::size_t i = 0; i < sinks.size(); ++i) {
    for (Sink& part : bind_to_level(sinks[i], graph, bound, where)) {
      parts.push_back(std::move(part));
      if (origins != nullptr) origins->push_back(i);
    }
  }
  return {std::move(bound), std::move(parts)};
}

Box Leaves::with_margin(const Box& cells, Index margin, int level) const {
  const Grid& grid = refinement.levels[level].grid;
  Box box = grown(cells, {margin, margin, margin});
  for (int axis = 0; axis < 3; ++axis) {
    if (!grid[axis].is_periodic() || grid[axis].size() == 1)
      box[axis] = intersect(box[axis], grid.box()[axis]);
  }
  return box;
}

std::vector<std::unique_ptr<statistics::Accumulator>> Leaves::gather(
    const std::vector<Sink>& sinks, const Communicator& comm, Timings& timings,
    const std::function<void(double)>& progress) const {
  if (sinks.empty()) return {};
  std::vector<PatchProgram> programs;
  std::vector<std::vector<std::size_t>> origins(patches.size());
  for (int level = 0; level < std::ssize(patches); ++level)
    programs.push_back(program(sinks, level, &origins[level]));
  const auto shares = jobs_by_worker(jobs_by_worker(jobs_of(patches), size.margin, comm.size())[comm.rank()],
                                     size.margin, n_threads());

  std::vector<std::vector<std::unique_ptr<statistics::Accumulator>>> totals(shares.size());
  std::vector<Timings> spent(shares.size());
  std::atomic<bool> failed = false;
  parallel_for(std::ssize(shares), [&](Index thread) {
    for (const Sink& sink : sinks) totals[thread].push_back(sink.prototype->fresh());
    const std::vector<Job>& jobs = shares[thread];
    try {
      for (std::size_t next = 0; next < jobs.size() && !failed;) {
        const int level = jobs[next].level;
        PatchProgram::Lane lane = programs[level].make_lane();
        for (; next < jobs.size() && jobs[next].level == level && !failed; ++next) {
          programs[level].run(jobs[next].cells, *snapshot.levels[level], patches[level], size.work_bytes,
                              lane);
          if (thread == 0) progress(static_cast<double>(next + 1) / static_cast<double>(jobs.size()));
        }
        for (std::size_t part = 0; part < lane.accumulators.size(); ++part)
          totals[thread][origins[level][part]]->merge(lane.accumulators[part][0]->state());
        add_timings(lane.timings, 1, spent[thread]);
      }
    } catch (...) {
      failed = true;
      throw;
    }
  });
  for (const Timings& of_lane : spent) add_timings(of_lane, 1 / static_cast<double>(spent.size()), timings);
  for (std::size_t sink = 0; sink < sinks.size(); ++sink) {
    for (std::size_t thread = 1; thread < totals.size(); ++thread)
      totals[0][sink]->merge(totals[thread][sink]->state());
    statistics::reduce_to_root(comm, *totals[0][sink]);
  }
  return std::move(totals[0]);
}

std::unique_ptr<statistics::Accumulator> Leaves::deliver(const Sink& sink, const Communicator& comm,
                                                         Timings& timings,
                                                         const std::function<void(double)>& progress) const {
  std::vector<Job> jobs = sink.by_patch.takes_blocks ? std::vector<Job>{} : jobs_of(patches);
  std::vector<PatchProgram> programs;
  for (int level = 0; level < std::ssize(patches); ++level) {
    programs.push_back(program({field_sink(sink.columns)}, level));
    for (const Box& block : sink.by_patch.takes_blocks ? snapshot.blocks[level].stored : std::vector<Box>{}) {
      const Tiling tiles(intersect(block, refinement.region_on(level)), {size.edge, size.edge, size.edge});
      for (Index tile = 0; tile < tiles.size(); ++tile) jobs.push_back({level, tiles[tile]});
    }
  }
  jobs = jobs_by_worker(jobs, size.margin, comm.size())[comm.rank()];

  std::unique_ptr<statistics::Accumulator> total = sink.prototype ? sink.prototype->fresh() : nullptr;
  const std::unique_ptr<PatchConsumer> consumer = sink.by_patch.begin(comm, size.n_bytes, total.get());
  for (std::size_t first = 0; first < jobs.size(); first += n_threads()) {
    std::vector<std::vector<Field>> fields(std::min<std::size_t>(n_threads(), jobs.size() - first));
    Stopwatch watch;
    parallel_for(std::ssize(fields), [&](Index i) {
      const auto& [level, cells] = jobs[first + i];
      PatchProgram::Lane lane = programs[level].make_lane();
      fields[i] = programs[level].run(with_margin(cells, sink.by_patch.margin, level),
                                      *snapshot.levels[level], patches[level], size.work_bytes, lane);
    });
    timings["patches"] += watch.lap();
    for (std::size_t i = 0; i < fields.size(); ++i) {
      const auto& [level, cells] = jobs[first + i];
      const OwnedView owned(fields[i][0].box());
      patches[level].mark(cells, owned.view);
      consumer->take({level, programs[level].grid(), cells, fields[i], owned.view});
    }
    timings["whole-field output"] += watch.lap();
    progress(static_cast<double>(first + fields.size()) / static_cast<double>(jobs.size()));
  }
  consumer->finish();
  if (total) statistics::reduce_to_root(comm, *total);
  return total;
}

}  // namespace flamebrush::graph
