#include "pipeline/earlier_files.hpp"

#include <fmt/core.h>

#include "core/log.hpp"
#include "core/text.hpp"
#include "pipeline/destination.hpp"

namespace flamebrush::pipeline {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;

/// The input's path and last snapshot, by the record of the run before. Null if that does not tell.
Json origin_of(const std::string& name, const Json& record) {
  try {
    if (record.contains("earlier_files") && record.at("earlier_files").contains(name))
      return record.at("earlier_files").at(name);
    if (!record.at("pipeline").at("analyses").contains(name.substr(0, name.find_first_of("./")))) return {};
    const Json& snapshots = record.at("inputs").at("snapshots");
    return {{"path", record.at("inputs").at("path")}, {"last_snapshot", snapshots.at(snapshots.size() - 1)}};
  } catch (const Json::exception&) {
    return {};
  }
}

/// Whether both fingerprints hold a hash of this kind, which no move or copy changes, and those differ.
bool differ_in(std::string_view kind, const std::string& before, const std::string& now) {
  constexpr std::size_t n_digits = 16;
  const std::size_t theirs = before.find(kind);
  const std::size_t ours = now.find(kind);
  return theirs != std::string::npos && ours != std::string::npos &&
         before.substr(theirs + kind.size(), n_digits) != now.substr(ours + kind.size(), n_digits);
}

/// Data can be moved or replaced, so its path decides only where the fingerprints do not.
bool is_other_input(const Json& origin, const Json& inputs) {
  try {
    const Json& last = origin.at("last_snapshot");
    bool has_same_values = false;
    for (const Json& snapshot : inputs.at("snapshots")) {
      if (snapshot.at("label") != last.at("label")) continue;
      for (const auto& variable : snapshot.at("variables").items()) {
        const std::string before = last.at("variables").value(variable.key(), "");
        const std::string now = variable.value().get<std::string>();
        if (differ_in("checksum ", before, now) || differ_in("sample ", before, now)) return true;
        has_same_values = has_same_values || (before == now && !now.starts_with("uniform"));
      }
    }
    return !has_same_values && origin.at("path").get<std::string>() != inputs.at("path").get<std::string>();
  } catch (const Json::exception&) {
    return false;
  }
}

}  // namespace

Json tell_of_earlier_files(const io::OutputFolder& folder, const Evaluation& evaluation,
                           const std::string& run_id, const Json& inputs) {
  const io::OutputFolder::Retires is_outdated = outdated_files(evaluation, run_id);
  std::set<std::string> names;
  for (const io::OutputFolder::Item& item : folder.items()) {
    if (!item.set.starts_with(tables_set("")) || item.set.ends_with("/" + run_id) || is_outdated(item))
      continue;
    const std::size_t slash = item.file.find('/');
    if (fs::exists(folder.path() / item.file))
      names.insert(slash == std::string::npos ? item.file : item.file.substr(0, slash + 1));
  }
  Json origins = Json::object();
  if (names.empty()) return origins;

  const fs::path file = folder.path() / "run.json";
  const Json record = fs::is_regular_file(file) ? Json::parse(read_text(file), nullptr, false) : Json();
  std::map<std::string, std::vector<std::string>> by_other_input;
  std::vector<std::string> rest;
  for (const std::string& name : names) {
    const Json origin = origin_of(name, record);
    origins[name] = origin;
    (is_other_input(origin, inputs) ? by_other_input[origin.value("path", "")] : rest).push_back(name);
  }
  for (const auto& [input, files] : by_other_input) {
    log::warning(fmt::format("{} also holds an earlier run's results for another input, {}: {}.",
                             folder.path().string(), input, join(files)),
                 "Move them away or delete them, and give each dataset its own --output.");
  }
  if (!rest.empty()) {
    log::note(fmt::format("{} also holds results of earlier runs, which are no part of this one: {}.",
                          folder.path().string(), join(rest)));
  }
  return origins;
}

}  // namespace flamebrush::pipeline
