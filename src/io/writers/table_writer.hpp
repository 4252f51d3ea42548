#pragma once

#include <filesystem>

#include "core/long_table.hpp"

namespace flamebrush::io {

/// A row of a CSV file, with its line break.
std::string csv_line(const std::vector<Table::Cell>& cells);

/// One header row, then numbers that read back exactly. No text becomes a formula in a spreadsheet.
void write_csv(const std::filesystem::path& file, const LongTable& table);
void write_csv(const std::filesystem::path& file, const Table& table);

/// A versioned HDF5 file with a group for each table, and in it a dataset for each column, with its unit.
void write_tables(const std::filesystem::path& file, const std::vector<LongTable>& tables);
void write_tables(const std::filesystem::path& file, const std::vector<Table>& tables);

}  // namespace flamebrush::io
