#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace flamebrush::numerics {

/// An axis, with equal buckets that narrow the search for an interval.
struct LookupAxis {
  LookupAxis(std::vector<double> values, std::int64_t n_inner);

  std::vector<double> points;  ///< At least two: a single one is given a partner.
  double high;
  double buckets_per_unit;
  std::vector<std::int64_t> first_interval;  ///< By bucket: none before it reaches into the bucket.
  std::int64_t stride;                       ///< In a table.
};

/// Multilinear interpolation in tables that share one to four rectilinear axes. Threads may share one.
/// Coordinates beyond an axis are clamped to its ends, and a NaN coordinate gives NaN.
class Lookup {
 public:
  static constexpr std::size_t max_axes = 4;

  /// Each axis increases strictly, and may have a single point. Each table has the last axis fastest.
  Lookup(const std::vector<std::vector<double>>& axes, std::vector<std::vector<double>> tables);

  std::size_t n_tables() const { return tables_.size(); }
  /// Equal, from run to run, for equal axes and tables.
  std::uint64_t digest() const { return digest_; }

  /// Takes an array of `size` coordinates for each axis, and fills one for each table that is not null.
  void evaluate(std::size_t size, const double* const* coordinates, double* const* outputs) const;

 private:
  std::vector<LookupAxis> axes_;
  std::vector<std::vector<double>> tables_;
  std::uint64_t digest_ = 0;
};

}  // namespace flamebrush::numerics
