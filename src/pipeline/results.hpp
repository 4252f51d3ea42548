#pragma once

#include "core/timings.hpp"
#include "io/storage/output_folder.hpp"
#include "pipeline/checkpoint.hpp"

namespace flamebrush::pipeline {

struct SkippedSnapshot {
  std::string label;
  std::string reason;
};

/// What a run found, and how.
struct Results {
  std::vector<LongTable> tables;
  std::string input;  ///< The dataset's path, or "in situ".
  std::vector<analysis::SnapshotInfo> snapshots;
  std::vector<SkippedSnapshot> skipped;
  int n_ranks = 1;
  double seconds = 0;
  Timings timings;  ///< On the first rank.
  Index planned_memory_bytes = 0;
  Index planned_scratch_bytes = 0;
  figure::Illustrations illustrations;
};

/// Writes the tables, results.h5 and run.json beside the staged files, and only then commits all to the
/// folder, so that a failure leaves earlier results whole. The report comes last, and its failure is only a
/// warning.
void publish(io::OutputFolder& folder, const Evaluation& evaluation, const Checkpoint& checkpoint,
             const Results& results, const std::vector<analysis::LaterFile>& later_files);

}  // namespace flamebrush::pipeline
