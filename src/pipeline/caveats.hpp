#pragma once

#include "pipeline/pipeline_file.hpp"

namespace flamebrush::pipeline {

/// Warns where the way that the data was stored or read cannot carry what these sinks compute.
void warn_of_caveats(const DataDescription& data, const graph::Graph& graph,
                     const std::vector<graph::Sink>& sinks, const Setting& input = {});

}  // namespace flamebrush::pipeline
