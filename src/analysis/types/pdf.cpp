#include "analysis/density.hpp"
#include "analysis/registry.hpp"

namespace flamebrush::analysis {
namespace {

constexpr std::size_t max_quantities = 1000;

void run(const Setting& settings, Study& study) {
  const std::vector<Condition> given = parse_conditions(settings["given"], study, 0, 2);
  for (const Condition& variable : parse_conditions(settings.at("of"), study, 1, max_quantities)) {
    std::vector<Condition> conditions{variable};
    conditions.insert(conditions.end(), given.begin(), given.end());
    const std::string unit = variable.quantity.unit();
    const Sampling sampling(settings, study, conditions);
    const auto& dimension = variable.quantity.dimension;
    study.plot({.caption = "Probability density of " + variable.quantity.text,
                .only = {"quantity", {variable.quantity.text}},
                .x = variable.column("value"),
                .y = {"pdf", "PDF", dimension ? dimension->pow(-1).to_string() : "1",
                      variable.bins.logarithmic ? Plot::Spacing::logarithmic : Plot::Spacing::from_zero},
                .by = sampling.given_columns(1)});
    probability_density(
        study, sampling, 1,
        [&](const statistics::Binning& binning, std::size_t bin, const std::vector<Entry>& density) {
          const double centre = binning.conditions()[0].centre(binning.split(bin)[0]);
          study.add_row(std::vector<Entry>{{"quantity", variable.quantity.text}, {"value", centre, unit}} +
                        density + std::vector<Entry>{{"unit", unit}});
        });
  }
}

}  // namespace

AnalysisType pdf_type() {
  return {"pdf",
          "Probability density of each quantity, optionally in the bins of conditions",
          {"of", "given"},
          run};
}

}  // namespace flamebrush::analysis
