#include "guide/inspect.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/muted_notes.hpp"
#include "core/text.hpp"
#include "guide/name_listing.hpp"
#include "guide/sample_lines.hpp"
#include "physics/catalogue.hpp"
#include "pipeline/pipeline_file.hpp"

namespace flamebrush::guide {
namespace {

std::string describe_grid(const Grid& grid, bool periodicity_known) {
  std::string text = fmt::format("grid: {} x {} x {} = {} cells\n", grid[0].size(), grid[1].size(),
                                 grid[2].size(), grid.n_cells());
  for (int axis = 0; axis < 3; ++axis) {
    const Axis& points = grid[axis];
    if (points.size() == 1) continue;
    text += fmt::format(
        "  {}: {:.6g} to {:.6g} m, {} {:.6g} m, {}\n", axis_names[axis], points[0], points.points().back(),
        points.is_uniform() ? "uniform spacing" : "stretched, smallest spacing", points.spacing(),
        points.is_periodic() ? "periodic"
                             : (periodicity_known ? "not periodic" : "periodicity not recorded"));
  }
  if (grid.is_axisymmetric()) text += "  axisymmetric: x is the radius, y the axis and z the swirl\n";
  return text;
}

/// Also lists the faults that reading would meet.
std::string describe_snapshots(const io::Dataset& dataset, const std::vector<Variable>& variables,
                               std::vector<std::string>& problems) {
  const std::vector<std::string>& labels = dataset.info().labels;
  std::vector<std::string> names;
  for (std::size_t index = 0; index < labels.size(); ++index) {
    names.push_back(labels[index]);
    try {
      const std::unique_ptr<Snapshot> snapshot = dataset.snapshot(index);
      if (!std::isnan(snapshot->time())) names.back() += fmt::format(" (t = {:.6g} s)", snapshot->time());
      for (const Variable& variable : variables) snapshot->verify(variable.name);
    } catch (const InputError& error) {
      problems.emplace_back(error.what());
    }
  }
  if (names.size() > 4) names = {names[0], names[1], "...", names.back()};
  return fmt::format("snapshots: {}: {}\n", labels.size(), join(names));
}

std::vector<std::string> derivable(physics::Quantities& quantities) {
  const log::MutedNotes muted;  // They would be of quantities that nobody has asked for.
  std::vector<std::string> names;
  for (const auto& [name, entry] : physics::catalogue().all()) {
    if (!entry.parameters.empty() || entry.kind == physics::Definition::Kind::closure) continue;
    if (quantities.species().empty() && physics::with_species(name, "") != name) continue;
    const std::string example =
        physics::with_species(name, quantities.species().empty() ? "" : quantities.species()[0]);
    try {
      const graph::Value value = quantities.lower({graph::Expression::Kind::name, example}, std::nullopt);
      const bool is_stored = quantities.graph()[value.node()].as<graph::nodes::Read>() != nullptr;
      if (!is_stored && !quantities.graph().variables(value.components).empty())
        names.push_back(physics::with_species(name, "<species>"));
    } catch (const InputError&) {
      continue;
    }
  }
  return names;
}

std::string describe_levels(const io::DatasetInfo& info) {
  if (!info.refinement) return "";
  const Refinement& mesh = *info.refinement;
  std::string text = "levels, of which the grid above is the finest, in the first snapshot:\n";
  for (int level = 0; level <= mesh.finest(); ++level) {
    const Index3 shape = mesh.region_on(level).shape();
    text += fmt::format("  {}: stores {:.3g} % of its {}x{}x{} cells\n", level,
                        100 * mesh.stored_share(level, Box::of_shape(mesh.region.shape())), shape[0],
                        shape[1], shape[2]);
  }
  return text;
}

}  // namespace

std::string inspect(const Setting& pipeline, const io::Dataset& dataset) {
  const io::DatasetInfo& info = dataset.info();
  const pipeline::DataDescription data = pipeline::describe(dataset);
  std::vector<std::string> problems;
  std::string text =
      fmt::format("dataset: {}\nformat: {}\n", info.path.string(), info.format) +
      (info.n_flow_dimensions == 0 ? fmt::format("grid: none; a table of {} samples\n", data.grid.n_cells())
                                   : describe_grid(data.grid, info.periodicity_known)) +
      describe_levels(info) + describe_snapshots(dataset, data.variables, problems);

  std::vector<std::string> variables;
  for (const auto& [name, unit] : data.variables)
    variables.push_back(unit.empty() || unit == "1" ? name : fmt::format("{} [{}]", name, unit));
  text += wrap_list("variables: ", variables) + list_names(info.names, data.variables);

  physics::Quantities quantities(pipeline::make_setup(pipeline, data));
  if (const auto& model = quantities.setup().model) {
    text += fmt::format("chemistry: {}, {} species, {} reactions\n", model->description().name,
                        model->description().species.size(), model->description().reactions.size());
  } else {
    text += "chemistry: none; a pipeline can name a mechanism\n";
  }
  if (!quantities.setup().model_problem.empty()) problems.push_back(quantities.setup().model_problem);
  text += wrap_list("can be derived: ", derivable(quantities));
  text += describe_sample(dataset, quantities.setup(), problems);
  for (const std::string& problem : problems) text += fmt::format("suspicious: {}\n", problem);
  return text;
}

}  // namespace flamebrush::guide
