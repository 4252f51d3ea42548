#include <fmt/core.h>

#include <algorithm>

#include "analysis/registry.hpp"
#include "analysis/sampling.hpp"
#include "analysis/triangulation.hpp"
#include "core/log.hpp"
#include "core/text.hpp"
#include "physics/hidden_progress.hpp"

namespace flamebrush::analysis {
namespace {

void report(const statistics::Moments& moments, const Named& field, const std::vector<double>& levels,
            const std::vector<Named>& quantities, const Sampling& sampling, const Study& study) {
  sampling.report_rejected(moments);
  std::vector<std::string> missed;
  for (std::size_t level = 0; level < levels.size(); ++level) {
    if (moments.summary(level, 0).count == 0) missed.push_back(fmt::format("{:g}", levels[level]));
  }
  if (!missed.empty() && missed.size() < levels.size()) {
    study.warn(fmt::format("there is no surface of {} = {}, so those rows are empty.", field.text,
                           join(missed, " or ")),
               "Check the levels and their unit, `where`, and for c the ends under `progress`.");
  }
  for (std::size_t column = 0; column < quantities.size(); ++column) {
    const Named& quantity = quantities[column];
    sampling.report_non_finite(quantity.text, moments.n_non_finite(column + 1));
    study.plot({.caption = "Surface average of " + quantity.text,
                .only = {"quantity", {quantity.text}},
                .x = {levels.size() > 1 ? "level" : "width", field.text},
                .y = {"mean", "⟨" + quantity.text + "⟩"},
                .spread = "std"});
    for (std::size_t level = 0; level < levels.size(); ++level) {
      const double area = moments.summary(level, 0).weight / static_cast<double>(study.n_snapshots());
      study.add_row(std::vector<Entry>{{"quantity", quantity.text},
                                       {"level", levels[level], field.unit()},
                                       {"area", area, "m^2"}} +
                    moment_entries(moments.summary(level, column + 1), quantity.unit()) +
                    std::vector<Entry>{{"unit", quantity.unit()}});
    }
  }
}

void run(const Setting& settings, Study& study) {
  const Setting& written = settings["field"];
  const Named field = written ? study.lower_scalar(written.text(), written.place(), "`field`")
                              : study.lower_scalar("c", settings.place(), "c");
  std::vector<double> levels;
  for (const Setting& level : settings.at("levels").items())
    levels.push_back(field.unit().empty() ? level.number() : level.quantity(field.unit()));
  if (levels.empty()) settings["levels"].fail("this list is empty. Give at least one level.");
  const std::vector<Named> quantities = settings["of"] ? study.lower_all(settings["of"]) : std::vector{field};
  const bool writes = !settings["write"] || settings["write"].flag();
  const Sampling sampling(settings, study);

  graph::Graph& graph = study.graph();
  graph::Sink sink{{field.node(), graph.divide(sampling.columns({}, false)[0], graph.cell_volume())}};
  std::vector<std::string> names{"level"};
  bool filtered = field.filtered || sampling.filtered();
  for (const Named& quantity : quantities) {
    if (std::find(names.begin(), names.end(), quantity.text) != names.end())
      settings["of"].fail(fmt::format("the surface already carries '{}'. Remove it here.", quantity.text));
    filtered = filtered || quantity.filtered;
    sink.columns.push_back(quantity.node());
    names.push_back(quantity.text);
  }
  for (const Setting& item : settings["of"].items()) {
    const std::string name = physics::name_of_other_surface(physics::expression_of(item), study.lower(item),
                                                            field.node(), study.quantities());
    if (name.empty()) continue;
    log::warning(
        item.place(),
        fmt::format("{} belongs to the iso-surfaces of c, but these are of {}.", name, field.text),
        fmt::format("Write {0}(c={1}) for theirs, or {0}(c=c) if that of c is meant.", name, field.text));
  }
  if (!study.covers(filtered)) return;

  sink.selection.region = study.grid().box();
  sink.prototype = std::make_shared<statistics::Moments>(
      statistics::Binning({statistics::Bins::of_indices(std::ssize(levels))}), quantities.size() + 1);
  const std::optional<Series> series = writes ? std::optional(Series(study)) : std::nullopt;
  if (series) sink.output = series->relative_stem().string() + "|" + join(names, "|");
  const bool is_closed = std::all_of(study.grid().axes.begin(), study.grid().axes.end(),
                                     [](const Axis& axis) { return axis.is_periodic() || axis.size() == 1; });
  const bool has_rims = !is_closed && !study.graph().forgoes(graph::Correction::surface_rims);
  Triangulation{levels, has_rims, series, names}.attach_to(sink);
  const auto gathered = study.capture(
      std::move(sink), "iso-surfaces " + settings["levels"].to_json() + (has_rims ? " to the faces" : ""));
  if (!gathered || !study.reports()) return;
  report(static_cast<const statistics::Moments&>(**gathered), field, levels, quantities, sampling, study);
  if (series) series->write_index(study, ".pvd", {".pvtp", ".vtp"}, io::write_pvd);
}

}  // namespace

AnalysisType iso_surface_type() {
  return {"iso_surface",
          "Area and averages of triangulated iso-surfaces, which are written as .vtp",
          {"field", "levels", "of", "write", "where", "per_snapshot"},
          run,
          false};
}

}  // namespace flamebrush::analysis
