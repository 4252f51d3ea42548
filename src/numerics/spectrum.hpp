#pragma once

#include <vector>

#include "core/field.hpp"
#include "core/partition.hpp"
#include "flamebrush/core/grid.hpp"

/// Spectra and two-point correlations of a distributed field, in memory or on disk.
///
/// The functions are collective and give every rank the result. Averages are by volume. No mean is taken
/// away: pass a fluctuation. A non-finite value makes the result NaN. Work arrays stay within `work_bytes`,
/// if that is at least min_spectrum_work_bytes.
namespace flamebrush::numerics {

struct Spectrum {
  double step = 0;  ///< Entry m belongs to the wavenumber m * step [rad/m].
  /// Each entry's part of the field's mean square; entry 0 is that of the mean. The density is power / step.
  std::vector<double> power;
};

struct LineSpectrum {
  /// One-sided. It is the Fourier spectrum on a periodic axis, and the cosine spectrum on an open one.
  Spectrum spectrum;
  /// The mean of f(x) f(x + r * spacing) over all pairs of points: r runs to half of a periodic axis, and
  /// over the whole of an open one.
  std::vector<double> correlation;
};

/// Along one axis, averaged over its lines. Throws InputError if the axis is stretched or has one point.
LineSpectrum line_spectrum(const Grid& grid, int axis, const Partition& partition, const Field& field,
                           Index work_bytes);

/// Over all periodic axes of two or more points, averaged over the others. Each mode goes to the shell
/// nearest to its |k|, and the step is the lowest wavenumber. Throws InputError if there is no such axis. The
/// transform is made in place, so `consumed` holds no useful values afterwards.
Spectrum shell_spectrum(const Grid& grid, const Partition& partition, const Field& consumed,
                        Index work_bytes);

Index min_spectrum_work_bytes(const Grid& grid);

}  // namespace flamebrush::numerics
