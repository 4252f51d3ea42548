#include "flamelet/numerics/block_tridiagonal.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cassert>

namespace flamebrush::flamelet {

BlockTridiagonal::BlockTridiagonal(std::size_t n_points, std::size_t order)
    : n_points_(n_points),
      order_(order),
      entries_(3 * n_points * order * order),
      row_scales_(n_points * order),
      row_order_(n_points * order) {}

// Each diagonal block becomes the LU factors of its Schur complement S, and each upper block U becomes S^-1
// U.
void BlockTridiagonal::factor() {
  const auto n = static_cast<Eigen::Index>(order_);
  const auto block = [&](std::size_t point, std::size_t neighbour) {
    return Eigen::Map<Eigen::MatrixXd>(&(*this)(point, neighbour, 0, 0), n, n);
  };
  Eigen::MatrixXd work(n, n);
  Eigen::PartialPivLU<Eigen::MatrixXd> lu(n);
  for (std::size_t i = 0; i < n_points_; ++i) {
    work = block(i, i);
    if (i > 0) work.noalias() -= block(i, i - 1) * block(i - 1, i);
    // Equations differ in size by many orders, which would mislead the choice of pivots.
    Eigen::Map<Eigen::VectorXd> scales(&row_scales_[i * order_], n);
    scales = work.cwiseAbs().rowwise().maxCoeff().cwiseInverse();
    work = scales.asDiagonal() * work;
    lu.compute(work);
    block(i, i) = lu.matrixLU();
    std::copy_n(lu.permutationP().indices().data(), order_, &row_order_[i * order_]);
    work = scales.asDiagonal() * block(i, i + 1);
    block(i, i + 1) = lu.solve(work);
  }
}

void BlockTridiagonal::solve(std::span<double> values) const {
  assert(values.size() == n_points_ * order_);
  const auto n = static_cast<Eigen::Index>(order_);
  const auto block = [&](std::size_t point, std::size_t neighbour) {
    return Eigen::Map<const Eigen::MatrixXd>(&entries_[(2 * point + neighbour + 1) * order_ * order_], n, n);
  };
  const auto part = [&](std::size_t point) {
    return Eigen::Map<Eigen::VectorXd>(&values[point * order_], n);
  };
  Eigen::VectorXd work(n);
  for (std::size_t i = 0; i < n_points_; ++i) {
    if (i > 0) part(i).noalias() -= block(i, i - 1) * part(i - 1);
    for (std::size_t row = i * order_; row < (i + 1) * order_; ++row) {
      work[row_order_[row]] = row_scales_[row] * values[row];
    }
    block(i, i).triangularView<Eigen::UnitLower>().solveInPlace(work);
    block(i, i).triangularView<Eigen::Upper>().solveInPlace(work);
    part(i) = work;
  }
  for (std::size_t i = n_points_ - 1; i-- > 0;) part(i).noalias() -= block(i, i + 1) * part(i + 1);
}

}  // namespace flamebrush::flamelet
