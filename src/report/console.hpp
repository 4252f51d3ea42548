#pragma once

#include "core/long_table.hpp"

namespace flamebrush::report {

/// The short tables as aligned text, and a line for each long one.
std::string format_tables(const std::vector<LongTable>& tables);

}  // namespace flamebrush::report
