#include "solver/earlier_snapshots.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/boxes.hpp"
#include "core/log.hpp"
#include "io/arrays/array.hpp"

namespace flamebrush::solver {
namespace {

/// Of a field's magnitude. Other ranks round otherwise, and float32 rounds by 6e-8.
constexpr double same_values = 2e-7;

/// The largest magnitude and the largest difference. They go by unit, since a component of the velocity or a
/// trace species may be all rounding.
using Sizes = std::map<std::string, std::array<double, 2>>;

void compare(const Snapshot& stored, const Snapshot& now, const Box& block, Sizes& sizes) {
  if (block.empty()) return;
  const Tiling tiles = Tiling::of_at_most(block, io::cells_per_tile, stored.grain());
  for (const auto& [name, unit] : now.variables()) {
    auto& [magnitude, difference] = sizes[unit];
    for (Index tile = 0; tile < tiles.size(); ++tile) {
      std::vector<double> theirs(tiles[tile].n_cells());
      std::vector<double> ours(theirs.size());
      stored.read(name, {theirs.data(), tiles[tile]});
      now.read(name, {ours.data(), tiles[tile]});
      for (std::size_t i = 0; i < ours.size(); ++i) {
        magnitude = std::max(magnitude, std::abs(ours[i]));
        difference = std::isnan(theirs[i]) ? INFINITY : std::max(difference, std::abs(ours[i] - theirs[i]));
      }
    }
  }
}

}  // namespace

EarlierSnapshots::EarlierSnapshots(std::filesystem::path file, std::vector<std::string> marks,
                                   const Outputs& saved, double time)
    : file_(std::move(file)), marks_(std::move(marks)), start_(time), conflicts_(saved.conflicts) {
  const Index count = std::ssize(marks_);
  const bool has_saved = saved.n_snapshots > 0 && saved.n_snapshots <= count &&
                         marks_[saved.n_snapshots - 1] == saved.last_snapshot;
  for (Index index = 0; index < count; ++index) {
    if (std::isnan(time_of(index))) continue;
    if (time_of(index) > time * (1 + same_time) || (has_saved && index >= saved.n_snapshots))
      ahead_.push_back(index);
    until_ = std::max(until_, time_of(index));
  }
  // The checkpoint's own snapshot is in the file that was moved away.
  if (count == 0 && saved.n_snapshots > 0) until_ = std::min(time, time_of_mark(saved.last_snapshot));
}

bool EarlierSnapshots::reach(double time) const { return time <= until_ * (1 + same_time); }

void EarlierSnapshots::follow(const Problem& problem, const Mesh& mesh, const State& state, bool is_due) {
  const double time = state.clock.time;
  bool is_stored = false;
  for (; !ahead_.empty() && time_of(ahead_.front()) <= time * (1 + same_time); ahead_.pop_front()) {
    const Index index = ahead_.front();
    const bool is_now = state.clock.lag == 0 && time_of(index) >= time * (1 - same_time);
    is_stored = is_stored || is_now;
    if (!is_now || !has_values(index, make_snapshot(problem, mesh, state, nullptr), mesh))
      conflicts_.strangers.insert(marks_[index]);
  }
  if (is_due && !is_stored && !ahead_.empty() && time > start_)
    conflicts_.gaps.emplace(time, marks_[ahead_.front()]);
  if (!ahead_.empty()) return;
  dataset_.reset();
  tell();
}

bool EarlierSnapshots::has_values(Index index, const FieldSnapshot& now, const Mesh& mesh) {
  Sizes sizes;
  for (const Variable& variable : now.variables()) sizes[variable.unit] = {};
  try {
    if (!dataset_) dataset_ = open_fields(file_);
    compare(*dataset_->snapshot(index), now, mesh.block(), sizes);
  } catch (const InputError& error) {
    log::warning(error.what(), "Leave that snapshot out with `input.snapshots`.");
    sizes.begin()->second[1] = INFINITY;
  }
  bool is_same = true;
  for (auto& [unit, size] : sizes) {
    mesh.comm().max(size);
    is_same = is_same && size[1] <= same_values * size[0];
  }
  return is_same;
}

std::vector<Index> EarlierSnapshots::strangers() const {
  std::vector<Index> found;
  for (Index index = 0; !conflicts_.strangers.empty() && index < std::ssize(marks_); ++index) {
    if (conflicts_.strangers.contains(marks_[index])) found.push_back(index);
  }
  return found;
}

void EarlierSnapshots::tell() {
  if (std::exchange(has_told_, true)) return;
  if (const std::vector<Index> found = strangers(); !found.empty()) {
    log::warning(
        fmt::format("{} of the stored snapshots, from {:.6g} to {:.6g} s, come from an earlier attempt that "
                    "took other time steps, so this run does not pass through them.",
                    found.size(), time_of(found.front()), time_of(found.back())),
        fmt::format("Leave them out with `input.snapshots`: they lie from id{:03} to id{:03}. Or move {} "
                    "away, so that a new file takes the later ones.",
                    found.front(), found.back(), file_.string()));
  }
  std::vector<double> missed;
  for (const auto& [time, next] : conflicts_.gaps) {
    if (std::find(marks_.begin(), marks_.end(), next) != marks_.end()) missed.push_back(time);
  }
  if (!missed.empty()) {
    log::warning(
        fmt::format("{} snapshots that were due, from {:.6g} to {:.6g} s, are not stored, since an earlier "
                    "attempt had stored later ones.",
                    missed.size(), missed.front(), missed.back()),
        fmt::format("To get them, move {} away, and resume from a copy of an earlier checkpoint.",
                    file_.string()));
  }
  if (!ahead_.empty()) {
    log::note(
        fmt::format("the stored snapshots from {:.6g} s on are of an earlier attempt, which got further.",
                    time_of(ahead_.front())));
  }
}

}  // namespace flamebrush::solver
