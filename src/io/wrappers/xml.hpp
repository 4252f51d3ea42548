#pragma once

#include <filesystem>
#include <pugixml.hpp>
#include <string>
#include <vector>

#include "flamebrush/core/box.hpp"

namespace flamebrush::io {

/// Parses a file, or throws InputError with the line. Entities that it declares are never fetched or
/// expanded.
void load_xml(const std::filesystem::path& file, pugi::xml_document& document);

/// The numbers between blanks in `text`. Errors name `source`.
std::vector<double> parse_numbers(std::string_view text, const std::string& source);
/// The same for whole numbers.
std::vector<Index> parse_integers(std::string_view text, const std::string& source);

}  // namespace flamebrush::io
