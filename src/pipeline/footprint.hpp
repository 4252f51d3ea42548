#pragma once

#include "pipeline/evaluation.hpp"

namespace flamebrush::pipeline {

/// The memory [bytes] that an evaluation takes beside the program and its plans, from its rehearsal.
/// The rows of its tables are no part of it, since they lie in a scratch file.
struct Footprint {
  Index held = 0;       ///< Throughout: open snapshots, and the totals of finished rounds.
  Index reading = 0;    ///< Beside a plan: the readers' caches, and the sample of the checks.
  Index finishing = 0;  ///< After the plans: for merging, tables, figures and the report.
};

/// In situ, `n_snapshots` is not known.
Footprint footprint_of(const Evaluation& evaluation, std::optional<std::size_t> n_snapshots, bool has_peers);

}  // namespace flamebrush::pipeline
