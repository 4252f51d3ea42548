#pragma once

#include "figure/figure.hpp"

namespace flamebrush::figure {

/// About as much as is drawn of a curve, and at most of an image.
inline constexpr std::size_t max_points = 4000;
inline constexpr std::size_t max_pixels = 200'000;

/// The points of a curve that are drawn: of a very long one, the lowest and highest of each stretch.
std::vector<std::size_t> thin_out(const std::vector<double>& y);
/// Drops those that are not, if they are many.
void thin_out(Figure::Curve& curve);

/// Averages the finite values of neighbouring pixels, if there are too many. Returns whether it did.
bool thin_out(Figure::Image& image);

}  // namespace flamebrush::figure
