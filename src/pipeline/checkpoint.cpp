#include "pipeline/checkpoint.hpp"

#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <random>

#include "core/file.hpp"
#include "core/hash.hpp"
#include "core/text.hpp"

namespace flamebrush::pipeline {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::json;

/// A snapshot's file is the length of a header in 16 decimal digits, that header in JSON, and the states as
/// little-endian doubles. The header gives the key of each state; in format 1 they are in their round's
/// order.
constexpr int format_version = 2;
constexpr const char* manifest_file = "manifest.json";
constexpr const char* finished_file = "finished";
constexpr const char* confirmed_file = "confirmed";
constexpr const char* dropped_file = "dropped";
constexpr std::size_t n_length_digits = 16;

std::string to_text(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); }

/// Reads a checkpoint's files, and refuses them with advice that works.
struct Reader {
  fs::path file;
  std::string otherwise;  ///< As Checkpoint has it.

  std::string last_resort() const { return otherwise.empty() ? "run without --resume" : otherwise; }

  [[noreturn]] void refuse(std::string_view state = "damaged") const {
    const bool is_replaceable = otherwise.empty() && file.filename() != manifest_file;
    throw InputError(fmt::format("the checkpoint {} is {}. {}, or {}.", file.string(), state,
                                 is_replaceable ? "Delete it and resume" : "Restore it from a copy",
                                 last_resort()));
  }

  Json parse(const std::string& text) const {
    Json json = Json::parse(text, nullptr, false);
    if (!json.is_object() || !json["format_version"].is_number_integer()) refuse();
    if (json["format_version"] > format_version)
      throw InputError(
          fmt::format("{} is of a newer flamebrush. Upgrade, or {}.", file.string(), last_resort()));
    return json;
  }

  std::string bytes(const File& in, std::uint64_t& offset, std::uint64_t count) const {
    if (count > in.size() - offset) refuse();
    std::string found(count, '\0');
    in.read(offset, found.data(), count);
    offset += count;
    return found;
  }

  Json header(const File& in, std::uint64_t& offset) const {
    const double length = parse_number(bytes(in, offset, n_length_digits)).value_or(-1);
    if (!(length >= 0 && length < 1e16)) refuse();
    Json json = parse(bytes(in, offset, static_cast<std::uint64_t>(length)));
    std::uint64_t end = offset;
    for (const Json& state : json["states"]) {
      if (!state.contains("bytes") || !state["bytes"].is_number_unsigned()) refuse();
      end += state["bytes"].get<std::uint64_t>();
    }
    if (end > in.size()) refuse();
    return json;
  }
};

std::set<std::string> read_lines(const fs::path& file) {
  if (!fs::exists(file)) return {};
  const std::vector<std::string> lines = split(read_text(file), '\n');
  return {lines.begin(), lines.end()};
}

void write_lines(const fs::path& file, const std::set<std::string>& lines) {
  replace_file(file, join({lines.begin(), lines.end()}, "\n"));
}

Json read_manifest(const fs::path& folder, const std::string& otherwise) {
  const Reader reader{folder / manifest_file, otherwise};
  if (!fs::exists(reader.file)) reader.refuse("missing, though its folder holds work");
  Json manifest = reader.parse(read_text(reader.file));
  const Json& facts = manifest["facts"];
  if (!facts.is_object() || !manifest["run"].is_string() ||
      !std::all_of(facts.begin(), facts.end(), [](const Json& fact) { return fact.is_string(); }))
    reader.refuse();
  return manifest;
}

}  // namespace

std::string in_situ_label(std::int64_t position) { return fmt::format("{:08}", position); }

bool Checkpoint::exists() const {
  std::error_code ignored;
  return fs::exists(folder_ / manifest_file, ignored);
}

bool Checkpoint::holds_work() const {
  if (!fs::is_directory(folder_)) return false;
  const std::set<std::string> marks{manifest_file, finished_file, confirmed_file, dropped_file};
  return std::any_of(fs::recursive_directory_iterator(folder_), {}, [&](const fs::directory_entry& entry) {
    const std::string name = entry.path().filename();
    return !entry.is_directory() && !marks.contains(name) && !name.starts_with(partial_prefix);
  });
}

void Checkpoint::check_whole() const {
  if (!exists() && !holds_work()) return;
  read_manifest(folder_, otherwise_);
  for (const fs::path& state : state_files()) {
    std::uint64_t offset = 0;
    Reader{state, otherwise_}.header(File::open(state), offset);
  }
}

void Checkpoint::start(const Facts& facts) const {
  create_folder(staging());
  std::random_device random;
  const Json manifest{{"format_version", format_version},
                      {"run", fmt::format("{:08x}{:08x}", random(), random())},
                      {"facts", facts}};
  replace_file(folder_ / manifest_file, to_text(manifest));
}

Facts Checkpoint::facts() const { return read_manifest(folder_, otherwise_)["facts"]; }
std::string Checkpoint::run_id() const { return read_manifest(folder_, otherwise_)["run"]; }
bool Checkpoint::is_of_earlier_version() const {
  return read_manifest(folder_, otherwise_)["format_version"] < format_version;
}

bool Checkpoint::is_finished() const {
  if (fs::exists(folder_ / finished_file)) return true;
  // Format 1 has no such mark, but its run wrote run.json after the last state.
  const fs::path record = folder_.parent_path() / "run.json";
  if (!is_of_earlier_version() || folder_ != current(folder_.parent_path()).folder_ || !fs::exists(record))
    return false;
  const std::vector<Record> all = records();
  const std::vector<fs::path> files = state_files();
  return std::none_of(all.begin(), all.end(),
                      [](const Record& one) { return one.snapshot.label == in_situ_label(one.position); }) &&
         std::all_of(files.begin(), files.end(), [&](const fs::path& state) {
           return fs::last_write_time(state) <= fs::last_write_time(record);
         });
}

void Checkpoint::set_finished(bool finished) const {
  if (finished) {
    File::create(folder_ / finished_file);
  } else {
    remove_tree(folder_ / finished_file);
  }
}

std::set<std::string> Checkpoint::confirmed_inputs() const { return read_lines(folder_ / confirmed_file); }
void Checkpoint::confirm_inputs(const std::set<std::string>& marks) const {
  write_lines(folder_ / confirmed_file, marks);
}

std::set<std::string> Checkpoint::dropped() const { return read_lines(folder_ / dropped_file); }

void Checkpoint::drop(const std::set<std::string>& labels) const {
  if (labels.empty()) return;
  std::set<std::string> all = dropped();
  all.insert(labels.begin(), labels.end());
  write_lines(folder_ / dropped_file, all);
  remove(labels);
}

fs::path Checkpoint::file(analysis::Key round, const std::string& label) const {
  return folder_ / fmt::format("{:016x}-{:016x}.state", stable_hash(label), round);
}

bool Checkpoint::has(const Round& round, const std::string& label) const {
  return fs::exists(file(round.id, label)) || fs::exists(file(round.ordered_id, label));
}

std::vector<fs::path> Checkpoint::state_files() const {
  std::vector<fs::path> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_)) {
    if (entry.path().extension() == ".state" && !entry.path().filename().string().starts_with('.'))
      files.push_back(entry.path());
  }
  return files;
}

std::vector<Checkpoint::Record> Checkpoint::records() const {
  std::vector<Record> all;
  std::vector<std::string> strangers;
  const std::string run = run_id();
  for (const fs::path& state : state_files()) {
    std::uint64_t offset = 0;
    const Reader reader{state, otherwise_};
    Json header = reader.header(File::open(state), offset);
    if (header.contains("run") && header["run"] != run) {
      strangers.push_back(strangers.empty() ? state : state.filename());
      continue;
    }
    try {
      all.push_back({{header.at("label"), header["time"].is_null() ? NAN : header["time"].get<double>()},
                     header.at("inputs"),
                     header.at("position"),
                     std::nullopt,
                     header.value("digests", Facts{}),
                     header.value("seal", "")});
      if (!header.contains("findings")) continue;
      checks::Findings& findings = all.back().findings.emplace();
      for (const Json& found : header["findings"])
        findings.push_back(
            {found.at("check"), found.at("message"), found.at("remedy"), found.at("by_majority")});
    } catch (const Json::exception&) {
      reader.refuse();
    }
  }
  if (!strangers.empty()) {
    throw InputError(fmt::format(
        "{} is of another run than its folder, so two checkpoints have been mixed. Restore "
        "this run's own, or delete the other's files.{}",
        strangers[0],
        strangers.size() > 1 ? " Also of another run: " + join({strangers.begin() + 1, strangers.end()}) + "."
                             : ""));
  }
  return all;
}

void Checkpoint::save(const std::string& run_id, const Round& round, const Record& record,
                      const std::vector<std::unique_ptr<statistics::Accumulator>>& results) const {
  Json header{{"format_version", format_version},
              {"label", record.snapshot.label},
              {"time", record.snapshot.time},
              {"position", record.position},
              {"inputs", record.inputs},
              {"digests", record.digests},
              {"seal", record.seal},
              {"keys", round.keys},
              {"run", run_id},
              {"states", Json::array()}};
  if (record.findings) header["findings"] = Json::array();
  for (const auto& [check, message, remedy, by_majority] : record.findings.value_or(checks::Findings{})) {
    header["findings"].push_back(
        {{"check", check}, {"message", message}, {"remedy", remedy}, {"by_majority", by_majority}});
  }
  std::vector<std::span<const double>> states;
  for (const auto& result : results) {
    states.push_back(result ? result->state() : std::span<const double>());
    header["states"].push_back(
        {{"bytes", states.back().size_bytes()}, {"digest", stable_hash(states.back())}});
  }
  const std::string text = to_text(header);
  const std::string head = fmt::format("{:0{}}{}", text.size(), n_length_digits, text);
  replace_file(file(round.id, record.snapshot.label), [&](const fs::path& temporary) {
    const File out = File::create(temporary);
    out.write(0, head.data(), head.size());
    std::uint64_t offset = head.size();
    for (const std::span<const double> state : states) {
      out.write(offset, state.data(), state.size_bytes());
      offset += state.size_bytes();
    }
  });
}

void Checkpoint::remove(const std::set<std::string>& labels) const {
  if (labels.empty()) return;
  std::set<std::string> hashes;
  for (const std::string& label : labels) hashes.insert(fmt::format("{:016x}", stable_hash(label)));
  for (const fs::path& state : state_files()) {
    if (hashes.contains(split(state.filename().string(), '-')[0])) remove_tree(state);
  }
  sync_folder(folder_);
}

analysis::Totals Checkpoint::merge(const Round& round,
                                   std::span<const analysis::SnapshotInfo> snapshots) const {
  std::map<analysis::Key, std::shared_ptr<statistics::Accumulator>> sums;
  for (std::size_t i = 0; i < round.keys.size(); ++i)
    sums[round.keys[i]] = round.sinks[i].prototype ? round.sinks[i].prototype->fresh() : nullptr;
  for (const analysis::SnapshotInfo& snapshot : snapshots) {
    const bool is_format_1 = fs::exists(file(round.ordered_id, snapshot.label));
    const File in = File::open(file(is_format_1 ? round.ordered_id : round.id, snapshot.label));
    std::uint64_t offset = 0;
    const Reader reader{in.path(), otherwise_};
    Json header = reader.header(in, offset);
    Json& states = header["states"];
    const Json keys = header.value("keys", Json(round.keys));
    if (states.size() != sums.size() || keys.size() != sums.size()) reader.refuse();
    for (std::size_t i = 0; i < sums.size(); ++i) {
      const std::string bytes = reader.bytes(in, offset, states[i].value("bytes", std::uint64_t{0}));
      const auto sum = keys[i].is_number_unsigned() ? sums.find(keys[i].get<analysis::Key>()) : sums.end();
      if (sum == sums.end() || states[i]["digest"] != stable_hash(bytes)) reader.refuse();
      if (sum->second) statistics::merge_bytes(*sum->second, bytes);
    }
  }
  return {sums.begin(), sums.end()};
}

}  // namespace flamebrush::pipeline
