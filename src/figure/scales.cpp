#include "figure/scales.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "figure/typeset.hpp"

namespace flamebrush::figure {
namespace {

/// Logarithmic scales end this far below their largest value, where only rounding is left.
constexpr double smallest_ratio = 1e-16;

bool has_place(double value, bool logarithmic) {
  return std::abs(value) < 1e300 && (!logarithmic || value > 1e-300);
}

std::vector<double> with_place(std::vector<double> values, bool logarithmic) {
  std::erase_if(values, [&](double value) { return !has_place(value, logarithmic); });
  return values;
}

/// The power of 1000, as a factor and a unit, in which numbers up to `size` are short.
std::pair<double, std::string> handy_unit(double size, const std::string& unit) {
  const std::string plain = unit == "1" ? "" : typeset_unit(unit);
  if (!(size > 1e-290) || (size >= 0.05 && size < 1e4)) return {1, plain};
  const int power = 3 * static_cast<int>(std::floor(std::log10(size * 5) / 3));
  if ((unit == "m" || unit == "s") && power >= -9 && power < 0)
    return {std::pow(10.0, -power), std::array{"m", "µ", "n"}[-power / 3 - 1] + unit};
  if (size >= 0.005 && size < 1e4) return {1, plain};
  return {std::pow(10.0, -power),
          typeset_unit(fmt::format("10^{}", power)) +
              (plain.starts_with("1/") ? plain.substr(1) : (plain.empty() ? "" : " " + plain))};
}

}  // namespace

std::string format_quantity(double value, const std::string& unit) {
  // Lengths in a flame read best in one unit throughout.
  const bool in_millimetres = unit == "m" && std::abs(value) >= 1e-5 && std::abs(value) < 1e-3;
  const auto [factor, shown] = handy_unit(in_millimetres ? 1e-3 : std::abs(value), unit);
  const char* joint = shown.starts_with("10") ? "×" : (shown.empty() ? "" : " ");
  return fmt::format("{:.{}g}{}{}", value * factor, std::abs(value * factor) < 1 ? 3 : 4, joint, shown);
}

double ShownScale::operator()(double value) const {
  return has_place(value, logarithmic) ? value * factor : NAN;
}

ShownScale fit_scale(const Figure::Scale& scale, const std::vector<double>& values) {
  const std::vector<double> placed = with_place(
      scale.limits ? std::vector(scale.limits->begin(), scale.limits->end()) : values, scale.logarithmic);
  double low = placed.empty() ? 1 : *std::min_element(placed.begin(), placed.end());
  double high = placed.empty() ? 1 : *std::max_element(placed.begin(), placed.end());
  if (scale.logarithmic) low = std::max(low, high * smallest_ratio);
  if (scale.from_zero && !scale.logarithmic) low = std::min(low, 0.0);
  const double size = std::max(std::abs(low), std::abs(high));
  // Differences that small are rounding, and would make every tick read the same.
  if (high - low <= 1e-5 * size || size < 1e-290) {
    low -= size < 1e-290 ? 1 : size / 10;
    high += size < 1e-290 ? 1 : size / 10;
  }
  auto [factor, unit] = handy_unit(size, scale.unit);
  if (scale.logarithmic && unit.starts_with("10")) std::tie(factor, unit) = handy_unit(1, scale.unit);
  return {unit.empty() ? scale.label : fmt::format("{} [{}]", scale.label, unit),
          factor,
          scale.logarithmic,
          low * factor,
          high * factor,
          !scale.limits};
}

ColourScale fit_colours(const Figure::Scale& scale, const std::vector<double>& values) {
  std::vector<double> placed = with_place(values, scale.logarithmic);
  if (scale.limits || placed.empty()) return {fit_scale(scale, placed)};
  const auto quantile = [&](double share) {
    const auto nth = placed.begin() + std::lround(share * static_cast<double>(placed.size() - 1));
    std::nth_element(placed.begin(), nth, placed.end());
    return *nth;
  };
  double low = quantile(0);
  double high = quantile(1);
  if (scale.logarithmic) return {fit_scale(scale, {std::max(low, 1e-6 * high), high})};

  // Spikes of either sign, as in curvature where the gradient vanishes. One-sided peaks are the flame itself.
  const double bulk_low = quantile(0.02);
  const double bulk_high = quantile(0.98);
  const bool clipped = bulk_low < 0 && bulk_high > 0 && high - low > 4 * (bulk_high - bulk_low) &&
                       std::min(-bulk_low, bulk_high) > 1e-9 * (high - low);
  if (clipped) std::tie(low, high) = std::pair(bulk_low, bulk_high);
  const bool diverging = std::min(-low, high) > 0.1 * std::max(-low, high);
  if (diverging) low = -(high = std::max(-low, high));
  ColourScale colours{fit_scale(scale, {low, high}), diverging};
  if (clipped) colours.label += ", clipped";
  return colours;
}

}  // namespace flamebrush::figure
