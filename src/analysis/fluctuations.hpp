#pragma once

#include "analysis/study.hpp"

namespace flamebrush::analysis {

/// Values at 0, step, 2 step, ..., averaged over the snapshots.
struct Curve {
  double step = 0;
  std::vector<double> values;
};

/// Spectra and correlations of fluctuations, in the cells of the key `region`. A fluctuation is taken about
/// each snapshot's mean over that region, or with `plane_mean: x` about the mean of each plane across x.
class Fluctuations {
 public:
  Fluctuations(const Setting& settings, Study& study);

  /// Of the region.
  const Grid& grid() const { return grid_; }
  /// The fluid volume of each cell in the region, and 0 outside.
  graph::NodeId weight() const { return weight_; }
  graph::NodeId of(graph::NodeId field) const;
  /// The axis that a setting names, if a spectrum can be taken along it.
  int axis_of(const Setting& along) const;

  /// These give nothing until they are gathered.
  /// Each wavenumber's part of the variance: along an axis, or in shells over the periodic ones.
  std::optional<Curve> power(graph::NodeId field, std::optional<int> axis, std::string_view name) const;
  /// The mean of f'(x) f'(x + r) along an axis. Warns if the box or the grid cannot give its integral length.
  std::optional<Curve> covariance(graph::NodeId field, int axis, std::string_view name) const;

 private:
  std::optional<Curve> gather(graph::NodeId field, std::string_view name, const std::string& purpose,
                              const std::function<Curve(const graph::Captured&)>& compute) const;

  Study& study_;
  graph::Selection selection_;
  Grid grid_;
  graph::NodeId weight_;
  std::optional<int> mean_axis_;
  std::optional<int> level_;  ///< Of a refined mesh, on whose uniform grid the curves are taken.
};

/// The integral [m] of the correlation coefficient up to its first zero, or to its end.
double integral_length(const Curve& covariance);

}  // namespace flamebrush::analysis
