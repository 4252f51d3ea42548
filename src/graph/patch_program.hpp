#pragma once

#include "graph/patches.hpp"
#include "graph/sweep.hpp"

namespace flamebrush::graph {

/// The work of some sinks on any patch of one level. A patch needs no other: it reads the stored variables as
/// far around it as nested stencils reach, and computes all between for itself. The graph has no filter and
/// no average.
class PatchProgram {
 public:
  /// What one thread keeps from patch to patch.
  struct Lane {
    std::vector<LaneAccumulators> accumulators;  ///< By sink; one each.
    std::vector<Buffer> spare_memory;
    Timings timings;
  };

  /// Accumulators get only the owned cells. The columns of sinks with a consumer are returned.
  PatchProgram(Graph graph, std::vector<Sink> sinks);

  const Grid& grid() const { return graph_.grid(); }
  const std::vector<Sink>& sinks() const { return sinks_; }
  /// How far it reads around a patch.
  Index3 margin() const;
  /// The most fields of a patch's size, with that margin, that it holds at once.
  Index n_fields() const;
  Lane make_lane() const;

  /// `cells` may pass the ends of periodic axes. Runs on the calling thread.
  std::vector<Field> run(const Box& cells, const Snapshot& level, const Patches& patches, Index work_bytes,
                         Lane& lane) const;

 private:
  /// For each pass, the cells on which later ones need its fields.
  std::vector<Box> boxes_for(const Box& cells) const;
  /// Where the variables must be read, for results in the owned cells or in all.
  std::vector<Box> wanted_for(const Box& cells, const Patches& patches, bool in_every_cell) const;

  Graph graph_;
  std::vector<Sink> sinks_;
  Schedule schedule_;
  Stencils stencils_;
  std::vector<Program> with_sinks_;  ///< By pass.
  std::vector<Program> without_sinks_;
};

}  // namespace flamebrush::graph
