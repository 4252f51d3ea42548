#include "io/dataset/time_derivatives.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <mutex>
#include <numeric>

#include "core/log.hpp"
#include "io/arrays/array.hpp"
#include "io/dataset/recent_snapshots.hpp"
#include "io/dataset/series.hpp"

namespace flamebrush::io {
namespace {

constexpr std::string_view prefix = "ddt_";
/// In a fingerprint, this stands before each neighbour's time.
constexpr std::string_view neighbour_start = "; at ";

/// Whether the variable is a time derivative that the snapshot does not hold.
bool is_derived(const Snapshot& snapshot, const std::string& name) {
  const std::vector<Variable>& held = snapshot.variables();
  return name.starts_with(prefix) &&
         std::none_of(held.begin(), held.end(), [&](const Variable& one) { return one.name == name; });
}

/// The snapshots that follow each other in one flow, each list in the order of time.
struct Runs {
  std::vector<std::vector<std::size_t>> members;
  bool is_guess = false;  ///< The series is in no order, and was sorted into one run.
};

/// A run is a stretch of the series in which time goes on: where it does not, a restart or another flow
/// begins. If that leaves a snapshot alone though all times differ, the series is rather out of order.
Runs find_runs(const std::vector<double>& times) {
  Runs runs;
  for (std::size_t i = 0; i < times.size(); ++i) {
    if (i == 0 || times[i] < times[i - 1] || is_same_time(times[i], times[i - 1]))
      runs.members.emplace_back();
    runs.members.back().push_back(i);
  }
  const auto is_alone = [](const std::vector<std::size_t>& run) { return run.size() == 1; };
  if (std::none_of(runs.members.begin(), runs.members.end(), is_alone) ||
      std::any_of(times.begin(), times.end(), [](double time) { return std::isnan(time); }))
    return runs;
  std::vector<std::size_t> sorted(times.size());
  std::iota(sorted.begin(), sorted.end(), 0);
  std::sort(sorted.begin(), sorted.end(), [&](std::size_t a, std::size_t b) { return times[a] < times[b]; });
  const auto same = [&](std::size_t a, std::size_t b) { return is_same_time(times[a], times[b]); };
  if (std::adjacent_find(sorted.begin(), sorted.end(), same) != sorted.end()) return runs;
  const bool is_reversed = runs.members.size() == times.size();
  return {{sorted}, !is_reversed};
}

/// For each snapshot, those that its derivative comes from: the nearest of its run.
std::vector<std::vector<std::size_t>> find_neighbours(const Runs& runs, std::size_t n_snapshots) {
  std::vector<std::vector<std::size_t>> neighbours(n_snapshots);
  for (const std::vector<std::size_t>& run : runs.members) {
    for (std::size_t i = 0; i < run.size() && run.size() > 1; ++i) {
      neighbours[run[i]] = run.size() == 2 ? std::vector{run[1 - i]}
                           : i == 0        ? std::vector{run[1], run[2]}
                                           : std::vector{run[i - 1], run[i + 1 < run.size() ? i + 1 : i - 2]};
    }
  }
  return neighbours;
}

/// A variable on the lines through five points of the grid's diagonal, which between them reach every corner.
std::vector<double> sampled_lines(const Snapshot& snapshot, const std::string& name) {
  const Box whole = snapshot.grid().box();
  std::vector<Box> lines;
  std::vector<double> values;
  for (Index quarter = 0; quarter <= 4; ++quarter) {
    Box point;
    for (int axis = 0; axis < 3; ++axis) {
      const Index at = std::min(whole[axis].size() * quarter / 4, whole[axis].size() - 1);
      point[axis] = {at, at + 1};
    }
    for (int axis = 0; axis < 3; ++axis) {
      const Box line = point.with(axis, whole[axis]);
      if (std::find(lines.begin(), lines.end(), line) != lines.end()) continue;
      lines.push_back(line);
      const std::size_t start = values.size();
      values.resize(start + line.n_cells());
      snapshot.read(name, View(values.data() + start, line));
    }
  }
  return values;
}

/// Warns if a variable's changes to two neighbours, which may be the same, cannot give its derivative.
void check_changes(const Snapshot& now, const Snapshot& first, const Snapshot& second,
                   const std::string& name) {
  const std::vector<double> own = sampled_lines(now, name);
  const std::vector<double> a = sampled_lines(first, name);
  const std::vector<double> b = sampled_lines(second, name);
  const double gap_a = first.time() - now.time();
  const double gap_b = second.time() - now.time();
  double low = std::numeric_limits<double>::infinity();
  double high = -low;
  double change = 0;
  double steepest = 0;
  double disagreement = 0;
  for (std::size_t i = 0; i < own.size(); ++i) {
    low = std::min(low, own[i]);
    high = std::max(high, own[i]);
    change = std::max(change, std::abs(a[i] - own[i]));
    const double slope_a = (a[i] - own[i]) / gap_a;
    const double slope_b = (b[i] - own[i]) / gap_b;
    steepest = std::max({steepest, std::abs(slope_a), std::abs(slope_b)});
    disagreement = std::max(disagreement, std::abs(slope_a - slope_b));
  }
  const double range = high - low;
  if (!(range > 1e-5 * std::max(high, -low))) return;
  // A front that moves so far gives a derivative that is wrong by about a tenth. Short of that, its two
  // slopes differ by under 0.4 of the steepest. The last condition passes over noise and smooth turning
  // points.
  if (change > range / 4) {
    log::warning(
        "a field changes by over a quarter of its range between some neighbouring snapshots, so time "
        "derivatives there, and budgets' left sides and residuals, are unreliable.",
        "Store ddt_<name>, or closer snapshots.");
  } else if (disagreement > 0.75 * steepest &&
             disagreement * std::min(std::abs(gap_a), std::abs(gap_b)) > 0.05 * range) {
    log::warning(
        "a field jumps between some neighbouring snapshots, as if they were of different runs or had wrong "
        "times, so time derivatives there are unreliable.",
        "Analyse each run apart, with 'path' or 'snapshots' under 'input', or store ddt_<name>.");
  }
}

class SnapshotWithRates final : public Snapshot {
 public:
  /// Gives a neighbour on the same grid.
  using Open = std::function<std::unique_ptr<Snapshot>(std::size_t index)>;

  SnapshotWithRates(const Dataset& series, const Runs& runs, std::size_t index,
                    const std::vector<std::size_t>& others, std::unique_ptr<Snapshot> own, Open open)
      : series_(series),
        runs_(runs),
        index_(index),
        others_(others),
        open_(std::move(open)),
        own_(std::move(own)),
        variables_(own_->variables()) {
    for (const auto& [name, unit] : own_->variables()) {
      const std::string rate = std::string(prefix) + name;
      if (!std::isnan(own_->time()) && !name.starts_with(prefix) && is_derived(*own_, rate))
        variables_.push_back({rate, unit.empty() ? "" : unit + "/s"});
    }
  }

  const Grid& grid() const override { return own_->grid(); }
  double time() const override { return own_->time(); }
  const std::vector<Variable>& variables() const override { return variables_; }
  Index3 grain() const override { return own_->grain(); }
  void prefetch(const std::string& variable, const Box& box) const override {
    if (!is_derived(*own_, variable)) own_->prefetch(variable, box);
  }

  /// A difference keeps its terms' absolute error, so for a derivative this is a lower bound.
  Storage storage(const std::string& variable) const override {
    if (!is_derived(*own_, variable)) return own_->storage(variable);
    Storage stored = own_->storage(variable.substr(prefix.size()));
    stored.cache_bytes *= 1 + std::ssize(others_);
    return stored;
  }

  void verify(const std::string& variable) const override {
    if (!is_derived(*own_, variable)) return own_->verify(variable);
    const std::string name = variable.substr(prefix.size());
    own_->verify(name);
    for (const Neighbour& neighbour : neighbours()) neighbour.snapshot->verify(name);
    log::note("time derivatives that are not stored come from neighbouring snapshots.");
    if (runs_.is_guess) {
      log::warning(
          "the snapshots are not listed in the order of their times. Time derivatives take them for one run, "
          "and are wrong if they are of several.",
          "List each run in the order of time, with 'path' or 'snapshots' under 'input'.");
    } else if (runs_.members.size() > 1) {
      log::note(fmt::format(
          "time starts anew at the snapshot {}, so the series is taken as {} runs, and time derivatives stay "
          "within each.",
          series_.info().labels[runs_.members[1][0]], runs_.members.size()));
    }
    check_changes(*own_, *neighbours().front().snapshot, *neighbours().back().snapshot, name);
  }

  void read(const std::string& variable, View out) const override {
    if (!is_derived(*own_, variable)) return own_->read(variable, out);
    const std::string name = variable.substr(prefix.size());
    std::vector<double> memory(2 * out.box.n_cells());
    const View now(memory.data(), out.box);
    const View then(memory.data() + out.box.n_cells(), out.box);
    own_->read(name, now);
    for_each_cell(out.box, [&](Index i, Index j, Index k) { out(i, j, k) = 0; });
    for (const Neighbour& neighbour : neighbours()) {
      neighbour.snapshot->read(name, then);
      for_each_cell(out.box, [&](Index i, Index j, Index k) {
        out(i, j, k) += neighbour.weight * (then(i, j, k) - now(i, j, k));
      });
    }
  }

 private:
  struct Neighbour {
    std::unique_ptr<Snapshot> snapshot;
    double weight;  ///< Of its difference from this snapshot [1/s].
  };

  /// They are opened on first use, so that damage in them harms only what needs them.
  const std::vector<Neighbour>& neighbours() const {
    const std::scoped_lock lock(mutex_);
    if (!neighbours_.empty()) return neighbours_;
    std::vector<Neighbour> found;
    for (const std::size_t index : others_) found.push_back({open_(index), 0});
    for (std::size_t i = 0; i < found.size(); ++i) {
      const double own_gap = found[i].snapshot->time() - time();
      const double other_gap = found[found.size() - 1 - i].snapshot->time() - time();
      found[i].weight = (found.size() == 1 ? 1 : other_gap / (other_gap - own_gap)) / own_gap;
    }
    if (found.empty() || std::any_of(found.begin(), found.end(),
                                     [](const Neighbour& one) { return !std::isfinite(one.weight); })) {
      throw InputError(
          fmt::format("{}: a time derivative needs different times for the snapshot {} and its neighbours. "
                      "Correct their times, or add 'snapshots: {{repeated: last}}' under 'input'.",
                      series_.info().path.string(), series_.info().labels[index_]));
    }
    return neighbours_ = std::move(found);
  }

  const Dataset& series_;
  const Runs& runs_;
  std::size_t index_;
  const std::vector<std::size_t>& others_;
  Open open_;
  std::unique_ptr<Snapshot> own_;
  std::vector<Variable> variables_;
  mutable std::mutex mutex_;
  mutable std::vector<Neighbour> neighbours_;
};

class DatasetWithRates final : public Dataset {
 public:
  explicit DatasetWithRates(std::unique_ptr<Dataset> series)
      : series_(std::move(series)),
        runs_(find_runs(series_->info().times)),
        neighbours_(find_neighbours(runs_, series_->info().times.size())) {}

  const DatasetInfo& info() const override { return series_->info(); }
  std::unique_ptr<Snapshot> snapshot(std::size_t index) const override {
    return std::make_unique<SnapshotWithRates>(
        *series_, runs_, index, neighbours_.at(index), series_->snapshot(index),
        [this](std::size_t other) { return series_->snapshot(other); });
  }
  RefinedSnapshot refined_snapshot(std::size_t index) const override {
    RefinedSnapshot snapshot = series_->refined_snapshot(index);
    for (std::size_t level = 0; level < snapshot.levels.size(); ++level) {
      const auto open = [this, level](std::size_t other) {
        return std::move(series_->refined_snapshot(other).levels[level]);
      };
      snapshot.levels[level] = std::make_unique<SnapshotWithRates>(
          *series_, runs_, index, neighbours_.at(index), std::move(snapshot.levels[level]), open);
    }
    return snapshot;
  }
  std::string fingerprint(std::size_t index, const std::string& variable) const override {
    const auto opened = [&](std::size_t at) {
      return recent_.get(at, [&] { return series_->snapshot(at); });
    };
    if (!variable.starts_with(prefix) || !is_derived(*opened(index), variable))
      return series_->fingerprint(index, variable);
    const std::string name = variable.substr(prefix.size());
    std::string text = series_->fingerprint(index, name);
    for (const std::size_t other : neighbours_[index])
      text += fmt::format("{}{} s, {}", neighbour_start, opened(other)->time(),
                          series_->fingerprint(other, name));
    return text;
  }

 private:
  std::unique_ptr<Dataset> series_;
  Runs runs_;
  std::vector<std::vector<std::size_t>> neighbours_;
  RecentSnapshots<Snapshot> recent_;
};

}  // namespace

std::unique_ptr<Dataset> with_time_derivatives(std::unique_ptr<Dataset> dataset) {
  if (dataset->info().labels.size() < 2) return dataset;
  return std::make_unique<DatasetWithRates>(std::move(dataset));
}

bool has_same_neighbours(const std::string& fingerprint, const std::string& other) {
  const auto times = [](const std::string& text) {
    std::vector<std::string> found;
    for (auto at = text.find(neighbour_start); at != std::string::npos;
         at = text.find(neighbour_start, at + 1))
      found.push_back(text.substr(at, text.find(',', at) - at));
    return found;
  };
  return times(fingerprint) == times(other);
}

}  // namespace flamebrush::io
