#include "core/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "core/file.hpp"
#include "flamebrush/core/error.hpp"

namespace flamebrush {
namespace {

constexpr std::uint64_t max_text_bytes = std::uint64_t{1} << 30;

void append_utf8(std::string& text, char32_t code) {
  const int n_trailing = code < 0x80 ? 0 : (code < 0x800 ? 1 : (code < 0x10000 ? 2 : 3));
  constexpr unsigned lead[] = {0x00, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(lead[n_trailing] | (code >> (6 * n_trailing)));
  for (int i = n_trailing - 1; i >= 0; --i) text += static_cast<char>(0x80 | ((code >> (6 * i)) & 0x3F));
}

std::string from_utf16(std::string_view bytes, bool little_endian) {
  const auto unit = [&](std::size_t at) -> char32_t {
    const auto first = static_cast<unsigned char>(bytes[at]);
    const auto second = static_cast<unsigned char>(bytes[at + 1]);
    return little_endian ? first | second << 8 : first << 8 | second;
  };
  std::string text;
  for (std::size_t at = 0; at + 1 < bytes.size(); at += 2) {
    char32_t code = unit(at);
    if (code >= 0xD800 && code < 0xDC00 && at + 3 < bytes.size()) {
      at += 2;
      code = 0x10000 + ((code - 0xD800) << 10) + (unit(at) & 0x3FF);
    }
    append_utf8(text, code);
  }
  return text;
}

/// The length of the UTF-8 character that the bytes start with; 0 if there is none.
std::size_t utf8_length(std::string_view bytes) {
  const auto first = static_cast<unsigned char>(bytes[0]);
  if (first < 0x80) return 1;
  const std::size_t length = 2 + (first >= 0xE0) + (first >= 0xF0);
  if (first < 0xC2 || first > 0xF4 || bytes.size() < length) return 0;
  const auto trails = [](unsigned char byte) { return (byte & 0xC0) == 0x80; };
  return std::all_of(bytes.begin() + 1, bytes.begin() + length, trails) ? length : 0;
}

std::string decode(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE")) return from_utf16(bytes.substr(2), true);
  if (bytes.starts_with("\xFE\xFF")) return from_utf16(bytes.substr(2), false);
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0)) return from_utf16(bytes, bytes[1] == 0);
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
  std::string text;
  text.reserve(bytes.size());
  while (!bytes.empty()) {
    const std::size_t length = utf8_length(bytes);
    if (length == 0) append_utf8(text, static_cast<unsigned char>(bytes[0]));
    text.append(bytes.data(), length);
    bytes.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return text;
}

/// Edits (insert, delete, replace, swap neighbours) that turn one word into the other.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        cost[i][j] = i + j;
        continue;
      }
      cost[i][j] =
          std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + (a[i - 1] != b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost[a.size()][b.size()];
}

/// Folds what the eye confuses: letter case, and zero with the letter O.
std::string look_alike(std::string_view word) {
  std::string folded = to_lower(word);
  std::replace(folded.begin(), folded.end(), '0', 'o');
  return folded;
}

}  // namespace

std::string read_text(const std::filesystem::path& file) {
  const File source = File::open(file);
  if (source.size() > max_text_bytes) {
    throw InputError(
        fmt::format("{} is over 1 GiB, too large for a text file. Is it the right file?", file.string()));
  }
  std::string bytes(source.size(), '\0');
  source.read(0, bytes.data(), bytes.size());
  const std::string decoded = decode(bytes);
  std::string text;
  text.reserve(decoded.size());
  for (std::size_t i = 0; i < decoded.size(); ++i) {
    if (decoded[i] != '\r') {
      text += decoded[i];
    } else if (decoded[i + 1] != '\n') {
      text += '\n';
    }
  }
  return text;
}

std::string to_lower(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view blanks = " \t\r\n";
  const std::size_t first = text.find_first_not_of(blanks);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(blanks) - first + 1);
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (std::size_t end = 0; end != std::string_view::npos;
       text.remove_prefix(std::min(end + 1, text.size()))) {
    end = text.find(separator);
    parts.emplace_back(text.substr(0, end));
  }
  return parts;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string text;
  for (std::size_t i = 0; i < parts.size(); ++i) text.append(i > 0 ? separator : "").append(parts[i]);
  return text;
}

std::string wrap_list(std::string head, const std::vector<std::string>& items) {
  constexpr std::size_t line_size = 100;
  std::size_t line_start = 0;
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (i > 0) {
      const bool fits = head.size() - line_start + items[i].size() < line_size;
      if (!fits) line_start = head.size();
      head += fits ? ", " : ",\n  ";
    }
    head += items[i];
  }
  return head + (items.empty() ? "none\n" : "\n");
}

std::optional<double> parse_number(std::string_view text) {
  text = trim(text);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  std::string spelled(text);
  std::replace_if(
      spelled.begin(), spelled.end(), [](char letter) { return letter == 'D' || letter == 'd'; }, 'e');
  double value = 0;
  const char* end = spelled.data() + spelled.size();
  const auto result = std::from_chars(spelled.data(), end, value);
  if (result.ec != std::errc{} || result.ptr != end) return std::nullopt;
  return value;
}

std::string did_you_mean(std::string_view typed, const std::vector<std::string>& known) {
  constexpr std::size_t longest_name = 200;
  if (typed.size() > longest_name) return "";
  const std::string* best = nullptr;
  std::pair<std::size_t, std::size_t> best_distance{std::max<std::size_t>(1, typed.size() / 3) + 1, 0};
  for (const std::string& name : known) {
    if (name == typed) continue;
    const std::pair distance{edit_distance(look_alike(typed), look_alike(name)), edit_distance(typed, name)};
    if (distance < best_distance && distance.first < typed.size()) {
      best = &name;
      best_distance = distance;
    }
  }
  return best != nullptr ? fmt::format(" Did you mean '{}'?", *best) : "";
}

}  // namespace flamebrush
