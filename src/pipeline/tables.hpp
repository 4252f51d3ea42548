#pragma once

#include "pipeline/checkpoint.hpp"

namespace flamebrush::pipeline {

bool is_per_snapshot(const Setting& analysis);

/// The analyses' findings over these snapshots, which every round has saved. Analyses with `per_snapshot` get
/// the rows of each snapshot in turn, with the columns `snapshot` and `time`. The others' means get a column
/// `std_error`, from the scatter between up to ten blocks of consecutive snapshots. Long tables lie in
/// `scratch`.
analysis::Findings collect_findings(Evaluation& evaluation, const Checkpoint& checkpoint,
                                    const std::vector<Round>& rounds,
                                    const std::vector<analysis::SnapshotInfo>& snapshots,
                                    const std::filesystem::path& scratch);

}  // namespace flamebrush::pipeline
