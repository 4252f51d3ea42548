#pragma once

#include "pipeline/results.hpp"

namespace flamebrush::pipeline {

/// Removes the report and the figures that an earlier run left in a results folder.
void remove_report(const std::filesystem::path& folder);

/// Writes report.html and its figures, working in the folder `scratch`. `record` is the text of run.json.
/// Warns of figures that cannot be drawn.
void write_report(const std::filesystem::path& folder, const std::filesystem::path& scratch,
                  const Evaluation& evaluation, const Results& results, const std::string& record);

}  // namespace flamebrush::pipeline
