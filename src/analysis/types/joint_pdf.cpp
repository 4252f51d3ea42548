#include "analysis/density.hpp"
#include "analysis/registry.hpp"

namespace flamebrush::analysis {
namespace {

void run(const Setting& settings, Study& study) {
  std::vector<Condition> conditions = parse_conditions(settings.at("of"), study, 2, 3);
  const std::size_t n_variables = conditions.size();
  for (Condition& given : parse_conditions(settings["given"], study, 0, 1))
    conditions.push_back(std::move(given));
  const Sampling sampling(settings, study, conditions);
  Plot plot{.kind = Plot::Kind::heat_map,
            .caption = "Joint probability density",
            .x = conditions[0].column("value_1"),
            .y = conditions[1].column("value_2"),
            .colour = {"pdf", "PDF", "", Plot::Spacing::logarithmic},
            .by = sampling.given_columns(n_variables)};
  if (n_variables == 3) plot.by.push_back(conditions[2].column("value_3"));
  study.plot(std::move(plot));
  probability_density(
      study, sampling, n_variables,
      [&](const statistics::Binning& binning, std::size_t bin, const std::vector<Entry>& density) {
        study.add_row(sampling.centres(binning, bin, "value", 0, n_variables) + density);
      });
}

}  // namespace

AnalysisType joint_pdf_type() {
  return {"joint_pdf", "Joint probability density of two or three quantities", {"of", "given"}, run};
}

}  // namespace flamebrush::analysis
