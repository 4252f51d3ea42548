#include "chemistry/kernels/thermo.hpp"

#include <cmath>
#include <numbers>

#include "core/units.hpp"

namespace flamebrush::chemistry {
namespace {

/// The curve of `of_cp` cp/R + `of_h` h/RT + `of_s` s/R.
Curve combine(const NasaPolynomials& nasa, double of_cp, double of_h, double of_s) {
  Curve curve;
  for (const auto& [above, a] : nasa.ranges) {
    Curve::Piece piece{above};
    piece.powers[0] = (of_cp + of_h) * a[2] + of_s * a[8];
    for (int n = 1; n < 5; ++n) piece.powers[n] = (of_cp + of_h / (n + 1) + of_s / n) * a[n + 2];
    piece.log = of_s * a[2];
    piece.inverse = (of_cp - of_s) * a[1] + of_h * a[7];
    piece.inverse_square = (of_cp - of_h - of_s / 2) * a[0];
    piece.log_inverse = of_h * a[1];
    curve.pieces.push_back(piece);
  }
  return curve;
}

}  // namespace

double Curve::operator()(double temperature) const {
  const Piece* piece = &pieces.back();
  while (piece != pieces.data() && temperature <= piece->above) --piece;
  double sum = 0;
  for (int n = 4; n >= 0; --n) sum = sum * temperature + piece->powers[n];
  return sum + (piece->log + piece->log_inverse / temperature) * std::log(temperature) +
         (piece->inverse + piece->inverse_square / temperature) / temperature;
}

Curve heat_capacity_curve(const NasaPolynomials& nasa, double factor) { return combine(nasa, factor, 0, 0); }
Curve enthalpy_curve(const NasaPolynomials& nasa, double factor) { return combine(nasa, 0, factor, 0); }
Curve entropy_curve(const NasaPolynomials& nasa, double factor) { return combine(nasa, 0, 0, factor); }

Curve gibbs_curve(const NasaPolynomials& nasa) {
  Curve curve = combine(nasa, 0, std::numbers::log2e, -std::numbers::log2e);
  for (Curve::Piece& piece : curve.pieces) {
    piece.log += std::numbers::log2e;
    piece.powers[0] += std::log2(gas_constant / standard_pressure);
  }
  return curve;
}

void Thermodynamics::add(const NasaPolynomials& nasa, double molar_mass) {
  heat_capacity.push_back(heat_capacity_curve(nasa, gas_constant / molar_mass));
  enthalpy.push_back(enthalpy_curve(nasa, gas_constant / molar_mass));
  entropy.push_back(entropy_curve(nasa, gas_constant / molar_mass));
}

}  // namespace flamebrush::chemistry
