#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace flamebrush {

/// A text file as UTF-8 with LF line ends, whatever its byte-order mark, UTF-16 or line ends.
/// Bytes that are not valid UTF-8 are read as Latin-1. Throws InputError naming the file.
std::string read_text(const std::filesystem::path& file);

std::string to_lower(std::string_view text);
std::string_view trim(std::string_view text);
std::vector<std::string> split(std::string_view text, char separator);
std::string join(const std::vector<std::string>& parts, std::string_view separator = ", ");

/// `head` and then the items with commas, in lines of about 100 characters.
std::string wrap_list(std::string head, const std::vector<std::string>& items);

/// The whole of `text` as a number, Fortran's 1.0D-3 included.
std::optional<double> parse_number(std::string_view text);

/// " Did you mean 'x'?" for the known name nearest to a mistyped one; empty if none is near.
std::string did_you_mean(std::string_view typed, const std::vector<std::string>& known);

}  // namespace flamebrush
