#include "analysis/registry.hpp"
#include "analysis/sampling.hpp"

namespace flamebrush::analysis {
namespace {

void run(const Setting& settings, Study& study) {
  const std::vector<Named> quantities = study.lower_all(settings.at("of"));
  add_conditional_rows(study, Sampling(settings, study, parse_conditions(settings.at("given"), study, 1, 3)),
                       quantities);
}

}  // namespace

AnalysisType conditional_type() {
  return {"conditional",
          "Mean, deviation and extremes in the bins of one to three conditions",
          {"of", "given"},
          run};
}

}  // namespace flamebrush::analysis
