#include <gtest/gtest.h>

#include "numerics/filter.hpp"
#include "samples.hpp"

namespace flamebrush::numerics {
namespace {

using namespace samples;

Line bar_along(const Axis& axis, FilterKernel kernel, double width, Line values) {
  const Grid grid{{axis, Axis(), Axis()}};
  const Field field(grid.box());
  field.write({values.data(), grid.box()});
  Filter(grid, kernel, {width, 0, 0}).apply(Partition::balanced({}, grid.box()), field, Index{1} << 24);
  field.read({values.data(), grid.box()});
  return values;
}

TEST(StretchedFilter, HasTheVarianceOfItsKernelHoweverWideTheCellsAre) {
  std::vector<double> points{0};
  for (int i = 0; i < 120; ++i) points.push_back(points.back() + std::pow(1.02, i));
  const Axis axis = Axis::from_points(points);
  for (const FilterKernel kernel : {FilterKernel::gaussian, FilterKernel::box}) {
    for (const double width : {0.3, 2.0, 3.0, 4.0, 9.5}) {
      const Line mean = bar_along(axis, kernel, width, points);
      const Line square = bar_along(axis, kernel, width, sampled(axis, [](double x) { return x * x; }));
      for (Index i = 22; i < 112; ++i)
        EXPECT_NEAR((square[i] - mean[i] * mean[i]) * 12 / (width * width), 1, 2e-3) << width << " " << i;
    }
  }
}

TEST(StretchedFilter, ApproachesTheGainOfTheBoxAndTheSharpKernelAtFourthOrder) {
  for (const FilterKernel kernel : {FilterKernel::box, FilterKernel::sharp}) {
    const auto error_with = [&](Index n) {
      const Axis axis = unit_axis(n, Ends::stretched);
      const double k = 4 * pi / axis.length();
      const double width = 0.11;
      const double gain = kernel == FilterKernel::box ? std::sin(k * width / 2) / (k * width / 2) : 1;
      const auto mode = [&](double x) { return std::cos(k * (x - axis.face(0))); };
      return largest_gap(bar_along(axis, kernel, width, sampled(axis, mode)),
                         sampled(axis, [&](double x) { return gain * mode(x); }));
    };
    EXPECT_GT(std::log2(error_with(40) / error_with(80)), 3.7);
  }
}

TEST(StretchedFilter, MirrorsAtStoredFacesEvenIfAPointLiesOnOne) {
  std::vector<double> points;
  for (int i = 0; i <= 60; ++i) points.push_back((1 - std::cos(pi * i / 60)) / 2);
  std::vector<double> faces{0};
  for (int i = 0; i < 60; ++i) faces.push_back((points[i] + points[i + 1]) / 2);
  faces.push_back(1);
  const Axis axis = Axis::from_points(points).with_faces(faces);
  const double gain = std::sin(pi * 0.1) / (pi * 0.1);
  EXPECT_LT(largest_gap(bar_along(axis, FilterKernel::box, 0.2,
                                  sampled(axis, [](double x) { return std::cos(pi * x); })),
                        sampled(axis, [&](double x) { return gain * std::cos(pi * x); })),
            2e-6);
}

}  // namespace
}  // namespace flamebrush::numerics
