#pragma once

#include <functional>

#include "flamebrush/core/box.hpp"

namespace flamebrush {

/// The number of threads that parallel loops use: all cores that the process may run on, unless set.
int n_threads();
/// Call while no parallel loop runs.
void set_n_threads(int count);

/// Runs work(0), ..., work(count - 1) on the threads, in any order, and rethrows the first exception.
/// For results that repeat bit for bit, give each of n_threads() items a fixed share of the work.
void parallel_for(Index count, const std::function<void(Index item)>& work);

}  // namespace flamebrush
