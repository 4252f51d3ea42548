#pragma once

#include "analysis/study.hpp"
#include "statistics/moments.hpp"

namespace flamebrush::analysis {

/// A quantity that samples are binned on.
struct Condition {
  Named quantity;
  statistics::Bins bins;
  bool has_range = false;  ///< If not, a first pass finds it.

  /// For plots of the column that holds its bins' centres.
  Plot::Column column(std::string name) const;
};

constexpr std::int32_t default_n_bins = 50;

/// Reads `{range: [0, 1], bins: 50, scale: log}`, of which any part or all may be absent.
Condition parse_condition(Named quantity, const Setting& bins, std::int32_t n_bins = default_n_bins);
/// Reads `c`, `[c, T]` or `{c: {range: [0, 1], bins: 50, scale: log}}`; absent gives none.
std::vector<Condition> parse_conditions(const Setting& setting, const Study& study, std::size_t fewest,
                                        std::size_t most, std::int32_t n_bins = default_n_bins);

/// Which cells count, how much, and in which bins: the keys `where` and `weight`, and any conditions.
class Sampling {
 public:
  Sampling(const Setting& settings, Study& study, std::vector<Condition> conditions = {});

  const std::vector<Condition>& conditions() const { return conditions_; }
  /// Whether `where`, `weight` or a condition depends on the filter.
  bool filtered() const { return filtered_; }
  /// The dimension of a cell's weight.
  std::optional<Dimension> weight_dimension() const { return weight_dimension_; }

  /// The weight, the conditions and these values: a BinnedAccumulator's columns.
  /// The mass or area that weights filtered values is filtered too. The weight is where_defined(...).
  std::vector<graph::NodeId> columns(const std::vector<Named>& values, bool values_filtered) const;
  /// The weight, but 0 where one of the nodes rests on a normal that is rounding noise. A note counts those
  /// cells.
  graph::NodeId where_defined(graph::NodeId weight, const std::vector<graph::NodeId>& nodes) const;
  /// The bins; none while a first pass has yet to find a range.
  std::optional<statistics::Binning> binning() const;

  /// Calls `report` with the moments of each quantity that belongs to the study's width, once they are
  /// gathered.
  void moments(
      const std::vector<Named>& quantities,
      const std::function<void(const Named&, const statistics::Moments&, std::size_t index)>& report) const;

  /// The centres of a joint bin, in columns <stem>_1, <stem>_2, ..., for the conditions from `first` on.
  std::vector<Entry> centres(const statistics::Binning& binning, std::size_t bin, const std::string& stem,
                             std::size_t first = 0, std::size_t end = SIZE_MAX) const;
  /// For plots, the columns given_1, given_2, ... of the conditions from `first` on.
  std::vector<Plot::Column> given_columns(std::size_t first = 0) const;
  /// Tells of the samples that reached no bin, and warns if none reached one. `subject` names the quantities,
  /// if the analysis has others with other samples.
  void report_rejected(const statistics::BinnedAccumulator& statistic, const std::string& subject = "") const;
  void report_non_finite(const std::string& quantity, std::int64_t count) const;

 private:
  graph::NodeId weight(bool values_filtered) const;
  /// Of a condition without a range, once a first pass has found it.
  std::optional<statistics::Bins> surveyed_bins(const Condition& condition) const;

  Study& study_;
  std::vector<Condition> conditions_;
  std::vector<std::string> condition_units_;
  Place weight_place_;
  std::string density_formula_;   ///< Of a named weight.
  std::optional<Named> density_;  ///< Weight per volume.
  std::optional<Named> where_;
  std::optional<Dimension> weight_dimension_;
  bool filtered_ = false;
};

/// Adds the rows of a `conditional` analysis, once its statistics are gathered, to the table `part`.
void add_conditional_rows(const Study& study, const Sampling& sampling, const std::vector<Named>& quantities,
                          const std::string& part = "");

/// The plot of such rows: the means of these quantities in one figure, against the first condition.
Plot conditional_plot(const Sampling& sampling, const std::vector<Named>& quantities,
                      const std::string& part = "");

/// The columns mean, std, min and max.
std::vector<Entry> moment_entries(const statistics::Summary& summary, const std::string& unit);

/// Joins the parts of a row.
std::vector<Entry> operator+(std::vector<Entry> row, const std::vector<Entry>& more);

}  // namespace flamebrush::analysis
