#include <algorithm>

#include "analysis/registry.hpp"
#include "analysis/sampling.hpp"

namespace flamebrush::analysis {
namespace {

void run(const Setting& settings, Study& study) {
  const std::vector<Named> quantities = study.lower_all(settings.at("of"));
  const Sampling sampling(settings, study, parse_conditions(settings.at("given"), study, 1, 3));
  add_conditional_rows(study, sampling, quantities);

  // laminar(f) goes into the figure of f.
  const auto laminar = [](const Named& quantity) { return "laminar(" + quantity.text + ")"; };
  for (const Named& quantity : quantities) {
    Plot plot = conditional_plot(sampling, {quantity});
    plot.reference = {"quantity", {laminar(quantity)}};
    const auto is_shown_with = [&](const Named& other) { return laminar(other) == quantity.text; };
    if (plot.kind == Plot::Kind::heat_map ||
        std::none_of(quantities.begin(), quantities.end(), is_shown_with))
      study.plot(std::move(plot));
  }
}

}  // namespace

AnalysisType conditional_type() {
  return {"conditional",
          "Mean, deviation and extremes in the bins of one to three conditions",
          {"of", "given"},
          run};
}

}  // namespace flamebrush::analysis
