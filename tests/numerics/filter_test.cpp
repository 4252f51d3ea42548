#include "numerics/filter.hpp"

#include <gtest/gtest.h>

#include "core/boxes.hpp"
#include "numerics/stencil.hpp"
#include "samples.hpp"

namespace flamebrush::numerics {
namespace {

using namespace samples;

void filter_field(const Grid& grid, FilterKernel kernel, const std::array<double, 3>& widths,
                  const Field& field) {
  Filter(grid, kernel, widths).apply(Partition::balanced({}, grid.box()), field, Index{1} << 24);
}

Line filtered(const Axis& axis, FilterKernel kernel, double width, Line values) {
  const Grid grid{{Axis(), axis, Axis()}};
  const Field field(grid.box());
  field.write({values.data(), grid.box()});
  filter_field(grid, kernel, {width, width, width}, field);
  field.read({values.data(), grid.box()});
  return values;
}

double transfer(FilterKernel kernel, double k, double width) {
  if (kernel == FilterKernel::gaussian) return std::exp(-k * k * width * width / 24);
  if (kernel == FilterKernel::box) return k == 0 ? 1 : std::sin(k * width / 2) / (k * width / 2);
  return k * width <= pi * (1 + 1e-12) ? 1 : 0;
}

class EveryFilter : public ::testing::TestWithParam<std::tuple<FilterKernel, Ends>> {
 protected:
  FilterKernel kernel = std::get<0>(GetParam());
  Ends ends = std::get<1>(GetParam());
  double lowest_wavenumber = ends == Ends::periodic ? 2 * pi : pi;
};
class EveryUniformFilter : public EveryFilter {};

const auto all_kernels = ::testing::Values(FilterKernel::gaussian, FilterKernel::box, FilterKernel::sharp);
INSTANTIATE_TEST_SUITE_P(, EveryFilter,
                         ::testing::Combine(all_kernels,
                                            ::testing::Values(Ends::periodic, Ends::open, Ends::stretched)));
INSTANTIATE_TEST_SUITE_P(, EveryUniformFilter,
                         ::testing::Combine(all_kernels, ::testing::Values(Ends::periodic, Ends::open)));

TEST_P(EveryUniformFilter, ScalesEachModeByItsTransferFunction) {
  for (const Index n : {2, 3, 4, 5, 8, 12, 20, 31, 64, 67, 120, 335}) {
    const Axis axis = unit_axis(n, ends);
    for (const double cells : {0.5, 2.0, 4.0, 8.0, 11.3, 40.0, 1e4}) {
      const double width = cells * axis.spacing();
      Line values(n);
      Line expected(n);
      for (Index mode = 0; mode <= (ends == Ends::periodic ? n / 2 : n - 1); ++mode) {
        const double k = lowest_wavenumber * static_cast<double>(mode);
        const double phase = ends == Ends::periodic ? 6 * noise(mode) : 0;
        const double amplitude = noise(mode, 1) / std::sqrt(n);
        const double gain = transfer(kernel, k, width);
        for (Index i = 0; i < n; ++i) {
          const double value = amplitude * std::cos(k * axis[i] + phase);
          values[i] += value;
          expected[i] += gain * value;
        }
      }
      EXPECT_LT(largest_gap(filtered(axis, kernel, width, values), expected), 1e-12) << n << " " << cells;
    }
  }
}

TEST_P(EveryFilter, KeepsAConstantExactly) {
  for (const Index n : {2, 7, 48, 101}) {
    for (const double width : {1e-3, 0.03, 0.2, 50.0}) {
      EXPECT_EQ(filtered(unit_axis(n, ends), kernel, width, Line(n, 101325.1)), Line(n, 101325.1));
    }
  }
}

TEST_P(EveryFilter, TreatsEveryLineOfAPaddedFieldAlike) {
  for (const Index3& shape : {Index3{12, 37, 20}, Index3{41, 19, 1}, Index3{1, 9, 3}, Index3{16, 1, 11}}) {
    const Grid grid{{unit_axis(shape[0], ends), unit_axis(shape[1], ends), unit_axis(shape[2], ends)}};
    const std::array widths{0.3, 0.22, 0.41};
    for (const Index pad : {0, 1}) {
      const Box box{{{{-pad, shape[0]}, {-pad, shape[1] + pad}, {0, shape[2] + pad}}}};
      const Field field = noise_field(box);
      const Field expected = noise_field(box);
      filter_field(grid, kernel, widths, field);
      for (int axis = 0; axis < 3; ++axis) {
        for_each_cell(grid.box().with(axis, {0, 1}), [&](Index i, Index j, Index k) {
          const Box cells = Box{{{{i, i + 1}, {j, j + 1}, {k, k + 1}}}}.with(axis, grid.box()[axis]);
          Line line(shape[axis]);
          expected.read({line.data(), cells});
          expected.write({filtered(grid[axis], kernel, widths[axis], line).data(), cells});
        });
      }
      for_each_cell(box, [&](Index i, Index j, Index k) {
        ASSERT_NEAR(field.view()(i, j, k), expected.view()(i, j, k), 1e-14);
      });
    }
  }
}

double integral(const Axis& axis, const Line& values) {
  double sum = 0;
  for (Index i = 0; i < axis.size(); ++i) sum += values[i] * axis.cell_width(i);
  return sum;
}

TEST_P(EveryFilter, KeepsTheIntegral) {
  const Axis axis = unit_axis(203, ends);
  const Line front = sampled(axis, [](double x) { return std::tanh(20 * (x - 0.3)); });
  for (const double width : {0.05, 0.3, 30.0}) {
    // Quadrature is second order, and keeps constants rather than integrals exactly.
    EXPECT_NEAR(integral(axis, filtered(axis, kernel, width, front)), integral(axis, front),
                ends == Ends::stretched ? 3e-5 : 1e-13);
  }
}

TEST_P(EveryFilter, ApproachesItsTransferFunctionAtSecondOrderOrBetter) {
  for (const double width : {0.13, 0.7, 2.3}) {
    for (const Index n : {50, 200}) {
      const Axis axis = unit_axis(n, ends);
      const double k = 2 * pi / axis.length();
      const auto mode = [&](double x) { return std::cos(k * (x - axis[0] + axis.cell_width(0) / 2)); };
      const Line expected = sampled(axis, [&](double x) { return transfer(kernel, k, width) * mode(x); });
      // What taking the field as constant in the widest cell can cost: in whole cells, and in the two cut
      // ones.
      const double bound = std::pow(axis.cell_width(0), 2) * (k * k / 24 + k / (4 * width));
      EXPECT_LT(largest_gap(filtered(axis, kernel, width, sampled(axis, mode)), expected), bound);
    }
  }
}

TEST_P(EveryFilter, GivesAPieceWithItsReachAsMarginTheResultOfTheWhole) {
  const Axis axis = unit_axis(300, ends);
  const double width = 9.0 / 300;
  const std::optional<Index> reach = filter_reach(axis, kernel, width);
  ASSERT_EQ(reach.has_value(),
            kernel == FilterKernel::gaussian || (kernel == FilterKernel::box && ends == Ends::stretched));
  if (!reach) return;
  for (const double special : {0.0, HUGE_VAL}) {
    Line values = noise_line(300);
    values[140] = special;
    const Line whole = filtered(axis, kernel, width, values);
    const Range piece{150 - *reach, 250 + *reach};
    const Line part = filtered(axis.subset(piece), kernel, width,
                               {values.begin() + piece.begin, values.begin() + piece.end});
    for (Index i = 150; i < 250; ++i) {
      const double value = part[i - piece.begin];
      EXPECT_TRUE(std::isnan(whole[i]) ? std::isnan(value) : std::abs(value - whole[i]) < 1e-12) << i;
    }
  }
}

TEST_P(EveryFilter, TurnsIntoNanWhatANonFiniteValueHasWeightIn) {
  for (const Index n : {96, 97}) {
    const Axis axis = unit_axis(n, ends);
    for (const double width : {0.03, 0.1}) {
      for (const Index cell : {Index{0}, Index{40}, n - 2}) {
        Line values = noise_line(n);
        const Line clean = filtered(axis, kernel, width, values);
        values[cell] += 1;
        const Line changed = filtered(axis, kernel, width, values);
        values[cell] = cell == 0 ? -HUGE_VAL : std::nan("");
        const Line result = filtered(axis, kernel, width, values);
        EXPECT_TRUE(std::isnan(result[cell]));
        for (Index i = 0; i < n; ++i) {
          if (std::isnan(result[i])) continue;
          EXPECT_NEAR(changed[i], clean[i], 2e-12);
          EXPECT_NEAR(result[i], clean[i], 2e-12);
        }
      }
    }
  }
}

TEST_P(EveryFilter, LeavesAnAxisOfWidthZeroAlone) {
  const Line values = noise_line(19);
  EXPECT_EQ(filtered(unit_axis(19, ends), kernel, 0, values), values);
  EXPECT_EQ(filter_reach(unit_axis(19, ends), kernel, 0), 0);
}

TEST(Filter, CommutesWithDerivativesOnAPeriodicAxis) {
  const Axis axis = unit_axis(53, Ends::periodic);
  const Stencil derivative(axis, StencilKind::first, 6);
  for (const FilterKernel kernel : {FilterKernel::gaussian, FilterKernel::box, FilterKernel::sharp}) {
    EXPECT_LT(largest_gap(applied(derivative, filtered(axis, kernel, 0.1, noise_line(53))),
                          filtered(axis, kernel, 0.1, applied(derivative, noise_line(53)))),
              1e-13);
  }
}

class EveryGaussian : public ::testing::TestWithParam<Ends> {
 protected:
  Axis axis = unit_axis(211, GetParam());
  bool stretched = GetParam() == Ends::stretched;

  Line bar(double width, const Line& values) const {
    return filtered(axis, FilterKernel::gaussian, width, values);
  }
};
INSTANTIATE_TEST_SUITE_P(, EveryGaussian, ::testing::Values(Ends::periodic, Ends::open, Ends::stretched));

TEST_P(EveryGaussian, HasATwelfthOfTheSquaredWidthAsItsSecondMoment) {
  const Line result = bar(0.06, sampled(axis, [&](double x) { return std::pow(x - axis[100], 2); }));
  EXPECT_NEAR(result[100] / (0.06 * 0.06), 1.0 / 12, stretched ? 1e-7 : 1e-10);
}

TEST_P(EveryGaussian, AppliedTwiceAddsTheSquaresOfTheWidths) {
  const Line values = noise_line(211);
  EXPECT_LT(largest_gap(bar(0.06, bar(0.08, values)), bar(0.1, values)), stretched ? 1e-5 : 1e-12);
}

TEST_P(EveryGaussian, GivesAPositiveSemiDefiniteSubfilterStress) {
  const std::array velocity{noise_line(211, 1), noise_line(211, 2)};
  const auto stress = [&](int a, int b) {
    Line product(211);
    for (Index i = 0; i < 211; ++i) product[i] = velocity[a][i] * velocity[b][i];
    Line result = bar(0.04, product);
    const std::array means{bar(0.04, velocity[a]), bar(0.04, velocity[b])};
    for (Index i = 0; i < 211; ++i) result[i] -= means[0][i] * means[1][i];
    return result;
  };
  const Line uu = stress(0, 0);
  const Line uv = stress(0, 1);
  const Line vv = stress(1, 1);
  for (Index i = 0; i < 211; ++i) EXPECT_TRUE(uu[i] > 0 && uu[i] * vv[i] > uv[i] * uv[i]) << i;
}

}  // namespace
}  // namespace flamebrush::numerics
