#include "figure/from_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "core/text.hpp"
#include "figure/rows.hpp"
#include "figure/scales.hpp"
#include "figure/thinning.hpp"

namespace flamebrush::figure {
namespace {

using Row = std::size_t;
using Style = Figure::Curve::Style;

/// Of a numeric column or of the snapshots, no more values than this are shown, evenly spread.
constexpr std::size_t max_curves = 7;
constexpr std::size_t max_panels = 4;
/// Named curves and bars beyond these go into a further figure.
constexpr std::size_t max_named_curves = 14;
constexpr std::size_t max_bars = 30;
constexpr std::size_t max_bands = 3;

std::vector<double> distinct(std::vector<double> values) {
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  std::sort(values.begin(), values.end());
  return {values.begin(), std::unique(values.begin(), values.end())};
}

/// Turns one plot into figures.
class Composer {
 public:
  Composer(Plot plot, const LongTable& table)
      : plot_(std::move(plot)), table_(table), reader_(table), references_(reader_, 0) {}

  std::vector<Figure> compose() {
    Rows rows(reader_, table_.n_rows());
    if (!plot_.reference.column.empty()) references_ = rows.where(holds(plot_.reference));
    if (!plot_.only.column.empty()) rows = rows.where(holds(plot_.only));
    if (!references_.empty()) rows = rows.where(std::not_fn(holds(plot_.reference)));
    if (rows.empty()) return {};
    choose_keys(rows);
    if (plot_.kind != Plot::Kind::heat_map && plot_.beside.empty() && !keys_.empty()) {
      curve_key_ = keys_[0];
      keys_.erase(keys_.begin());
    }
    split(rows, 0, {});
    return std::move(figures_);
  }

 private:
  std::size_t position(const std::string& name) const {
    const auto found = find_column(table_, name);
    if (!found)
      throw std::logic_error(fmt::format("the table {} has no column '{}' to plot", table_.name, name));
    return *found;
  }
  Table::Cell cell(Row row, const std::string& name) const { return reader_.cell(row, position(name)); }
  double number(Row row, const std::string& name) const { return reader_.number(row, position(name)); }

  Rows::Test holds(const Plot::Rows& wanted) const {
    // Neighbouring rows are mostly alike.
    return [this, &wanted, column = position(wanted.column), last = std::optional<std::uint64_t>(),
            held = false](Row row) mutable {
      if (const std::uint64_t key = reader_.key(row, column); std::exchange(last, key) != key)
        held =
            std::count(wanted.texts.begin(), wanted.texts.end(), format_cell(reader_.cell(row, column))) > 0;
      return held;
    };
  }

  bool varies(const Rows& rows, const std::string& name) const {
    const auto column = find_column(table_, name);
    if (!column) return false;
    const std::uint64_t first = reader_.key(rows.front(), *column);
    return rows.any([&](Row row) { return reader_.key(row, *column) != first; });
  }

  /// Settles what lies along x, and which columns tell curves and figures apart.
  void choose_keys(const Rows& rows) {
    const Plot::Column width{"width", "Δ", "m", Plot::Spacing::automatic};
    std::vector<Plot::Column> keys = plot_.by;
    keys.insert(keys.end(), {width, {"snapshot"}});
    if (plot_.x.name == "width") {
      plot_.x = width;
      if (varies(rows, "snapshot")) {
        plot_.x = {"time", "t"};
        keys.pop_back();
      } else if (!varies(rows, "width") && !plot_.by.empty()) {
        plot_.kind = Plot::Kind::bars;
        plot_.x = plot_.by[0];
      }
    }
    for (const Plot::Column& key : keys) {
      // Names stay in the legend even if there is only one.
      const bool is_name = key.name == keys[0].name && !plot_.by.empty() && is_text(rows.front(), key);
      if (key.name != plot_.x.name && (is_name || varies(rows, key.name))) keys_.push_back(key);
    }
    if (!varies(rows, "width") && number(rows.front(), "width") > 0)
      common_ = ", " + describe(rows.front(), width);
  }

  bool is_text(Row row, const Plot::Column& key) const {
    return key.name != "snapshot" && std::holds_alternative<std::string>(cell(row, key.name));
  }

  std::string unit_of(Row row, const Plot::Column& column) const {
    const std::string& unit = column.unit.empty() ? table_.columns[position(column.name)].unit : column.unit;
    const bool is_value = column.name == (plot_.kind == Plot::Kind::heat_map ? plot_.colour : plot_.y).name;
    return unit.empty() && is_value && find_column(table_, "unit") ? format_cell(cell(row, "unit")) : unit;
  }

  /// Such as "wsr", "T = 1200 K" or "Δ = 0.5 mm".
  std::string describe(Row row, const Plot::Column& key) const {
    if (key.name == "snapshot" && !std::isnan(number(row, "time"))) return describe(row, {"time", "t"});
    const Table::Cell value = cell(row, key.name);
    if (std::holds_alternative<std::string>(value))
      return (key.label.empty() ? "" : key.label + " ") + format_cell(value);
    if (key.name == "width" && number(row, key.name) == 0) return "unfiltered";
    return fmt::format("{} = {}", key.label.empty() ? key.name : key.label,
                       format_quantity(number(row, key.name), unit_of(row, key)));
  }

  /// The groups that have something to show, and of a long sequence only `most`.
  std::vector<Rows> select(const Rows& rows, const Plot::Column& key, std::size_t most,
                           std::string& remark) const {
    const std::size_t shown = position((plot_.kind == Plot::Kind::heat_map ? plot_.colour : plot_.y).name);
    const std::size_t column = position(key.name);
    std::vector<Rows::Group> groups =
        rows.groups(column, [&](Row row) { return std::isfinite(reader_.number(row, shown)); });
    std::erase_if(groups, [](const Rows::Group& group) { return !group.passes; });
    std::vector<Rows> some;
    if (groups.size() <= most || is_text(rows.front(), key)) {
      for (const Rows::Group& group : groups) some.push_back(rows.of(column, group));
      return some;
    }
    remark += fmt::format(" ({} of {} values of {})", most, groups.size(),
                          key.label.empty() ? key.name : key.label);
    for (std::size_t i = 0; i < most; ++i)
      some.push_back(rows.of(column, groups[i * (groups.size() - 1) / (most - 1)]));
    return some;
  }

  std::vector<Rows> curves_of(const Rows& rows, std::string& remark) const {
    return curve_key_ ? select(rows, *curve_key_, max_curves, remark) : std::vector<Rows>{rows};
  }

  /// Makes the figures for each value of the keys from `level` on.
  void split(const Rows& rows, std::size_t level, const Figure& outer) {
    if (figures_.size() >= too_many_figures) return;
    if (level == keys_.size()) {
      Figure figure = outer;
      figure.caption = plot_.caption + common_ + outer.caption;
      const std::string shown =
          plot_.kind == Plot::Kind::heat_map ? plot_.x.label + " " + plot_.y.label : plot_.y.name;
      const bool is_of_one = plot_.only.column == "quantity" && plot_.only.texts.size() == 1;
      figure.subject = plot_.part + " " + (is_of_one ? plot_.only.texts[0] : shown) + outer.subject;
      return plot_.kind == Plot::Kind::heat_map ? add_map(rows, figure) : add_curves(rows, figure);
    }
    const Plot::Column& key = keys_[level];
    std::string remark;
    for (const Rows& some : select(rows, key, key.name == "width" ? max_curves : max_panels, remark)) {
      const std::string value = describe(some.front(), key);
      split(some, level + 1, {outer.subject + " " + value, outer.caption + ", " + value + remark});
    }
  }

  Figure::Scale scale(const Rows& rows, const Plot::Column& column) const {
    bool logarithmic = column.spacing == Plot::Spacing::logarithmic;
    if (column.spacing == Plot::Spacing::automatic) {
      double lowest = NAN;
      double highest = NAN;
      rows.for_each([&, at = position(column.name)](Row row) {
        const double value = reader_.number(row, at);
        if (!std::isfinite(value)) return;
        lowest = std::fmin(lowest, value);
        highest = std::fmax(highest, value);
      });
      const double far = column.name == "width" ? 7.9 : 100;
      logarithmic = lowest > 0 && highest > far * lowest;
    }
    return {column.label.empty() ? column.name : column.label,
            unit_of(rows.front(), column),
            logarithmic,
            {},
            column.spacing != Plot::Spacing::linear && column.name != "width"};
  }

  /// A skewed quantity's band would otherwise show values that it never takes, such as a negative
  /// dissipation.
  std::vector<std::array<double, 2>> band_of(const Rows& rows) const {
    std::vector<std::array<double, 2>> band;
    band.reserve(rows.size());
    const std::array columns{position(plot_.y.name), position(plot_.spread), position("min"),
                             position("max")};
    rows.for_each([&](Row row) {
      const auto value = [&](std::size_t i) { return reader_.number(row, columns[i]); };
      band.push_back({std::max(value(0) - value(1), value(2)), std::min(value(0) + value(1), value(3))});
    });
    return band;
  }

  void add_map(const Rows& rows, Figure figure) {
    figure.x = scale(rows, plot_.x);
    figure.y = scale(rows, plot_.y);
    figure.colour = scale(rows, plot_.colour);
    const std::vector<double> x = rows.numbers(position(plot_.x.name));
    const std::vector<double> y = rows.numbers(position(plot_.y.name));
    const std::vector<double> values = rows.numbers(position(plot_.colour.name));
    const std::vector<double> columns = distinct(x);
    const std::vector<double> lines = distinct(y);
    if (columns.size() < 2 || lines.size() < 2 ||
        std::none_of(values.begin(), values.end(), [](double value) { return std::isfinite(value); }))
      return;
    for (const auto& [axis, centres] : {std::pair(&figure.x, columns), std::pair(&figure.y, lines)}) {
      const double margin =
          axis->logarithmic ? std::sqrt(centres[1] / centres[0]) : (centres[1] - centres[0]) / 2;
      axis->limits = axis->logarithmic ? std::array{centres[0] / margin, centres.back() * margin}
                                       : std::array{centres[0] - margin, centres.back() + margin};
    }
    figure.image = {columns.size(), std::vector<double>(columns.size() * lines.size(), NAN)};
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const auto column = std::lower_bound(columns.begin(), columns.end(), x[i]) - columns.begin();
      const auto line = std::lower_bound(lines.begin(), lines.end(), y[i]) - lines.begin();
      figure.image.values.at(line * columns.size() + column) = values[i];
    }
    if (thin_out(figure.image)) figure.caption += " (neighbouring bins are averaged)";
    const std::vector<double> ends{columns[0], columns.back()};
    if (plot_.diagonal) figure.curves.push_back({"", Style::reference, ends, ends});
    figures_.push_back(std::move(figure));
  }

  Figure::Curve curve(const Rows& rows, const std::string& y, std::string label,
                      bool has_band = false) const {
    Figure::Curve curve{std::move(label), Style::line, rows.numbers(position(plot_.x.name)),
                        rows.numbers(position(y))};
    // Snapshots of unknown time are counted instead.
    if (counts_snapshots(rows)) std::iota(curve.x.begin(), curve.x.end(), 0.0);
    if (has_band) curve.band = band_of(rows);
    if (plot_.kind != Plot::Kind::bars) thin_out(curve);
    return curve;
  }
  bool counts_snapshots(const Rows& rows) const {
    return plot_.x.name == "time" && std::isnan(number(rows.front(), "time"));
  }

  /// The reference rows that agree with a figure's rows in all that tells figures apart.
  void add_references(Row example, Figure& figure) const {
    std::map<std::size_t, std::uint64_t> agreed;
    for (const Plot::Column& key : keys_)
      agreed[position(key.name)] = reader_.key(example, position(key.name));
    const Rows rows = references_.where([&](Row row) {
      return std::all_of(agreed.begin(), agreed.end(), [&](const auto& entry) {
        const std::uint64_t key = reader_.key(row, entry.first);
        return key == entry.second || (key == 0 && table_.columns[entry.first].name == "width");
      });
    });
    if (rows.empty()) return;
    const std::size_t column = position(plot_.reference.column);
    for (const Rows::Group& group : rows.groups(column, [](Row) { return true; })) {
      const Rows named = rows.of(column, group);
      std::string label = format_cell(cell(named.front(), plot_.reference.column));
      std::string unused;
      for (const Rows& some : curves_of(named, unused)) {
        figure.curves.push_back(curve(some, plot_.y.name, std::exchange(label, "")));
        figure.curves.back().style = Style::reference;
      }
    }
  }

  void add_curves(const Rows& rows, Figure figure) {
    const std::vector<Rows> groups = curves_of(rows, figure.caption);
    const bool has_band = !plot_.spread.empty() && groups.size() <= max_bands;
    if (has_band) figure.caption += fmt::format(". Band: ± {}, within the extremes", plot_.spread);
    for (std::size_t first = 0; first < groups.size() && figures_.size() < too_many_figures;
         first += max_named_curves) {
      Figure page = figure;
      for (std::size_t i = first; i < std::min(first + max_named_curves, groups.size()); ++i) {
        const bool has_company = !plot_.beside.empty() || !references_.empty();
        const std::string label =
            curve_key_ ? describe(groups[i].front(), *curve_key_) : (has_company ? plot_.y.name : "");
        page.curves.push_back(curve(groups[i], plot_.y.name, label, has_band));
        for (const Plot::Column& column : plot_.beside)
          page.curves.push_back(
              curve(groups[i], column.name, column.label.empty() ? column.name : column.label));
        if (plot_.kind == Plot::Kind::bars) turn_into_bars(groups[i], page);
      }
      if (plot_.kind == Plot::Kind::bars) {
        page.x = scale(rows, plot_.y);
        page.x.logarithmic = false;
      } else {
        add_references(rows.front(), page);
        page.x = counts_snapshots(rows) ? Figure::Scale{"snapshot"} : scale(rows, plot_.x);
        page.y = scale(rows, plot_.y);
      }
      const auto has_points = [](const Figure::Curve& some) { return some.y.size() > 1; };
      if (page.categories.size() > 1 || std::any_of(page.curves.begin(), page.curves.end(), has_points))
        figures_.push_back(std::move(page));
    }
  }

  /// For the curves that were just made of these rows.
  void turn_into_bars(const Rows& rows, Figure& figure) const {
    std::vector<double> places;
    rows.for_each([&](Row row) {
      const std::string name = describe(row, plot_.x);
      const auto found = std::find(figure.categories.begin(), figure.categories.end(), name);
      const auto place = static_cast<std::size_t>(found - figure.categories.begin());
      places.push_back(place < max_bars ? static_cast<double>(place) : NAN);
      if (found == figure.categories.end() && place < max_bars) figure.categories.push_back(name);
    });
    if (rows.size() > max_bars && figure.curves[0].style != Style::bars)
      figure.caption += fmt::format(" (the first {} of {})", max_bars, rows.size());
    for (Figure::Curve& some : figure.curves) {
      if (some.style != Style::bars) some = {some.label, Style::bars, some.y, places};
    }
  }

  Plot plot_;
  const LongTable& table_;
  mutable LongTable::Reader reader_;
  Rows references_;
  std::optional<Plot::Column> curve_key_;
  std::vector<Plot::Column> keys_;  ///< The columns that tell figures apart.
  std::string common_;              ///< What holds for all rows, for captions.
  std::vector<Figure> figures_;
};

}  // namespace

std::vector<Figure> make_figures(const Plot& plot, const LongTable& table) {
  return Composer(plot, table).compose();
}

}  // namespace flamebrush::figure
