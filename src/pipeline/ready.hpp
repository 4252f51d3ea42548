#pragma once

#include <filesystem>
#include <string>

/// The files of pipelines/, which are installed in share/flamebrush/pipelines.
namespace flamebrush::pipeline {

/// The user's own file if it exists, else the ready one of that name, such as "wsr_error".
/// Throws InputError if there is neither.
std::filesystem::path find_pipeline(const std::filesystem::path& file_or_name);

/// A line for each ready pipeline, and their folder.
std::string list_ready_pipelines();

}  // namespace flamebrush::pipeline
