#include "chemistry/kernels/polynomial_fit.hpp"

#include <cassert>

namespace flamebrush::chemistry {

// Forsythe's method: a sum of polynomials that are orthogonal on the points, so nothing ill-conditioned is
// solved.
std::vector<double> fit_polynomial(std::span<const double> x, std::span<const double> y,
                                   std::span<const double> scale, int degree) {
  assert(x.size() == y.size() && x.size() == scale.size());
  struct Basis {
    std::vector<double> values;  // At the points, over their scales.
    std::vector<double> coefficients;
    double norm = 1;
  };
  Basis before{std::vector<double>(x.size()), std::vector<double>(degree + 2)};
  Basis basis = before;
  basis.coefficients[0] = 1;
  std::vector<double> residual(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    basis.values[i] = 1 / scale[i];
    residual[i] = y[i] * basis.values[i];
  }
  std::vector<double> fit(degree + 1);
  for (int order = 0; order <= degree; ++order) {
    double projection = 0;
    double moment = 0;
    basis.norm = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      basis.norm += basis.values[i] * basis.values[i];
      moment += basis.values[i] * basis.values[i] * x[i];
      projection += basis.values[i] * residual[i];
    }
    const double share = projection / basis.norm;
    const double centre = moment / basis.norm;
    const double decline = basis.norm / before.norm;
    for (std::size_t i = 0; i < x.size(); ++i) {
      residual[i] -= share * basis.values[i];
      before.values[i] = (x[i] - centre) * basis.values[i] - decline * before.values[i];
    }
    for (int n = 0; n <= order; ++n) fit[n] += share * basis.coefficients[n];
    for (int n = 0; n <= order + 1; ++n) {
      before.coefficients[n] = (n > 0 ? basis.coefficients[n - 1] : 0) - centre * basis.coefficients[n] -
                               decline * before.coefficients[n];
    }
    std::swap(basis, before);
  }
  return fit;
}

}  // namespace flamebrush::chemistry
