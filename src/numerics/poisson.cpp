// A periodic axis is diagonalised by the Hartley transform and an open one by the cosine transform. Both are
// real, so any line can go to any rank, and both come from one complex FFT for each pair of lines.
#include "numerics/poisson.hpp"

#include <fftw3.h>

#include <cassert>
#include <cmath>
#include <numbers>

#include "core/boxes.hpp"
#include "core/exchange.hpp"
#include "core/threads.hpp"
#include "numerics/fourier.hpp"
#include "numerics/stencil.hpp"

namespace flamebrush::numerics {
namespace {

/// Lines that are transformed together. A batch holds point i of line l at [i * n_lines + l].
constexpr Index n_lines = 16;

/// k^2 of the mode that advances by `angle` from point to point, as the stencil itself gives it.
double eigenvalue(const Stencil& derivative, double angle) {
  constexpr Index reach = 4;
  std::array<double, 2 * reach> wave{};
  for (Index i = 0; i < 2 * reach; ++i) wave[i] = std::sin(angle * (static_cast<double>(i - reach) + 0.5));
  double slope = 0;
  const Box point = Box::of_shape({1, 1, 1});
  derivative.apply(0, {wave.data(), point.with(0, {1 - reach, 1 + reach})}, {&slope, point});
  return slope * slope;
}

Stencil face_derivative(double spacing, int order) {
  return {Axis::uniform(2, 0, spacing, true), StencilKind::first_at_face, order};
}

/// Up to n_lines neighbouring lines of a view.
struct Lines {
  double* first;
  Index along;   ///< Stride within a line.
  Index across;  ///< Stride from line to line.
  Index count;

  void read(Index point, double* __restrict row) const {
    const double* from = first + point * along;
    if (across == 1 && count == n_lines) {
      for (Index l = 0; l < n_lines; ++l) row[l] = from[l];
    } else {
      for (Index l = 0; l < count; ++l) row[l] = from[l * across];
      for (Index l = count; l < n_lines; ++l) row[l] = 0;
    }
  }
  void write(Index point, const double* __restrict row) const {
    double* to = first + point * along;
    if (across == 1 && count == n_lines) {
      for (Index l = 0; l < n_lines; ++l) to[l] = row[l];
    } else {
      for (Index l = 0; l < count; ++l) to[l * across] = row[l];
    }
  }
};

/// Room for two batches, aligned as FFTW's plans expect.
double* batches_for(Index length) {
  thread_local Buffer memory;
  if (static_cast<Index>(memory.size()) < 2 * length * n_lines) memory = Buffer(2 * length * n_lines);
  return memory.data();
}

fftw_complex* as_pairs(double* values) { return reinterpret_cast<fftw_complex*>(values); }

}  // namespace

class PoissonSolver::Transform {
 public:
  explicit Transform(const Axis& axis) : n_(axis.size()) {
    const auto n = static_cast<double>(n_);
    for (Index k = 0; k < n_; ++k) {
      const Complex turn = axis.is_periodic()
                               ? Complex(0.5, 0.5)
                               : std::polar(1.0, -std::numbers::pi * static_cast<double>(k) / (2 * n));
      to_modes_.push_back({turn, std::conj(turn)});
      // Makhoul's order makes a cosine transform of an FFT: even points rising, then odd ones falling.
      places_.push_back(axis.is_periodic() ? k : (k % 2 == 0 ? k / 2 : n_ - 1 - k / 2));
      const Complex back = std::conj(turn) / (axis.is_periodic() ? n : 2 * n);
      from_modes_.push_back({back, axis.is_periodic() ? turn / n : back * Complex(0, k == 0 ? 0 : -1)});
    }
    fftw_make_planner_thread_safe();
    forward_ = plan(FFTW_FORWARD);
    backward_ = plan(FFTW_BACKWARD);
  }

  /// Transforms the lines of a view along `axis`: forwards, backwards, or both with `between` in the middle.
  /// That gets a batch of modes, the indices of its first line, and the axis along which its lines follow.
  void run(int axis, const View& view, bool forwards, bool backwards,
           const std::function<void(double*, const Index3&, int, Index)>& between = {}) const {
    const int across = axis != 2 && view.box[2].size() > 1 ? 2 : (axis == 1 ? 0 : 1);
    Index3 shape{1, 1, 1};
    shape[axis] = n_;
    shape[across] = n_lines;
    const Tiling batches(view.box, shape);
    const Index n_shares = std::min<Index>(batches.size(), Index{8} * n_threads());
    parallel_for(n_shares, [&](Index part) {
      double* values = batches_for(n_);
      double* spectrum = values + n_ * n_lines;
      const Range mine = share({0, batches.size()}, part, n_shares);
      for (Index batch = mine.begin; batch < mine.end; ++batch) {
        const Box box = batches[batch];
        const Lines lines{view.part(box).data, view.strides[axis], view.strides[across], box[across].size()};
        for (Index i = 0; i < n_; ++i) lines.read(i, values + (forwards ? places_[i] : i) * n_lines);
        if (forwards) {
          fftw_execute_dft(forward_.get(), as_pairs(values), as_pairs(spectrum));
          mix(to_modes_, spectrum, values);
        }
        if (between) between(values, {box[0].begin, box[1].begin, box[2].begin}, across, lines.count);
        if (backwards) {
          mix(from_modes_, values, spectrum);
          fftw_execute_dft(backward_.get(), as_pairs(spectrum), as_pairs(values));
        }
        for (Index i = 0; i < n_; ++i) lines.write(i, values + (backwards ? places_[i] : i) * n_lines);
      }
    });
  }

 private:
  using Plan = std::unique_ptr<fftw_plan_s, decltype(&fftw_destroy_plan)>;
  /// out[k] = own in[k] + opposite in[n - k]
  struct Mixture {
    Complex own;
    Complex opposite;
  };

  Plan plan(int sign) const {
    const int length = static_cast<int>(n_);
    constexpr int n_pairs = n_lines / 2;
    double* memory = batches_for(n_);
    return {fftw_plan_many_dft(1, &length, n_pairs, as_pairs(memory), nullptr, n_pairs, 1,
                               as_pairs(memory + n_ * n_lines), nullptr, n_pairs, 1, sign, FFTW_ESTIMATE),
            fftw_destroy_plan};
  }

  void mix(const std::vector<Mixture>& mixtures, const double* in, double* __restrict out) const {
    for (Index k = 0; k < n_; ++k, out += n_lines) {
      const Complex p = mixtures[k].own;
      const Complex q = mixtures[k].opposite;
      const double* a = in + k * n_lines;
      const double* b = in + (k == 0 ? 0 : n_ - k) * n_lines;
      for (Index l = 0; l < n_lines; l += 2) {
        out[l] = (p.real() * a[l] + q.real() * b[l]) - (p.imag() * a[l + 1] + q.imag() * b[l + 1]);
        out[l + 1] = (p.real() * a[l + 1] + q.real() * b[l + 1]) + (p.imag() * a[l] + q.imag() * b[l]);
      }
    }
  }

  Index n_;
  std::vector<Index> places_;
  std::vector<Mixture> to_modes_, from_modes_;
  Plan forward_{nullptr, fftw_destroy_plan};
  Plan backward_{nullptr, fftw_destroy_plan};
};

PoissonSolver::PoissonSolver(const Grid& grid, Partition partition, int order)
    : partition_(std::move(partition)) {
  assert(grid[0].size() > 1);
  for (int axis = 0; axis < 3; ++axis) {
    const Axis& points = grid[axis];
    assert(points.is_uniform());
    const Stencil derivative = face_derivative(points.spacing(), order);
    const double angle =
        (points.is_periodic() ? 2 : 1) * std::numbers::pi / static_cast<double>(points.size());
    for (Index k = 0; k < points.size(); ++k)
      eigenvalues_[axis].push_back(eigenvalue(derivative, angle * static_cast<double>(k)));
    if (points.size() > 1) transforms_[axis] = std::make_unique<Transform>(points);
  }
}

PoissonSolver::~PoissonSolver() = default;

double PoissonSolver::largest_eigenvalue(double spacing, int order) {
  return eigenvalue(face_derivative(spacing, order), std::numbers::pi);
}

void PoissonSolver::solve(const Field& field) const {
  scale_modes(field, [](std::span<double> values) {
    // Only the mean has k = 0, and it comes first in its batch.
    const bool has_mean = values[0] == 0;
    for (double& value : values) value = -1 / value;
    if (has_mean) values[0] = 0;
  });
}

void PoissonSolver::filter(const Field& field, const std::function<double(double)>& gain) const {
  scale_modes(field, [&](std::span<double> values) {
    for (double& value : values) value = gain(value);
  });
}

void PoissonSolver::scale_modes(const Field& field, const Gains& gains) const {
  const auto on_lines = [&](int axis, const std::function<void(View)>& visit) {
    if (!transforms_[axis]) return;
    if (partition_.is_whole(axis)) return visit(field.view().part(partition_.block()));
    for_each_pencil(partition_, axis, field, Index{1} << 19, true, visit);
  };
  const auto scale = [&](double* modes, const Index3& first, int across, Index count) {
    const std::size_t n = eigenvalues_[0].size();
    std::array<double, n_lines> sideways{};
    sideways.fill(1);  // For the lines that a batch lacks.
    for (Index l = 0; l < count; ++l)
      sideways[l] = eigenvalues_[across][first[across] + l] + eigenvalues_[3 - across][first[3 - across]];
    const std::span factors(modes + n * n_lines, n * n_lines);
    for (std::size_t k = 0; k < n; ++k) {
      for (Index l = 0; l < n_lines; ++l) factors[k * n_lines + l] = eigenvalues_[0][k] + sideways[l];
    }
    gains(factors);
    for (std::size_t i = 0; i < factors.size(); ++i) modes[i] *= factors[i];
  };
  for (const int axis : {2, 1})
    on_lines(axis, [&](View lines) { transforms_[axis]->run(axis, lines, true, false); });
  on_lines(0, [&](View lines) { transforms_[0]->run(0, lines, true, true, scale); });
  for (const int axis : {1, 2})
    on_lines(axis, [&](View lines) { transforms_[axis]->run(axis, lines, false, true); });
}

}  // namespace flamebrush::numerics
