#pragma once

#include <filesystem>

#include "core/settings.hpp"

namespace flamebrush::flamelet {

/// Computes the table that a TABLE.yaml describes, writes table.h5 and its CSV files into `folder` (which is
/// created), and logs the summary. Each file is replaced whole or not at all. Call it on one rank only.
void tabulate(const Setting& table, const std::filesystem::path& folder);

}  // namespace flamebrush::flamelet
