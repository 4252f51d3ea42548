#include "guide/init.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>

#include "checks/examination.hpp"
#include "core/file.hpp"
#include "core/markup.hpp"
#include "core/text.hpp"
#include "pipeline/pipeline_file.hpp"

namespace flamebrush::guide {
namespace {

namespace fs = std::filesystem;
using Names = std::vector<std::string>;

/// In quotes, unless YAML reads it as it is, in a list too.
std::string yaml_text(const std::string& text) {
  const bool plain = std::all_of(text.begin(), text.end(), [](char letter) {
    return graph::is_identifier(std::string("_") + letter) ||
           std::string_view("./").find(letter) != std::string_view::npos;
  });
  return plain && !text.empty() && to_lower(text) != "null" ? text : quoted_string(text);
}

std::string yaml_list(Names items) {
  std::transform(items.begin(), items.end(), items.begin(), yaml_text);
  return "[" + join(items) + "]";
}

/// A stored variable in an expression.
std::string reference_to(const std::string& name) {
  if (graph::is_identifier(name)) return name;
  return fmt::format("field({0}{1}{0})", name.find('"') == std::string::npos ? '"' : '\'', name);
}

/// The first `most` of these expressions that the data can give.
Names available(physics::Quantities& quantities, const Names& candidates, std::size_t most) {
  Names found;
  for (const std::string& text : candidates) {
    if (found.size() == most || std::count(found.begin(), found.end(), text) > 0) continue;
    try {
      const graph::Value value = quantities.lower(graph::parse_expression(text, {}), std::nullopt);
      if (!quantities.graph().variables(value.components).empty()) found.push_back(text);
    } catch (const InputError&) {
      continue;
    }
  }
  return found;
}

/// The user's own keys, and hints at those that are often needed.
std::string head(const fs::path& file, const Setting& given, const io::Dataset& dataset,
                 const physics::Setup& setup, const checks::Survey& survey) {
  // Paths count from the pipeline's folder.
  const std::function<std::string(const Setting&)> as_yaml = [&](const Setting& value) {
    if (value.is_scalar()) {
      const bool is_path = to_lower(value.key()) == "path" ||
                           (value.text().find('.') != std::string::npos && fs::exists(value.text()));
      return yaml_text(is_path && file.has_parent_path() ? fs::absolute(value.text()).string()
                                                         : value.text());
    }
    Names parts;
    for (const Setting& part : value.is_map() ? value.entries() : value.items())
      parts.push_back((value.is_map() ? yaml_text(part.key()) + ": " : "") + as_yaml(part));
    return value.is_map() ? "{" + join(parts) + "}" : "[" + join(parts) + "]";
  };
  std::string text =
      "# A starter pipeline: run it with `flamebrush run`, and open the report.html among its results.\n"
      "# `flamebrush list` shows the quantities and analyses, and `flamebrush explain NAME` a formula.\n";
  if (!given["about"]) text += "about: A first look at the data\n";
  text += "\ninput:\n";
  for (const Setting& entry : given["input"].entries())
    text += fmt::format("  {}: {}\n", yaml_text(entry.key()), as_yaml(entry));
  if (!dataset.info().periodicity_known) {
    const std::string axes = survey.seemingly_periodic();
    text +=
        fmt::format("  # The files do not say which axes are periodic, so none is. {}\n  # periodic: [{}]\n",
                    axes.empty() ? "To change that:" : "These look periodic:", axes.empty() ? "y, z" : axes);
  }
  if (!setup.model) text += "  # Rates and transport need a mechanism:\n  # mechanism: mechanism.yaml\n";
  if (dataset.info().labels.size() > 1) {
    text += fmt::format("  # Statistics cover all {} snapshots. For fewer:\n  # snapshots: {{step: 2}}\n",
                        dataset.info().labels.size());
  }
  for (const Setting& entry : given.entries()) {
    if (&entry != &given["input"]) text += fmt::format("{}: {}\n", yaml_text(entry.key()), as_yaml(entry));
  }
  return text;
}

/// Up to three widths that are small beside the domain; none on stretched grids, whose cells differ.
Names starter_widths(const Grid& grid) {
  if (grid.is_axisymmetric()) return {};
  Index longest = 0;
  for (const Axis& axis : grid.axes) {
    if (!axis.is_uniform()) return {};
    longest = std::max(longest, axis.size());
  }
  Names widths;
  for (Index n_cells = 4; n_cells <= 16 && 4 * n_cells <= longest; n_cells *= 2)
    widths.push_back(fmt::format("{} cells", n_cells));
  return widths;
}

std::string body(const Setting& given, physics::Quantities& quantities) {
  const Grid& grid = quantities.setup().grid;
  const bool has_space = quantities.setup().n_flow_dimensions != 0;
  Names candidates{"T", "heat_release", "omega_c", "Y_OH", "u_x", "rho", "c"};
  for (const Variable& variable : quantities.setup().variables)
    candidates.push_back(reference_to(variable.name));
  const Names shown = available(quantities, candidates, 4);
  if (shown.empty()) throw InputError("the data holds no variable. Is it the right path?");
  const Names progress = available(quantities, {"c"}, 1);
  const std::string condition = progress.empty() ? shown[0] : "c";
  Names others = shown;
  std::erase(others, condition);

  std::string text;
  if (progress.empty() && !given["progress"]) {
    text +=
        "\n# A progress variable c opens the way to S_d, curvature and the other flame quantities:\n"
        "# progress: {of: T, unburnt: 300, burnt: 2200}\n";
  }
  const Names rate = available(quantities, {"heat_release", "omega_c"}, 1);
  const Names widths = given["filter"] || !has_space || rate.empty() || !quantities.setup().model
                           ? Names{}
                           : starter_widths(grid);
  if (!widths.empty()) {
    text += fmt::format(
        "\n# For bar(f), tilde(f) and resolved(f). Widths may be lengths too, such as 0.5 mm.\n"
        "filter:\n  kernel: gaussian\n  widths: [{}]\n",
        join(widths));
  }

  text += fmt::format(
      "\n# Each analysis writes <name>.csv. Any expression can stand where a name does, such as\n"
      "# {}.\n"
      "analyses:\n",
      fmt::format(fmt::runtime(has_space ? "norm(grad({}))" : "sqrt({})"),
                  graph::is_identifier(shown[0]) ? shown[0] : "T"));
  if (has_space) {
    text +=
        fmt::format("  pictures:  # Also writes the fields, for ParaView.\n    type: fields\n    of: {}\n",
                    yaml_list(shown));
    if (std::all_of(grid.axes.begin(), grid.axes.end(), [](const Axis& axis) { return axis.size() > 1; }))
      text += "    slice: {z: middle}\n";
  }
  text += fmt::format("  overview:\n    type: summary\n    of: {}\n", yaml_list(shown));
  text += fmt::format("  distribution:\n    type: pdf\n    of: {}\n", yaml_text(condition));
  if (!others.empty()) {
    text += fmt::format("  structure:\n    type: conditional\n    of: {}\n    given: {}\n", yaml_list(others),
                        yaml_text(condition));
  }
  if (!widths.empty()) {
    text += fmt::format(
        "  closure:  # How wrong is the rate that an LES would compute from its filtered state?\n"
        "    type: compare\n    exact: bar({0})\n    models:\n      no_model: resolved({0})\n",
        rate[0]);
  }
  return text;
}

}  // namespace

void write_starter(const fs::path& file, const Setting& given, const io::Dataset& dataset) {
  physics::Quantities quantities(pipeline::make_setup(given, pipeline::describe(dataset)));
  const checks::Survey survey = checks::Examination(quantities.setup()).survey(dataset);
  survey.verdict.warn();
  const std::string text = head(file, given, dataset, quantities.setup(), survey) + body(given, quantities);
  if (file.has_parent_path()) create_folder(file.parent_path());
  std::FILE* const out = std::fopen(file.c_str(), "wx");
  if (out == nullptr) {
    throw InputError(fmt::format("cannot create {}: {}. Choose another name with --output.", file.string(),
                                 errno == EEXIST ? "it exists, and is left as it is" : std::strerror(errno)));
  }
  const bool written = std::fputs(text.c_str(), out) >= 0;
  if (std::fclose(out) == 0 && written) return;
  fs::remove(file);
  throw RunError(fmt::format("cannot write {}. Is the disk full?", file.string()));
}

}  // namespace flamebrush::guide
