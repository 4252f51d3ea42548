#include "numerics/spectrum.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "core/boxes.hpp"
#include "core/exchange.hpp"
#include "core/threads.hpp"
#include "flamebrush/core/error.hpp"
#include "numerics/batches.hpp"
#include "numerics/fourier.hpp"

namespace flamebrush::numerics {
namespace {

using std::numbers::pi;

/// For each point of a line: a transform's input, output and plan, and the sums, at twice the line's length.
constexpr Index worker_cells_per_point = 16;

/// Two real lines that share one complex transform. The second may be missing.
struct LinePair {
  std::array<double*, 2> values{};
  Index stride = 0;
  std::array<Index3, 2> first_cells{};

  void read(std::span<Complex> into, double first_factor = 1, double second_factor = 1) const {
    for (Index i = 0; i < std::ssize(into); ++i) {
      into[i] = {first_factor * values[0][i * stride], values[1] ? second_factor * values[1][i * stride] : 0};
    }
  }
};

/// What one thread transforms with and adds to.
struct Worker {
  FourierTransform transform;
  std::vector<double> sums;
};

/// One pass over all lines along an axis.
struct Pass {
  int axis;
  Index transform_length;
  Index n_sums;
  bool write_back;
};

/// Shows `visit` every pair of lines, and returns its sums over all threads and ranks.
std::vector<double> run_pass(const Pass& pass, const Partition& partition, const Field& field,
                             Index work_bytes, const std::function<void(const LinePair&, Worker&)>& visit) {
  const int axis = pass.axis;
  const Index half_budget = work_bytes / bytes_per_cell / 2;
  const Index worker_cells = worker_cells_per_point * partition.domain[axis].size() + pass.n_sums;
  const Index n_workers = std::clamp<Index>(half_budget / worker_cells, 1, n_threads());
  std::vector<Worker> workers;
  for (Index i = 0; i < n_workers; ++i) {
    workers.push_back({FourierTransform(pass.transform_length), std::vector<double>(pass.n_sums)});
  }
  const auto visit_lines = [&](View lines) {
    const Tiling starts(lines.box.with(axis, {0, 1}), {1, 1, 1});
    parallel_for(n_workers, [&](Index worker) {
      const Range pairs = share({0, divide_up(starts.size(), 2)}, worker, n_workers);
      for (Index index = pairs.begin; index < pairs.end; ++index) {
        LinePair pair{.stride = lines.strides[axis]};
        for (Index part = 0; part < 2 && 2 * index + part < starts.size(); ++part) {
          const Box start = starts[2 * index + part];
          pair.values[part] = lines.part(start).data;
          pair.first_cells[part] = {start[0].begin, start[1].begin, start[2].begin};
        }
        visit(pair, workers[worker]);
      }
    });
  };
  for_each_pencil(partition, axis, field, batch_cells(partition, field, half_budget), pass.write_back,
                  visit_lines);
  std::vector<double> sums = std::move(workers[0].sums);
  for (Index i = 1; i < n_workers; ++i) {
    for (Index m = 0; m < pass.n_sums; ++m) sums[m] += workers[i].sums[m];
  }
  if (!sums.empty()) partition.comm.sum(sums);
  return sums;
}

/// The share of each cell in the length of its axis.
std::vector<double> shares_of(const Axis& axis) {
  std::vector<double> shares;
  const double length = axis.length();
  for (Index i = 0; i < axis.size(); ++i) shares.push_back(axis.cell_width(i) / length);
  return shares;
}

/// Mode m of the Hartley transform of a pair's first or second line. That transform is
/// real, and its squares, summed over the signs of the wavenumbers, equal those of the Fourier transform.
double hartley_mode(std::span<const Complex> modes, Index m, int part) {
  const Complex& own = modes[m];
  const Complex& opposite = modes[m == 0 ? 0 : modes.size() - m];
  return part == 0 ? (own.real() + opposite.real() - own.imag() + opposite.imag()) / 2
                   : (own.imag() + opposite.imag() + own.real() - opposite.real()) / 2;
}

void make_all_nan_if_any_is_not_finite(std::vector<double>& values) {
  if (!std::all_of(values.begin(), values.end(), [](double value) { return std::isfinite(value); })) {
    std::fill(values.begin(), values.end(), std::nan(""));
  }
}

}  // namespace

LineSpectrum line_spectrum(const Grid& grid, int axis, const Partition& partition, const Field& field,
                           Index work_bytes) {
  const Index n = grid[axis].size();
  if (n == 1 || !grid[axis].is_uniform()) {
    throw InputError(fmt::format("a spectrum needs evenly spaced points, but {} {}. Choose another axis.",
                                 axis_names[axis], n == 1 ? "has only one" : "is stretched"));
  }
  // Padding an open line with zeros keeps its ends apart, and gives the cosine transform too.
  const bool periodic = grid[axis].is_periodic();
  const Index length = periodic ? n : 2 * n;
  std::vector<Complex> half_cell_shifts;
  for (Index m = 0; m < n && !periodic; ++m) {
    half_cell_shifts.push_back(std::polar(0.5, -pi * static_cast<double>(m) / static_cast<double>(length)));
  }
  const int second = (axis + 1) % 3;
  const int third = (axis + 2) % 3;
  const std::array shares{shares_of(grid[second]), shares_of(grid[third])};
  const auto root_share = [&](const Index3& cell) {
    return std::sqrt(shares[0][cell[second]] * shares[1][cell[third]]);
  };

  // The squares of the Fourier modes, then those of the cosine modes.
  const Pass pass{axis, length, length + std::ssize(half_cell_shifts), false};
  std::vector<double> sums =
      run_pass(pass, partition, field, work_bytes, [&](const LinePair& pair, Worker& worker) {
        pair.read(worker.transform.input().first(n), root_share(pair.first_cells[0]),
                  root_share(pair.first_cells[1]));
        const std::span modes = worker.transform.run();
        for (Index m = 0; m < length; ++m) worker.sums[m] += std::norm(modes[m]);
        for (Index m = 0; m < std::ssize(half_cell_shifts); ++m) {
          const Complex turn = half_cell_shifts[m];
          worker.sums[length + m] +=
              std::norm(turn * modes[m] + std::conj(turn) * modes[m == 0 ? 0 : length - m]);
        }
      });
  make_all_nan_if_any_is_not_finite(sums);

  LineSpectrum result;
  const Index n_entries = periodic ? n / 2 + 1 : n;
  result.spectrum = {(periodic ? 2 : 1) * pi / grid[axis].length(), std::vector<double>(n_entries)};
  const auto n_squared = static_cast<double>(n * n);
  for (Index m = 0; m < n; ++m) {
    if (periodic) {
      result.spectrum.power[std::min(m, n - m)] += sums[m] / n_squared;
    } else {
      result.spectrum.power[m] = (m == 0 ? 1 : 2) * sums[length + m] / n_squared;
    }
  }
  const FourierTransform to_space(length);
  std::copy_n(sums.begin(), length, to_space.input().begin());
  const std::span products = to_space.run();
  for (Index r = 0; r < n_entries; ++r) {
    result.correlation.push_back(products[r].real() / static_cast<double>(length * (periodic ? n : n - r)));
  }
  return result;
}

Spectrum shell_spectrum(const Grid& grid, const Partition& partition, const Field& consumed,
                        Index work_bytes) {
  std::vector<int> axes;
  double longest = 0;
  for (const int axis : {0, 1, 2}) {
    if (!grid[axis].is_periodic() || grid[axis].size() == 1) continue;
    axes.push_back(axis);
    longest = std::max(longest, grid[axis].length());
  }
  if (axes.empty()) {
    throw InputError(
        "a spectrum over shells needs a periodic axis, and the grid has none. List such axes under "
        "'periodic', "
        "or take the spectrum along one axis.");
  }

  // By axis and index: the weight of a square, and the squared wavenumber in steps.
  std::array<std::vector<double>, 3> weights;
  std::array<std::vector<double>, 3> squares;
  double largest_square = 0;
  for (const int axis : {0, 1, 2}) {
    const Index n = grid[axis].size();
    weights[axis] = shares_of(grid[axis]);
    squares[axis].resize(n);
    for (Index m = 0; m < n && grid[axis].is_periodic(); ++m) {
      weights[axis][m] /= static_cast<double>(n);
      squares[axis][m] = std::pow(static_cast<double>(std::min(m, n - m)) * longest / grid[axis].length(), 2);
    }
    largest_square += squares[axis][n / 2];
  }
  // A mode halfway between two shells goes to the outer one, whatever the rounding.
  const auto shell_of = [](double square) {
    return static_cast<Index>(std::floor(std::sqrt(square) + 0.5 + 1e-9));
  };

  const int last = axes.back();
  axes.pop_back();
  for (const int axis : axes) {
    const Index n = grid[axis].size();
    run_pass({axis, n, 0, true}, partition, consumed, work_bytes, [&](const LinePair& pair, Worker& worker) {
      pair.read(worker.transform.input());
      const std::span modes = worker.transform.run();
      for (Index m = 0; m < n; ++m) {
        pair.values[0][m * pair.stride] = hartley_mode(modes, m, 0);
        if (pair.values[1]) pair.values[1][m * pair.stride] = hartley_mode(modes, m, 1);
      }
    });
  }
  const Index n = grid[last].size();
  const Pass pass{last, n, shell_of(largest_square) + 1, false};
  std::vector<double> power =
      run_pass(pass, partition, consumed, work_bytes, [&](const LinePair& pair, Worker& worker) {
        pair.read(worker.transform.input());
        const std::span modes = worker.transform.run();
        for (int part = 0; part < 2 && pair.values[part]; ++part) {
          Index3 at = pair.first_cells[part];
          for (Index& m = at[last]; m < n; ++m) {
            const double value = hartley_mode(modes, m, part);
            worker.sums[shell_of(squares[0][at[0]] + squares[1][at[1]] + squares[2][at[2]])] +=
                weights[0][at[0]] * weights[1][at[1]] * weights[2][at[2]] * value * value;
          }
        }
      });
  make_all_nan_if_any_is_not_finite(power);
  return {2 * pi / longest, std::move(power)};
}

Index min_spectrum_work_bytes(const Grid& grid) {
  const Index3 shape = grid.shape();
  return 4 * worker_cells_per_point * bytes_per_cell * *std::max_element(shape.begin(), shape.end());
}

}  // namespace flamebrush::numerics
