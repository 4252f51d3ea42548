#pragma once

#include <cstdint>

#include "core/heap.hpp"
#include "statistics/accumulator.hpp"
#include "statistics/sums.hpp"

namespace flamebrush::statistics {

/// Equal bins of one condition, or of its logarithm. The top edge belongs to the last bin.
struct Bins {
  double low = 0;
  double high = 1;
  std::int32_t count = 1;
  bool logarithmic = false;
  /// Values this share of a bin beyond the ends count as inside. It follows from the precision of what is
  /// binned, and so is no part of a signature.
  double slack = 0;

  /// One bin for each of the whole numbers 0, ..., n - 1.
  static Bins of_indices(std::int64_t n) {
    return {-0.5, static_cast<double>(n) - 0.5, static_cast<std::int32_t>(n)};
  }

  /// Edge 0 is `low`, and edge `count` is `high`.
  double edge(double i) const;
  /// The arithmetic or geometric middle of a bin.
  double centre(std::int32_t bin) const { return edge(bin + 0.5); }
  double width(std::int32_t bin) const { return edge(bin + 1) - edge(bin); }
};

/// The samples that reached no bin.
struct Rejected {
  double out_of_range = 0;
  double non_finite = 0;  ///< In a condition.
  double bad_weight = 0;  ///< Negative or not finite.

  static constexpr std::size_t size = 3;
};

/// The joint bins of any number of conditions, numbered with the last condition fastest. No conditions make
/// one bin.
class Binning {
 public:
  Binning() = default;
  explicit Binning(std::vector<Bins> conditions);

  const std::vector<Bins>& conditions() const { return conditions_; }
  std::size_t n_bins() const { return n_bins_; }
  /// Each condition's own bin in a joint bin.
  std::vector<std::int32_t> split(std::size_t bin) const;
  std::string signature() const;

  /// Finds each sample's bin from the weight and the conditions, which follow it in the columns.
  /// Samples of no bin get a negative one, and those with a weight are counted in `rejected`.
  void locate(const Samples& samples, std::vector<std::int32_t>& bins, Rejected& rejected) const;

 private:
  std::vector<Bins> conditions_;
  std::size_t n_bins_ = 1;
};

/// An accumulator with one record of fixed size for each bin. Columns: weight, conditions, values.
class BinnedAccumulator : public Accumulator {
 public:
  void add(const Samples& samples) final;
  void merge(std::span<const double> other) final;
  std::span<const double> state() const final { return state_; }

  const Binning& binning() const { return binning_; }
  /// Whether no sample has reached a bin.
  bool is_empty() const;
  Rejected rejected() const { return {state_[0], state_[1], state_[2]}; }

 protected:
  /// Records start as zeros.
  BinnedAccumulator(Binning binning, std::size_t record_size);

  /// Adds the samples that have a bin; `values` are the columns after the conditions.
  virtual void add_located(std::span<const std::int32_t> bins, const double* weights,
                           const double* const* values) = 0;
  virtual void merge_record(double* record, const double* other) const = 0;

  double* record(std::size_t bin) { return &state_[Rejected::size + bin * record_size_]; }
  const double* record(std::size_t bin) const { return &state_[Rejected::size + bin * record_size_]; }

  /// Calls visit(bin, begin, end) for each run of neighbouring samples in one bin.
  template <class Visit>
  static void for_each_run(std::span<const std::int32_t> bins, const Visit& visit) {
    for (std::size_t begin = 0, end = 0; begin < bins.size(); begin = end) {
      end = begin + 1;
      if (end < bins.size() && bins[end] == bins[begin]) end += run_length(bins.size() - end, &bins[end]);
      if (bins[begin] >= 0) visit(static_cast<std::size_t>(bins[begin]), begin, end);
    }
  }
  /// Runs from this length on are summed in SIMD lanes and merged whole.
  static constexpr std::size_t long_run = 12;

 private:
  Binning binning_;
  std::size_t record_size_;
  std::vector<double, ZeroAllocator<double>> state_;  ///< So a prototype of many bins takes no memory.
  std::vector<std::int32_t> located_;
};

}  // namespace flamebrush::statistics
