#include "core/markup.hpp"

#include <fmt/core.h>

#include <cctype>

namespace flamebrush {

std::string xml_escaped(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    if (std::string_view("<>&\"'\t\n\r").find(letter) != std::string_view::npos) {
      escaped += fmt::format("&#{};", static_cast<int>(letter));
    } else {
      // XML has no way to write the other control characters.
      escaped += static_cast<unsigned char>(letter) < 0x20 ? ' ' : letter;
    }
  }
  return escaped;
}

std::string quoted_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    const bool special = static_cast<unsigned char>(letter) < 0x20 || letter == '"' || letter == '\\';
    quoted += special ? fmt::format("\\u{:04x}", static_cast<int>(letter)) : std::string(1, letter);
  }
  return quoted + '"';
}

std::string file_name_part(std::string_view text) {
  std::string part;
  for (const unsigned char letter : text) {
    const bool plain =
        (letter < 0x80 && std::isalnum(letter) != 0) || letter == '_' || letter == '.' || letter == '-';
    part += plain ? std::string(1, static_cast<char>(letter)) : fmt::format("%{:02X}", letter);
  }
  return part;
}

std::string relative_to(const std::filesystem::path& from, const std::filesystem::path& target) {
  namespace fs = std::filesystem;
  return fs::absolute(target).lexically_normal().lexically_relative(
      fs::absolute(from).lexically_normal().parent_path());
}

}  // namespace flamebrush
