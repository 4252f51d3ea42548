#include "analysis/fluctuations.hpp"
#include "analysis/registry.hpp"

namespace flamebrush::analysis {
namespace {

void run(const Setting& settings, Study& study) {
  const Fluctuations fluctuations(settings, study);
  const int axis = fluctuations.axis_of(settings.at("along"));
  study.plot({.caption = std::string("Two-point correlation along ") + axis_names[axis],
              .x = {"separation"},
              .y = {"correlation"},
              .by = {{"quantity"}}});
  for (const Named& quantity : study.lower_all(settings.at("of"))) {
    if (!study.covers(quantity.filtered)) continue;
    const std::optional<Curve> curve = fluctuations.covariance(quantity.node(), axis, quantity.text);
    if (!curve) continue;
    const std::string unit = quantity.dimension ? quantity.dimension->pow(2).to_string() : "";
    for (std::size_t r = 0; r < curve->values.size(); ++r) {
      study.add_row({{"quantity", quantity.text},
                     {"separation", static_cast<double>(r) * curve->step, "m"},
                     {"covariance", curve->values[r], unit},
                     {"correlation", curve->values[r] / curve->values[0], "1"},
                     {"unit", unit}});
    }
    study.add_row({{"quantity", quantity.text}, {"integral_length", integral_length(*curve), "m"}},
                  "lengths");
  }
}

}  // namespace

AnalysisType two_point_type() {
  return {"two_point",
          "Two-point correlations along an axis, and their integral lengths",
          {"of", "along", "region", "plane_mean", "per_snapshot"},
          run,
          false};
}

}  // namespace flamebrush::analysis
