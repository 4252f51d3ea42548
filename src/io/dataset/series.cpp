#include "io/dataset/series.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "core/input_files.hpp"
#include "core/log.hpp"
#include "core/text.hpp"

namespace flamebrush::io {
namespace {

namespace fs = std::filesystem;

/// The same through links and other spellings of the path.
std::string identity_of(const Entry& entry) {
  const fs::path path = entry.path.filename() == "Header" ? entry.path.parent_path() : entry.path;
  struct stat status {};
  if (::stat(path.c_str(), &status) != 0) return fmt::format("{} {}", path.string(), entry.index);
  return fmt::format("{} {} {}", status.st_dev, status.st_ino, entry.index);
}

fs::path full_path(const Entry& entry) { return fs::absolute(entry.path).lexically_normal(); }

fs::path common_folder(const fs::path& a, const fs::path& b) {
  fs::path common;
  for (auto i = a.begin(), j = b.begin(); i != a.end() && j != b.end() && *i == *j; ++i, ++j) common /= *i;
  return common;
}

/// A mechanism without its comments, and without what converters record of their own run.
std::string substance_of(const std::string& text) {
  std::string kept;
  for (const std::string& line : split(text, '\n')) {
    const std::string key = line.substr(0, line.find(':'));
    const std::string_view words = trim(std::string_view(line).substr(0, line.find('#')));
    if (words.empty() || words[0] == '!' || key == "date" || key == "input-files" || key == "generator" ||
        key == "cantera-version" || key == "git-commit")
      continue;
    kept.append(words).append("\n");
  }
  return kept;
}

std::string substance_of_file(const fs::path& file) {
  std::error_code ignored;
  return fs::is_regular_file(file, ignored) ? substance_of(read_text(file)) : file.string();
}

/// By key, with the contents of files in place of their paths.
std::map<std::string, std::string> facts_of(const ChemistrySource& chemistry, const std::string& source) {
  std::map<std::string, std::string> facts;
  const Setting settings = Setting::parse(chemistry.settings.empty() ? "{}" : chemistry.settings, source);
  for (const Setting& entry : settings.entries()) {
    const bool is_file = entry.key() == "thermo" || entry.key() == "transport_data";
    facts[entry.key()] = is_file ? substance_of_file(entry.text()) : entry.to_json();
  }
  facts["mechanism"] = chemistry.mechanism_text.empty() ? substance_of_file(chemistry.mechanism_file)
                                                        : substance_of(chemistry.mechanism_text);
  return facts;
}

/// The keys in which two sources' chemistry differs.
std::vector<std::string> differences(const Entry& a, const Entry& b) {
  const auto parts = [](const Entry& entry) {
    const ChemistrySource& chemistry = entry.source->chemistry;
    return std::tie(chemistry.settings, chemistry.mechanism_file, chemistry.mechanism_text);
  };
  if (parts(a) == parts(b)) return {};
  auto first = facts_of(a.source->chemistry, a.path);
  auto second = facts_of(b.source->chemistry, b.path);
  for (const auto& [key, value] : second) first[key];
  std::vector<std::string> keys;
  for (const auto& [key, value] : first) {
    if (second[key] != value) keys.push_back(key);
  }
  return keys;
}

}  // namespace

std::string Entry::where() const {
  const std::string& own = source->labels[index];
  return own.empty() ? path.string() : fmt::format("{} ({})", path.string(), own);
}

Frame Entry::frame() const {
  source->lies_in_files ? InputFiles::witness(path) : InputFiles::witness_unknown();
  return source->frame(index);
}

void keep_shared_entries(std::vector<Entry>& entries, const Communicator& comm) {
  if (comm.size() == 1) return;
  const auto name_of = [](const Entry& entry) { return fmt::format("{} {}", entry.label, entry.index); };
  std::vector<std::string> names;
  for (const Entry& entry : entries) names.push_back(name_of(entry));
  const std::multiset<std::string> own(names.begin(), names.end());
  names = split(comm.broadcast(join(names, std::string(1, '\0'))), '\0');
  std::vector<double> counts;
  for (const std::string& name : names) counts.push_back(-static_cast<double>(own.count(name)));
  comm.max(counts);
  std::map<std::string, double> n_left;
  for (std::size_t i = 0; i < names.size(); ++i) n_left[names[i]] = -counts[i];
  std::erase_if(entries, [&](const Entry& entry) { return --n_left[name_of(entry)] < 0; });
}

void make_labels_unique(std::vector<Entry>& entries) {
  std::map<std::string, std::vector<Entry*>> by_label;
  std::set<std::string> taken;
  for (Entry& entry : entries) {
    by_label[entry.label].push_back(&entry);
    taken.insert(entry.label);
  }
  for (const auto& [label, sharers] : by_label) {
    if (sharers.size() == 1) continue;
    std::map<std::string, std::string> new_labels;  // By identity.
    fs::path folder = full_path(*sharers[0]).parent_path();
    for (const Entry* entry : sharers) {
      new_labels[identity_of(*entry)];
      folder = common_folder(folder, full_path(*entry).parent_path());
    }
    if (new_labels.size() == 1) continue;
    for (Entry* entry : sharers) {
      std::string& unique = new_labels[identity_of(*entry)];
      if (unique.empty()) {
        const std::string& own = entry->source->labels[entry->index];
        const std::string stem =
            full_path(*entry).lexically_relative(folder).string() + (own.empty() ? "" : "/" + own);
        unique = stem;
        for (int count = 2; !taken.insert(unique).second; ++count) unique = fmt::format("{}-{}", stem, count);
      }
      entry->label = unique;
    }
  }
}

void drop_repeated_files(std::vector<Entry>& entries) {
  std::set<std::string> seen;
  std::vector<std::string> dropped;
  std::erase_if(entries, [&](const Entry& entry) {
    if (seen.insert(identity_of(entry)).second) return false;
    dropped.push_back(entry.label);
    return true;
  });
  if (!dropped.empty())
    log::note(
        fmt::format("'path' reaches some snapshots twice, and they count once: {}.", brief_list(dropped)));
}

std::vector<double> times_of(const std::vector<Entry>& entries) {
  std::vector<double> times(entries.size(), NAN);
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const Entry& entry = entries[i];
    try {
      times[i] = entry.source->time ? entry.source->time(entry.index) : entry.frame().time;
    } catch (const InputError&) {
      continue;  // A damaged snapshot is reported when it is needed.
    }
    if (i == 0 && std::isnan(times[0])) break;
  }
  return times;
}

std::vector<double> settle_repeated_times(std::vector<Entry>& entries, const Setting& snapshots) {
  const Setting key = snapshots.is_map() ? snapshots["repeated"] : Setting{};
  const std::vector<std::string> choices{"first", "last", "all"};
  const std::string& kept = choices[key ? key.choice(choices) : 2];
  if (entries.size() < 2) return {};
  const std::vector<double> times = times_of(entries);
  std::vector<std::size_t> by_time;
  for (std::size_t i = 0; i < times.size(); ++i) {
    if (std::isfinite(times[i])) by_time.push_back(i);
  }
  std::stable_sort(by_time.begin(), by_time.end(),
                   [&](std::size_t a, std::size_t b) { return times[a] < times[b]; });
  std::vector<bool> is_dropped(entries.size());
  std::vector<std::string> repeats;
  for (auto begin = by_time.begin(), end = begin; begin != by_time.end(); begin = end) {
    end = std::find_if(begin, by_time.end(),
                       [&](std::size_t i) { return !is_same_time(times[i], times[*begin]); });
    if (end - begin == 1) continue;
    std::sort(begin, end);
    std::vector<std::string> labels;
    for (auto i = begin; i != end; ++i) {
      labels.push_back(entries[*i].label);
      is_dropped[*i] = kept != "all" && i != (kept == "first" ? begin : end - 1);
    }
    repeats.push_back(fmt::format("t = {:g} s ({})", times[*begin], brief_list(labels)));
  }
  if (!key && !repeats.empty()) {
    log::warning(
        fmt::format("several snapshots have the same time, and each of them counts: {}.",
                    brief_list(repeats)),
        "If a restart wrote them again, add 'snapshots: {repeated: last}' under 'input'; if they are "
        "different flows, 'snapshots: {repeated: all}'.");
  }
  std::vector<Entry> left;
  std::vector<double> times_left;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    if (is_dropped[i]) continue;
    left.push_back(entries[i]);
    times_left.push_back(times[i]);
  }
  entries = std::move(left);
  return times_left;
}

void agree_on_conditions(const std::vector<Entry>& entries, const Setting& input, DatasetInfo& info) {
  constexpr const char* remedy = "Analyse them apart, with 'path' or 'snapshots' under 'input'.";
  const Entry* with_chemistry = nullptr;
  const Entry* with_pressure = nullptr;
  const Source* previous = nullptr;
  for (const Entry& entry : entries) {
    const Source& source = *entry.source;
    if (std::exchange(previous, &source) == &source) continue;
    if (!source.chemistry.empty()) {
      if (with_chemistry == nullptr) with_chemistry = &entry;
      info.chemistry = with_chemistry->source->chemistry;
      if (const std::vector<std::string> keys = differences(*with_chemistry, entry); !keys.empty()) {
        const std::string message =
            fmt::format("{} has another chemistry than {}: they differ in {}.", entry.path.string(),
                        with_chemistry->path.string(), brief_list(keys));
        if (!input["mechanism"]) throw InputError(message + " " + remedy);
        log::warning(message + " 'mechanism' serves both.", remedy);
      }
    }
    if (source.ambient_pressure) {
      if (with_pressure == nullptr) with_pressure = &entry;
      const double first = *with_pressure->source->ambient_pressure;
      info.ambient_pressure = first;
      if (std::abs(*source.ambient_pressure - first) > 1e-6 * std::abs(first)) {
        throw InputError(fmt::format("{} has an ambient pressure of {:g} Pa, but {} of {:g} Pa. {}",
                                     entry.path.string(), *source.ambient_pressure,
                                     with_pressure->path.string(), first, remedy));
      }
    }
  }
}

void check_same_meanings(const std::vector<StoredField>& first, const Frame& later,
                         const std::string& where) {
  std::map<std::string, const StoredField*> by_name;
  std::multimap<std::string, const StoredField*> by_stored_name;
  for (const StoredField& field : first) {
    by_name[field.meaning.name] = &field;
    by_stored_name.emplace(field.stored.text(), &field);
  }
  for (const StoredField& field : later.fields) {
    const Meaning& now = field.meaning;
    const auto [begin, end] = by_stored_name.equal_range(field.stored.text());
    if (begin != end &&
        std::none_of(begin, end, [&](const auto& other) { return other.second->meaning.name == now.name; })) {
      throw InputError(
          fmt::format("{}: '{}' is read as {}, but as {} in the first snapshot, which has other variables or "
                      "units. Say what it is with 'names' and 'units' under 'input'.",
                      where, field.stored.text(), now.name, begin->second->meaning.name));
    }
    if (!by_name.contains(now.name)) continue;
    const Meaning& before = by_name[now.name]->meaning;
    // Two stated units are each converted. One that is only assumed is as likely to be the other's.
    const auto is_stated = [](const Meaning& meaning) {
      return meaning.unit && !meaning.spelling.unit_text.empty();
    };
    const StoredUnit a = before.unit.value_or(StoredUnit{});
    const StoredUnit b = now.unit.value_or(StoredUnit{});
    const bool comparable =
        (is_stated(before) && is_stated(now)) || (a.to_si == b.to_si && a.offset == b.offset);
    if (comparable && (!before.unit || !now.unit || a.dimension == b.dimension)) continue;
    const auto text = [&](const Meaning& meaning) {
      return meaning.unit ? meaning.unit_text : "an unknown unit";
    };
    throw InputError(
        fmt::format("{}: {} is in {}, but in {} in the first snapshot. Give its unit with 'units' under "
                    "'input', or analyse them apart.",
                    where, now.name, text(now), text(before)));
  }
}

}  // namespace flamebrush::io
