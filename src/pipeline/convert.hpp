#pragma once

#include "pipeline/campaign.hpp"

namespace flamebrush::pipeline {

/// Writes all of a dataset, with its chemistry model, as the native file options.output. `pipeline` may name
/// another model. It continues an unfinished copy of the same data, and with options.resume a finished one
/// too. Otherwise it refuses an existing file. Collective.
void convert(const Setting& pipeline, const io::Dataset& dataset, bool single_precision,
             const RunOptions& options);

}  // namespace flamebrush::pipeline
