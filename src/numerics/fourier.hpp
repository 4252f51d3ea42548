#pragma once

#include <complex>
#include <memory>
#include <span>

#include "flamebrush/core/box.hpp"

struct fftw_plan_s;

namespace flamebrush::numerics {

using Complex = std::complex<double>;

/// FFTW's forward transform of one length, X_k = sum of x_j exp(-2 pi i j k / n), with arrays of its own.
/// The plan does not depend on timings, so results repeat bit for bit. Each thread needs its own object.
class FourierTransform {
 public:
  explicit FourierTransform(Index length);

  std::span<Complex> input() const { return {input_.get(), length_}; }
  /// Transforms `input`, which is kept. The result is valid until the next call.
  std::span<const Complex> run() const;

 private:
  struct Release {
    void operator()(Complex* values) const;
    void operator()(fftw_plan_s* plan) const;
  };
  std::size_t length_;
  std::unique_ptr<Complex, Release> input_;
  std::unique_ptr<Complex, Release> output_;
  std::unique_ptr<fftw_plan_s, Release> plan_;
};

/// The least length from `least` on that is 4 times a product of 2, 3 and 5.
Index smooth_length(Index least);

}  // namespace flamebrush::numerics
