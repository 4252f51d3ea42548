#include "io/dataset/time_step.hpp"

#include <fmt/core.h>

#include <cctype>
#include <charconv>

#include "core/log.hpp"

namespace flamebrush::io {
namespace {

/// Two selected snapshots that follow each other.
struct Interval {
  const Entry* first;
  const Entry* second;
  double n_steps;
};

std::vector<double> numbers_in(const std::string& label) {
  std::vector<double> numbers;
  const char* end = label.data() + label.size();
  for (const char* at = label.data(); at < end;) {
    at = std::isdigit(static_cast<unsigned char>(*at)) != 0
             ? std::from_chars(at, end, numbers.emplace_back()).ptr
             : at + 1;
  }
  return numbers;
}

/// By how much the last number that differs between the labels grows in a step; NaN if there is none.
double growth_of_number(const Interval& interval) {
  const std::vector<double> a = numbers_in(interval.first->label);
  const std::vector<double> b = numbers_in(interval.second->label);
  const auto [from, to] = std::mismatch(a.rbegin(), a.rend(), b.rbegin(), b.rend());
  return a.size() == b.size() && from != a.rend() ? (*to - *from) / interval.n_steps : NAN;
}

/// A solver that adapts its step numbers evenly spaced files unevenly, so only a break in a pattern counts.
void check_numbers(const std::vector<Interval>& intervals, const Setting& step) {
  std::vector<double> growths;
  for (const Interval& interval : intervals) growths.push_back(growth_of_number(interval));
  std::vector<double> sorted = growths;
  std::erase_if(sorted, [](double growth) { return !(growth > 0); });
  if (sorted.size() < 2) return;
  std::sort(sorted.begin(), sorted.end());
  const double usual = sorted[(sorted.size() - 1) / 2];
  const auto n_usual = std::count_if(sorted.begin(), sorted.end(),
                                     [&](double growth) { return std::abs(growth / usual - 1) < 1e-3; });
  const bool are_multiples = std::all_of(sorted.begin(), sorted.end(), [&](double growth) {
    return std::abs(std::remainder(growth / sorted[0], 1)) < 1e-3;
  });
  if (!are_multiples && (n_usual < 2 || 2 * n_usual < std::ssize(sorted))) return;
  for (std::size_t i = 0; i < intervals.size(); ++i) {
    if (!(growths[i] > 0 && std::abs(growths[i] / usual - 1) > 0.25)) continue;
    log::warning(
        step.place(),
        fmt::format("the snapshots' numbers go up by {:g}, but by {:g} from {} to {}. 'time_step' spaces "
                    "them evenly all the same, so times and time derivatives may be wrong.",
                    usual, growths[i], intervals[i].first->label, intervals[i].second->label),
        "Restore any missing file, or analyse each even stretch apart, with 'snapshots' under 'input'.");
    return;
  }
}

/// `times` are those of the intervals' ends. Returns whether they tell how the snapshots are spaced.
bool check_stored_times(const std::vector<Interval>& intervals, const std::vector<double>& times,
                        double seconds, const Setting& step) {
  const auto is_whole = [](double time) { return time == std::floor(time); };
  // Some writers store one time throughout, or only count the files or the solver's steps.
  if (std::isnan(times[0]) || std::count(times.begin(), times.end(), times[0]) == std::ssize(times))
    return false;
  const bool are_counts = std::all_of(times.begin(), times.end(), is_whole);
  const double expected = are_counts ? (times[1] - times[0]) / intervals[0].n_steps : seconds;
  for (std::size_t i = 0; i < intervals.size(); ++i) {
    const auto& [first, second, n_steps] = intervals[i];
    const double stored = times[i + 1] - times[i];
    const double rounding = 1e-6 * std::abs(times[i]);
    if (!(std::abs(stored - n_steps * expected) > 0.01 * std::abs(expected * n_steps) + rounding)) continue;
    log::warning(
        step.place(),
        are_counts
            ? fmt::format(
                  "'time_step' spaces the snapshots evenly, but their stored times are uneven from {} to {}.",
                  first->label, second->label)
            : fmt::format(
                  "'time_step' puts {:g} s between {} and {}, but their stored times differ by {:g} s.",
                  n_steps * seconds, first->label, second->label, stored),
        "Remove 'time_step' to take the stored times. If those are in another unit, give it as in 'units: "
        "{time: ms}'.");
    return true;
  }
  if (are_counts && expected != seconds)
    log::note(step.place(), "the stored times are whole numbers, so they are taken as counts, and replaced.");
  // Files that are counted as they are found may still have a gap.
  return !are_counts;
}

void check_spacing(const std::vector<Entry>& entries, const std::vector<std::size_t>& selected,
                   double seconds, const Setting& step) {
  if (selected.size() < 2) return;
  std::vector<Entry> chosen;
  std::vector<Interval> intervals;
  for (std::size_t i = 0; i < selected.size(); ++i) {
    chosen.push_back(entries[selected[i]]);
    if (i > 0)
      intervals.push_back({&entries[selected[i - 1]], &entries[selected[i]],
                           static_cast<double>(selected[i]) - static_cast<double>(selected[i - 1])});
  }
  if (!check_stored_times(intervals, times_of(chosen), seconds, step)) check_numbers(intervals, step);
}

}  // namespace

void space_in_time(std::vector<Entry>& entries, const std::vector<std::size_t>& selected,
                   const Setting& step) {
  const double seconds = step.quantity("s");
  if (!(seconds > 0)) step.fail("a time step must be positive.");
  check_spacing(entries, selected, seconds, step);
  for (std::size_t first = 0, end = 0; first < entries.size(); first = end) {
    const std::shared_ptr<const Source> stored = entries[first].source;
    Source timed = *stored;
    timed.time = [first, seconds](std::size_t index) { return static_cast<double>(first + index) * seconds; };
    timed.frame = [stored, time = timed.time](std::size_t index) {
      Frame frame = stored->frame(index);
      frame.time = time(index);
      return frame;
    };
    const auto shared = std::make_shared<const Source>(std::move(timed));
    for (; end < entries.size() && entries[end].source == stored; ++end) entries[end].source = shared;
  }
}

}  // namespace flamebrush::io
