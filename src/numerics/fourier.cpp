#include "numerics/fourier.hpp"

#include <fftw3.h>

#include <algorithm>
#include <new>

#include "core/boxes.hpp"

namespace flamebrush::numerics {
namespace {

Complex* allocate(std::size_t length) {
  auto* values = static_cast<Complex*>(fftw_malloc(length * sizeof(Complex)));
  if (values == nullptr) throw std::bad_alloc();
  std::uninitialized_fill_n(values, length, Complex());
  return values;
}

fftw_complex* as_fftw(Complex* values) { return reinterpret_cast<fftw_complex*>(values); }

}  // namespace

FourierTransform::FourierTransform(Index length)
    : length_(length), input_(allocate(length_)), output_(allocate(length_)) {
  // FFTW's own lock also guards against other modules and host codes that plan at the same time.
  [[maybe_unused]] static const bool locked = (fftw_make_planner_thread_safe(), true);
  plan_.reset(fftw_plan_dft_1d(static_cast<int>(length), as_fftw(input_.get()), as_fftw(output_.get()),
                               FFTW_FORWARD, FFTW_ESTIMATE));
}

std::span<const Complex> FourierTransform::run() const {
  fftw_execute(plan_.get());
  return {output_.get(), length_};
}

void FourierTransform::Release::operator()(Complex* values) const { fftw_free(values); }
void FourierTransform::Release::operator()(fftw_plan_s* plan) const { fftw_destroy_plan(plan); }

Index smooth_length(Index least) {
  for (Index quarter = std::max<Index>(divide_up(least, 4), 1);; ++quarter) {
    Index rest = quarter;
    for (const Index factor : {2, 3, 5}) {
      while (rest % factor == 0) rest /= factor;
    }
    if (rest == 1) return 4 * quarter;
  }
}

}  // namespace flamebrush::numerics
