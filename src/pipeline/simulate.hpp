#pragma once

#include "pipeline/campaign.hpp"

namespace flamebrush::pipeline {

/// What a simulation did.
struct SimulationSummary {
  Index n_cells = 0;
  Index n_steps = 0;  ///< Taken by this call.
  double seconds = 0;
  Timings timings;
};

/// Runs the DNS of a case file into options.output, with each of its in situ pipelines in a folder of that
/// pipeline's name. Collective.
SimulationSummary simulate(const Setting& settings, const RunOptions& options);

}  // namespace flamebrush::pipeline
