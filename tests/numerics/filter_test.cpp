#include "numerics/filter.hpp"

#include <gtest/gtest.h>

#include "core/boxes.hpp"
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

}  // namespace
}  // namespace flamebrush::numerics
