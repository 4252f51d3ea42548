#include "core/progress.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <vector>

#include "core/log.hpp"

namespace flamebrush {

Progress::Progress() : on_terminal_(::isatty(STDERR_FILENO) != 0) {}

Progress::~Progress() { log::status(""); }

void Progress::update(double done, const std::string& activity) {
  const double elapsed = since_start_.elapsed();
  // A log gets ever fewer lines, so that a run of days writes some hundreds.
  if (since_shown_.elapsed() < (on_terminal_ ? 0.1 : std::clamp(elapsed / 10, 5.0, 600.0)) || done <= 0)
    return;
  since_shown_.lap();
  done = std::min(done, 1.0);
  const std::string text = fmt::format("{:3.0f} %  {} left  {}", 100 * done,
                                       format_duration(elapsed * (1 - done) / done), activity);
  if (!on_terminal_) {
    log::line(text);
    return;
  }
  constexpr std::size_t bar_size = 24;
  constexpr std::size_t line_size = 79;  // A line that wraps could not be erased.
  const std::string filled(static_cast<std::size_t>(done * bar_size), '#');
  log::status(fmt::format("[{:.<{}}] {}", filled, bar_size, text).substr(0, line_size));
}

std::string format_profile(const Timings& timings, double total) {
  std::vector<std::pair<double, std::string>> by_time;
  double rest = total;
  for (const auto& [activity, seconds] : timings) {
    by_time.emplace_back(seconds, activity);
    rest -= seconds;
  }
  by_time.emplace_back(std::max(rest, 0.0), "other");
  std::sort(by_time.rbegin(), by_time.rend());
  std::string text = "\nwhere the time went:\n";
  for (const auto& [seconds, activity] : by_time)
    text += fmt::format("  {:<24} {:9.3f} s {:5.1f} %\n", activity, seconds, 100 * seconds / total);
  return text;
}

std::string format_duration(double seconds) {
  const auto whole = static_cast<long>(seconds);
  if (seconds < 60) return fmt::format("{:.{}f} s", seconds, seconds < 1 ? 2 : (seconds < 10 ? 1 : 0));
  if (seconds < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  return fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
}

}  // namespace flamebrush
