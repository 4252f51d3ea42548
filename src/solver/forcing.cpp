#include "solver/forcing.hpp"

#include <cmath>
#include <numbers>

namespace flamebrush::solver {
namespace {

/// The control's response time, in crossings of the domain's width at u'.
constexpr double response = 0.04;
/// How steeply a wave's gain falls with its energy over the mean of the forced waves.
constexpr double balance = 2;

using Direction = std::array<double, 3>;

/// The unit vectors across a wavevector: one in 2D; in 3D one across x too, and one across that.
std::vector<Direction> polarisations(const std::array<int, 3>& mode, int n_dimensions) {
  const double length = std::hypot(mode[0], mode[1], mode[2]);
  const double x = mode[0] / length;
  const double y = mode[1] / length;
  const double z = mode[2] / length;
  if (n_dimensions == 2) return {{-y, x, 0}};
  const double across = std::hypot(y, z);
  if (across == 0) return {{0, 1, 0}, {0, 0, 1}};
  return {{0, -z / across, y / across}, {across, -x * y / across, -x * z / across}};
}

/// term(0) + ... + term(count - 1), in several lanes at once.
template <class Term>
double sum_of(Index count, const Term& term) {
  std::array<double, 4> lanes{};
  Index k = 0;
  for (; k + 4 <= count; k += 4) {
    for (Index lane = 0; lane < 4; ++lane) lanes[lane] += term(k + lane);
  }
  for (; k < count; ++k) lanes[0] += term(k);
  return (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
}

}  // namespace

Forcing::Forcing(const Problem& problem, const Mesh& mesh) : problem_(problem), mesh_(mesh) {
  if (!problem.forcing) return;
  acceleration_ = mesh.make_fields(mesh.n_dimensions());
  const double limit = problem.forcing->wavenumber;
  most_waves_ = static_cast<int>(limit);
  for (int z = 0; z <= (mesh.n_dimensions() == 3 ? most_waves_ : 0); ++z) {
    for (int y = -most_waves_; y <= most_waves_; ++y) {
      for (int x = -most_waves_; x <= most_waves_; ++x) {
        if (std::array{z, y, x} > std::array{0, 0, 0} && x * x + y * y + z * z <= limit * limit)
          modes_.push_back({x, y, z});
      }
    }
  }
  const Index period = mesh.grid()[1].size();
  const Index3 shape = mesh.grid().shape();
  for (int n = -most_waves_; n <= most_waves_; ++n) {
    std::vector<Complex>& wave = phases_.emplace_back();
    for (Index half = 0; half < 2 * *std::max_element(shape.begin(), shape.end()); ++half)
      wave.push_back(
          std::polar(1.0, std::numbers::pi * static_cast<double>(n * half) / static_cast<double>(period)));
  }
  for (const int component : {0, 2}) {
    for (int n = 0; n <= most_waves_; ++n) {
      std::vector<double> cosines;
      std::vector<double> sines;
      for (Index k = 0; k < mesh.grid()[2].size(); ++k) {
        cosines.push_back(phase(component, 2, n, k).real());
        sines.push_back(phase(component, 2, n, k).imag());
      }
      rows_.insert(rows_.end(), {cosines, sines});
    }
  }
}

Forcing::Complex Forcing::phase(int component, int axis, int n, Index index) const {
  return phases_[n + most_waves_][2 * index + (axis == component ? 1 : 0)];
}

// The modes are separable, so a row along z is first reduced to its few waves.
Forcing::Amplitudes Forcing::analyse(const FlowFields& flow) const {
  const View density = flow.density.view();
  const std::vector<double> sums =
      mesh_.reduce(6 * modes_.size() + 1, 0, [&](const Box& tile, std::span<double> found) {
        std::vector<Complex> waves(most_waves_ + 1);
        const Range z = tile[2];
        each_index(tile.with(2, {0, 1}), [&](Index i, Index j, Index) {
          const double* rho = &density(i, j, z.begin);
          found.back() += sum_of(z.size(), [=](Index k) { return rho[k]; });
          for (int a = 0; a < mesh_.n_dimensions(); ++a) {
            const double* u = &flow.velocity[a].view()(i, j, z.begin);
            for (int n = 0; n <= most_waves_; ++n) {
              const std::vector<double>* row = &rows_[2 * (a / 2 * (most_waves_ + 1) + n)];
              const auto project_on = [&](const double* wave) {
                return sum_of(z.size(), [=](Index k) { return rho[k] * u[k] * wave[k]; });
              };
              waves[n] = {project_on(&row[0][z.begin]), n == 0 ? 0 : project_on(&row[1][z.begin])};
            }
            for (std::size_t m = 0; m < modes_.size(); ++m) {
              const Complex sum =
                  waves[modes_[m][2]] * phase(a, 0, modes_[m][0], i) * phase(a, 1, modes_[m][1], j);
              found[2 * (3 * m + a)] += sum.real();
              found[2 * (3 * m + a) + 1] -= sum.imag();
            }
          }
        });
      });
  Amplitudes amplitudes(modes_.size());
  for (std::size_t i = 0; i < 3 * modes_.size(); ++i)
    amplitudes[i / 3][i % 3] = Complex(sums[2 * i], sums[2 * i + 1]) / sums.back();
  return amplitudes;
}

void Forcing::synthesise(const Amplitudes& amplitudes) const {
  mesh_.each_tile([&](const Box& tile) {
    std::vector<Complex> waves(most_waves_ + 1);
    const Range z = tile[2];
    for (int a = 0; a < mesh_.n_dimensions(); ++a) {
      const View out = acceleration_[a].view().part(tile);
      fill(out, 0);
      each_index(tile.with(2, {0, 1}), [&](Index i, Index j, Index) {
        std::fill(waves.begin(), waves.end(), Complex());
        for (std::size_t m = 0; m < modes_.size(); ++m)
          waves[modes_[m][2]] +=
              2.0 * amplitudes[m][a] * phase(a, 0, modes_[m][0], i) * phase(a, 1, modes_[m][1], j);
        double* f = &out(i, j, z.begin);
        for (int n = 0; n <= most_waves_; ++n) {
          const std::vector<double>* row = &rows_[2 * (a / 2 * (most_waves_ + 1) + n)];
          const Complex wave = waves[n];
          for (Index k = 0; k < z.size(); ++k)
            f[k] += wave.real() * row[0][z.begin + k] - wave.imag() * row[1][z.begin + k];
        }
      });
    }
  });
}

void Forcing::update(const FlowFields& flow, double power) {
  if (!problem_.forcing) return;
  struct Wave {
    std::size_t mode;
    Direction direction;
    Complex amplitude;
    double gain;
  };
  const Amplitudes measured = analyse(flow);
  std::vector<Wave> waves;
  double energy = 0;
  for (std::size_t m = 0; m < modes_.size(); ++m) {
    for (const Direction& direction : polarisations(modes_[m], mesh_.n_dimensions())) {
      Wave& wave = waves.emplace_back(Wave{m, direction});
      for (int a = 0; a < 3; ++a) wave.amplitude += measured[m][a] * direction[a];
      energy += std::norm(wave.amplitude);
    }
  }
  if (!(energy > 0)) return;
  // With one gain for all, the least damped wave would take all the energy. Before a flame, that is a shear
  // along its plane, which does not wrinkle it.
  double unit_power = 0;
  for (Wave& wave : waves) {
    wave.gain = std::exp(-balance * std::norm(wave.amplitude) * static_cast<double>(waves.size()) / energy);
    unit_power += 2 * wave.gain * std::norm(wave.amplitude);
  }
  // Waves that are nearly empty grow no faster than the control responds.
  const double fastest = problem_.forcing->intensity / (response * mesh_.grid()[1].length());
  Amplitudes forced(modes_.size());
  for (const Wave& wave : waves) {
    const double rate = std::min(power * wave.gain / unit_power, fastest);
    for (int a = 0; a < 3; ++a) forced[wave.mode][a] += rate * wave.direction[a] * wave.amplitude;
  }
  synthesise(forced);
}

// A critically damped proportional and integral control of the kinetic energy.
void Forcing::steer(double intensity, Clock& clock) const {
  if (!problem_.forcing) return;
  const double target = problem_.forcing->intensity;
  const double time = std::max(response * mesh_.grid()[1].length() / target, 2 * clock.last_step);
  const double lacking = mesh_.n_dimensions() * (target * target - intensity * intensity) / 2;
  clock.steady_power = std::max(0.0, clock.steady_power + lacking * clock.last_step / (4 * time * time));
  clock.power = std::max(0.0, clock.steady_power + lacking / time);
}

}  // namespace flamebrush::solver
