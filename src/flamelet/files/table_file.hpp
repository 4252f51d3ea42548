#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "flamelet/tables/tabulation.hpp"

/// table.h5, which docs/tables.md describes: a native file with one more group, `table`.
namespace flamebrush::flamelet {

/// Replaces the file whole or not at all.
void write_table_file(const std::filesystem::path& file, const std::string& type, const Setting& definition,
                      const Tabulation& contents);

/// The type of a table; nothing for any other file. Throws InputError for a version that is too new.
std::optional<std::string> table_type_of(const std::filesystem::path& file);

/// The manifold of a table, or of the table.h5 in a folder. Throws InputError if there is none.
Manifold read_manifold(std::filesystem::path file);

}  // namespace flamebrush::flamelet
