#include "io/wrappers/xml.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/settings.hpp"
#include "core/text.hpp"

namespace flamebrush::io {

void load_xml(const std::filesystem::path& file, pugi::xml_document& document) {
  const std::string text = read_text(file);
  const pugi::xml_parse_result result =
      document.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (result) return;
  Place::in_text(file, text, result.offset)
      .fail(fmt::format("this is not valid XML ({}). Is the file complete?", result.description()));
}

std::vector<double> parse_numbers(std::string_view text, const std::string& source) {
  std::vector<double> numbers;
  while (!(text = trim(text)).empty()) {
    const std::string_view word = text.substr(0, text.find_first_of(" \t\r\n"));
    const std::optional<double> number = parse_number(word);
    if (!number) {
      Place{source}.fail(fmt::format("'{}' is not a number. {}", word.substr(0, 60),
                                     word.starts_with('&')
                                         ? "XML entities are not expanded: write the value out."
                                         : "Is the file damaged?"));
    }
    numbers.push_back(*number);
    text.remove_prefix(word.size());
  }
  return numbers;
}

std::vector<Index> parse_integers(std::string_view text, const std::string& source) {
  std::vector<Index> integers;
  for (const double number : parse_numbers(text, source)) {
    if (number != std::floor(number) || std::abs(number) > 0x1p53) {
      Place{source}.fail(
          fmt::format("{} is not a whole number within the limit of 2^53. Is the file damaged?", number));
    }
    integers.push_back(static_cast<Index>(number));
  }
  return integers;
}

}  // namespace flamebrush::io
