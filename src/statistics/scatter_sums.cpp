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

void add_block(std::size_t size, const double* weights, const double* rows, const double* columns,
               double (&totals)[block][block]) {
  hn::Vec<decltype(tag)> sums[block][block];
  for (auto& row : sums) std::fill_n(row, block, hn::Zero(tag));
  for (std::size_t at = 0; at < size; at += n_lanes) {
    const auto weight = hn::LoadU(tag, weights + at);
#pragma GCC unroll 3
    for (std::size_t i = 0; i < block; ++i) {
      const auto weighted = hn::Mul(weight, hn::LoadU(tag, rows + i * size + at));
#pragma GCC unroll 3
      for (std::size_t j = 0; j < block; ++j)
        sums[i][j] = hn::MulAdd(weighted, hn::LoadU(tag, columns + j * size + at), sums[i][j]);
    }
  }
  for (std::size_t i = 0; i < block; ++i) {
    for (std::size_t j = 0; j < block; ++j) totals[i][j] = hn::GetLane(hn::SumOfLanes(tag, sums[i][j]));
  }
}

void centred_products(std::size_t size, const double* weights, std::span<const double* const> variables,
                      const double* means, double* products) {
  // The weights and the centred variables, padded with zeros to whole vectors and blocks.
  const std::size_t n = variables.size();
  const std::size_t padded = (size + n_lanes - 1) / n_lanes * n_lanes;
  const std::size_t n_rows = (n + block - 1) / block * block;
  thread_local std::vector<double> work;
  work.resize(std::max(work.size(), (n_rows + 1) * padded));
  for (std::size_t i = 0; i <= n_rows; ++i) {
    double* HWY_RESTRICT row = &work[i * padded];
    std::fill(row + (i < n || i == n_rows ? size : 0), row + padded, 0.0);
    if (i >= n) continue;
    const double* HWY_RESTRICT values = variables[i];
    const double mean = means[i];
    for (std::size_t at = 0; at < size; ++at) row[at] = values[at] - mean;
  }
  double* padded_weights = &work[n_rows * padded];
  std::copy_n(weights, size, padded_weights);

  for (std::size_t row = 0; row < n; row += block) {
    for (std::size_t column = 0; column <= row; column += block) {
      double totals[block][block];
      add_block(padded, padded_weights, &work[row * padded], &work[column * padded], totals);
      for (std::size_t i = row; i < std::min(row + block, n); ++i) {
        for (std::size_t j = column; j < std::min(column + block, i + 1); ++j)
          products[i * (i + 1) / 2 + j] = totals[i - row][j - column];
      }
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
