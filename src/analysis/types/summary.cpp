#include "analysis/registry.hpp"
#include "analysis/sampling.hpp"

namespace flamebrush::analysis {
namespace {

void run(const Setting& settings, Study& study) {
  const Sampling sampling(settings, study);
  sampling.moments(study.lower_all(settings.at("of")), [&](const Named& quantity,
                                                           const statistics::Moments& moments,
                                                           std::size_t index) {
    const statistics::Summary summary = moments.summary(0, index);
    const auto weight = sampling.weight_dimension();
    const std::string integral_unit =
        weight && quantity.dimension ? (*weight * *quantity.dimension).to_string() : "";
    const double integral = summary.mean * summary.weight / static_cast<double>(study.n_snapshots());
    study.plot({.caption = "Mean of " + quantity.text,
                .only = {"quantity", {quantity.text}},
                .x = {"width"},
                .y = {"mean", "⟨" + quantity.text + "⟩"},
                .spread = "std"});
    study.add_row(std::vector<Entry>{{"quantity", quantity.text}} + moment_entries(summary, quantity.unit()) +
                  std::vector<Entry>{{"integral", integral, integral_unit},
                                     {"count", summary.count},
                                     {"non_finite", summary.n_non_finite},
                                     {"unit", quantity.unit()}});
  });
}

}  // namespace

AnalysisType summary_type() { return {"summary", "Mean, deviation, extremes and integral", {"of"}, run}; }

}  // namespace flamebrush::analysis
