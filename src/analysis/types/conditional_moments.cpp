// First-order conditional moment closure: a function of the state, taken at the state's conditional mean Q.
#include <fmt/core.h>

#include <cmath>

#include "analysis/registry.hpp"
#include "analysis/sampling.hpp"
#include "core/hash.hpp"
#include "core/muted_notes.hpp"
#include "physics/state_set.hpp"

namespace flamebrush::analysis {
namespace {

/// p, T and the mass fractions.
std::vector<Named> state_of(const Study& study, const Place& place) {
  if (!study.setup().model || study.setup().model->description().single_step)
    place.fail("this analysis needs a detailed mechanism. Give one under input.mechanism.");
  std::vector<std::string> names{"p", "T"};
  for (const std::string& species : study.quantities().species()) names.push_back("Y_" + species);
  std::vector<Named> state;
  for (const std::string& name : names) {
    state.push_back(study.lower_internal(fmt::format("field(\"{}\")", name), place));
    state.back().text = name;
  }
  return state;
}

/// By bin, an expression at the mean state.
std::vector<double> at_mean_states(const Setting& of, const Study& study, const std::vector<Named>& state,
                                   const statistics::Moments& moments) {
  std::vector<flamelet::Column> columns;
  for (std::size_t i = 0; i < state.size(); ++i) {
    columns.push_back({{state[i].text, state[i].unit()}});
    for (std::size_t bin = 0; bin < moments.binning().n_bins(); ++bin)
      columns.back().values.push_back(moments.summary(bin, i).mean);
  }
  physics::StateSet states(study.setup(), std::move(columns), std::nullopt, study.setup().model);
  const log::MutedNotes muted;
  const graph::NodeId node = states.quantities().lower(physics::expression_of(of), std::nullopt).node();
  return at_place(of.place(), [&] { return states.values(node); });
}

/// The field in which each cell has the value of its bin.
graph::NodeId spread_over_cells(graph::Graph& graph, const Sampling& sampling,
                                const statistics::Binning& binning, const std::vector<double>& values) {
  const auto run = [binning, values](std::size_t size, const double* const* in, double* const* out) {
    std::vector<std::int32_t> bins;
    statistics::Rejected rejected;
    binning.locate({size, in}, bins, rejected);
    for (std::size_t i = 0; i < size; ++i) out[0][i] = bins[i] < 0 ? NAN : values[bins[i]];
  };
  std::vector<graph::NodeId> inputs = sampling.columns({}, false);
  inputs[0] = graph.constant(1);
  return graph.kernel(
      {"conditional moments", fmt::format("{}{:x}", binning.signature(), stable_hash(values)), 1, run, false},
      inputs, 0);
}

void run(const Setting& settings, Study& study) {
  const Setting& of = settings.at("of");
  const Named exact = study.lower_scalar(of.text(), of.place(), "`of`");
  Setting by_mass = settings;
  if (!settings["weight"]) by_mass.set("weight", Setting::scalar("mass", settings.place()));
  const Sampling sampling(by_mass, study, parse_conditions(settings.at("given"), study, 1, 3));
  if (exact.filtered || sampling.filtered())
    settings.fail(
        "conditional moments are of unfiltered fields. Filter the result instead, by this analysis's name.");
  const std::vector<Named> state = state_of(study, settings.place());
  if (!study.covers(false)) return;

  const auto binning = sampling.binning();
  std::vector<Named> quantities = state;
  quantities.push_back(exact);
  const std::vector<graph::NodeId> columns = sampling.columns(quantities, false);
  const statistics::Moments prototype(binning.value_or(statistics::Binning()), quantities.size());
  const auto* overall = binning ? study.survey(columns, prototype) : nullptr;
  const graph::NodeId field =
      overall == nullptr
          ? study.graph().pending()
          : spread_over_cells(study.graph(), sampling, *binning, at_mean_states(of, study, state, *overall));
  study.quantities().provide(study.name(), [value = graph::Value{{field}, exact.dimension},
                                            home = &study.graph()](physics::Frame& frame) {
    if (&frame.graph() != home || frame.is_resolved())
      throw InputError("conditional moments are a field of the data. Use them outside resolved(...).");
    return value;
  });

  const auto* moments = overall != nullptr && study.reports() ? study.gather(columns, prototype) : nullptr;
  if (moments == nullptr) return;
  sampling.report_rejected(*moments);
  sampling.report_non_finite(exact.text, moments->n_non_finite(state.size()));
  const std::vector<double> closure = at_mean_states(of, study, state, *moments);
  if (const std::vector<Plot::Column> given = sampling.given_columns(); given.size() == 1) {
    study.plot({.caption = "Mean of " + exact.text + ", and its value at the mean state",
                .x = given[0],
                .y = {"exact"},
                .beside = {{"closure"}}});
  } else {
    study.plot({.kind = Plot::Kind::heat_map,
                .caption = exact.text + " at the mean state",
                .x = given[0],
                .y = given[1],
                .colour = {"closure"},
                .by = sampling.given_columns(2)});
  }
  for (std::size_t bin = 0; bin < closure.size(); ++bin) {
    const statistics::Summary summary = moments->summary(bin, state.size());
    const std::vector<Entry> centres = sampling.centres(*binning, bin, "given");
    study.add_row(centres + std::vector<Entry>{{"count", summary.count},
                                               {"exact", summary.mean, exact.unit()},
                                               {"closure", closure[bin], exact.unit()},
                                               {"scatter", summary.deviation, exact.unit()}});
    for (std::size_t i = 1; i < state.size(); ++i) {
      study.add_row(std::vector<Entry>{{"quantity", state[i].text}} + centres +
                        std::vector<Entry>{{"Q", moments->summary(bin, i).mean},
                                           {"scatter", moments->summary(bin, i).deviation},
                                           {"unit", state[i].unit()}},
                    "state");
    }
  }
}

}  // namespace

AnalysisType conditional_moments_type() {
  return {"conditional_moments",
          "A rate at the conditional mean state, which later analyses can use as a field",
          {"of", "given"},
          run};
}

}  // namespace flamebrush::analysis
