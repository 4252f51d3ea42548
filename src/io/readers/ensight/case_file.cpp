#include "io/readers/ensight/case_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <optional>
#include <sstream>

#include "core/settings.hpp"
#include "core/text.hpp"

namespace flamebrush::io::ensight {
namespace {

using Words = std::vector<std::string>;

constexpr Index max_steps = 1'000'000;
constexpr std::size_t max_variables = 100'000;

/// A line such as "time values: 0 0.1", with the lines of numbers that continue it.
struct Entry {
  Place place;
  std::string key;  ///< In lower case, with single blanks.
  Words words;
};

Words words_of(const std::string& text) {
  std::istringstream stream(text);
  Words words;
  for (std::string word; stream >> std::quoted(word, '"', '\0');) words.push_back(word);
  return words;
}

std::vector<Entry> entries_of(std::string_view text, const std::string& source) {
  std::vector<Entry> entries;
  int n_lines = 0;
  for (const std::string& whole : split(text, '\n')) {
    ++n_lines;
    const std::string line = whole.substr(0, whole.find('#'));
    const std::size_t colon = line.find(':');
    const Words before = words_of(line.substr(0, colon));
    if (colon != std::string::npos) {
      entries.push_back(
          {{source, n_lines, 1}, to_lower(join(before, " ")), words_of(line.substr(colon + 1))});
    } else if (!before.empty() && !entries.empty() && parse_number(before[0])) {
      entries.back().words.insert(entries.back().words.end(), before.begin(), before.end());
    }
  }
  return entries;
}

double number(const Entry& entry, std::size_t position) {
  const std::optional<double> value =
      position < entry.words.size() ? parse_number(entry.words[position]) : std::nullopt;
  if (!value || !std::isfinite(*value))
    entry.place.fail(fmt::format("'{}' needs a number. Is the file complete?", entry.key));
  return *value;
}

Index whole_number(const Entry& entry, std::size_t position, Index most = Index{1} << 31) {
  const double value = number(entry, position);
  if (value != std::floor(value) || value < 0 || value > static_cast<double>(most))
    entry.place.fail(fmt::format("'{}' needs a whole number from 0 to {}.", entry.key, most));
  return static_cast<Index>(value);
}

/// From an entry of the form "[time set] [file set] ... file", with `n_named` words from the dots on.
Files files_of(const Entry& entry, std::size_t n_named) {
  const std::size_t n = entry.words.size();
  if (n < n_named) entry.place.fail(fmt::format("'{}' lacks its file. Is the file complete?", entry.key));
  if (n > n_named + 1)
    entry.place.fail(
        "file sets, with several steps in one file, are not read. Write one file for each step.");
  const std::string& pattern = entry.words.back();
  const bool changes = pattern.find('*') != std::string::npos;
  return {pattern, n > n_named ? whole_number(entry, 0) : changes ? 1 : 0};
}

void add_variable(const Entry& entry, Case& found) {
  const std::map<std::string, Words> kinds{
      {"scalar", {""}},
      {"vector", {"_x", "_y", "_z"}},
      {"tensor symm", {"_xx", "_yy", "_zz", "_xy", "_xz", "_yz"}},
      {"tensor asym", {"_xx", "_xy", "_xz", "_yx", "_yy", "_yz", "_zx", "_zy", "_zz"}}};
  const std::size_t per = entry.key.find(" per ");
  const std::string place = entry.key.substr(per + 5);
  const auto kind = kinds.find(entry.key.substr(0, per));
  if (kind == kinds.end() || (place != "node" && place != "element")) {
    const auto name = std::find_if(entry.words.begin(), entry.words.end(),
                                   [](const std::string& word) { return !parse_number(word); });
    if (name != entry.words.end()) found.left_out.push_back(*name);
    return;
  }
  if (found.variables.size() == max_variables)
    entry.place.fail(fmt::format("there are over {} variables.", max_variables));
  const Files files = files_of(entry, 2);
  found.variables.push_back({entry.words[entry.words.size() - 2], files, place == "element", kind->second});
}

/// A time set as it is written.
struct Steps {
  Place place;
  Index count = 0;
  std::optional<Index> first;
  Index increment = 1;
  TimeSet listed;

  void add(const Entry& entry) {
    if (entry.key == "number of steps") count = whole_number(entry, 0, max_steps);
    if (entry.key == "filename start number") first = whole_number(entry, 0);
    if (entry.key == "filename increment") increment = whole_number(entry, 0);
    for (std::size_t i = 0; i < entry.words.size(); ++i) {
      if (entry.key == "filename numbers") listed.numbers.push_back(whole_number(entry, i));
      if (entry.key == "time values") listed.times.push_back(number(entry, i));
    }
  }

  TimeSet checked() const {
    if (count == 0 || std::ssize(listed.times) != count ||
        (!listed.numbers.empty() && std::ssize(listed.numbers) != count)) {
      place.fail(fmt::format(
          "this time set has {} steps, but lists {} times and {} file numbers. Is the file complete?", count,
          listed.times.size(), listed.numbers.size()));
    }
    TimeSet set = listed;
    for (Index step = 0; first && listed.numbers.empty() && step < count; ++step)
      set.numbers.push_back(*first + step * increment);
    return set;
  }
};

void check_files(const Files& files, const Case& found, const Place& place) {
  if (files.pattern.find('*') == std::string::npos) return;
  const auto set = found.time_sets.find(files.time_set);
  if (set == found.time_sets.end() || set->second.numbers.empty())
    place.fail(fmt::format("no time set gives the numbers for '{}'. Is the file complete?", files.pattern));
}

}  // namespace

std::string Case::file_at(const Files& files, std::size_t step) const {
  std::string name = files.pattern;
  for (std::size_t first = 0; (first = name.find('*')) != std::string::npos;) {
    const std::size_t width = std::min(name.find_first_not_of('*', first), name.size()) - first;
    name.replace(first, width, fmt::format("{:0{}}", time_sets.at(files.time_set).numbers[step], width));
  }
  return name;
}

Case parse_case(std::string_view text, const std::string& source) {
  Case found;
  std::map<Index, Steps> sets;
  Steps* current = nullptr;
  bool is_gold = false;
  for (Entry& entry : entries_of(text, source)) {
    if (entry.key == "type") {
      is_gold = to_lower(join(entry.words, " ")) == "ensight gold";
    } else if (entry.key == "model") {
      entry.words.erase(std::find(entry.words.begin(), entry.words.end(), "change_coords_only"),
                        entry.words.end());
      found.geometry = files_of(entry, 1);
    } else if (entry.key.find(" per ") != std::string::npos) {
      add_variable(entry, found);
    } else if (entry.key == "time set") {
      current = &(sets[whole_number(entry, 0)] = {entry.place});
    } else if (entry.key.ends_with(" file")) {
      entry.place.fail(fmt::format("'{}' is not read. List the numbers in the case file itself.", entry.key));
    } else if (current != nullptr) {
      current->add(entry);
    }
  }
  const Place place{source};
  if (!is_gold)
    place.fail("only 'type: ensight gold' is read. Open it in ParaView, and save it as .vtr or .vti.");
  if (found.geometry.pattern.empty())
    place.fail("there is no 'model' with the geometry. Is the file complete?");
  for (const auto& [id, steps] : sets) found.time_sets[id] = steps.checked();
  check_files(found.geometry, found, place);
  for (const CaseVariable& variable : found.variables) check_files(variable.files, found, place);
  return found;
}

}  // namespace flamebrush::io::ensight
