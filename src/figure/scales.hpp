#pragma once

#include "figure/figure.hpp"

/// The limits and units in which figures show their numbers.
namespace flamebrush::figure {

/// A scale as it is shown.
struct ShownScale {
  std::string label;  ///< With its unit, such as "x [mm]" or "q [10⁹ W/m³]".
  double factor = 1;  ///< From SI to that unit.
  bool logarithmic = false;
  double low = 0;  ///< In that unit, and below `high`.
  double high = 1;
  bool rounded = true;  ///< Whether the limits may move outwards to the next ticks.

  /// The number to plot; NaN if the value has no place on this scale.
  double operator()(double value) const;
};

/// A scale that holds these values.
ShownScale fit_scale(const Figure::Scale& scale, const std::vector<double>& values);

struct ColourScale : ShownScale {
  bool diverging = false;  ///< Centred on zero.
};

/// The same for an image, whose few outliers must not take up all the colours.
ColourScale fit_colours(const Figure::Scale& scale, const std::vector<double>& values);

/// A value with its unit, such as "0.25 mm".
std::string format_quantity(double value, const std::string& unit);

}  // namespace flamebrush::figure
