#pragma once

#include <string>

#include "core/timings.hpp"

namespace flamebrush {

/// Shows how far a task is, with the time remaining: a bar on a terminal, and a line now and then in a log.
class Progress {
 public:
  Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  /// `done` runs from 0 to 1. Cheap enough to call often, from one thread at a time.
  void update(double done, const std::string& activity);

 private:
  bool on_terminal_;
  Stopwatch since_start_;
  Stopwatch since_shown_;
};

/// A table of the activities' shares of `total` [s], longest first.
std::string format_profile(const Timings& timings, double total);

/// Such as "0.42 s", "3 min 05 s" or "2 h 10 min".
std::string format_duration(double seconds);

}  // namespace flamebrush
