#pragma once

#include <limits>
#include <string_view>

namespace flamebrush {

/// The wall time by which a job must have ended, counted from the start of the process.
class Deadline {
 public:
  Deadline() = default;
  explicit Deadline(double seconds) : seconds_(seconds) {}

  /// Throws RunError unless there is time for work that takes this long [s], and to shut down after it.
  void require(double seconds) const;

 private:
  double seconds_ = std::numeric_limits<double>::infinity();
};

/// Reads "90 min", "1.5 h", "2 d" or a number of seconds, or Slurm's "MM:SS", "HH:MM:SS" and
/// "D-HH[:MM[:SS]]", as seconds above zero. Throws InputError.
double parse_wall_time(std::string_view text);

}  // namespace flamebrush
