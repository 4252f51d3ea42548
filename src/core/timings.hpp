#pragma once

#include <chrono>
#include <map>
#include <string>

namespace flamebrush {

/// Wall time [s] by activity.
using Timings = std::map<std::string, double, std::less<>>;

class Stopwatch {
 public:
  /// Seconds since the start or the last lap.
  double elapsed() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }
  /// The same, and starts again.
  double lap() {
    const Clock::time_point before = start_;
    start_ = Clock::now();
    return std::chrono::duration<double>(start_ - before).count();
  }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

}  // namespace flamebrush
