#include "graph/operations.hpp"

#include <cmath>

#include "numerics/stencil.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "graph/operations.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// Plain loops, which the compiler vectorises for each target.
HWY_BEFORE_NAMESPACE();
namespace flamebrush::graph::HWY_NAMESPACE {

HWY_INLINE double unless_nan(double a, double b, double result) {
  return std::isunordered(a, b) ? NAN : result;
}

void apply(Operation operation, std::size_t size, const double* const* operands, double* HWY_RESTRICT out) {
  const auto unary = [&](auto function) HWY_ATTR {
    const double* a = operands[0];
    for (std::size_t i = 0; i < size; ++i) out[i] = function(a[i]);
  };
  const auto binary = [&](auto function) HWY_ATTR {
    const double* a = operands[0];
    const double* b = operands[1];
    for (std::size_t i = 0; i < size; ++i) out[i] = function(a[i], b[i]);
  };
  using Unary = double (*)(double);
  using Binary = double (*)(double, double);
  switch (operation) {
    case Operation::negate:
      return unary([](double a) { return -a; });
    case Operation::abs:
      return unary([](double a) { return std::abs(a); });
    case Operation::sqrt:
      return unary([](double a) { return std::sqrt(a); });
    case Operation::exp:
      return unary(Unary{std::exp});
    case Operation::log:
      return unary(Unary{std::log});
    case Operation::log10:
      return unary(Unary{std::log10});
    case Operation::sin:
      return unary(Unary{std::sin});
    case Operation::cos:
      return unary(Unary{std::cos});
    case Operation::tan:
      return unary(Unary{std::tan});
    case Operation::asin:
      return unary(Unary{std::asin});
    case Operation::acos:
      return unary(Unary{std::acos});
    case Operation::atan:
      return unary(Unary{std::atan});
    case Operation::sinh:
      return unary(Unary{std::sinh});
    case Operation::cosh:
      return unary(Unary{std::cosh});
    case Operation::tanh:
      return unary(Unary{std::tanh});
    case Operation::erf:
      return unary(Unary{std::erf});
    case Operation::sign:
      return unary([](double a) { return a > 0 ? 1 : (a < 0 ? -1 : a); });
    case Operation::floor:
      return unary([](double a) { return std::floor(a); });
    case Operation::is_finite:
      return unary([](double a) { return std::isfinite(a) ? 1.0 : 0.0; });
    case Operation::logical_not:
      return unary([](double a) { return unless_nan(a, a, a == 0 ? 1.0 : 0.0); });
    case Operation::add:
      return binary([](double a, double b) { return a + b; });
    case Operation::subtract:
      return binary([](double a, double b) { return a - b; });
    case Operation::multiply:
      return binary([](double a, double b) { return a * b; });
    case Operation::divide:
      return binary([](double a, double b) { return a / b; });
    case Operation::power:
      return binary(Binary{std::pow});
    case Operation::min:
      return binary([](double a, double b) { return unless_nan(a, b, a < b ? a : b); });
    case Operation::max:
      return binary([](double a, double b) { return unless_nan(a, b, a > b ? a : b); });
    case Operation::atan2:
      return binary(Binary{std::atan2});
    case Operation::less:
      return binary([](double a, double b) { return unless_nan(a, b, a < b ? 1.0 : 0.0); });
    case Operation::less_equal:
      return binary([](double a, double b) { return unless_nan(a, b, a <= b ? 1.0 : 0.0); });
    case Operation::equal:
      return binary([](double a, double b) { return unless_nan(a, b, a == b ? 1.0 : 0.0); });
    case Operation::logical_and:
      return binary([](double a, double b) { return (a == 0) | (b == 0) ? 0 : unless_nan(a, b, 1); });
    case Operation::logical_or:
      return binary(
          [](double a, double b) { return (std::abs(a) > 0) | (std::abs(b) > 0) ? 1 : unless_nan(a, b, 0); });
    case Operation::weigh:
      return binary([](double a, double b) { return a > 0 ? a * b : 0; });
    case Operation::mark_gap:
      return binary([](double a, double b) { return a > 0 ? b : numerics::gap_mark; });
    case Operation::where: {
      const double* condition = operands[0];
      const double* a = operands[1];
      const double* b = operands[2];
      for (std::size_t i = 0; i < size; ++i) {
        const double if_true = a[i];
        const double if_false = b[i];
        out[i] = unless_nan(condition[i], condition[i], condition[i] != 0 ? if_true : if_false);
      }
    }
  }
}

}  // namespace flamebrush::graph::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flamebrush::graph {

HWY_EXPORT(apply);

void apply(Operation operation, std::size_t size, const double* const* operands, double* out) {
  HWY_DYNAMIC_DISPATCH(apply)(operation, size, operands, out);
}

}  // namespace flamebrush::graph
#endif
