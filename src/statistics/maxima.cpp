#include "statistics/maxima.hpp"

#include <algorithm>
#include <cmath>

namespace flamebrush::statistics {

void Maxima::offer(const std::array<double, 4>& record) {
  const auto [place, is_new] = places_.try_emplace({record[0], record[1]}, state_.size());
  if (is_new) state_.insert(state_.end(), record.begin(), record.end());
  double* kept = &state_[place->second];
  if (std::pair{record[2], record[3]} > std::pair{kept[2], kept[3]})
    std::copy(record.begin(), record.end(), kept);
}

void Maxima::add(const Samples& samples) {
  const double* const* columns = samples.columns;
  for (std::size_t i = 0; i < samples.size; ++i) {
    if (!(columns[0][i] > 0)) continue;
    const std::array record{columns[1][i], columns[2][i], columns[3][i], columns[4][i]};
    if (std::all_of(record.begin(), record.end(), [](double number) { return std::isfinite(number); })) {
      offer(record);
    } else {
      ++state_[0];
    }
  }
}

void Maxima::merge(std::span<const double> other) {
  state_[0] += other[0];
  for (std::size_t at = 1; at + 3 < other.size(); at += 4)
    offer({other[at], other[at + 1], other[at + 2], other[at + 3]});
}

std::map<Maxima::Keys, Maxima::Best> Maxima::all() const {
  std::map<Keys, Best> best;
  for (const auto& [keys, at] : places_) best[keys] = {state_[at + 2], state_[at + 3]};
  return best;
}

}  // namespace flamebrush::statistics
