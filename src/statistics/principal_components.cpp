#include "statistics/principal_components.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>

namespace flamebrush::statistics {

PrincipalComponents::PrincipalComponents(const Scatter& scatter, const std::vector<double>& scales) {
  std::vector<std::size_t> kept;
  for (std::size_t i = 0; i < scales.size(); ++i) {
    if (scales[i] != 0) kept.push_back(i);
  }
  const auto n = static_cast<Eigen::Index>(kept.size());
  if (n == 0) return;
  Eigen::MatrixXd covariance(n, n);
  for (Eigen::Index i = 0; i < n; ++i) {
    for (Eigen::Index j = 0; j < n; ++j)
      covariance(i, j) =
          scatter.product(kept[i], kept[j]) / scatter.weight() / scales[kept[i]] / scales[kept[j]];
  }
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(covariance);
  for (Eigen::Index component = n; component-- > 0;) {
    eigenvalues.push_back(std::max(solver.eigenvalues()[component], 0.0));
    const auto vector = solver.eigenvectors().col(component);
    // Loadings that tie but for rounding, as those of two standardised variables do, must not decide the
    // sign.
    const double largest = vector.cwiseAbs().maxCoeff();
    Eigen::Index leading = 0;
    while (std::abs(vector[leading]) < (1 - 1e-9) * largest) ++leading;
    std::vector<double>& row = loadings.emplace_back(scales.size());
    for (Eigen::Index i = 0; i < n; ++i) row[kept[i]] = vector[leading] < 0 ? -vector[i] : vector[i];
  }
}

}  // namespace flamebrush::statistics
