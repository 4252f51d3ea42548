#pragma once

#include <cmath>
#include <filesystem>
#include <string>
#include <string_view>

/// Values inside the text files that we write.
namespace flamebrush {

/// Text that stays text in an XML attribute or element.
std::string xml_escaped(std::string_view text);
/// Text in double quotes, for JSON, YAML and Python.
std::string quoted_string(std::string_view text);
/// Text made fit for a file name: every byte but letters, digits and _.- becomes %XX.
std::string file_name_part(std::string_view text);
/// The path by which the file `from` refers to `target`.
std::string relative_to(const std::filesystem::path& from, const std::filesystem::path& target);
/// The time under which a viewer lists a snapshot: its position in the series if the time is unknown.
inline double viewer_time(double time, std::size_t position) {
  return std::isnan(time) ? static_cast<double>(position) : time;
}

}  // namespace flamebrush
