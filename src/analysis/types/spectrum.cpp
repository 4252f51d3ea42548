#include <algorithm>

#include "analysis/fluctuations.hpp"
#include "analysis/registry.hpp"

namespace flamebrush::analysis {
namespace {

void add_spectrum(const Named& quantity, const Fluctuations& fluctuations, std::optional<int> axis,
                  const Study& study) {
  Curve total;
  for (const graph::NodeId component : quantity.components) {
    const std::optional<Curve> part = fluctuations.power(component, axis, quantity.text);
    if (!part) continue;  // Rows are made only once all are gathered.
    total.step = part->step;
    total.values.resize(part->values.size());
    for (std::size_t m = 0; m < total.values.size(); ++m) total.values[m] += part->values[m];
  }
  const std::string unit =
      quantity.dimension ? (quantity.dimension->pow(2) * *graph::dimension_of("m")).to_string() : "";
  study.plot({.caption = "Energy spectrum of " + quantity.text,
              .only = {"quantity", {quantity.text}},
              .x = {"wavenumber", "k", "", Plot::Spacing::logarithmic},
              .y = {"energy", "E(k)", unit, Plot::Spacing::logarithmic}});
  for (std::size_t m = 0; m < total.values.size(); ++m) {
    const double density = total.values[m] / total.step;
    study.add_row({{"quantity", quantity.text},
                   {"wavenumber", static_cast<double>(m) * total.step, "1/m"},
                   {"density", density, unit},
                   {"energy", density / 2, unit},
                   {"unit", unit}});
  }
}

void run(const Setting& settings, Study& study) {
  const Fluctuations fluctuations(settings, study);
  const auto axis = settings["along"] ? std::optional(fluctuations.axis_of(settings["along"])) : std::nullopt;
  const auto& axes = fluctuations.grid().axes;
  if (!axis && std::none_of(axes.begin(), axes.end(),
                            [](const Axis& one) { return one.is_periodic() && one.size() > 1; }))
    settings.fail(
        "a spectrum in shells needs a periodic axis. Set input.periodic, or give `along` for a 1D spectrum.");
  if (settings.at("of").items().empty())
    settings["of"].fail("this list is empty. Name at least one quantity.");
  for (const Setting& expression : settings["of"].items()) {
    const Named quantity = study.lower(expression);
    if (study.covers(quantity.filtered)) add_spectrum(quantity, fluctuations, axis, study);
  }
}

}  // namespace

AnalysisType spectrum_type() {
  return {"spectrum",
          "Spectra of fluctuations, in shells over the periodic axes or along one axis",
          {"of", "along", "region", "plane_mean", "per_snapshot"},
          run,
          false};
}

}  // namespace flamebrush::analysis
