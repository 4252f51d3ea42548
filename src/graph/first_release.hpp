#pragma once

#include <set>
#include <string>

namespace flamebrush::graph {

/// What has changed since the first release, in the statistics that a pipeline gathers.
enum class Correction {
  lost_normals,
  single_precision,
  masks,
  combined_filter,
  algebraic_density,
  mixed_diffusivity,
  stored_diffusivity,
  model_progress,
  converted_variables,
  coarse_diffusion,
  stretched_filters,
  surface_rims,
  level_areas,
  cross_section,
  still_axes,
  estimator,
  joint_fits,
  fits_in_exact,
  added_analysis
};

/// Statistics that the first release began in situ cannot be gathered again, so the later steps must do
/// without the corrections. Each place that makes one asks here first.
class FirstRelease {
 public:
  /// Records that a correction would have changed this pipeline.
  void forgo(Correction correction) { forgone_.insert(correction); }
  /// What is wrong without those, as one clause each; empty if there are none.
  std::string flaws() const;

 private:
  std::set<Correction> forgone_;
};

}  // namespace flamebrush::graph
