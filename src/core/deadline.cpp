#include "core/deadline.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/progress.hpp"
#include "core/text.hpp"
#include "flamebrush/core/error.hpp"

namespace flamebrush {
namespace {

const Stopwatch since_start;

constexpr double minute = 60;
constexpr double hour = 60 * minute;
constexpr double day = 24 * hour;

/// For the launcher's start, before the clock runs, and for its shutdown [s].
double margin(double limit) { return std::min(0.05 * limit, minute); }

/// NaN for anything else.
double parse_clock(std::string_view text) {
  const auto number = [](std::string_view part) {
    return part.find_first_not_of("0123456789") == std::string_view::npos ? parse_number(part).value_or(NAN)
                                                                          : NAN;
  };
  const std::size_t dash = text.find('-');
  const bool has_days = dash != std::string_view::npos;
  const std::vector<std::string> parts = split(has_days ? text.substr(dash + 1) : text, ':');
  if (parts.size() > 3 || (!has_days && parts.size() < 2)) return NAN;
  double seconds = has_days ? day * number(text.substr(0, dash)) : 0;
  double unit = has_days || parts.size() == 3 ? hour : minute;
  for (const std::string& part : parts) {
    seconds += unit * number(part);
    unit /= 60;
  }
  return seconds;
}

double parse_with_unit(std::string_view text) {
  static const std::map<std::string, double> units{{"", 1},       {"ms", 1e-3}, {"s", 1},  {"min", minute},
                                                   {"m", minute}, {"h", hour},  {"d", day}};
  const std::size_t end = text.find_last_of("0123456789.") + 1;
  const auto unit = units.find(to_lower(trim(text.substr(end))));
  return unit == units.end() ? NAN : parse_number(text.substr(0, end)).value_or(NAN) * unit->second;
}

}  // namespace

void Deadline::require(double seconds) const {
  if (since_start.elapsed() + seconds + margin(seconds_) < seconds_) return;
  throw RunError(
      fmt::format("stopped ahead of the time limit of {}. The work so far is saved; continue with --resume.",
                  format_duration(seconds_)));
}

double parse_wall_time(std::string_view text) {
  const double clock = parse_clock(trim(text));
  const double seconds = std::isnan(clock) ? parse_with_unit(trim(text)) : clock;
  if (seconds > 0 && std::isfinite(seconds)) return seconds;
  throw InputError(
      fmt::format("'{}' is no span of time above zero. Write one such as 90min, 4h or 04:00:00.", text));
}

}  // namespace flamebrush
