#pragma once

#include "core/timings.hpp"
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

/// Throws InputError if writing the results would replace the input, or a folder that no run of ours made.
void check_destination(const std::filesystem::path& folder, const Evaluation& evaluation,
                       const std::filesystem::path& input);

/// Writes the tables, results.h5 and run.json beside the staged files, and only then moves all into the
/// folder, so that a failure leaves earlier results whole. `writers` add further files to the finished
/// folder. The report comes last, and its failure is only a warning.
void publish(const std::filesystem::path& folder, const Evaluation& evaluation, const Checkpoint& checkpoint,
             const Results& results, const decltype(analysis::Findings::writers)& writers);

}  // namespace flamebrush::pipeline
