#pragma once

#include <algorithm>
#include <cstring>
#include <ctime>
#include <functional>
#include <limits>

#include "core/field.hpp"
#include "core/threads.hpp"

namespace flamebrush::timing {

/// The shortest time [s] of several calls, each after `prepare`. One thread is timed by its own clock, which
/// other processes disturb less.
inline double best_time(
    const std::function<void()>& work, const std::function<void()>& prepare = [] {}) {
  const auto now = [] {
    timespec time{};
    clock_gettime(n_threads() == 1 ? CLOCK_THREAD_CPUTIME_ID : CLOCK_MONOTONIC, &time);
    return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
  };
  double best = std::numeric_limits<double>::infinity();
  for (int repeat = 0; repeat < 7; ++repeat) {
    prepare();
    const double start = now();
    work();
    best = std::min(best, now() - start);
  }
  return best;
}

/// The time [s] of memcpy from one field to another of the same size.
inline double copy_time(const Field& from, const Field& to) {
  return best_time(
      [&] { std::memcpy(to.view().data, from.view().data, to.box().n_cells() * sizeof(double)); });
}

}  // namespace flamebrush::timing
