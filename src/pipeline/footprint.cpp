#include "pipeline/footprint.hpp"

#include <algorithm>

#include "core/heap.hpp"
#include "figure/from_table.hpp"
#include "figure/thinning.hpp"
#include "io/dataset/recent_snapshots.hpp"
#include "pipeline/tables.hpp"
#include "statistics/row_samples.hpp"

namespace flamebrush::pipeline {
namespace {

constexpr Index kibibyte = 1024;
constexpr Index value_bytes = sizeof(double);

/// What a report takes for each part of a figure: its values, gnuplot's script, and the copies of its SVG.
constexpr Index figure_bytes = 64 * kibibyte;
constexpr Index point_bytes = 320;
constexpr Index pixel_bytes = 32;
/// Of a condition that is not along an axis, or of the snapshots, figures show no more values than these.
constexpr Index most_curves = 7;
constexpr Index most_panels = 4;
/// For each bin of the one statistic that is being worked on, and each value of a condition that tells curves
/// apart.
constexpr Index bin_bytes = 48;
constexpr Index group_bytes = 128;
/// The buffers of the writers of long tables, and what is kept of each table until its errors are known.
constexpr Index writer_bytes = 6 * kibibyte * kibibyte;
constexpr Index table_bytes = 14 * Index{LongTable::block_bytes};
/// For the entries of run.json.
constexpr Index snapshot_bytes = 2 * kibibyte;
constexpr Index variable_bytes = kibibyte;

Index bytes_of(const graph::Sink& sink) {
  return sink.prototype ? static_cast<Index>(sink.prototype->max_state_size()) * value_bytes : 0;
}

/// For the figures of one quantity in these bins, as curves or as maps.
Index drawing_bytes(const statistics::Binning& binning) {
  const std::vector<statistics::Bins>& conditions = binning.conditions();
  if (conditions.empty()) return 0;
  const auto count = [&](std::size_t i) -> Index { return i < conditions.size() ? conditions[i].count : 1; };
  const Index n_points = std::min<Index>(count(0), 2 * figure::max_points) * std::min(count(1), most_curves);
  const Index n_pixels = std::min<Index>(count(0) * count(1), conditions.size() > 1 ? figure::max_pixels : 0);
  return (figure_bytes + std::max(n_points * point_bytes, n_pixels * pixel_bytes)) *
         std::min(count(2), most_panels) * std::min(count(3), most_panels);
}

/// What becomes of the statistics once they are gathered.
struct Aftermath {
  Index kept = 0;     ///< Until the results are written: drawn rows, slices and curves.
  Index working = 0;  ///< For one analysis or one plot at a time.
  Index tables = 0;
  Index figures = 0;

  void add(const graph::Sink& sink, Index n_sets_of_rows) {
    const auto* binned = dynamic_cast<const statistics::BinnedAccumulator*>(sink.prototype.get());
    if (binned == nullptr) {
      const bool is_draw = dynamic_cast<const statistics::RowSamples*>(sink.prototype.get()) != nullptr;
      kept += bytes_of(sink) * (is_draw ? 2 : 8);
      return;
    }
    const statistics::Binning& binning = binned->binning();
    const auto n_bins = static_cast<Index>(binning.n_bins());
    Index n_groups = 0;
    for (std::size_t i = 1; i < binning.conditions().size(); ++i)
      n_groups = std::max<Index>(n_groups, binning.conditions()[i].count);
    working = std::max(working, n_bins * bin_bytes + n_groups * group_bytes);
    tables += std::min(4 * bytes_of(sink), table_bytes);
    const Index n_quantities = std::ssize(sink.columns) - 1 - std::ssize(binning.conditions());
    figures += drawing_bytes(binning) * std::clamp<Index>(n_quantities, 1, figure::too_many_figures) *
               std::min(n_sets_of_rows, most_curves);
  }
};

Index reading_bytes(const Evaluation& evaluation, const std::set<std::string>& variables) {
  Index total = 0;
  Index largest = 0;
  for (const std::string& variable : variables) {
    const auto found = evaluation.data().storage.find(variable);
    const Index cache = found != evaluation.data().storage.end() ? found->second.cache_bytes : 0;
    total += cache;
    largest = std::max(largest, cache);
  }
  return total + largest + evaluation.examination().n_bytes();  // One chunk at a time is being unpacked.
}

/// The snapshot under way, and the recent ones that the dataset keeps open. Time derivatives have their own.
Index open_snapshots_bytes(const Evaluation& evaluation, const std::set<std::string>& variables,
                           Index n_snapshots) {
  constexpr Index step = 256 * kibibyte;  // A measured size must seldom change a plan.
  const Index each = std::max<Index>(evaluation.data().open_snapshot_bytes, 0) / step * step;
  const Index n_recent = std::min<Index>(n_snapshots, io::RecentSnapshots<Snapshot>::n_kept);
  const bool has_rates = std::any_of(variables.begin(), variables.end(),
                                     [](const std::string& name) { return name.starts_with("ddt_"); });
  return each * (1 + n_recent + (has_rates ? 2 + n_recent : 0));
}

}  // namespace

Footprint footprint_of(const Evaluation& evaluation, std::optional<std::size_t> n_snapshots, bool has_peers) {
  const std::vector<Setting>& analyses = evaluation.pipeline()["analyses"].entries();
  Index prototypes = 0;
  Index totals = 0;
  Index last_round = 0;
  Index largest = 0;
  Aftermath after;
  std::set<std::string> variables;
  for (const Round& round : evaluation.rehearsal()) {
    variables.insert(round.variables.begin(), round.variables.end());
    last_round = 0;
    for (const graph::Sink& sink : round.sinks) {
      if (!sink.prototype) continue;
      last_round += bytes_of(sink);
      largest = std::max(largest, bytes_of(sink));
      const std::size_t idle = sink.prototype->state().size_bytes();
      const bool is_binned =
          dynamic_cast<const statistics::BinnedAccumulator*>(sink.prototype.get()) != nullptr;
      if (!is_binned || idle < least_untouched_bytes) prototypes += static_cast<Index>(idle);
      const std::size_t analysis = sink.group / 2;
      const bool per_snapshot = analysis < analyses.size() && is_per_snapshot(analyses[analysis]);
      after.add(sink, per_snapshot ? static_cast<Index>(n_snapshots.value_or(most_curves)) : 1);
    }
    totals += last_round;
  }
  const Index record =
      static_cast<Index>(n_snapshots.value_or(0)) * (snapshot_bytes + std::ssize(variables) * variable_bytes);
  const Index open = open_snapshots_bytes(evaluation, variables, static_cast<Index>(n_snapshots.value_or(0)));
  const std::vector<std::string>& checked = evaluation.examination().variables();
  variables.insert(checked.begin(), checked.end());

  // Stored data is done with before its last round's totals are made. A host's snapshots keep coming.
  const Index late = n_snapshots ? last_round : 0;
  // The totals of some snapshots beside those of all, and one statistic as it is read or sent.
  const Index merging =
      std::max(totals + largest + after.working + after.tables, has_peers ? 2 * largest : 0);
  const Index writing = std::min(4 * totals, writer_bytes) + after.working + after.figures + record;
  return {open + prototypes + totals - late, reading_bytes(evaluation, variables),
          late + after.kept + std::max(merging, writing)};
}

}  // namespace flamebrush::pipeline
