#pragma once

#include "io/storage/output_folder.hpp"
#include "pipeline/checkpoint.hpp"

/// A run that starts afresh sets the folder's checkpoint aside, as .checkpoint-<number>, until it has passed
/// it. For the first rank, which holds the folder's lock.
namespace flamebrush::pipeline {

/// The current one first, if there is one.
std::vector<Checkpoint> all_checkpoints(const std::filesystem::path& results);

std::vector<Checkpoint> most_work_first(std::vector<Checkpoint> checkpoints);

/// Makes room for a new checkpoint. `how_to_use` tells how to continue an unfinished one instead.
void set_current_aside(const std::filesystem::path& results, const std::string& how_to_use);

/// Makes this checkpoint the current one.
void take_up(const Checkpoint& checkpoint);

/// The field files of unfinished runs that are about to be replaced go back to those runs' checkpoints, from
/// where a resume publishes them again.
void rescue_files(const io::OutputFolder& folder, const io::OutputFolder::Retires& retires);

/// Removes those that the current one, whose results are published, has made needless, and tells of the
/// others.
void drop_passed_checkpoints(const std::filesystem::path& results);

}  // namespace flamebrush::pipeline
