#include "analysis/study.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cassert>

#include "core/hash.hpp"
#include "core/log.hpp"
#include "core/text.hpp"

namespace flamebrush::analysis {

std::vector<Named> Named::scalars() const {
  if (rank() == 0) return {*this};
  const auto kind = graph::parse_expression(text, {}).kind;
  const std::string stem = kind == graph::Expression::Kind::operation ? "(" + text + ")" : text;
  std::vector<Named> parts;
  for (std::size_t i = 0; i < components.size(); ++i)
    parts.push_back({{{{components[i]}, dimension, numbers}, filtered}, stem + "_" + suffix(i)});
  return parts;
}

Study::Study(std::string name, physics::Quantities& quantities, Ledger& ledger,
             const std::vector<physics::FilterWidth>& widths, int stage, int group)
    : name_(std::move(name)),
      quantities_(quantities),
      ledger_(ledger),
      widths_(widths),
      stage_(stage),
      group_(group) {
  if (!widths.empty()) lowering_width_ = widths[std::max(stage - 1, 0)];
}

Named Study::lower(const std::string& text, const Place& place) const {
  return {quantities_.lower(graph::parse_expression(text, place), lowering_width_), std::string(trim(text))};
}

Named Study::lower_with(const std::string& text, const Place& place,
                        const std::map<std::string, graph::Value>& bindings) const {
  return {quantities_.lower_with(graph::parse_expression(text, place), lowering_width_, bindings), text};
}

Named Study::lower_scalar(const std::string& text, const Place& place, std::string_view role) const {
  Named named = lower(text, place);
  at_place(place, [&] { graph::require_rank(named, 0, 0, fmt::format("{} must be a scalar", role)); });
  return named;
}

Named Study::lower_internal(const std::string& formula, const Place& place) const {
  try {
    return {quantities_.lower_internal(formula, lowering_width_), formula};
  } catch (const InputError& error) {
    // The user has not typed the formula, and so cannot tell what "it" is.
    const std::string cause = error.what();
    place.fail(cause.starts_with("it ") ? formula + cause.substr(2) : cause);
  }
}

std::vector<Named> Study::lower_all(const Setting& expressions) const {
  std::vector<Named> all;
  for (const Setting& expression : expressions.items()) {
    for (Named& scalar : lower(expression).scalars()) all.push_back(std::move(scalar));
  }
  if (all.empty()) expressions.fail("this list is empty. Name at least one quantity.");
  return all;
}

std::optional<const statistics::Accumulator*> Study::request(graph::Sink sink, const std::string& purpose,
                                                             bool of_all_snapshots) {
  for (const graph::NodeId column : sink.columns) {
    if (graph().is_pending(column)) return std::nullopt;
  }
  sink = quantities_.mask().apply(std::move(sink));
  std::string identity = purpose + (sink.prototype ? sink.prototype->signature() : "");
  for (const graph::NodeId column : sink.columns)
    identity += fmt::format("|{:x}", graph()[column].fingerprint);
  if (sink.consume) identity += fmt::format("|{}|{}", name_, stage_);
  const Key key = stable_hash(identity);
  const Totals& totals = ledger_.subset != nullptr && !of_all_snapshots ? *ledger_.subset : ledger_.finished;
  if (const auto found = totals.find(key); found != totals.end()) return found->second.get();

  if (std::find(ledger_.wished_keys.begin(), ledger_.wished_keys.end(), key) == ledger_.wished_keys.end()) {
    sink.stage = stage_;
    sink.group = group_;
    ledger_.wished_keys.push_back(key);
    ledger_.wishes.push_back(std::move(sink));
  }
  return std::nullopt;
}

std::shared_ptr<const Staging> Study::staging() const {
  if (std::find(ledger_.folders.begin(), ledger_.folders.end(), name_) == ledger_.folders.end())
    ledger_.folders.push_back(name_);
  return ledger_.staging;
}

void Study::add_row(const std::vector<Entry>& entries, const std::string& part) const {
  if (!reports()) return;
  const std::string name = part.empty() ? name_ : name_ + "." + part;
  std::vector<LongTable>& tables = ledger_.findings->tables;
  auto table =
      std::find_if(tables.begin(), tables.end(), [&](const LongTable& known) { return known.name == name; });
  if (table == tables.end()) {
    std::vector<Table::Column> columns{{"width", "m"}};
    for (const Entry& entry : entries) {
      columns.push_back({entry.column, entry.unit});
      if (entry.trailing) ledger_.findings->trailing_columns.emplace(name, entry.column);
    }
    table = tables.emplace(table, name, std::move(columns), ledger_.findings->spool);
  }
  assert(table->columns.size() == entries.size() + 1);
  std::vector<Table::Cell> row;
  row.reserve(table->columns.size());
  row.emplace_back(width().metres);
  for (const Entry& entry : entries) {
    if (std::string& unit = table->columns[row.size()].unit; unit != entry.unit) unit.clear();
    row.push_back(entry.cell);
  }
  table->add_row(row);
}

void Study::plot(Plot plot) const {
  if (!reports()) return;
  auto& plots = ledger_.findings->illustrations.plots;
  std::pair named(name_, std::move(plot));
  if (std::find(plots.begin(), plots.end(), named) == plots.end()) plots.push_back(std::move(named));
}

void Study::show(figure::Figure figure) const {
  if (reports()) ledger_.findings->illustrations.figures.emplace_back(name_, std::move(figure));
}

void Study::warn(const std::string& message, const std::string& remedy) const {
  if (reports())
    ledger_.findings->remarks.add({Diagnostic::Kind::warning, name_, message, remedy}, width().label);
}

void Study::note(const std::string& message) const {
  if (reports()) ledger_.findings->remarks.add({Diagnostic::Kind::note, name_, message}, width().label);
}

void Study::check_units(const Named& value, const Named& reference, const Place& place) const {
  if (!graph::units_clash(value, reference)) return;
  log::warning(
      place,
      fmt::format("{} is in {}, but {} in {}.", value.text, value.unit(), reference.text, reference.unit()),
      graph::unit_remedy);
}

void Study::write_later(const std::filesystem::path& file, LaterFile::Write write) const {
  if (reports()) ledger_.findings->later_files.push_back({name_, file, std::move(write)});
}

}  // namespace flamebrush::analysis
