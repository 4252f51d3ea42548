#include "numerics/stencil.hpp"

#include <gtest/gtest.h>

#include "core/boxes.hpp"
#include "samples.hpp"

namespace flamebrush::numerics {
namespace {

using namespace samples;

constexpr std::array all_kinds{StencilKind::first, StencilKind::second, StencilKind::to_face,
                               StencilKind::first_at_face, StencilKind::first_from_face};

Line sampled_at_faces(const Axis& axis, const std::function<double(double)>& f) {
  Line values;
  for (Index i = 0; i < axis.size(); ++i) {
    values.push_back(f(i + 1 < axis.size() ? (axis[i] + axis[i + 1]) / 2 : axis[i] + axis.cell_width(i) / 2));
  }
  return values;
}

double wave(double x) { return std::sin(2 * pi * x + 0.7); }
double wave_slope(double x) { return 2 * pi * std::cos(2 * pi * x + 0.7); }
double wave_curvature(double x) { return -4 * pi * pi * wave(x); }

class EveryStencil : public ::testing::TestWithParam<std::tuple<Ends, int>> {
 protected:
  Ends ends = std::get<0>(GetParam());
  int order = std::get<1>(GetParam());
};

INSTANTIATE_TEST_SUITE_P(, EveryStencil,
                         ::testing::Combine(::testing::Values(Ends::periodic, Ends::open, Ends::stretched),
                                            ::testing::Values(2, 4, 6, 8)));

TEST_P(EveryStencil, ConvergesAtItsOrderUpToTheEnds) {
  for (const StencilKind kind : all_kinds) {
    const auto error_at_phase = [&](Index n, double shift) {
      const Axis axis = unit_axis(n, ends);
      const auto f = [&](double x) { return wave(x + shift); };
      const auto slope = [&](double x) { return wave_slope(x + shift); };
      const Line in = kind == StencilKind::first_from_face ? sampled_at_faces(axis, f) : sampled(axis, f);
      Line exact = sampled(axis, slope);
      if (kind == StencilKind::second)
        exact = sampled(axis, [&](double x) { return wave_curvature(x + shift); });
      if (kind == StencilKind::to_face) exact = sampled_at_faces(axis, f);
      if (kind == StencilKind::first_at_face) exact = sampled_at_faces(axis, slope);
      return largest_gap(applied(Stencil(axis, kind, order), in), exact);
    };
    // With a sine and a cosine, the leading error cannot vanish at an end by chance.
    const auto error = [&](Index n) { return std::hypot(error_at_phase(n, 0), error_at_phase(n, 0.25)); };
    EXPECT_GT(std::log2(error(28) / error(56)), order - 0.5) << static_cast<int>(kind);
  }
}

TEST_P(EveryStencil, DiffusionThroughFacesConvergesAtItsOrderInside) {
  const auto error = [&](Index n) {
    const Axis axis = unit_axis(n, ends);
    const Line diffusivity = sampled(axis, [](double x) { return 2 + wave(x); });
    const Line at_faces = applied(Stencil(axis, StencilKind::to_face, order), diffusivity);
    Line flux = applied(Stencil(axis, StencilKind::first_at_face, order), sampled(axis, wave));
    for (Index i = 0; i < n; ++i) flux[i] *= at_faces[i];
    const Line exact = sampled(
        axis, [](double x) { return wave_slope(x) * wave_slope(x) + (2 + wave(x)) * wave_curvature(x); });
    return largest_gap(applied(Stencil(axis, StencilKind::first_from_face, order), flux), exact, n / 6);
  };
  EXPECT_NEAR(std::log2(error(48) / error(96)), order, 0.4);
}

TEST_P(EveryStencil, KeepsConstantsExactlyOnAxesOfAnySize) {
  for (Index n = 2; n < 24; ++n) {
    for (const StencilKind kind : all_kinds) {
      const Line result = applied(Stencil(unit_axis(n, ends), kind, order), Line(n, 101325.1));
      EXPECT_EQ(result, Line(n, kind == StencilKind::to_face ? 101325.1 : 0));
    }
  }
}

TEST_P(EveryStencil, GivesTheSameBitsInAnyBoxAndAlongAnyAxis) {
  constexpr Index n = 37;
  for (const StencilKind kind : all_kinds) {
    const Stencil stencil(unit_axis(n, ends), kind, order);
    const Line line = noise_line(n);
    const Line expected = applied(stencil, line);
    for (const Index3& shape : {Index3{2, 3, 21}, Index3{3, 6, 1}, Index3{5, 1, 1}}) {
      for (int axis = 0; axis < 3; ++axis) {
        for (const Range range : {Range{0, n}, Range{1, 2}, Range{3, 10}, Range{n - 3, n}}) {
          const Box box = Box::of_shape(shape).with(axis, range);
          const Field in(box.with(axis, stencil.reach(range)));
          const Field out(box);
          for_each_cell(in.box(), [&](Index i, Index j, Index k) {
            in.view()(i, j, k) = line[wrap(Index3{i, j, k}[axis], n)];
          });
          stencil.apply(axis, in.view(), out.view());
          for_each_cell(box, [&](Index i, Index j, Index k) {
            ASSERT_EQ(out.view()(i, j, k), (expected[Index3{i, j, k}[axis]]));
          });
        }
      }
    }
  }
}

TEST(Stencil, HasTheTextbookWeightsAtSixthOrder) {
  Line spike(9);
  spike[4] = 60;
  const Line result = applied(Stencil(Axis::uniform(9, 0, 1, true), StencilKind::first, 6), spike);
  EXPECT_LT(largest_gap(result, {0, 1, -9, 45, 0, -45, 9, -1, 0}), 1e-13);
}

TEST(Stencil, IsExactForThePolynomialsThatAShortAxisHolds) {
  for (const Ends ends : {Ends::open, Ends::stretched}) {
    for (int n = 2; n <= 8; ++n) {
      const Axis axis = unit_axis(n, ends);
      const Line power = sampled(axis, [&](double x) { return std::pow(x, n - 1); });
      const Line slope = sampled(axis, [&](double x) { return (n - 1) * std::pow(x, n - 2); });
      EXPECT_LT(largest_gap(applied(Stencil(axis, StencilKind::first, 8), power), slope), 1e-11);
    }
  }
}

TEST(Stencil, NeverReadsTheFaceBeyondAnOpenEnd) {
  for (Index n = 2; n < 12; ++n) {
    Line flux(n, 1.0);
    flux.back() = std::nan("");
    EXPECT_EQ(applied(Stencil(unit_axis(n, Ends::open), StencilKind::first_from_face, 6), flux),
              Line(n, 0.0));
  }
}

TEST(CoarseStencil, HasTheModifiedWavenumberOfItsSpacing) {
  const Axis axis = unit_axis(200, Ends::periodic);
  for (const double spacing : {0.04, 0.0437, 1.3}) {
    const double phase = pi * spacing;
    const Line slope =
        sampled(axis, [&](double x) { return wave_slope(x) * std::sin(2 * phase) / (2 * phase); });
    const Line curvature =
        sampled(axis, [&](double x) { return wave_curvature(x) * std::pow(std::sin(phase) / phase, 2); });
    const Line in = sampled(axis, wave);
    EXPECT_LT(largest_gap(applied(Stencil::coarse(axis, StencilKind::first, spacing), in), slope), 1e-6);
    EXPECT_LT(largest_gap(applied(Stencil::coarse(axis, StencilKind::second, spacing), in), curvature), 1e-4);
  }
}

TEST(CoarseStencil, IsExactForAParabolaUpToOpenEnds) {
  for (const Ends ends : {Ends::open, Ends::stretched}) {
    const Axis axis = unit_axis(41, ends);
    const Line parabola = sampled(axis, [](double x) { return x * x; });
    for (const double spacing : {0.0, 4.0 / 41, 0.13, 0.45, 7.0}) {
      const Line slope = applied(Stencil::coarse(axis, StencilKind::first, spacing), parabola);
      const Line curvature = applied(Stencil::coarse(axis, StencilKind::second, spacing), parabola);
      EXPECT_LT(largest_gap(slope, sampled(axis, [](double x) { return 2 * x; })), 1e-12);
      EXPECT_LT(largest_gap(curvature, Line(41, 2.0)), 1e-10);
    }
  }
}

}  // namespace
}  // namespace flamebrush::numerics
