#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace flamebrush::numerics {

/// Multilinear interpolation in tables that share one to four rectilinear axes. Threads may share one.
/// Coordinates beyond an axis are clamped to its ends, and a NaN coordinate gives NaN.
class Lookup {
 public:
  static constexpr std::size_t max_axes = 4;

  /// Each axis increases strictly, and may have a single point. Each table has the last axis fastest.
  Lookup(std::vector<std::vector<double>> axes, std::vector<std::vector<double>> tables);

  std::size_t n_axes() const { return axes_.size(); }
  std::size_t n_tables() const { return tables_.size(); }
  /// Equal, from run to run, for equal axes and tables.
  std::uint64_t digest() const { return digest_; }

  /// Takes an array of `size` coordinates for each axis, and fills one for each table that is not null.
  void evaluate(std::size_t size, const double* const* coordinates, double* const* outputs) const;

 private:
  /// An axis, with equal buckets that narrow the search for an interval.
  struct Points {
    explicit Points(std::vector<double> points);
    std::size_t bucket_of(double x) const;
    /// The interval that holds x, and the share of it that lies below x.
    std::pair<std::size_t, double> locate(double x) const;

    std::vector<double> values;
    double buckets_per_unit = 0;
    std::vector<std::size_t> n_before;  ///< By bucket, the points in earlier buckets.
    std::size_t stride = 1;             ///< In a table.
  };

  template <std::size_t n>
  void evaluate_in(std::size_t size, const double* const* coordinates, double* const* outputs) const;

  std::vector<Points> axes_;
  std::vector<std::vector<double>> tables_;
  std::uint64_t digest_ = 0;
};

}  // namespace flamebrush::numerics
