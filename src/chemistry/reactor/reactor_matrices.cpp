#include "chemistry/reactor/reactor_matrices.hpp"

#include <algorithm>
#include <cassert>
#include <memory>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "chemistry/reactor/reactor_matrices.cpp"
#include <hwy/foreach_target.h>
// Highway's header comes after foreach_target.h, which includes this file once for each instruction set.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace flamebrush::chemistry::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using MatrixLanes = hn::CappedTag<double, 8>;

/// Factors one vector of matrices, stored as [row][column][lane]. The diagonal ends up as 1 / pivot.
void factor_lanes(std::size_t n, double* matrix) {
  const MatrixLanes d;
  const std::size_t lanes = hn::Lanes(d);
  const std::size_t row_size = n * lanes;
  for (std::size_t i = 0; i < n; ++i) {
    double* row = matrix + i * row_size;
    // Takes row k out of this one as far as column `end`, and returns the multiplier.
    const auto eliminate = [&](std::size_t k, std::size_t end) HWY_ATTR {
      const double* above = matrix + k * row_size;
      const auto multiplier = hn::Load(d, row + k * lanes) * hn::Load(d, above + k * lanes);
      hn::Store(multiplier, d, row + k * lanes);
      for (std::size_t j = (k + 1) * lanes; j < end * lanes; j += lanes) {
        hn::Store(hn::NegMulAdd(multiplier, hn::Load(d, above + j), hn::Load(d, row + j)), d, row + j);
      }
      return multiplier;
    };
    std::size_t k = 0;
    for (; k + 4 <= i; k += 4) {  // Four rows at a time, to save stores.
      const auto m0 = eliminate(k, k + 4);
      const auto m1 = eliminate(k + 1, k + 4);
      const auto m2 = eliminate(k + 2, k + 4);
      const auto m3 = eliminate(k + 3, k + 4);
      const double* above = matrix + k * row_size;
      for (std::size_t j = (k + 4) * lanes; j < row_size; j += lanes) {
        auto value = hn::NegMulAdd(m0, hn::Load(d, above + j), hn::Load(d, row + j));
        value = hn::NegMulAdd(m1, hn::Load(d, above + row_size + j), value);
        value = hn::NegMulAdd(m2, hn::Load(d, above + 2 * row_size + j), value);
        hn::Store(hn::NegMulAdd(m3, hn::Load(d, above + 3 * row_size + j), value), d, row + j);
      }
    }
    for (; k < i; ++k) eliminate(k, n);
    hn::Store(hn::Set(d, 1) / hn::Load(d, row + i * lanes), d, row + i * lanes);
  }
}

void factor_matrices(std::size_t n, std::size_t count, const double* const* jacobians, const double* shifts,
                     double* factors) {
  constexpr std::size_t lanes = hn::MaxLanes(MatrixLanes());
  for (std::size_t first = 0; first < count; first += lanes) {
    double* HWY_RESTRICT matrix = factors + first * n * n;
    const double* sources[lanes];
    // Spare lanes repeat the last matrix.
    for (std::size_t lane = 0; lane < lanes; ++lane)
      sources[lane] = jacobians[std::min(first + lane, count - 1)];
    for (std::size_t entry = 0; entry < n * n; ++entry) {
#pragma GCC unroll 8
      for (std::size_t lane = 0; lane < lanes; ++lane) matrix[entry * lanes + lane] = -sources[lane][entry];
    }
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const double shift = shifts[std::min(first + lane, count - 1)];
      for (std::size_t i = 0; i < n; ++i) matrix[(i * n + i) * lanes + lane] += shift;
    }
    factor_lanes(n, matrix);
  }
}

void solve_matrices(std::size_t n, std::size_t count, const double* factors, std::size_t stride,
                    double* sides) {
  const MatrixLanes d;
  const std::size_t lanes = hn::Lanes(d);
  for (std::size_t first = 0; first < count; first += lanes) {
    const double* matrix = factors + first * n * n;
    double* x = sides + first;
    const auto entry = [&](std::size_t i, std::size_t j)
                           HWY_ATTR { return hn::Load(d, matrix + (i * n + j) * lanes); };
    const auto known = [&](std::size_t j) HWY_ATTR { return hn::LoadU(d, x + j * stride); };
    // Each sum takes the newest unknown last, so that successive rows overlap in the processor.
    for (std::size_t i = 1; i < n; ++i) {
      auto sum = known(i);
      for (std::size_t j = 0; j < i; ++j) sum = hn::NegMulAdd(entry(i, j), known(j), sum);
      hn::StoreU(sum, d, x + i * stride);
    }
    for (std::size_t i = n; i-- > 0;) {
      auto sum = known(i);
      for (std::size_t j = n - 1; j > i; --j) sum = hn::NegMulAdd(entry(i, j), known(j), sum);
      hn::StoreU(sum * entry(i, i), d, x + i * stride);
    }
  }
}

}  // namespace flamebrush::chemistry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flamebrush::chemistry {

HWY_EXPORT(factor_matrices);
HWY_EXPORT(solve_matrices);

constexpr std::size_t widest_vector = 8;

ReactorMatrices::ReactorMatrices(std::size_t order, std::size_t capacity)
    : order_(order), capacity_(capacity), memory_(order * order * capacity + widest_vector) {
  assert(capacity % widest_vector == 0);
}

double* ReactorMatrices::factors() {
  void* start = memory_.data();
  std::size_t room = memory_.size() * sizeof(double);
  return static_cast<double*>(std::align(widest_vector * sizeof(double), sizeof(double), start, room));
}

void ReactorMatrices::factor(std::size_t count, const double* const* jacobians, const double* shifts) {
  HWY_DYNAMIC_DISPATCH(factor_matrices)(order_, count, jacobians, shifts, factors());
}

void ReactorMatrices::solve(std::size_t count, double* sides) {
  HWY_DYNAMIC_DISPATCH(solve_matrices)(order_, count, factors(), capacity_, sides);
}

}  // namespace flamebrush::chemistry
#endif
