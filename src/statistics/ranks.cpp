#include "statistics/ranks.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace flamebrush::statistics {
namespace {

constexpr double smallest = 0x1p-100;
constexpr std::int32_t bins_per_sign = 8 * 200;
/// The bits of a positive double rise by 2^52 from one power of two to the next, and evenly in between.
constexpr double bits_per_bin = 0x1p52 / 8;
constexpr auto lowest_bits = std::bit_cast<std::int64_t>(smallest);

}  // namespace

Histogram Ranks::sketch() { return Histogram(Binning({{-bins_per_sign, bins_per_sign, 2 * bins_per_sign}})); }

double Ranks::position_of(double value) {
  if (!std::isfinite(value)) return NAN;
  const auto bits =
      static_cast<double>(std::bit_cast<std::int64_t>(std::abs(value) + smallest) - lowest_bits);
  return std::copysign(std::min<double>(bits / bits_per_bin, bins_per_sign), value);
}

Ranks::Ranks(const Histogram& sketch) : shares_{0} {
  for (std::int32_t bin = 0; bin < 2 * bins_per_sign; ++bin)
    shares_.push_back(shares_.back() + sketch.weight(bin));
  const double total = shares_.back();
  for (double& share : shares_) share /= total;
}

double Ranks::rank_of(double value) const {
  const double position = position_of(value) + bins_per_sign;
  if (std::isnan(position)) return NAN;
  const std::int32_t bin = std::min(static_cast<std::int32_t>(position), 2 * bins_per_sign - 1);
  return shares_[bin] + (position - bin) * (shares_[bin + 1] - shares_[bin]);
}

double Ranks::value_at(double rank) const {
  const auto above = rank < 1 ? std::upper_bound(shares_.begin(), shares_.end(), rank)
                              : std::lower_bound(shares_.begin(), shares_.end(), rank);
  const double position = static_cast<double>(above - shares_.begin() - bins_per_sign) -
                          (above[0] - rank) / (above[0] - above[-1]);
  const auto size = std::bit_cast<double>(lowest_bits + std::llround(std::abs(position) * bits_per_bin));
  return std::copysign(size - smallest, position);
}

}  // namespace flamebrush::statistics
