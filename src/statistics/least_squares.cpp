#include "statistics/least_squares.hpp"

#include <Eigen/Cholesky>

namespace flamebrush::statistics {

std::vector<double> least_squares(const Scatter& scatter, std::size_t n) {
  const auto size = static_cast<Eigen::Index>(n);
  // The normal equations of variables of norm 1, whose pivots say how independent those are.
  std::vector<double> norms;
  for (std::size_t i = 0; i < n; ++i) norms.push_back(std::sqrt(scatter.raw_product(i, i)));
  Eigen::MatrixXd products(size, size);
  Eigen::VectorXd right(size);
  for (Eigen::Index i = 0; i < size; ++i) {
    if (!(norms[i] > 0)) return {};
    for (Eigen::Index j = 0; j < size; ++j) products(i, j) = scatter.raw_product(i, j) / norms[i] / norms[j];
    right[i] = scatter.raw_product(i, n) / norms[i];
  }
  const Eigen::LDLT<Eigen::MatrixXd> factored(products);
  if (!(factored.vectorD().minCoeff() > 1e-10)) return {};
  const Eigen::VectorXd solution = factored.solve(right);
  std::vector<double> factors;
  for (Eigen::Index i = 0; i < size; ++i) factors.push_back(solution[i] / norms[i]);
  return factors;
}

}  // namespace flamebrush::statistics
