#pragma once

#include "core/refinement.hpp"
#include "io/writers/series_writer.hpp"

namespace flamebrush::io {

/// One snapshot of an evenly spaced refined mesh, as VTK's overlapping AMR: `stem`.vthb, and a file of cell
/// data for each block.
class VtkHierarchy {
 public:
  /// Only the cells that meet `region` of the study's grid are written.
  VtkHierarchy(std::filesystem::path stem, const Refinement& refinement, const Box& region,
               bool single_precision, const Communicator& comm);

  const Communicator& comm() const { return comm_; }
  /// `snapshot` is on the level's grid.
  void add(int level, const Snapshot& snapshot, const Box& cells);
  /// Collective.
  void finish();

 private:
  std::filesystem::path stem_;
  const Refinement& refinement_;
  Box region_;  ///< In the finest level's indices.
  bool single_precision_;
  const Communicator& comm_;
  std::vector<std::string> entries_;  ///< By level: a line of attributes for each block.
  Index n_blocks_ = 0;
};

}  // namespace flamebrush::io
