#include "analysis/flame_resolution.hpp"

#include <algorithm>
#include <cmath>

#include "physics/resolution.hpp"

namespace flamebrush::analysis {

void check_resolution(const Study& study, double thickness) {
  if (const auto doubt = physics::unresolved_flame(study.grid(), thickness))
    study.warn("where it is steepest, " + *doubt, physics::unresolved_flame_remedy);
}

void check_resolution(const Study& study, const Condition& field, const statistics::Moments& slopes,
                      std::size_t column) {
  // A given range may be a small part of the rise across the flame. A progress variable rises by 1.
  const statistics::Bins& bins = slopes.binning().conditions()[0];
  const double size = std::max(std::abs(bins.low), std::abs(bins.high));
  const double rise = std::max(bins.high - bins.low, !field.has_range ? 0 : std::max(size, 1.0));
  double steepest = 0;
  for (std::int32_t bin = 0; bin < bins.count; ++bin)
    steepest = std::fmax(steepest, slopes.summary(bin, column).max);
  check_resolution(study, rise / steepest);
}

}  // namespace flamebrush::analysis
