#include "analysis/registry.hpp"
#include "analysis/sampling.hpp"

namespace flamebrush::analysis {
namespace {

void run(const Setting& settings, Study& study) {
  const auto axis = static_cast<int>(settings.at("along").choice({"x", "y", "z"}));
  const Axis& planes = study.grid()[axis];
  const Named index{{{{study.graph().index(axis)}}}, axis_names[axis]};
  const Sampling sampling(settings, study, {{index, statistics::Bins::of_indices(planes.size()), true}});
  sampling.moments(study.lower_all(settings.at("of")),
                   [&](const Named& quantity, const statistics::Moments& moments, std::size_t column) {
                     const std::string unit = quantity.unit();
                     study.plot({.caption = "Mean of " + quantity.text + " on planes",
                                 .only = {"quantity", {quantity.text}},
                                 .x = {"position", axis_names[axis]},
                                 .y = {"mean", "⟨" + quantity.text + "⟩"},
                                 .spread = "std"});
                     for (Index plane = 0; plane < planes.size(); ++plane) {
                       const statistics::Summary summary = moments.summary(plane, column);
                       study.add_row(std::vector<Entry>{{"quantity", quantity.text},
                                                        {"position", planes[plane], "m"},
                                                        {"count", summary.count}} +
                                     moment_entries(summary, unit) + std::vector<Entry>{{"unit", unit}});
                     }
                   });
}

}  // namespace

AnalysisType plane_average_type() {
  return {"plane_average",
          "Reynolds or, with `weight: mass`, Favre statistics on each plane along an axis",
          {"of", "along"},
          run};
}

}  // namespace flamebrush::analysis
