#include "analysis/sampling.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "physics/catalogue.hpp"
#include "physics/lost_normals.hpp"

namespace flamebrush::analysis {
namespace {

using graph::NodeId;
using graph::Operation;

constexpr Index max_bins = 1'000'000;

void parse_range(const Setting& range, Condition& condition) {
  const std::vector<Setting> ends = range.items();
  if (ends.size() != 2) range.fail("a range is two numbers, such as [0, 1], with decimal points.");
  const std::string unit = condition.quantity.unit();
  const auto value = [&](const Setting& end) { return unit.empty() ? end.number() : end.quantity(unit); };
  statistics::Bins& bins = condition.bins;
  bins.low = value(ends[0]);
  bins.high = value(ends[1]);
  if (!(bins.low < bins.high) || !std::isfinite(bins.high - bins.low))
    range.fail("a range must rise. Put its lower end first.");
  if (bins.logarithmic && bins.low <= 0)
    range.fail("logarithmic bins need a range above 0. Raise its lower end.");
  condition.has_range = true;
}

/// 1 in the cells that lie at least the filter's width from every mirrored boundary.
NodeId away_from_mirrors(const Study& study) {
  NodeId inside = study.graph().constant(1);
  for (int axis = 0; axis < 3; ++axis) {
    const Axis& points = study.grid()[axis];
    if (points.is_periodic() || points.size() == 1) continue;
    const double margin = study.width().by_axis[axis];
    const double low = points.face(0);
    std::vector<double> mask;
    for (const double x : points.points())
      mask.push_back(x - low >= margin && low + points.length() - x >= margin ? 1 : 0);
    inside = study.graph().multiply(inside, study.graph().profile(axis, std::move(mask)));
  }
  return inside;
}

NodeId unless(graph::Graph& graph, NodeId cells, NodeId weight) {
  return graph.pointwise(Operation::where, {cells, graph.constant(0), weight});
}

/// The share of a bin by which the precision of the data can put a pure stream beyond the ends of a range.
double rounding_slack(const Study& study, NodeId node, const statistics::Bins& bins) {
  // Sums of many fractions, and the solver's own rounding, stray by some tens of roundings.
  constexpr double n_roundings = 64;
  constexpr double most = 0.01;
  const auto near = [&](double end) {
    return physics::rounding_near(study.graph(), study.setup(), node, end) / (bins.logarithmic ? end : 1);
  };
  const double span = bins.logarithmic ? std::log(bins.high / bins.low) : bins.high - bins.low;
  const double slack =
      std::min(most, n_roundings * std::max(near(bins.low), near(bins.high)) * bins.count / span);
  return slack > 0 && study.graph().forgoes(graph::Correction::single_precision) ? 0 : slack;
}

}  // namespace

Condition parse_condition(Named quantity, const Setting& bins, std::int32_t n_bins) {
  Condition condition{std::move(quantity), {0, 1, n_bins}};
  bins.allow_only({"range", "bins", "scale"});
  if (bins["bins"]) condition.bins.count = static_cast<std::int32_t>(bins["bins"].integer(1, max_bins));
  if (bins["scale"]) condition.bins.logarithmic = bins["scale"].choice({"linear", "log"}) == 1;
  if (bins["range"]) parse_range(bins["range"], condition);
  return condition;
}

Plot::Column Condition::column(std::string name) const {
  return {std::move(name), quantity.text, quantity.unit(),
          bins.logarithmic ? Plot::Spacing::logarithmic : Plot::Spacing::linear};
}

std::vector<Condition> parse_conditions(const Setting& setting, const Study& study, std::size_t fewest,
                                        std::size_t most, std::int32_t n_bins) {
  std::vector<Condition> conditions;
  for (const Setting& item : setting.items()) {
    if (!item.is_map())
      conditions.push_back({study.lower_scalar(item.text(), item.place(), "a condition"), {0, 1, n_bins}});
    for (std::size_t i = 0; item.is_map() && i < item.entries().size(); ++i) {
      const Setting& entry = item.entries()[i];
      conditions.push_back(
          parse_condition(study.lower_scalar(entry.key(), entry.key_place(), "a condition"), entry, n_bins));
    }
  }
  if (conditions.size() < fewest || conditions.size() > most) {
    setting.fail(fmt::format("'{}' takes {} to {} quantities, but has {}.", setting.key(), fewest, most,
                             conditions.size()));
  }
  return conditions;
}

Sampling::Sampling(const Setting& settings, Study& study, std::vector<Condition> conditions)
    : study_(study), conditions_(std::move(conditions)) {
  if (const Setting& where = settings["where"])
    where_ = study.lower_scalar(where.text(), where.place(), "`where`");
  const Setting& weight = settings["weight"];
  const std::string word = weight ? to_lower(trim(weight.text())) : "volume";
  weight_place_ = weight ? weight.place() : settings.place();
  if (word == "mass" || word == "area") {
    density_formula_ = word == "mass" ? "rho" : "norm(grad(c))";
    density_ = study.lower_internal(density_formula_, weight_place_);
  } else if (word != "volume") {
    density_ = study.lower_scalar(weight.text(), weight_place_, "a weight");
  }

  Dimension volume;
  for (const Axis& axis : study.grid().axes) volume.powers[1] += axis.size() > 1 ? 1 : 0;
  if (study.grid().is_axisymmetric()) ++volume.powers[1];
  if (!density_ || density_->dimension) weight_dimension_ = density_ ? volume * *density_->dimension : volume;
  filtered_ = (where_ && where_->filtered) || (density_ && density_->filtered) ||
              std::any_of(conditions_.begin(), conditions_.end(),
                          [](const Condition& condition) { return condition.quantity.filtered; });
  Index n_bins = 1;
  for (const Condition& condition : conditions_) {
    condition_units_.push_back(condition.quantity.unit());
    if ((n_bins *= condition.bins.count) > max_bins)
      settings.fail(fmt::format("this makes over {} bins in all. Use fewer.", max_bins));
  }
}

NodeId Sampling::weight(bool values_filtered) const {
  graph::Graph& graph = study_.graph();
  const NodeId volume = study_.lower_internal("cell_volume * fluid_fraction", weight_place_).node();
  NodeId weight = volume;
  if (density_) {
    const bool filter_it = values_filtered && !density_formula_.empty();
    const NodeId density = filter_it
                               ? study_.lower_internal("bar(" + density_formula_ + ")", weight_place_).node()
                               : density_->node();
    // A solid cell is no sample, whatever it holds.
    weight = graph.pointwise(Operation::where, {volume, graph.multiply(volume, density), graph.constant(0)});
  }
  if (where_) weight = graph.pointwise(Operation::where, {where_->node(), weight, graph.constant(0)});
  if (study_.setup().filter.margin)
    weight = graph.pointwise(Operation::where, {away_from_mirrors(study_), weight, graph.constant(0)});
  return weight;
}

std::vector<NodeId> Sampling::columns(const std::vector<Named>& values, bool values_filtered) const {
  std::vector<NodeId> columns{weight(values_filtered)};
  for (const Condition& condition : conditions_) columns.push_back(condition.quantity.node());
  for (const Named& value : values) columns.push_back(value.node());
  columns[0] = where_defined(columns[0], columns);
  return columns;
}

NodeId Sampling::where_defined(NodeId weight, const std::vector<NodeId>& nodes) const {
  graph::Graph& graph = study_.graph();
  const NodeId lost = physics::cells_without_normal(graph, nodes);
  if (graph.constant_value(lost)) return weight;
  const auto* left_out = study_.gather({graph.pointwise(Operation::where, {lost, weight, graph.constant(0)})},
                                       statistics::Histogram({}));
  if (left_out != nullptr && left_out->count(0) > 0) {
    study_.note(
        fmt::format("{} samples are left out of all that needs their normal, since their gradient is "
                    "too near the rounding noise of the stored numbers.",
                    left_out->count(0)));
  }
  return unless(graph, lost, weight);
}

std::optional<statistics::Bins> Sampling::surveyed_bins(const Condition& condition) const {
  graph::Graph& graph = study_.graph();
  statistics::Bins bins = condition.bins;
  NodeId value = condition.quantity.node();
  if (bins.logarithmic) value = graph.pointwise(Operation::log, {value});
  const NodeId all = weight(condition.quantity.filtered);
  const auto* extremes =
      study_.survey({unless(graph, physics::cells_without_normal(graph, {all, value}), all), value},
                    statistics::Moments({}, 1));
  if (extremes == nullptr) return std::nullopt;
  const statistics::Summary found = extremes->summary(0, 0);
  bins.low = found.count > 0 ? found.min : 0;
  bins.high = found.count > 0 ? found.max : 1;
  // A spread that is only rounding gets a range around it.
  if (const double size = std::max(std::abs(bins.low), std::abs(bins.high));
      bins.high - bins.low <= 1e-12 * size) {
    bins.low -= size > 0 ? size / 2 : 0.5;
    bins.high += size > 0 ? size / 2 : 0.5;
  }
  if (bins.logarithmic) bins = {std::exp(bins.low), std::exp(bins.high), bins.count, true};
  return bins;
}

std::optional<statistics::Binning> Sampling::binning() const {
  std::vector<statistics::Bins> all;
  for (const Condition& condition : conditions_) {
    std::optional<statistics::Bins> bins = condition.has_range ? condition.bins : surveyed_bins(condition);
    if (!bins) continue;
    bins->slack = rounding_slack(study_, condition.quantity.node(), *bins);
    all.push_back(*bins);
  }
  return all.size() == conditions_.size() ? std::optional(statistics::Binning(std::move(all))) : std::nullopt;
}

void Sampling::moments(
    const std::vector<Named>& quantities,
    const std::function<void(const Named&, const statistics::Moments&, std::size_t)>& report) const {
  // Quantities differ in their weights if one is filtered or needs a normal, so each kind has an accumulator.
  struct Kind {
    std::vector<Named> members;
    const statistics::Moments* moments = nullptr;
    std::size_t n_reported = 0;
  };
  const auto key_of = [&](const Named& quantity) {
    const NodeId lost = physics::cells_without_normal(study_.graph(), {quantity.node()});
    return std::pair(quantity.filtered, study_.graph()[lost].fingerprint);
  };
  const auto is_covered = [&](const Named& quantity) {
    return study_.covers(quantity.filtered || filtered_);
  };
  std::map<std::pair<bool, std::uint64_t>, Kind> kinds;
  for (const Named& quantity : quantities) {
    if (is_covered(quantity)) kinds[key_of(quantity)].members.push_back(quantity);
  }
  const auto bins = kinds.empty() ? std::nullopt : binning();
  if (!bins) return;
  for (auto& [key, kind] : kinds)
    kind.moments =
        study_.gather(columns(kind.members, key.first), statistics::Moments(*bins, kind.members.size()));
  for (const Named& quantity : quantities) {
    if (!study_.reports() || !is_covered(quantity)) continue;
    Kind& kind = kinds.at(key_of(quantity));
    if (kind.moments == nullptr) continue;
    const std::size_t index = kind.n_reported++;
    std::vector<std::string> texts;
    for (const Named& member : kind.members) texts.push_back(member.text);
    report_rejected(*kind.moments, kinds.size() > 1 ? join(texts) : "");
    report_non_finite(quantity.text, kind.moments->n_non_finite(index));
    report(quantity, *kind.moments, index);
  }
}

std::vector<Entry> Sampling::centres(const statistics::Binning& binning, std::size_t bin,
                                     const std::string& stem, std::size_t first, std::size_t end) const {
  const std::vector<std::int32_t> parts = binning.split(bin);
  std::vector<Entry> entries;
  for (std::size_t i = first; i < std::min(end, parts.size()); ++i) {
    entries.push_back({fmt::format("{}_{}", stem, i - first + 1), binning.conditions()[i].centre(parts[i]),
                       condition_units_[i]});
  }
  return entries;
}

std::vector<Plot::Column> Sampling::given_columns(std::size_t first) const {
  std::vector<Plot::Column> columns;
  for (std::size_t i = first; i < conditions_.size(); ++i)
    columns.push_back(conditions_[i].column(fmt::format("given_{}", i - first + 1)));
  return columns;
}

void Sampling::report_rejected(const statistics::BinnedAccumulator& statistic,
                               const std::string& subject) const {
  const statistics::Rejected rejected = statistic.rejected();
  std::vector<std::string> names;
  for (const Condition& condition : conditions_) names.push_back(condition.quantity.text);
  if (rejected.out_of_range > 0) {
    const std::string message =
        fmt::format("{:.0f} samples{} lie outside the range of {} and are left out.", rejected.out_of_range,
                    subject.empty() ? "" : " of " + subject, join(names, " or "));
    // In situ, a missing range is that of the first snapshot.
    if (std::all_of(conditions_.begin(), conditions_.end(), std::mem_fn(&Condition::has_range))) {
      study_.note(message);
    } else {
      const auto is_logarithmic = [](const Condition& condition) { return condition.bins.logarithmic; };
      study_.warn(message, std::any_of(conditions_.begin(), conditions_.end(), is_logarithmic)
                               ? "Give each condition a `range`. Logarithmic bins hold only positive values."
                               : "Give each condition a `range`.");
    }
  }
  if (statistic.is_empty()) {
    study_.warn("no cell is left as a sample, so the results are empty.",
                "Check `where`, `weight`, `filter.margin`, and the ranges or levels and their units.");
  }
  report_non_finite(join(names, " or "), static_cast<std::int64_t>(rejected.non_finite));
  if (rejected.bad_weight > 0) {
    study_.warn(
        fmt::format(
            "{:.0f} samples are left out because their weight is negative or non-finite, or `where` is.",
            rejected.bad_weight),
        "Check `weight` and `where`.");
  }
}

void Sampling::report_non_finite(const std::string& quantity, std::int64_t count) const {
  if (count == 0) return;
  const bool lacks_times = study_.quantities().was_used(*physics::catalogue().find("ddt", {}).definition) &&
                           std::none_of(study_.setup().variables.begin(), study_.setup().variables.end(),
                                        [](const Variable& one) { return one.name.starts_with("ddt_"); });
  study_.warn(fmt::format("{} non-finite values of {} are left out.", count, quantity),
              lacks_times
                  ? "A time derivative needs stored ddt_<name>, or several snapshots with times. If only one "
                    "is selected, select its neighbours too. "
                    "If the files hold no times, give them with `input.time_step`."
                  : "Choose the cells with `where`, or if some hold no data, mask them with `fluid_fraction` "
                    "under `define`.");
}

void add_conditional_rows(const Study& study, const Sampling& sampling, const std::vector<Named>& quantities,
                          const std::string& part) {
  const std::string weight_unit = sampling.weight_dimension() ? sampling.weight_dimension()->to_string() : "";
  sampling.moments(
      quantities, [&](const Named& quantity, const statistics::Moments& moments, std::size_t index) {
        const std::string unit = quantity.unit();
        for (std::size_t bin = 0; bin < moments.binning().n_bins(); ++bin) {
          const statistics::Summary summary = moments.summary(bin, index);
          const double weight = summary.weight / static_cast<double>(study.n_snapshots());
          study.add_row(std::vector<Entry>{{"quantity", quantity.text}} +
                            sampling.centres(moments.binning(), bin, "given") +
                            std::vector<Entry>{{"count", summary.count}} + moment_entries(summary, unit) +
                            std::vector<Entry>{{"weight", weight, weight_unit}, {"unit", unit}},
                        part);
        }
      });
}

Plot conditional_plot(const Sampling& sampling, const std::vector<Named>& quantities,
                      const std::string& part) {
  constexpr std::int32_t max_curves = 7;
  const std::vector<Plot::Column> given = sampling.given_columns();
  const std::string subject = quantities.size() == 1 ? quantities[0].text : "mean";
  Plot plot{
      .part = part,
      .caption =
          fmt::format("Mean{} given {}", quantities.size() == 1 ? " of " + subject : "s", given[0].label),
      .only = {"quantity"},
      .x = given[0],
      .y = {"mean", quantities.size() == 1 ? fmt::format("⟨{} | {}⟩", subject, given[0].label) : subject},
      .by = {given.begin() + 1, given.end()}};
  for (const Named& quantity : quantities) plot.only.texts.push_back(quantity.text);
  if (quantities.size() > 1) {
    plot.by.insert(plot.by.begin(), {"quantity"});
  } else if (given.size() > 1 && sampling.conditions()[1].bins.count > max_curves) {
    plot.kind = Plot::Kind::heat_map;
    plot.caption += " and " + given[1].label;
    plot.colour = {"mean", fmt::format("⟨{}⟩", subject)};
    plot.y = given[1];
    plot.by.erase(plot.by.begin());
  } else {
    plot.spread = "std";
  }
  return plot;
}

std::vector<Entry> moment_entries(const statistics::Summary& summary, const std::string& unit) {
  return {{"mean", summary.mean, unit},
          {"std", summary.deviation, unit},
          {"min", summary.min, unit},
          {"max", summary.max, unit}};
}

std::vector<Entry> operator+(std::vector<Entry> row, const std::vector<Entry>& more) {
  row.insert(row.end(), more.begin(), more.end());
  return row;
}

}  // namespace flamebrush::analysis
