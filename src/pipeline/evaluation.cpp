#include "pipeline/evaluation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "analysis/census.hpp"
#include "analysis/directions.hpp"
#include "analysis/end_cells.hpp"
#include "core/hash.hpp"
#include "core/log.hpp"
#include "core/text.hpp"
#include "physics/catalogue.hpp"
#include "pipeline/caveats.hpp"

namespace flamebrush::pipeline {
namespace {

void check_names(const Setting& analyses) {
  if (analyses.entries().empty())
    analyses.fail("there is no analysis. `flamebrush list analyses` shows the types.");
  std::set<std::string> seen;
  for (const Setting& analysis : analyses.entries()) {
    const std::string& name = analysis.key();
    const auto is_unsafe = [](unsigned char letter) {
      return letter < ' ' || letter == '/' || letter == '\\' || letter == '.' || letter == ':';
    };
    if (name.empty() || name.size() > 100 || std::any_of(name.begin(), name.end(), is_unsafe)) {
      analysis.key_place().fail(fmt::format(
          "'{}' names files, so it needs 1 to 100 characters and none of / \\ . : Rename it.", name));
    }
    if (!seen.insert(to_lower(name)).second) {
      analysis.key_place().fail(fmt::format(
          "'{}' differs from another analysis only in case, which some file systems ignore. Rename it.",
          name));
    }
    if (!analysis.is_map())
      analysis.fail(
          fmt::format("the analysis '{}' needs keys such as `type` and `of`, indented below it.", name));
    if (analysis["per_snapshot"]) analysis["per_snapshot"].flag();
  }
}

}  // namespace

Evaluation::Evaluation(Setting pipeline, const DataDescription& data,
                       std::shared_ptr<graph::FirstRelease> first_release)
    : pipeline_(std::move(pipeline)),
      data_(data),
      quantities_(make_setup(pipeline_, data, std::move(first_release))),
      widths_(parse_widths(pipeline_, quantities_)) {
  check_names(pipeline_.at("analyses"));
  rehearse();
  // Only the gaps of what is read are masked, and only a rehearsal tells what that is.
  std::set<std::string> read;
  for (const Round& round : rehearsal_) read.insert(round.variables.begin(), round.variables.end());
  variables_.assign(read.begin(), read.end());
  if (quantities_.mask_gaps_of(variables_)) rehearse();
  std::vector<graph::Sink> sinks;
  for (const Round& round : rehearsal_) sinks.insert(sinks.end(), round.sinks.begin(), round.sinks.end());
  warn_of_caveats(data_, graph(), sinks, pipeline_["input"]);
  examination_.emplace(quantities_, sinks, pipeline_["input"]);
  check_unused_definitions();
  restart();
}

void Evaluation::rehearse() {
  restart();
  rehearsal_.clear();
  while (auto round = next_round()) {
    analysis::Totals empty;
    for (std::size_t i = 0; i < round->keys.size(); ++i) empty[round->keys[i]] = round->sinks[i].prototype;
    finish_round(std::move(empty));
    rehearsal_.push_back(std::move(*round));
  }
}

void Evaluation::check_unused_definitions() {
  std::vector<physics::Definition> unused;
  for (const Setting& entry : pipeline_["define"].entries()) {
    const physics::Definition& definition =
        setup().definitions.all().at(physics::parse_definition(entry).name);
    // The checks advise to define these, even where no analysis needs them.
    const std::string& name = definition.name;
    const bool is_remedy = name == "p" || name.starts_with("Y_") || name.starts_with("X_");
    if (!quantities_.was_used(definition) && !(is_remedy && examination_->uses_definition(name)))
      unused.push_back(definition);
  }
  for (const physics::Definition& definition : unused) {
    const bool is_plain =
        definition.parameters.empty() && physics::with_species(definition.name, "") == definition.name;
    if (is_plain)
      quantities_.lower(*definition.formula, widths_.empty() ? std::nullopt : std::optional(widths_[0]));
    // One of the catalogue's own names is no misspelling.
    if (const auto* entry = physics::catalogue().find(definition.name, {}).definition;
        entry != nullptr && entry->kind == physics::Definition::Kind::constant) {
      log::note(definition.place, fmt::format("{} is defined, but no analysis needs it.", definition.name));
      continue;
    }
    log::warning(definition.place,
                 fmt::format("{} is defined, but no analysis uses it.{}", definition.name,
                             did_you_mean(definition.name, quantities_.known_names())),
                 "Use it, correct its name, or remove it.");
  }
}

void Evaluation::replay(const std::function<bool(const Setting&)>& wanted) {
  // The checks' surveys wait for the second round, so that the first stays that of earlier versions'
  // checkpoints. Steps that the first release saw in situ can have none.
  const bool may_survey =
      (!ledger_.finished.empty() || ledger_.findings != nullptr) && !graph().is_as_first_release();
  int group = 0;
  for (const Setting& settings : pipeline_["analyses"].entries()) {
    const analysis::AnalysisType& type = analysis::type_of(settings);
    for (int stage = 0; wanted(settings) && stage <= static_cast<int>(widths_.size()); ++stage) {
      analysis::Study study(settings.key(), quantities_, ledger_, widths_, stage, group);
      type.run(settings, study);
      if (may_survey && stage == 0 && data_.bounded_grid)
        analysis::warn_of_end_cells(settings, study, *data_.bounded_grid);
    }
    ++group;
  }
  analysis::Study whole("", quantities_, ledger_, widths_, 0, group);
  analysis::take_census(whole, variables_);
  if (may_survey) analysis::warn_of_cut(whole);
}

std::optional<Round> Evaluation::next_round() {
  replay([](const Setting&) { return true; });
  std::vector<analysis::Key> keys = std::exchange(ledger_.wished_keys, {});
  std::vector<graph::Sink> sinks = std::exchange(ledger_.wishes, {});
  if (keys.empty()) return std::nullopt;

  // Width by width, so that each width's fields are freed before the next.
  std::vector<std::size_t> order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return sinks[a].stage < sinks[b].stage; });
  Round round;
  std::vector<graph::NodeId> roots;
  for (const std::size_t i : order) {
    round.id += stable_hash(fmt::format("{:x}", keys[i]));
    round.ordered_id = stable_hash(fmt::format("{:x} {:x}", round.ordered_id, keys[i]));
    round.keys.push_back(keys[i]);
    roots.insert(roots.end(), sinks[i].columns.begin(), sinks[i].columns.end());
    // What is not filtered shares the first width's passes, but stays a group of its own.
    sinks[i].group = 2 * sinks[i].group + (sinks[i].stage > 0 ? 1 : 0);
    sinks[i].stage = std::max(sinks[i].stage, 1);
    round.sinks.push_back(std::move(sinks[i]));
  }
  round.variables = graph().variables(roots);
  return round;
}

analysis::Findings Evaluation::findings(std::size_t n_snapshots, const analysis::Totals* subset,
                                        const std::function<bool(const Setting&)>& wanted,
                                        const std::filesystem::path& scratch) {
  analysis::Findings found{std::make_shared<Spool>(scratch)};
  ledger_.findings = &found;
  ledger_.subset = subset;
  ledger_.n_snapshots = n_snapshots;
  replay(wanted);
  ledger_.findings = nullptr;
  ledger_.wishes.clear();  // No round follows from what only some snapshots would call for.
  ledger_.wished_keys.clear();
  ledger_.subset = nullptr;
  return found;
}

}  // namespace flamebrush::pipeline
