// An outside analysis, as one of the types. Weights, widths, ranks and checkpoints come from the engine.
#include <cmath>

#include "analysis/added_types.hpp"
#include "analysis/sampling.hpp"
#include "api/names.hpp"
#include "flamebrush/extend.hpp"

namespace flamebrush {
namespace {

std::map<std::string, Analysis>& added_analyses() {
  static std::map<std::string, Analysis> by_name;
  return by_name;
}

/// The analysis's own state, followed by the count of the cells left out.
class AddedStatistic : public statistics::Accumulator {
 public:
  explicit AddedStatistic(const Analysis& added) : added_(added), state_(added.empty_state) {
    state_.push_back(0);
  }

  std::unique_ptr<Accumulator> fresh() const override { return std::make_unique<AddedStatistic>(added_); }
  std::string signature() const override {
    return fmt::format("added {} {} {}", added_.name, state_.size(), added_.version);
  }
  std::span<const double> state() const override { return state_; }
  std::span<const double> own_state() const { return state().first(state_.size() - 1); }
  double n_left_out() const { return state_.back(); }

  void add(const statistics::Samples& samples) override {
    const std::size_t n_columns = 1 + added_.keys.size();
    std::vector<double> kept(n_columns * samples.size);
    std::size_t n_kept = 0;
    for (std::size_t cell = 0; cell < samples.size; ++cell) {
      if (samples.columns[0][cell] == 0) continue;
      bool sound = samples.columns[0][cell] > 0;
      for (std::size_t column = 0; column < n_columns; ++column) {
        kept[column * samples.size + n_kept] = samples.columns[column][cell];
        sound = sound && std::isfinite(samples.columns[column][cell]);
      }
      n_kept += sound ? 1 : 0;
      state_.back() += sound ? 0 : 1;
    }
    if (n_kept == 0) return;
    std::vector<std::span<const double>> columns;
    for (std::size_t column = 0; column < n_columns; ++column)
      columns.emplace_back(&kept[column * samples.size], n_kept);
    added_.add(columns[0], Inputs(columns).subspan(1), {state_.data(), state_.size() - 1});
  }

  void merge(std::span<const double> other) override {
    const std::size_t n_own = state_.size() - 1;
    if (added_.merge) added_.merge(other.first(n_own), {state_.data(), n_own});
    for (std::size_t i = added_.merge ? n_own : 0; i <= n_own; ++i) state_[i] += other[i];
  }

 private:
  const Analysis& added_;
  std::vector<double> state_;
};

void run_added(const Setting& settings, analysis::Study& study) {
  const Analysis& added = added_analyses().at(analysis::type_of(settings).name);
  const analysis::Sampling sampling(settings, study);
  std::vector<analysis::Named> inputs;
  bool filtered = false;
  for (const std::string& key : added.keys) {
    const Setting& expression = settings.at(key);
    inputs.push_back(study.lower_scalar(expression.text(), expression.place(), "'" + key + "'"));
    filtered = filtered || inputs.back().filtered;
  }
  if (!study.covers(filtered || sampling.filtered())) return;
  const AddedStatistic* statistic = study.gather(sampling.columns(inputs, filtered), AddedStatistic(added));
  if (statistic == nullptr || !study.reports()) return;

  if (statistic->n_left_out() > 0) {
    study.warn(fmt::format("{:.0f} cells with a non-finite value or a negative weight are left out.",
                           statistic->n_left_out()),
               "Leave them out with `where`.");
  }
  for (const std::vector<double>& row : added.rows(statistic->own_state())) {
    if (row.size() != added.columns.size()) {
      throw RunError(fmt::format("the analysis type '{}' has {} columns, but gives a row of {}.", added.name,
                                 added.columns.size(), row.size()));
    }
    std::vector<analysis::Entry> entries;
    for (std::size_t i = 0; i < row.size(); ++i)
      entries.push_back({added.columns[i].name, row[i], added.columns[i].unit});
    study.add_row(entries);
  }
}

struct Name {
  std::string name;
};

}  // namespace

void add_analysis(Analysis added) {
  api::check_new_name(added.name, "type of analysis", analysis::analysis_types());
  if (!added.add || !added.rows || added.columns.empty())
    throw InputError(fmt::format("the analysis type '{}' needs `add`, `columns` and `rows`.", added.name));
  std::vector<Name> keys{{"type"}, {"where"}, {"weight"}, {"per_snapshot"}};
  for (const std::string& key : added.keys) {
    api::check_new_name(key, "key", keys);
    keys.push_back({key});
  }
  std::vector<Name> columns{{"width"}, {"snapshot"}, {"time"}, {"std_error"}};
  for (const Analysis::Column& column : added.columns) {
    api::check_new_name(column.name, "column", columns);
    columns.push_back({column.name});
  }
  analysis::add_type({added.name, added.about, added.keys, run_added});
  const std::string name = added.name;
  added_analyses().emplace(name, std::move(added));
}

}  // namespace flamebrush
