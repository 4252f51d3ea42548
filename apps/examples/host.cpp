// A small MPI code with its own arrays and time loop, coupled to flamebrush. A wrinkled front burns in place.
//   mpirun -n 4 cpp_host host_study.yaml results
#include <mpi.h>

#include <cmath>
#include <cstdio>
#include <flamebrush/in_situ.hpp>

namespace {

using Triple = std::array<std::int64_t, 3>;

constexpr Triple cells{25, 18, 11};
constexpr int n_steps = 20;
constexpr double spacing = 1e-4;       // [m]
constexpr double dt = 1e-5;            // [s]
constexpr double burning_time = 2e-4;  // [s]

std::vector<double> centres(int axis) {
  std::vector<double> points;
  for (int i = 0; i < cells[axis]; ++i) points.push_back((i + 0.5) * spacing);
  return points;
}

/// One rank's part of the flow. The arrays have z fastest and a layer of ghost cells.
struct Flow {
  Flow(int rank, int n_ranks) {
    int parts[3] = {};
    MPI_Dims_create(n_ranks, 3, parts);
    for (int axis = 2, rest = rank; axis >= 0; rest /= parts[axis--]) {
      const int place = rest % parts[axis];
      first[axis] = cells[axis] * place / parts[axis];
      count[axis] = cells[axis] * (place + 1) / parts[axis] - first[axis];
    }
    strides = {(count[1] + 2) * (count[2] + 2), count[2] + 2, 1};
    c = rho = u = std::vector<double>((count[0] + 2) * strides[0]);
    temperature.resize(c.size());
    fractions.resize(2 * c.size());
    for (int i = 0; i <= count[0]; ++i) {
      for (int j = 0; j < count[1]; ++j) {
        for (int k = 0; k < count[2]; ++k) initialise(i, j, k);
      }
    }
  }

  std::int64_t at(int i, int j, int k) const { return (i + 1) * strides[0] + (j + 1) * strides[1] + k + 1; }

  void initialise(int i, int j, int k) {
    const auto share = [&](int axis, double index) { return (first[axis] + index) / cells[axis]; };
    const double wrinkle =
        std::sin(2 * M_PI * share(1, j + 0.5)) + std::cos(2 * M_PI * share(2, k + 0.5)) / 2;
    c[at(i, j, k)] = (1 + std::tanh(8 * share(0, i + 0.5) - 4 + wrinkle)) / 2;
    u[at(i, j, k)] = 2 + (3 + wrinkle) * std::pow(share(0, i), 2);  // On the face before cell i.
  }

  void advance() {
    for (std::size_t cell = 0; cell < c.size(); ++cell) {
      c[cell] += dt / burning_time * c[cell] * (1 - c[cell]);
      rho[cell] = 1.2 / (1 + 5 * c[cell]);
      temperature[cell] = static_cast<float>(300 * (1 + 5 * c[cell]));
      fractions[2 * cell] = 0.02 * (1 - c[cell]);
      fractions[2 * cell + 1] = 0.18 * c[cell];
    }
  }

  Triple first{}, count{}, strides{};
  std::vector<double> c, rho, u;
  std::vector<float> temperature;
  std::vector<double> fractions;  ///< H2 and H2O, interleaved.
};

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) return std::fputs("usage: cpp_host PIPELINE OUTPUT\n", stderr), 2;
  MPI_Init(&argc, &argv);
  int rank = 0;
  int n_ranks = 1;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &n_ranks);
  Flow flow(rank, n_ranks);

  flamebrush::InSitu in_situ(argv[1], argv[2], MPI_Comm_c2f(MPI_COMM_WORLD), 5);
  in_situ.set_grid(centres(0), centres(1), centres(2), {false, true, true});
  in_situ.set_block(flow.first, flow.count);
  const std::int64_t corner = flow.at(0, 0, 0);
  const Triple interleaved{2 * flow.strides[0], 2 * flow.strides[1], 2};
  in_situ.add_array("c", &flow.c[corner], flow.strides);
  in_situ.add_array("rho", &flow.rho[corner], flow.strides);
  in_situ.add_array("T", &flow.temperature[corner], flow.strides);
  in_situ.add_array("Y_H2", &flow.fractions[2 * corner], interleaved);
  in_situ.add_array("Y_H2O", &flow.fractions[2 * corner + 1], interleaved);
  in_situ.add_array("u_x", &flow.u[corner], flow.strides, "staggered: x");

  for (int step = 1; step <= n_steps; ++step) {
    flow.advance();
    if (in_situ.step(step, step * dt) != FLAMEBRUSH_OK)
      std::printf("step %d goes on without analysis: %s\n", step, in_situ.message());
  }
  in_situ.finish();
  MPI_Finalize();
}
