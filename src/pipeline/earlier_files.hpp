#pragma once

#include <nlohmann/json.hpp>

#include "io/storage/output_folder.hpp"
#include "pipeline/evaluation.hpp"

namespace flamebrush::pipeline {

/// Names the tables and field folders of earlier runs that will stay beside this run's: in a warning those of
/// another input, in a note the rest. `inputs` is that part of the new run.json. Returns where each came
/// from, which run.json hands on to the next run.
nlohmann::ordered_json tell_of_earlier_files(const io::OutputFolder& folder, const Evaluation& evaluation,
                                             const std::string& run_id, const nlohmann::ordered_json& inputs);

}  // namespace flamebrush::pipeline
