#include "io/readers/blastnet_info.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "core/text.hpp"

namespace flamebrush::io::blastnet {
namespace {

using Json = nlohmann::json;

/// Lower case, with one kind of separator: "time_step_snapshot [s]" and "Time-step snapshot [s]" are alike.
std::string folded(std::string_view key) {
  std::string word = to_lower(key);
  std::erase_if(word, [](char letter) { return letter == ' ' || letter == '_' || letter == '-'; });
  return word;
}

const Json& member(const Json& map, std::string_view key) {
  static const Json absent;
  if (!map.is_object()) return absent;
  for (auto entry = map.begin(); entry != map.end(); ++entry) {
    if (folded(entry.key()) == folded(key)) return entry.value();
  }
  return absent;
}

std::string text_of(const Json& value) {
  return value.is_string() ? std::string(trim(value.get<std::string>())) : "";
}

std::string path_of(const Json& value) {
  std::string path = text_of(value);
  std::replace(path.begin(), path.end(), '\\', '/');
  return path;
}

std::optional<double> number_of(const Json& value) {
  const std::optional<double> number = value.is_number() ? value.get<double>() : parse_number(text_of(value));
  return number && std::isfinite(*number) ? number : std::nullopt;
}

/// The number under a key that must hold one if it is there.
std::optional<double> number_under(const Json& map, std::string_view key) {
  const Json& value = member(map, key);
  if (value.is_null() || number_of(value) || (value.is_string() && text_of(value).empty()))
    return number_of(value);
  throw InputError(fmt::format("'{}' needs a number with a decimal point, but found {}.", key,
                               value.is_string() ? "'" + text_of(value) + "'" : value.type_name()));
}

Index whole_number(const Json& value, std::string_view key) {
  const double number = number_of(value).value_or(-1);
  if (number < 0 || number > 0x1p53 || number != std::floor(number)) {
    throw InputError(fmt::format("'{}' needs whole numbers that are not negative.", key));
  }
  return static_cast<Index>(number);
}

std::vector<std::string> read_variables(const Json& list) {
  std::vector<std::string> names;
  if (list.is_array()) {
    for (const Json& name : list) names.push_back(text_of(name));
  }
  // Some hold the text of a Python list.
  const std::vector<std::string> parts = split(text_of(list), '\'');
  for (std::size_t i = 1; i < parts.size(); i += 2) names.push_back(parts[i]);
  return names;
}

ListedSnapshot read_snapshot(const Json& entry, Index position) {
  if (!entry.is_object()) throw InputError("each entry of 'local' needs keys with values.");
  ListedSnapshot snapshot;
  snapshot.id = member(entry, "id").is_null() ? position : whole_number(member(entry, "id"), "id");
  snapshot.time = number_under(entry, "time [s]");
  if (!snapshot.time) snapshot.time = number_under(entry, "time");
  constexpr std::string_view suffix = "filename";
  for (auto item = entry.begin(); item != entry.end(); ++item) {
    std::string key(trim(item.key()));
    if (to_lower(key).ends_with(suffix)) {
      key.resize(key.size() - suffix.size());
      key.resize(key.find_last_not_of(" _") + 1);
      if (number_of(item.value())) {
        snapshot.numbers[key] = *number_of(item.value());
      } else if (!key.empty() && !path_of(item.value()).empty()) {
        snapshot.files.emplace_back(key, path_of(item.value()));
      }
    } else if (const auto number = number_of(item.value())) {
      snapshot.numbers[key] = *number;
    }
  }
  return snapshot;
}

Info read_info(const Json& root) {
  const Json& global = member(root, "global");
  if (!global.is_object()) throw InputError("the key 'global' is missing. Is this a BLASTNet info.json?");
  Info info;
  if (const Json& counts = member(global, "Nxyz"); !counts.is_null()) {
    if (!counts.is_array() || counts.empty() || counts.size() > 3) {
      throw InputError("'Nxyz' needs the points along x, y and z, such as [256, 128, 128].");
    }
    info.shape = {1, 1, 1};
    for (std::size_t axis = 0; axis < counts.size(); ++axis)
      (*info.shape)[axis] = whole_number(counts[axis], "Nxyz");
    check_shape(*info.shape, "'Nxyz'");
  }
  const Json& grid = member(global, "grid");
  const std::string unit = text_of(member(grid, "unit"));
  for (int axis = 0; axis < 3; ++axis) {
    info.grid_files[axis] = path_of(member(grid, axis_names[axis]));
    const auto length = number_under(grid, std::string("L") + axis_names[axis]);
    if (length && *length > 0) info.lengths[axis] = *length * parse_quantity("1 " + unit, "m");
  }
  info.variables = read_variables(member(global, "variables"));
  info.snapshot_interval = number_under(global, "time step snapshot [s]");
  for (const char* section : {"bc", "ic"}) {
    for (const char* key : {"P [Pa]", "Pamb [Pa]"}) {
      if (const auto pressure = number_of(member(member(global, section), key)))
        info.ambient_pressure = pressure;
    }
  }
  if (const Json& chemistry = member(global, "chem_thermo_tran"); chemistry.is_object()) {
    for (auto item = chemistry.begin(); item != chemistry.end(); ++item) {
      info.chemistry[to_lower(trim(item.key()))] = path_of(item.value());
    }
  }
  const Json& local = member(root, "local");
  if (local.is_object()) info.snapshots.push_back(read_snapshot(local, 0));
  for (std::size_t i = 0; local.is_array() && i < local.size(); ++i) {
    info.snapshots.push_back(read_snapshot(local[i], static_cast<Index>(i)));
  }
  return info;
}

/// Mends what Python and hand edits leave in JSON: NaN and Infinity become null, and trailing commas go.
std::string strict_json(std::string text) {
  bool in_string = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '"') in_string = !in_string;
    if (in_string) {
      at += text[at] == '\\' ? 1 : 0;
      continue;
    }
    const std::string_view rest = std::string_view(text).substr(at);
    const std::size_t next = rest[0] == ',' ? rest.find_first_not_of(" \t\n", 1) : std::string::npos;
    if (next != std::string::npos && (rest[next] == '}' || rest[next] == ']')) text[at] = ' ';
    for (const std::string_view word : {"NaN", "Infinity", "-Infinity"}) {
      if (text.compare(at, word.size(), word) == 0) text.replace(at, word.size(), "null");
    }
  }
  return text;
}

}  // namespace

Info parse_info(const std::string& text, const std::string& source) {
  return at_place({source}, [&] {
    try {
      return read_info(Json::parse(strict_json(text), nullptr, true, /*ignore_comments=*/true));
    } catch (const Json::exception& error) {
      const std::string_view reason = error.what();
      // In Shift JIS and GBK, the second byte of a letter can be a backslash.
      const bool is_ascii =
          std::all_of(text.begin(), text.end(), [](unsigned char byte) { return byte < 0x80; });
      throw InputError(fmt::format("this is not valid JSON ({}). Is the file complete{}?",
                                   reason.substr(reason.find("] ") + 2, 200),
                                   is_ascii ? "" : ", and saved as UTF-8"));
    }
  });
}

}  // namespace flamebrush::io::blastnet
