#include <gtest/gtest.h>

#include <cmath>
#include <numeric>
#include <random>

#include "numerics/convection.hpp"
#include "numerics/poisson.hpp"
#include "solver/reaction.hpp"

namespace flamebrush::solver {
namespace {

Grid grid_of(const Index3& shape, int open_axis) {
  Grid grid;
  for (int axis = 0; axis < 3; ++axis) {
    if (shape[axis] > 1) grid.axes[axis] = Axis::uniform(shape[axis], 0, 0.25, axis != open_axis);
  }
  return grid;
}

Field random_field(const Mesh& mesh) {
  Field field = mesh.make_field();
  std::mt19937 engine(1);
  std::uniform_real_distribution<double> uniform(-1, 1);
  scan_cells(
      mesh.block(), [&](double& value) { value = uniform(engine); }, field.view());
  mesh.fill_ghosts(field);
  return field;
}

TEST(PoissonSolver, InvertsTheStaggeredLaplacianOfAnyOrderShapeAndBoundary) {
  const std::pair<Index3, int> shapes[] = {{{9, 1, 1}, 0},  {{12, 1, 1}, -1}, {{18, 7, 1}, 0},
                                           {{8, 19, 1}, 1}, {{7, 8, 17}, -1}, {{11, 7, 8}, 0},
                                           {{8, 10, 7}, 1}};
  for (const auto& [shape, open_axis] : shapes) {
    for (const int order : {2, 4, 6}) {
      const Mesh mesh(grid_of(shape, open_axis), {}, order);
      const Field exact = random_field(mesh);
      const Field field = mesh.make_field();
      const Box& box = mesh.block();
      for (int a = 0; a < mesh.n_dimensions(); ++a) {
        Workspace work(mesh);
        const View slope = work.first_at_face(a, exact.view(), work.faces_for(a, box));
        each_cell(
            box, [](double& sum, double part) { sum += part; }, field.view(),
            work.first_from_face(a, slope, box));
      }
      numerics::PoissonSolver(mesh.grid(), mesh.partition(), order).solve(field);
      const double offset = exact.view()(0, 0, 0) - field.view()(0, 0, 0);
      double error = 0;
      scan_cells(
          box, [&](double a, double b) { error += std::abs(a - b - offset); }, exact.view(), field.view());
      EXPECT_LT(error / static_cast<double>(box.n_cells()), 1e-13) << shape[0] << " cells, order " << order;
    }
  }
}

TEST(ConsistentFlux, HasTheStaggeredDerivativeAsItsPlainDifference) {
  for (const int order : {2, 4, 6}) {
    const Mesh mesh(grid_of({12, 1, 1}, -1), {}, order);
    const Field momentum = random_field(mesh);
    Workspace work(mesh);
    const View flux = work.take(grown(mesh.block(), 0, 1, 0));
    numerics::consistent_flux(0, order, momentum.view(), flux);
    const View derivative = work.first_from_face(0, momentum.view(), mesh.block());
    for (Index i = 0; i < 12; ++i)
      EXPECT_NEAR((flux(i, 0, 0) - flux(i - 1, 0, 0)) / mesh.spacing(), derivative(i, 0, 0), 1e-14);
  }
}

TEST(WenoFlux, TakesTheUpwindSideOfAJumpOfAnySize) {
  const Mesh mesh(grid_of({16, 1, 1}, 0), {}, 6);
  for (const double jump : {1e-12, 1.0, 2000.0}) {
    for (const double speed : {-2.0, 3.0}) {
      const Fields fields = mesh.make_fields(3);
      fill(fields[0].view(), speed);
      fill(fields[1].view().part(fields[1].box().with(0, {8, 20})), jump);
      const View flux = fields[2].view().part(mesh.block());
      numerics::weno_flux(0, fields[0].view(), fields[0].view(), fields[1].view(), flux);
      for (Index i = 0; i < 16; ++i)
        EXPECT_NEAR(flux(i, 0, 0), speed * fields[1].view()(speed > 0 ? i : i + 1, 0, 0), 1e-10 * jump);
    }
  }
}

TEST(LevelCosts, BringsEveryRankToTheMean) {
  std::vector<double> costs{1, 90, 4, 0, 55, 30};
  for (const Handover& handover : level_costs(costs)) {
    costs[handover.from] -= handover.cost;
    costs[handover.to] += handover.cost;
  }
  for (const double cost : costs) EXPECT_NEAR(cost, 30, 1);
  EXPECT_TRUE(level_costs({10, 10.1}).empty());
  EXPECT_TRUE(level_costs({0, 0}).empty());
}

}  // namespace
}  // namespace flamebrush::solver
