#include "figure/thinning.hpp"

#include <algorithm>
#include <cmath>

namespace flamebrush::figure {

std::vector<std::size_t> thin_out(const std::vector<double>& y) {
  std::vector<std::size_t> kept;
  const std::size_t stretch = 1 + 2 * (y.size() / max_points);
  for (std::size_t begin = 0; begin < y.size(); begin += stretch) {
    std::size_t lowest = begin;
    std::size_t highest = begin;
    for (std::size_t i = begin; i < std::min(begin + stretch, y.size()); ++i) {
      if (std::isnan(y[lowest]) || y[i] < y[lowest]) lowest = i;
      if (std::isnan(y[highest]) || y[i] > y[highest]) highest = i;
    }
    kept.push_back(std::min(lowest, highest));
    if (lowest != highest) kept.push_back(std::max(lowest, highest));
  }
  return kept;
}

void thin_out(Figure::Curve& curve) {
  if (curve.y.size() < 2 * max_points) return;
  Figure::Curve thin{curve.label, curve.style};
  for (const std::size_t i : thin_out(curve.y)) {
    thin.x.push_back(curve.x[i]);
    thin.y.push_back(curve.y[i]);
    if (!curve.band.empty()) thin.band.push_back(curve.band[i]);
  }
  curve = std::move(thin);
}

bool thin_out(Figure::Image& image) {
  if (image.values.size() <= max_pixels) return false;
  constexpr std::size_t max_side = 400;  // More than the frame has.
  const std::size_t n_rows = image.values.size() / image.n_columns;
  const std::size_t across = std::min(image.n_columns, max_side);
  const std::size_t up = std::min(n_rows, max_side);
  std::vector<double> means(across * up);
  std::vector<int> counts(means.size());
  for (std::size_t i = 0; i < image.values.size(); ++i) {
    if (!std::isfinite(image.values[i])) continue;
    const std::size_t pixel =
        i / image.n_columns * up / n_rows * across + i % image.n_columns * across / image.n_columns;
    means[pixel] += image.values[i];
    ++counts[pixel];
  }
  for (std::size_t i = 0; i < means.size(); ++i) means[i] = counts[i] > 0 ? means[i] / counts[i] : NAN;
  image.n_columns = across;
  image.values = std::move(means);
  return true;
}

}  // namespace flamebrush::figure
