#include "pipeline/facts.hpp"

#include <fmt/core.h>

#include "chemistry/reverse_halves.hpp"
#include "core/hash.hpp"
#include "core/spelling.hpp"
#include "core/text.hpp"

namespace flamebrush::pipeline {
namespace {

constexpr const char* statistics_fact = "the statistics";
/// All that a checkpoint of format 1 knows of them.
constexpr const char* first_round_fact = "what the analyses compute";
constexpr const char* chemistry_fact = "the chemistry";
constexpr const char* origin_fact = "the origin of the statistics";
constexpr std::string_view grid_fact = "the grid along ";
/// What the pipeline flame_surface_density has gained since the first release.
constexpr const char* added_analysis = "density_in_les";
constexpr const char* added_definition = "u_prime_les";
constexpr const char* order_fact = "the order of the analyses";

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
  if (key == "analyses") facts[order_fact] = join(order);
}

std::string digest(std::string_view text) { return fmt::format("digest {:x}", stable_hash(text)); }

/// Of every round's statistics and files, in any order.
std::uint64_t digest_of_work(const std::vector<Round>& rounds) {
  std::uint64_t sum = 0;
  for (const Round& round : rounds) {
    for (std::size_t i = 0; i < round.keys.size(); ++i) {
      const graph::Sink& sink = round.sinks[i];
      std::string text = fmt::format("{:x} {}", round.keys[i], sink.output);
      for (int axis = 0; sink.consume && axis < 3; ++axis) {
        const Range cells = sink.selection.region[axis];
        text += fmt::format(" {} {} {}", cells.begin, cells.end, sink.selection.stride[axis]);
      }
      sum += stable_hash(text);
    }
  }
  return sum;
}

std::string value_of(const Facts& facts, const std::string& name) {
  const auto found = facts.find(name);
  return found != facts.end() ? found->second : "not set";
}

bool is_key(const std::string& name) { return !name.starts_with("the ") && name != first_round_fact; }

bool has_gained_analysis(const Facts& before, const Facts& now) {
  const std::string type = fmt::format("analyses.{}.type", added_analysis);
  return !before.contains(statistics_fact) && !before.contains(type) && now.contains(type);
}

bool is_of_added_analysis(const std::string& name) {
  return name.starts_with(fmt::format("analyses.{}.", added_analysis)) || name.ends_with(added_definition) ||
         name == order_fact;
}

void remove_entry(Setting& pipeline, const std::string& map, const std::string& key) {
  const std::vector<Setting> entries = pipeline[map].entries();
  pipeline.set(map, Setting::parse("{}", pipeline.place().source));
  for (const Setting& entry : entries) {
    if (entry.key() != key) pipeline.set(map + "." + entry.key(), entry);
  }
}

/// Detailed chemistry records its settings as they were written, so a default that is spelt out would count.
void respell_chemistry(Setting& pipeline, const Facts& before, const DataDescription& data) {
  const Setting inherited = Setting::parse(data.chemistry.settings, "the stored chemistry settings");
  const Setting defaults = chemistry::with_defaults("{}");
  for (const Setting& fallback : defaults.entries()) {
    const auto was = before.find("chemistry." + fallback.key());
    const Setting old = was != before.end() ? Setting::parse(was->second, "the checkpoint") : Setting();
    const Setting& given = pipeline["chemistry"][fallback.key()];
    if (!inherited[fallback.key()] && static_cast<bool>(old) != static_cast<bool>(given) &&
        is_same_value(old ? old : given, fallback))
      pipeline.set("chemistry." + fallback.key(), old);
  }
}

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
    facts[chemistry_fact] =
        digest(setup.model->description().source.settings +
               chemistry::without_reverse_halves(setup.model->description().source.mechanism_text));
  }
  for (int axis = 0; axis < 3; ++axis) {
    const Axis& points = setup.grid[axis];
    facts[std::string(grid_fact) + axis_names[axis]] =
        fmt::format("{} points, {}, digest {:x}", points.size(), points.is_periodic() ? "periodic" : "open",
                    stable_hash(points.points()));
  }
  if (setup.grid.is_axisymmetric()) facts[std::string(grid_fact) + "x"] += ", axisymmetric";
  facts[origin_fact] = evaluation.data().origin;
  const std::vector<Round>& rounds = evaluation.rehearsal();
  facts[first_round_fact] = fmt::format("digest {:x}", rounds.empty() ? 0 : rounds[0].ordered_id);
  facts[statistics_fact] = fmt::format("digest {:x}", digest_of_work(rounds));
  return facts;
}

Difference compare_facts(const Facts& before, const Facts& now) {
  const bool is_format_1 = !before.contains(statistics_fact);
  const char* const computed = is_format_1 ? first_round_fact : statistics_fact;
  if (!is_format_1 && value_of(before, origin_fact) != value_of(now, origin_fact))
    return {fmt::format("its statistics are of {}, not of {}", value_of(before, origin_fact),
                        value_of(now, origin_fact))};
  bool matters = false;
  std::vector<std::string> of_keys;
  std::vector<std::string> of_others;
  Facts both = before;
  both.insert(now.begin(), now.end());
  for (const auto& [name, unused] : both) {
    const std::string was = value_of(before, name);
    const std::string is = value_of(now, name);
    if (was == is || name == statistics_fact || name == first_round_fact || name == origin_fact) continue;
    if (has_gained_analysis(before, now) && is_of_added_analysis(name)) continue;
    // Format 1 has no digest of the data, nor of later rounds and files, so the keys must vouch for them.
    const bool vouches =
        name.starts_with("analyses.") || (name.starts_with("input.") && name != "input.mechanism");
    matters = matters || name == chemistry_fact || name.starts_with(grid_fact) || (is_format_1 && vouches);
    std::vector<std::string>& changes = is_key(name) ? of_keys : of_others;
    const std::string change = name == chemistry_fact
                                   ? "the mechanism or its settings have changed"
                                   : fmt::format("{} has changed from {} to {}", name, was, is);
    // A key that is new or gone may only spell out a default.
    changes.insert(before.contains(name) && now.contains(name) ? changes.begin() : changes.end(), change);
  }
  if (!matters && value_of(before, computed) == value_of(now, computed)) return {};
  constexpr std::size_t n_shown = 4;
  of_keys.insert(of_keys.end(), of_others.begin(), of_others.end());
  if (of_keys.size() > n_shown) of_keys.resize(n_shown);
  if (!of_keys.empty()) return {join(of_keys, "; ")};
  return {
      "a flamelet or table that the pipeline names has changed, or the data's variables or their precision",
      is_format_1};
}

bool drop_added_analysis(Setting& pipeline, const Facts& before) {
  Facts now;
  flatten(pipeline, "", now);
  if (!has_gained_analysis(before, now)) return false;
  remove_entry(pipeline, "analyses", added_analysis);
  if (!before.contains(fmt::format("define.{}", added_definition)))
    remove_entry(pipeline, "define", added_definition);
  return true;
}

Setting respelt(Setting pipeline, const Facts& before, const DataDescription& data) {
  const std::function<void(const Setting&, const std::string&)> respell = [&](const Setting& map,
                                                                              const std::string& path) {
    for (const Setting& entry : map.entries()) {
      const std::string key = path + entry.key();
      // In these, digits are names.
      if (key == "input" || key == "include" || entry.key().find('.') != std::string::npos) continue;
      if (entry.is_map()) respell(entry, key + ".");
      const auto was = before.find(key);
      if (was == before.end() || was->second == entry.to_json()) continue;
      const Setting old = Setting::parse(was->second, entry.place().to_string());
      if (is_same_value(old, entry)) pipeline.set(key, old);
    }
  };
  if (before.empty() || !pipeline.is_map()) return pipeline;
  respell(Setting(pipeline), "");
  if (pipeline["chemistry"].is_map() || !pipeline["chemistry"]) respell_chemistry(pipeline, before, data);
  return pipeline;
}

}  // namespace flamebrush::pipeline
