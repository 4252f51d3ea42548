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
  Lookup(const std::vector<std::vector<double>>& axes, std::vector<std::vector<double>> tables);

  std::size_t n_axes() const { return axes_.size(); }
  std::size_t n_tables() const { return tables_.size(); }
  /// Equal, from run to run, for equal axes and tables.
  std::uint64_t digest() const { return digest_; }

  /// Takes an array of `size` coordinates for each axis, and fills one for each table that is not null.
  void evaluate(std::size_t size, const double* const* coordinates, double* const* outputs) const;

 private:
  /// An axis, with equal buckets that narrow the search for an interval.
  struct Points {
    Points(const std::vector<double>& points, std::size_t n_inner);
    std::int32_t bucket_of(double x) const;
    /// For up to a batch of coordinates, adds the offset of each one's interval to `firsts`, and gives the
    /// share of that interval which lies below it.
    void locate(std::size_t count, const double* coordinates, std::size_t* firsts, double* shares) const;

    struct Interval {
      double begin, width;
      double end;          ///< Infinite in the last one.
      std::size_t offset;  ///< In a table.
    };
    double low, high;
    double buckets_per_unit = 0;
    std::vector<Interval> intervals;
    std::vector<std::uint32_t> first_interval;  ///< That reaches into each bucket.
    std::size_t stride = 0;                     ///< In a table.
  };

  template <std::size_t n>
  void evaluate_in(std::size_t size, const double* const* coordinates, double* const* outputs) const;

  std::vector<Points> axes_;
  std::vector<std::vector<double>> tables_;
  std::uint64_t digest_ = 0;
};

}  // namespace flamebrush::numerics
