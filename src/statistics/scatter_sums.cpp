#include "statistics/scatter_sums.hpp"

#include <algorithm>
#include <vector>

#include "statistics/sums.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "statistics/scatter_sums.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace flamebrush::statistics::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<double> tag;
constexpr std::size_t n_lanes = hn::MaxLanes(tag);
/// Blocks of 3 by 3 sums, with their operands, fill the registers.
constexpr std::size_t block = 3;

/// The samples that are centred at once, which keeps them in the first-level cache.
constexpr std::size_t chunk = 128;
constexpr std::size_t row_size = chunk + 8;  ///< Staggered in the cache.

struct alignas(64) Row {
  double values[row_size];
};
struct alignas(64) BlockSums {
  double lanes[block][block][n_lanes];
};

HWY_INLINE void add_block(std::size_t size, const Row* weighted, const Row* plain, BlockSums& totals) {
  hn::Vec<decltype(tag)> sums[block * block];
#pragma GCC unroll 9
  for (std::size_t i = 0; i < block * block; ++i) sums[i] = hn::Load(tag, totals.lanes[i / block][i % block]);
  for (std::size_t at = 0; at < size; at += n_lanes) {
#pragma GCC unroll 9
    for (std::size_t i = 0; i < block * block; ++i) {
      sums[i] = hn::MulAdd(hn::Load(tag, weighted[i / block].values + at),
                           hn::Load(tag, plain[i % block].values + at), sums[i]);
    }
  }
#pragma GCC unroll 9
  for (std::size_t i = 0; i < block * block; ++i) hn::Store(sums[i], tag, totals.lanes[i / block][i % block]);
}

/// Fills the rows, with zeros up to a whole vector.
HWY_INLINE void centre(std::size_t size, const double* HWY_RESTRICT weights,
                       const double* HWY_RESTRICT values, double mean, double* HWY_RESTRICT weighted,
                       double* HWY_RESTRICT plain) {
  for (std::size_t at = 0; at < size; ++at) {
    plain[at] = values[at] - mean;
    weighted[at] = weights[at] * plain[at];
  }
  for (std::size_t at = size; at % n_lanes != 0; ++at) weighted[at] = plain[at] = 0;
}

void centred_products(std::size_t size, const double* weights, std::span<const double* const> variables,
                      const double* means, double* products) {
  const std::size_t n = variables.size();
  const std::size_t n_blocks = (n + block - 1) / block;
  thread_local std::vector<Row> rows;
  thread_local std::vector<BlockSums> sums;
  rows.resize(std::max(rows.size(), 2 * n_blocks * block));
  sums.assign(n_blocks * (n_blocks + 1) / 2, {});
  Row* weighted = rows.data();
  Row* plain = weighted + n_blocks * block;
  for (std::size_t i = n; i % block != 0; ++i) weighted[i] = plain[i] = {};

  for (std::size_t first = 0; first < size; first += chunk) {
    const std::size_t count = std::min(chunk, size - first);
    for (std::size_t i = 0; i < n; ++i)
      centre(count, weights + first, variables[i] + first, means[i], weighted[i].values, plain[i].values);
    BlockSums* totals = sums.data();
    for (std::size_t i = 0; i < n; i += block) {
      for (std::size_t j = 0; j <= i; j += block) add_block(count, weighted + i, plain + j, *totals++);
    }
  }
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      const BlockSums& totals = sums[i / block * (i / block + 1) / 2 + j / block];
      *products++ = hn::GetLane(hn::SumOfLanes(tag, hn::Load(tag, totals.lanes[i % block][j % block])));
    }
  }
}

}  // namespace flamebrush::statistics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flamebrush::statistics {

HWY_EXPORT(centred_products);

double scatter_sums(std::size_t size, const double* weights, std::span<const double* const> variables,
                    double* means, double* products) {
  double weight = 0;
  for (std::size_t i = 0; i < variables.size(); ++i) {
    const FirstSums sums = first_sums(size, weights, variables[i]);
    means[i] = sums.mean;
    weight = sums.weight;
  }
  HWY_DYNAMIC_DISPATCH(centred_products)(size, weights, variables, means, products);
  return weight;
}

}  // namespace flamebrush::statistics
#endif
