#pragma once

#include "core/table.hpp"

namespace flamebrush::report {

/// The short tables as aligned text, and a line for each long one.
std::string format_tables(const std::vector<Table>& tables);

}  // namespace flamebrush::report
