#include "io/dataset/paths.hpp"

#include <algorithm>
#include <optional>

namespace flamebrush::io {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view placeholder = "{variable}";

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

std::string_view take_digits(std::string_view& text) {
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  text.remove_prefix(digits.size());
  return digits;
}

/// A number in a name: digits, with a fraction and an exponent if they follow.
long double take_number(std::string_view& text) {
  std::string number(take_digits(text));
  if (text.size() > 1 && text[0] == '.' && is_digit(text[1])) {
    text.remove_prefix(1);
    number.append(".").append(take_digits(text));
  }
  if (text.size() > 2 && (text[0] == 'e' || text[0] == 'E') && (text[1] == '-' || text[1] == '+') &&
      is_digit(text[2])) {
    number += text.substr(0, 2);
    text.remove_prefix(2);
    number += take_digits(text);
  }
  return std::strtold(number.c_str(), nullptr);
}

bool has_wildcard(std::string_view text) {
  return text.find_first_of("*?") != std::string_view::npos ||
         text.find(placeholder) != std::string_view::npos;
}

/// `parent` extended by an entry of its folder, if that matches. {variable} takes as much as it can.
std::optional<PathMatch> match_entry(std::string_view pattern, const PathMatch& parent,
                                     const fs::path& entry) {
  const std::string name = entry.filename();
  const std::size_t at = pattern.find(placeholder);
  if (at == std::string_view::npos) {
    if (!glob_matches(pattern, name)) return std::nullopt;
    return PathMatch{entry, fs::path(parent.label) / name, parent.variable};
  }
  for (std::size_t begin = 0; begin < name.size(); ++begin) {
    if (!glob_matches(pattern.substr(0, at), name.substr(0, begin))) continue;
    for (std::size_t end = name.size(); end > begin; --end) {
      const std::string variable = name.substr(begin, end - begin);
      if (!parent.variable.empty() && variable != parent.variable) continue;
      if (!glob_matches(pattern.substr(at + placeholder.size()), name.substr(end))) continue;
      const std::string label = name.substr(0, begin).append(placeholder).append(name, end);
      return PathMatch{entry, fs::path(parent.label) / label, variable};
    }
  }
  return std::nullopt;
}

bool exists_quietly(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(path, ignored);
}

}  // namespace

// Never backtracks further than the last star.
bool glob_matches(std::string_view pattern, std::string_view name) {
  std::size_t at = 0;
  std::optional<std::pair<std::size_t, std::size_t>> retry;
  for (std::size_t i = 0; i < name.size();) {
    if (at < pattern.size() && pattern[at] == '*') {
      retry = {++at, i};
    } else if (at < pattern.size() && (pattern[at] == '?' || pattern[at] == name[i])) {
      ++at;
      ++i;
    } else if (retry) {
      at = retry->first;
      i = ++retry->second;
    } else {
      return false;
    }
  }
  return pattern.find_first_not_of('*', at) == std::string_view::npos;
}

bool natural_less(std::string_view a, std::string_view b) {
  const bool tie_break = a < b;
  while (!a.empty() && !b.empty()) {
    if (is_digit(a[0]) && is_digit(b[0])) {
      const long double first = take_number(a);
      const long double second = take_number(b);
      if (first != second) return first < second;
    } else if (a[0] != b[0]) {
      return static_cast<unsigned char>(a[0]) < static_cast<unsigned char>(b[0]);
    } else {
      a.remove_prefix(1);
      b.remove_prefix(1);
    }
  }
  return a.empty() && b.empty() ? tie_break : a.empty();
}

std::vector<fs::path> list_folder(const fs::path& folder) {
  std::vector<std::string> names;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder.empty() ? "." : folder, ignored)) {
    std::string name = entry.path().filename();
    if (!name.starts_with('.')) names.push_back(std::move(name));
  }
  std::sort(names.begin(), names.end(), natural_less);
  std::vector<fs::path> paths;
  for (const std::string& name : names) paths.push_back(folder / name);
  return paths;
}

bool is_pattern(const fs::path& path) { return has_wildcard(path.native()) && !exists_quietly(path); }

std::vector<PathMatch> expand(const fs::path& pattern) {
  std::vector<PathMatch> matches(1);
  for (const fs::path& part : pattern) {
    if (part.empty()) continue;
    std::vector<PathMatch> deeper;
    for (const PathMatch& parent : matches) {
      if (exists_quietly(parent.path / part)) {
        deeper.push_back(
            {parent.path / part, parent.label.empty() ? "" : parent.label / part, parent.variable});
      } else if (has_wildcard(part.native())) {
        for (const fs::path& entry : list_folder(parent.path)) {
          if (auto match = match_entry(part.native(), parent, entry)) deeper.push_back(std::move(*match));
        }
      }
    }
    matches = std::move(deeper);
  }
  std::stable_sort(matches.begin(), matches.end(),
                   [](const PathMatch& a, const PathMatch& b) { return natural_less(a.label, b.label); });
  return matches;
}

}  // namespace flamebrush::io
