#pragma once

#include "pipeline/results.hpp"

namespace flamebrush::pipeline {

/// The text of run.json: the pipeline with what it resolved to, the inputs, the version and the timings.
std::string run_record(const Evaluation& evaluation, const Checkpoint& checkpoint, const Results& results,
                       const io::OutputFolder& folder);

}  // namespace flamebrush::pipeline
