#include "guide/reference.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "analysis/registry.hpp"
#include "core/text.hpp"
#include "io/dataset/dataset.hpp"
#include "physics/catalogue.hpp"
#include "pipeline/ready.hpp"

namespace flamebrush::guide {
namespace {

using physics::Definition;
using Kind = Definition::Kind;

std::string one_line(std::string text) {
  std::replace(text.begin(), text.end(), '\n', ' ');
  return text;
}

std::string list_line(const std::string& name, const std::string& unit, const std::string& about) {
  return fmt::format("  {:<28} {:<10} {}\n", name, unit == "1" ? "-" : unit, one_line(about));
}

std::string list_entries(std::initializer_list<Kind> kinds) {
  std::string text;
  for (const auto& [name, entry] : physics::catalogue().all()) {
    if (std::find(kinds.begin(), kinds.end(), entry.kind) != kinds.end())
      text += list_line(entry.usage, entry.unit, entry.about);
  }
  return text;
}

std::string list_topic(const std::string& topic) {
  std::string text;
  if (topic == "quantities") return list_entries({Kind::quantity, Kind::input});
  if (topic == "closures") return list_entries({Kind::closure});
  if (topic == "constants") return list_entries({Kind::constant});
  if (topic == "pipelines") return pipeline::list_ready_pipelines();
  if (topic == "functions") {
    for (const graph::Function& function : graph::functions())
      text += list_line(function.usage(), "", function.about);
    return text + list_entries({Kind::function});
  }
  if (topic == "analyses") {
    for (const analysis::AnalysisType& type : analysis::analysis_types())
      text += fmt::format("  {:<20} {}\n", type.name, type.about);
    return text;
  }
  for (const io::FormatSummary& format : io::formats())
    text += fmt::format("  {:<20} {}\n", format.name, format.about);
  return text;
}

/// The entry of a name, in which anything may stand for <k>.
const Definition* find_entry(const std::string& name) {
  std::vector<std::string> endings;
  for (std::size_t gap = name.rfind('_'); gap != std::string::npos && gap > 0;
       gap = name.rfind('_', gap - 1)) {
    const std::string ending = name.substr(gap + 1);
    if (!ending.empty() &&
        (ending[0] < 'a' || ending[0] > 'z' || ending.find_first_of("CH") != std::string::npos))
      endings.push_back(ending);
  }
  return physics::catalogue().find(name, endings).definition;
}

/// The inputs and constants that an entry rests on, through all formulas in between.
void collect_inputs(const graph::Expression& expression, std::set<const Definition*>& seen) {
  for (const graph::Expression& argument : expression.arguments) collect_inputs(argument, seen);
  if (expression.kind != graph::Expression::Kind::name && expression.kind != graph::Expression::Kind::call)
    return;
  const Definition* entry = find_entry(expression.text);
  if (entry == nullptr) entry = find_entry(expression.text.substr(0, expression.text.rfind('_')));
  if (entry != nullptr && seen.insert(entry).second && entry->formula && !entry->replaceable())
    collect_inputs(*entry->formula, seen);
}

std::string explain_entry(const Definition& entry) {
  std::string text = fmt::format("{}: {}\n", entry.usage, one_line(entry.about));
  const auto add = [&](const char* label, const std::string& value) {
    if (!value.empty()) text += fmt::format("  {:<10} {}\n", label, one_line(value));
  };
  add("formula:", entry.formula ? entry.formula_text : "built in");
  add("unit:", entry.unit);
  std::set<const Definition*> seen;
  if (entry.formula) collect_inputs(*entry.formula, seen);
  std::set<std::string> inputs(entry.inputs.begin(), entry.inputs.end());
  std::set<std::string> constants;
  for (const Definition* used : seen) {
    if (used->kind == Kind::input) inputs.insert(used->name);
    if (used->kind == Kind::constant)
      constants.insert(used->formula ? fmt::format("{} = {}", used->name, used->formula_text) : used->name);
    if (!used->replaceable()) inputs.insert(used->inputs.begin(), used->inputs.end());
  }
  add("inputs:", join({inputs.begin(), inputs.end()}));
  add("constants:", join({constants.begin(), constants.end()}));
  add("reference:", entry.reference);
  if (entry.replaceable()) text += "  A stored variable or a `define` of this name replaces it everywhere.\n";
  return text;
}

std::string code(const std::string& text) { return text.empty() ? "" : "`" + one_line(text) + "`"; }

std::string table_row(std::vector<std::string> cells) {
  for (std::string& cell : cells) {
    const bool is_code = cell.starts_with('`');
    std::string escaped;
    for (const char letter : one_line(cell)) {
      if (letter == '|' || (!is_code && (letter == '<' || letter == '*'))) escaped += '\\';
      escaped += letter;
    }
    cell = escaped;
  }
  return "| " + join(cells, " | ") + " |\n";
}

}  // namespace

const std::vector<std::string>& list_topics() {
  static const std::vector<std::string> topics{"quantities", "closures", "constants", "functions",
                                               "analyses",   "formats",  "pipelines"};
  return topics;
}

std::string list(const std::string& topic) {
  if (!topic.empty()) return list_topic(topic);
  std::vector<std::string> sections;
  for (const std::string& each : list_topics()) sections.push_back(each + ":\n" + list_topic(each));
  return join(sections, "\n");
}

std::string explain(const std::string& name) {
  std::string text;
  std::vector<std::string> known;
  if (const Definition* entry = find_entry(name)) text += explain_entry(*entry);
  for (const auto& [entry_name, entry] : physics::catalogue().all()) known.push_back(entry_name);
  for (const graph::Function& function : graph::functions()) {
    known.push_back(function.name);
    if (function.name == name) text += fmt::format("{}: {}\n", function.usage(), function.about);
  }
  for (const analysis::AnalysisType& type : analysis::analysis_types()) {
    known.push_back(type.name);
    if (type.name == name)
      text += fmt::format("type: {}: {}\n  keys: {}\n", name, type.about, join(type.all_keys()));
  }
  if (text.empty())
    throw InputError(
        fmt::format("unknown name '{}'.{} `flamebrush list` shows all.", name, did_you_mean(name, known)));
  return text;
}

std::string catalogue_page() {
  std::string page =
      "# Catalogue\n\nEvery name that an expression may hold. `flamebrush list --markdown` generates this "
      "page.\n"
      "`<k>` stands for a species. A stored variable or a `define` replaces an *input* or a *constant* "
      "everywhere.\n\n"
      "## Mathematical functions\n\n| Function | Meaning |\n|---|---|\n";
  for (const graph::Function& function : graph::functions())
    page += table_row({code(function.usage()), function.about});
  std::map<std::string, std::string> topics;
  for (const auto& [name, entry] : physics::catalogue().all()) {
    const char* role =
        entry.kind == Kind::input ? " (input)" : (entry.kind == Kind::constant ? " (constant)" : "");
    topics[entry.topic] += table_row(
        {code(entry.usage), entry.about + role, code(entry.unit), code(entry.formula_text), entry.reference});
  }
  for (const auto& [topic, rows] : topics) {
    std::string title = topic;
    std::replace(title.begin(), title.end(), '_', ' ');
    title[0] = static_cast<char>(std::toupper(title[0]));
    page += fmt::format(
        "\n## {}\n\n| Name | Meaning | Unit | Formula | Reference |\n|---|---|---|---|---|\n{}", title, rows);
  }
  return page;
}

}  // namespace flamebrush::guide
