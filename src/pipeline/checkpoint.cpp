#include "pipeline/checkpoint.hpp"

#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <random>

#include "chemistry/reverse_halves.hpp"
#include "core/file.hpp"
#include "core/hash.hpp"
#include "core/log.hpp"
#include "core/text.hpp"

namespace flamebrush::pipeline {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::json;

/// A snapshot's file is the length of a header in 16 decimal digits, that header in JSON, and the states as
/// little-endian doubles.
constexpr int format_version = 1;
/// Rises when a version corrects or adds statistics. A manifest without it is of revision 1.
constexpr int revision = 2;
constexpr const char* computed_fact = "what the analyses compute";
constexpr std::size_t n_length_digits = 16;

std::string to_text(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); }

[[noreturn]] void refuse_damaged(const fs::path& file) {
  throw InputError(fmt::format("the checkpoint {} is damaged. Delete it and resume, or run without --resume.",
                               file.string()));
}

Json parse(const std::string& text, const fs::path& file) {
  Json json = Json::parse(text, nullptr, false);
  if (!json.is_object() || !json["format_version"].is_number_integer()) refuse_damaged(file);
  if (json["format_version"] > format_version) {
    throw InputError(
        fmt::format("{} is of a newer flamebrush. Upgrade, or run without --resume.", file.string()));
  }
  return json;
}

std::string read_bytes(const File& file, std::uint64_t& offset, std::uint64_t count) {
  if (count > file.size() - offset) refuse_damaged(file.path());
  std::string bytes(count, '\0');
  file.read(offset, bytes.data(), count);
  offset += count;
  return bytes;
}

Json read_header(const File& file, std::uint64_t& offset) {
  const double length = parse_number(read_bytes(file, offset, n_length_digits)).value_or(-1);
  if (!(length >= 0 && length < 1e16)) refuse_damaged(file.path());
  return parse(read_bytes(file, offset, static_cast<std::uint64_t>(length)), file.path());
}

void flatten(const Setting& setting, const std::string& key, Facts& facts) {
  if (!setting.is_map()) {
    facts[key] = setting.to_json();
    return;
  }
  std::vector<std::string> order;
  for (const Setting& entry : setting.entries()) {
    flatten(entry, key.empty() ? entry.key() : key + "." + entry.key(), facts);
    order.push_back(entry.key());
  }
  if (key == "analyses") facts["the order of the analyses"] = join(order);
}

std::string digest(std::string_view text) { return fmt::format("digest {:x}", stable_hash(text)); }

}  // namespace

Facts facts_of(const Evaluation& evaluation) {
  Facts facts;
  flatten(evaluation.pipeline(), "", facts);
  // The same data may be reached by another path; its files are checked snapshot by snapshot.
  facts.erase("input.path");
  facts.erase("about");
  const physics::Setup& setup = evaluation.setup();
  for (const auto& [name, definition] : setup.definitions.all())
    facts["the definition of " + name] = definition.formula_text;
  if (setup.model) {
    facts["the chemistry"] =
        digest(setup.model->description().source.settings +
               chemistry::without_reverse_halves(setup.model->description().source.mechanism_text));
  }
  for (int axis = 0; axis < 3; ++axis) {
    const Axis& points = setup.grid[axis];
    facts[fmt::format("the grid along {}", axis_names[axis])] =
        fmt::format("{} points, {}, digest {:x}", points.size(), points.is_periodic() ? "periodic" : "open",
                    stable_hash(points.points()));
  }
  // This covers all else, such as a flamelet's file.
  facts[computed_fact] =
      fmt::format("digest {:x}", evaluation.rehearsal().empty() ? 0 : evaluation.rehearsal()[0].id);
  return facts;
}

bool Checkpoint::exists() const {
  std::error_code ignored;
  return fs::exists(folder_ / "manifest.json", ignored);
}

std::string Checkpoint::run_id() const {
  return parse(read_text(folder_ / "manifest.json"), folder_).value("run", "");
}

void Checkpoint::start(const Facts& facts) const {
  std::error_code ignored;  // Creating the folder reports any lack of permission.
  fs::remove(folder_ / "manifest.json", ignored);
  fs::remove_all(folder_, ignored);
  create_folder(staging());
  std::random_device random;
  const Json manifest{{"format_version", format_version},
                      {"run", fmt::format("{:08x}{:08x}", random(), random())},
                      {"revision", revision},
                      {"facts", facts}};
  replace_file(folder_ / "manifest.json", to_text(manifest));
}

bool Checkpoint::is_of_earlier_version() const {
  return parse(read_text(folder_ / "manifest.json"), folder_).value("revision", 1) < revision;
}

void Checkpoint::check(const Facts& facts, bool can_gather_again) const {
  const fs::path manifest = folder_ / "manifest.json";
  Json before = parse(read_text(manifest), manifest)["facts"];
  Json now = Json::parse(to_text(facts));
  if (!before.is_object()) refuse_damaged(manifest);
  Json both = before;
  both.update(now);
  for (const auto& fact : both.items()) {
    const std::string was = before.value(fact.key(), "not set");
    const std::string is = now.value(fact.key(), "not set");
    if (was == is) continue;
    if (fact.key() == computed_fact && is_of_earlier_version()) {
      if (!can_gather_again) {
        throw InputError(
            fmt::format("cannot resume in {}: an earlier flamebrush gathered statistics there that this one "
                        "has corrected, and "
                        "the two cannot be pooled. Finish the run with that version, or give its analyses "
                        "another folder.",
                        folder_.parent_path().string()));
      }
      log::note(
          "the checkpoint holds statistics that this version has corrected, so they are gathered again.");
      continue;
    }
    throw InputError(
        fmt::format("cannot resume in {}: {} has changed from {} to {}. Undo that, or run without --resume.",
                    folder_.parent_path().string(), fact.key(), was, is));
  }
  create_folder(staging());
}

fs::path Checkpoint::file(const Round& round, const std::string& label) const {
  return folder_ / fmt::format("{:016x}-{:016x}.state", stable_hash(label), round.id);
}

bool Checkpoint::has(const Round& round, const std::string& label) const {
  return fs::exists(file(round, label));
}

std::vector<Checkpoint::Record> Checkpoint::records() const {
  std::vector<Record> all;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_)) {
    if (entry.path().extension() != ".state" || entry.path().filename().string().starts_with('.')) continue;
    std::uint64_t offset = 0;
    Json header = read_header(File::open(entry.path()), offset);
    try {
      all.push_back({{header.at("label"), header["time"].is_null() ? NAN : header["time"].get<double>()},
                     header.at("inputs"),
                     header.at("position")});
      if (!header.contains("findings")) continue;
      checks::Findings& findings = all.back().findings.emplace();
      for (const Json& found : header["findings"])
        findings.push_back(
            {found.at("check"), found.at("message"), found.at("remedy"), found.at("by_majority")});
    } catch (const Json::exception&) {
      refuse_damaged(entry.path());
    }
  }
  return all;
}

void Checkpoint::save(const Round& round, const Record& record,
                      const std::vector<std::unique_ptr<statistics::Accumulator>>& results) const {
  Json header{{"format_version", format_version}, {"label", record.snapshot.label},
              {"time", record.snapshot.time},     {"position", record.position},
              {"inputs", record.inputs},          {"states", Json::array()}};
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
  replace_file(file(round, record.snapshot.label), [&](const fs::path& temporary) {
    const File out = File::create(temporary);
    out.write(0, head.data(), head.size());
    std::uint64_t offset = head.size();
    for (const std::span<const double> state : states) {
      out.write(offset, state.data(), state.size_bytes());
      offset += state.size_bytes();
    }
    out.sync();
  });
}

void Checkpoint::remove(const std::string& label) const {
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_)) {
    if (entry.path().filename().string().starts_with(fmt::format("{:016x}-", stable_hash(label))))
      fs::remove(entry.path());
  }
}

analysis::Totals Checkpoint::merge(const Round& round,
                                   std::span<const analysis::SnapshotInfo> snapshots) const {
  std::vector<std::shared_ptr<statistics::Accumulator>> sums;
  for (const graph::Sink& sink : round.sinks)
    sums.push_back(sink.prototype ? sink.prototype->fresh() : nullptr);
  for (const analysis::SnapshotInfo& snapshot : snapshots) {
    if (has_late_rounds_ && !has(round, snapshot.label)) continue;
    const File in = File::open(file(round, snapshot.label));
    std::uint64_t offset = 0;
    Json states = read_header(in, offset)["states"];
    if (states.size() != sums.size()) refuse_damaged(in.path());
    for (std::size_t i = 0; i < sums.size(); ++i) {
      const std::string bytes = read_bytes(in, offset, states[i].value("bytes", std::uint64_t{0}));
      if (states[i]["digest"] != stable_hash(bytes)) refuse_damaged(in.path());
      if (sums[i]) statistics::merge_bytes(*sums[i], bytes);
    }
  }
  analysis::Totals totals;
  for (std::size_t i = 0; i < sums.size(); ++i) totals[round.keys[i]] = sums[i];
  return totals;
}

}  // namespace flamebrush::pipeline
