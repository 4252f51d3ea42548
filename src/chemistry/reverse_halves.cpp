#include "chemistry/reverse_halves.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/text.hpp"

namespace flamebrush::chemistry {
namespace {

constexpr std::string_view heading = "\n# Reverse halves:";

/// The converter drops a reverse rate whose factor is zero.
bool has_reverse_rate(const std::string& line) {
  const std::vector<std::string> parts = split(line, '/');
  if (parts.size() < 2 || trim(parts[0]) != "rev") return false;
  const std::string_view numbers = trim(parts[1]);
  return parse_number(numbers.substr(0, numbers.find_first_of(" \t"))) != 0.0;
}

}  // namespace

std::string reverse_halves_comment(const std::string& chemkin) {
  std::string numbers;
  std::size_t count = 0;
  bool in_reactions = false;
  for (const std::string& whole : split(to_lower(chemkin), '\n')) {
    const std::string line(trim(std::string_view(whole).substr(0, whole.find('!'))));
    if (line.find('=') != std::string::npos) {
      count += in_reactions ? 1 : 0;
    } else if (line.starts_with("reac") || line == "end") {
      in_reactions = line != "end";
    } else if (in_reactions && has_reverse_rate(line)) {
      numbers += fmt::format(" {}", ++count);
    }
  }
  return numbers.empty() ? "" : std::string(heading) + numbers;
}

std::set<std::size_t> reverse_halves(std::string_view yaml) {
  std::set<std::size_t> positions;
  const std::size_t at = yaml.rfind(heading);
  if (at == std::string_view::npos) return positions;
  for (const std::string& word : split(yaml.substr(at + heading.size()), ' ')) {
    if (const double number = parse_number(trim(word)).value_or(0); number >= 2 && number < 1e9)
      positions.insert(static_cast<std::size_t>(number) - 1);
  }
  return positions;
}

std::string without_reverse_halves(const std::string& yaml) { return yaml.substr(0, yaml.rfind(heading)); }

}  // namespace flamebrush::chemistry
