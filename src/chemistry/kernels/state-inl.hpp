// The state of a pack of cells, as every kernel reads it. Highway includes this file once for each
// instruction set.
#if defined(FLAMEBRUSH_CHEMISTRY_STATE) == defined(HWY_TARGET_TOGGLE)
#ifdef FLAMEBRUSH_CHEMISTRY_STATE
#undef FLAMEBRUSH_CHEMISTRY_STATE
#else
#define FLAMEBRUSH_CHEMISTRY_STATE
#endif

#include "chemistry/kernels/pack-inl.hpp"
#include "chemistry/kernels/thermo.hpp"

HWY_BEFORE_NAMESPACE();
namespace flamebrush::chemistry::HWY_NAMESPACE {

/// Zero where `value` is finite and above zero, NaN elsewhere: a flaw, to be added to every result.
template <int n>
HWY_INLINE Pack<n> flaw_unless_positive(const Pack<n>& value) {
  return value.if_above(0.0, value * 0.0, not_a_number);
}

/// A temperature and its functions. Cells without a physical one compute with a stand-in, and get a flaw.
template <int n>
struct Temperature {
  Pack<n> flaw;
  Pack<n> value;
  Pack<n> inverse;
  Pack<n> log;
  double lowest;
  double highest;

  // The bounds keep the powers of T finite.
  explicit Temperature(const Pack<n>& given)
      : flaw(flaw_unless_positive(given - 1e-100) + flaw_unless_positive(1e6 - given)) {
    value = flaw.if_above(-1.0, given, 1000.0);
    inverse = 1.0 / value;
    log = value.log2() * std::numbers::ln2;
    lowest = value.lowest();
    highest = value.highest();
  }

  HWY_INLINE Pack<n> evaluate(const Curve::Piece& piece) const {
    const auto& c = piece.powers;
    Pack<n> sum = value.times_plus(c[4], c[3]).times_plus(value, c[2]).times_plus(value, c[1]);
    sum = sum.times_plus(value, inverse.times_plus(piece.inverse, log.times_plus(piece.log, c[0])));
    if (piece.inverse_square == 0 && piece.log_inverse == 0) return sum;
    return inverse.times_plus(piece.inverse_square, log * piece.log_inverse).times_plus(inverse, sum);
  }

  /// Evaluates only the pieces that some cell falls in.
  HWY_INLINE Pack<n> evaluate(const Curve& curve) const {
    const Curve::Piece* piece = curve.pieces.data();
    const Curve::Piece* const last = &curve.pieces.back();
    while (piece != last && piece[1].above < lowest) ++piece;
    Pack<n> result = evaluate(*piece);
    while (piece != last && (++piece)->above < highest)
      result = value.if_above(piece->above, evaluate(*piece), result);
    return result;
  }
};

/// Puts the concentrations rho max(Y, 0)/W [mol/m^3] in the first rows and returns their sum.
/// Adds to `flaw` where the density or the composition is not physical.
template <int n>
HWY_INLINE Pack<n> read_concentrations(const StateBatch& state,
                                       const std::vector<double>& inverse_molar_masses, Cells<n> cells,
                                       PackRows<n> rows, Pack<n>& flaw) {
  const Pack<n> density = cells.read(state.density);
  Pack<n> total = 0.0;
  Pack<n> not_finite = 0.0;
  for (std::size_t k = 0; k < inverse_molar_masses.size(); ++k) {
    const Pack<n> mass_fraction = cells.read(state.mass_fractions[k]);
    const Pack<n> concentration = mass_fraction.at_least(0.0) * density * inverse_molar_masses[k];
    rows.set(k, concentration);
    total = total + concentration;
    not_finite = mass_fraction.times_plus(0.0, not_finite);
  }
  flaw = flaw + flaw_unless_positive(total + not_finite);
  return total;
}

}  // namespace flamebrush::chemistry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
