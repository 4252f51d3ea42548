// Where along a jet the gas ignites.
#include <algorithm>
#include <cmath>

#include "analysis/registry.hpp"
#include "analysis/sampling.hpp"

namespace flamebrush::analysis {
namespace {

/// Where the means on the planes first reach a level, by interpolation; NaN if they never do.
double first_reaching(const Axis& planes, const std::vector<double>& means, double level) {
  for (Index i = 0; i < planes.size(); ++i) {
    if (!(means[i] >= level)) continue;
    if (i == 0 || std::isnan(means[i - 1])) return planes[i];
    return std::lerp(planes[i - 1], planes[i], (level - means[i - 1]) / (means[i] - means[i - 1]));
  }
  return NAN;
}

void run(const Setting& settings, Study& study) {
  const auto axis = static_cast<int>(settings.at("along").choice({"x", "y", "z"}));
  const Axis& planes = study.grid()[axis];
  graph::Graph& graph = study.graph();
  const Named index{{{{graph.index(axis)}}}, axis_names[axis]};
  const Sampling sampling(settings, study, {{index, statistics::Bins::of_indices(planes.size()), true}});
  const double onset = settings["onset"] ? settings["onset"].number() : 0.03;
  if (onset <= 0 || onset > 1)
    settings["onset"].fail("this is a share of the peak. Give a value above 0, and at most 1.");

  // A marker becomes 1 on each plane of a snapshot in which it holds anywhere.
  std::vector<Named> quantities;
  const Setting& markers = settings["markers"];
  for (const Setting& entry : markers.is_map() ? markers.entries() : markers.items()) {
    Named& marker = quantities.emplace_back(study.lower_scalar(entry.text(), entry.place(), "a marker"));
    const auto is_positive = [&](graph::NodeId node) {
      return graph.pointwise(graph::Operation::less, {graph.constant(0), node});
    };
    const graph::NodeId weight = sampling.columns({}, marker.filtered)[0];
    marker.components = {is_positive(graph.average(axis, weight, is_positive(marker.node())))};
    if (markers.is_map()) marker.text = entry.key();
  }
  const std::size_t n_markers = quantities.size();
  if (settings["of"]) {
    for (const Named& quantity : study.lower_all(settings["of"])) quantities.push_back(quantity);
  }
  if (quantities.empty())
    settings.fail("give `markers`, such as Y_OH > 1e-3, or profiles under `of`, such as Y_OH.");

  sampling.moments(
      quantities, [&](const Named& quantity, const statistics::Moments& moments, std::size_t column) {
        std::vector<double> means;
        double peak = 0;
        for (Index plane = 0; plane < planes.size(); ++plane) {
          means.push_back(moments.summary(plane, column).mean);
          peak = std::max(peak, means.back());
        }
        const auto add = [&](const char* measure, double position) {
          study.add_row({{"quantity", quantity.text}, {"measure", measure}, {"position", position, "m"}});
        };
        if (static_cast<std::size_t>(&quantity - quantities.data()) >= n_markers) {
          add("onset", peak > 0 ? first_reaching(planes, means, onset * peak) : NAN);
          add("peak", peak > 0 ? first_reaching(planes, means, peak) : NAN);
          return;
        }
        const auto first = std::find_if(means.begin(), means.end(), [](double share) { return share > 0; });
        add("first", first == means.end() ? NAN : planes[first - means.begin()]);
        study.plot({.part = "shares",
                    .caption = "Share of the snapshots in which a marker holds on the plane",
                    .x = {"position", axis_names[axis]},
                    .y = {"share"},
                    .by = {{"quantity"}}});
        add("lift_off", first_reaching(planes, means, 0.5));
        for (Index plane = 0; plane < planes.size(); ++plane)
          study.add_row(
              {{"quantity", quantity.text}, {"position", planes[plane], "m"}, {"share", means[plane], "1"}},
              "shares");
      });
}

}  // namespace

AnalysisType lift_off_type() {
  return {"lift_off",
          "Ignition length and lift-off height along a jet",
          {"along", "markers", "of", "onset"},
          run};
}

}  // namespace flamebrush::analysis
