#pragma once

#include "io/storage/output_folder.hpp"
#include "pipeline/evaluation.hpp"

/// Which files of a results folder a run may replace.
namespace flamebrush::pipeline {

/// The sets of its inventory.
inline constexpr const char* record_set = "run";
inline constexpr const char* report_set = "run/report";
inline std::string tables_set(const std::string& analysis) { return "analysis " + analysis; }
/// A resumed run adds to its own files in an analysis's subfolder. Any other run replaces them all.
inline std::string files_set(const std::string& analysis, const std::string& run_id) {
  return tables_set(analysis) + "/" + run_id;
}

/// Whether the results of this evaluation and run put an end to a file.
io::OutputFolder::Retires outdated_files(const Evaluation& evaluation, const std::string& run_id);

/// Throws InputError if the results would replace an input, or a file that flamebrush did not make.
void check_destination(io::OutputFolder& folder, const Evaluation& evaluation, const std::string& run_id);

}  // namespace flamebrush::pipeline
