#pragma once

#include <filesystem>

#include "core/communicator.hpp"

namespace flamebrush {

/// The machine's memory, or the tightest limit of this process's control groups, as a batch system sets.
/// `root` is the folder that holds proc and sys.
double usable_memory_bytes(const std::filesystem::path& root = "/");

/// The most memory that this process has held so far.
double peak_resident_bytes();

/// The threads for each rank when none are asked for: the cores that it may use, but no more than its share
/// of the node's. Collective.
int default_n_threads(const Communicator& comm);

}  // namespace flamebrush
