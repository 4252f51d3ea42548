#include "pipeline/pipeline_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/heap.hpp"
#include "core/log.hpp"
#include "core/muted_notes.hpp"
#include "core/text.hpp"
#include "flamelet/flamelet.hpp"
#include "physics/laminar.hpp"
#include "physics/tabulated.hpp"

namespace flamebrush::pipeline {
namespace {

void add_definitions(const Setting& entries, physics::Definitions& definitions) {
  for (const Setting& entry : entries.entries()) {
    physics::Definition definition = physics::parse_definition(entry);
    if (!definition.formula) entry.fail(fmt::format("'{}' has no formula. Give it one.", entry.key()));
    definitions.add(std::move(definition));
  }
}

/// `include: file`, or `{path: file, with: {name: formula}}` to replace some of the file's definitions.
void add_included(const Setting& include, physics::Definitions& definitions) {
  if (include.is_map()) include.allow_only({"path", "with"});
  const Setting& path = include.is_map() ? include.at("path") : include;
  const Setting file = at_place(path.place(), [&] { return Setting::load(path.path()); });
  add_definitions(file["define"].is_map() && !file["define"]["formula"] ? file["define"] : file, definitions);
  if (!include.is_map()) return;
  std::vector<std::string> names;
  for (const auto& [name, definition] : definitions.all()) names.push_back(name);
  include["with"].allow_only(names);
  add_definitions(include["with"], definitions);
}

void load_model(const Setting& pipeline, const ChemistrySource& of_dataset, physics::Setup& setup) {
  Setting settings = pipeline["chemistry"];
  if (const Setting& mechanism = pipeline["input"]["mechanism"]) {
    if (settings["mechanism"]) mechanism.fail("a mechanism is named under `chemistry` too. Keep one.");
    settings.set("mechanism", mechanism);
  }
  try {
    setup.model = chemistry::make_model(settings, of_dataset);
  } catch (const InputError& error) {
    // A mechanism that only the dataset names is no obstacle to a study that needs none.
    if (settings) throw;
    setup.model_problem = error.what();
  }
}

/// The flamelet's model serves if the data has none.
void load_flamelet(const Setting& settings, physics::Setup& setup) {
  setup.flamelet = std::make_shared<flamelet::Flamelet>(flamelet::load_flamelet(settings, setup.model));
  if (setup.model) return;
  setup.model = setup.flamelet->model;
  setup.model_problem.clear();
  log::note(fmt::format("the chemistry is the flamelet's: {}.", setup.model->description().name));
}

/// `progress.of` across the flamelet.
physics::Profile laminar_profile(const graph::Expression& of, const physics::Setup& setup) {
  physics::LaminarFlame flame(setup, 0);
  const log::MutedNotes muted;
  const graph::Value value = flame.quantities().lower(of, std::nullopt);
  at_place(of.place, [&] { graph::require_rank(value, 0, 0, "a progress variable must be a scalar"); });
  return flame.profile(value.node());
}

physics::Progress parse_progress(const Setting& settings, const physics::Setup& setup) {
  settings.allow_only({"of", "unburnt", "burnt"});
  physics::Progress progress{physics::expression_of(settings.at("of"))};
  const bool has_ends = settings["unburnt"] && settings["burnt"];
  if (!has_ends && !setup.flamelet && !(setup.model && setup.model->description().single_step))
    settings.fail("c needs its two ends. Give `unburnt` and `burnt`, or a `flamelet` to take them from.");
  physics::Profile profile;
  try {
    if (!has_ends || setup.flamelet) profile = laminar_profile(progress.of, setup);
  } catch (const InputError&) {
    if (!has_ends) throw;  // Otherwise `of` may name variables that only the data holds.
  }
  progress.unburnt = settings["unburnt"] ? settings["unburnt"].number() : profile.front();
  progress.burnt = settings["burnt"] ? settings["burnt"].number() : profile.back();
  if (!(std::abs(progress.burnt - progress.unburnt) > (has_ends ? 0 : 1e-6 * std::abs(progress.burnt))))
    settings.fail("`unburnt` and `burnt` are equal, so c is undefined. Correct one.");
  if (!has_ends)
    log::note(fmt::format("with the flamelet's ends, c runs from {} = {:.6g} to {:.6g}.",
                          settings["of"].text(), progress.unburnt, progress.burnt));
  for (double& value : profile) value = (value - progress.unburnt) / (progress.burnt - progress.unburnt);
  if (!profile.empty()) at_place(settings.place(), [&] { return physics::rising_points(profile, "c"); });
  return progress;
}

physics::FilterSetup parse_filter(const Setting& settings) {
  settings.allow_only({"kernel", "widths", "gradients", "margin"});
  physics::FilterSetup filter;
  if (settings["kernel"])
    filter.kernel =
        static_cast<numerics::FilterKernel>(settings["kernel"].choice({"gaussian", "box", "sharp"}));
  filter.les_gradients = settings["gradients"] && settings["gradients"].choice({"dns", "les"}) == 1;
  filter.margin = settings["margin"] && settings["margin"].flag();
  return filter;
}

int parse_order(const Setting& derivatives, int fallback) {
  derivatives.allow_only({"order"});
  return derivatives["order"] ? 2 + 2 * static_cast<int>(derivatives["order"].choice({"2", "4", "6", "8"}))
                              : fallback;
}

/// For a table of samples. Expressions refuse their derivatives and coordinates themselves.
void refuse_needs_of_space(const Setting& pipeline) {
  constexpr std::string_view spatial =
      " burning_rate fields iso_surface layers lift_off plane_average quenching spectrum thickness "
      "turbulence "
      "two_point ";
  const auto refuse = [](const Place& place, const std::string& what) {
    place.fail(
        fmt::format("{} needs a coordinate, but the data is a table of samples. Remove it, or give the "
                    "coordinate with 'names' or 'grid' under 'input'.",
                    what));
  };
  if (pipeline["filter"]) refuse(pipeline["filter"].key_place(), "'filter'");
  for (const Setting& analysis : pipeline["analyses"].entries()) {
    const Setting& type = analysis.at("type");
    if (spatial.find(" " + to_lower(type.text()) + " ") != std::string_view::npos)
      refuse(type.place(), fmt::format("the analysis '{}'", type.text()));
  }
}

}  // namespace

void apply_overrides(Setting& settings, const std::vector<std::string>& overrides) {
  for (const std::string& assignment : overrides) {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos || equals == 0) {
      throw InputError(fmt::format("--set {}: write KEY=VALUE, such as filter.kernel=box.", assignment));
    }
    const std::string key(trim(assignment.substr(0, equals)));
    settings.set(key, Setting::parse(assignment.substr(equals + 1), "--set " + key));
  }
}

DataDescription describe(const io::Dataset& dataset, std::optional<std::size_t> only_snapshot) {
  DataDescription data{{}, {}, dataset.info().chemistry, dataset.info().ambient_pressure};
  data.names = dataset.info().names;
  data.bounded_grid = dataset.info().bounded_grid;
  data.interpolated_share = dataset.info().interpolated_share;
  data.level = dataset.info().level;
  data.n_flow_dimensions = dataset.info().n_flow_dimensions;
  for (std::size_t index = 0; index < dataset.info().labels.size(); ++index) {
    if (only_snapshot && index != *only_snapshot) continue;
    try {
      const bool is_first = data.variables.empty();
      const Index allocated = is_first ? allocated_bytes() : 0;
      const std::unique_ptr<Snapshot> snapshot = dataset.snapshot(index);
      if (is_first) data.open_snapshot_bytes = allocated_bytes() - allocated;
      data.grid = snapshot->grid();
      for (const Variable& variable : snapshot->variables()) {
        const auto same_name = [&](const Variable& known) { return known.name == variable.name; };
        if (std::none_of(data.variables.begin(), data.variables.end(), same_name))
          data.variables.push_back(variable);
        const Storage now = snapshot->storage(variable.name);
        Storage& worst = data.storage[variable.name];
        worst = {std::max(worst.rounding, now.rounding), worst.has_gaps || now.has_gaps,
                 std::max(worst.cache_bytes, now.cache_bytes)};
      }
    } catch (const InputError&) {
      continue;  // A damaged snapshot is reported when it is needed.
    }
  }
  return data;
}

void check_keys(const Setting& pipeline) {
  pipeline.allow_only({"about", "input", "chemistry", "flamelet", "tables", "progress", "filter",
                       "derivatives", "include", "define", "analyses"});
}

DataDescription describe_by_level(const io::Dataset& dataset) {
  DataDescription data = describe(dataset);
  if (const std::optional<Refinement>& refinement = dataset.info().refinement) {
    data.refinement = std::make_shared<Refinement>(*refinement);
    data.interpolated_share = 0;
  }
  return data;
}

physics::Setup make_setup(const Setting& pipeline, const DataDescription& data,
                          std::shared_ptr<graph::FirstRelease> first_release) {
  check_keys(pipeline);
  physics::Setup setup{data.grid, data.variables, data.ambient_pressure, data.storage,
                       data.n_flow_dimensions};
  for (const io::NameDecision& decision : data.names) {
    const auto is_it = [&](const Variable& variable) { return variable.name == decision.name; };
    if (decision.stored != decision.name && std::any_of(data.variables.begin(), data.variables.end(), is_it))
      setup.renamed.emplace(decision.stored, decision.name);
  }
  setup.first_release = std::move(first_release);
  setup.refinement = data.refinement;
  setup.level = data.level;
  setup.filter = parse_filter(pipeline["filter"]);
  setup.derivative_order = parse_order(pipeline["derivatives"], setup.derivative_order);
  if (data.n_flow_dimensions == 0) {
    refuse_needs_of_space(pipeline);
    setup.derivative_order = 0;  // Samples have no neighbours.
  }
  for (const Setting& include : pipeline["include"].items()) add_included(include, setup.definitions);
  add_definitions(pipeline["define"], setup.definitions);
  load_model(pipeline, data.chemistry, setup);
  if (pipeline["flamelet"]) load_flamelet(pipeline["flamelet"], setup);
  physics::load_tables(pipeline["tables"], setup);
  if (pipeline["progress"]) setup.progress = parse_progress(pipeline["progress"], setup);
  return setup;
}

}  // namespace flamebrush::pipeline
