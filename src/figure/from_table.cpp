#include "figure/from_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <stdexcept>
#include <utility>

#include "core/text.hpp"
#include "figure/scales.hpp"

namespace flamebrush::figure {
namespace {

using Row = const std::vector<Table::Cell>*;
using Rows = std::vector<Row>;
using Style = Figure::Curve::Style;

/// Of a numeric column or of the snapshots, no more values than this are shown, evenly spread.
constexpr std::size_t max_curves = 7;
constexpr std::size_t max_panels = 4;
/// Named curves and bars beyond these go into a further figure.
constexpr std::size_t max_named_curves = 14;
constexpr std::size_t max_bars = 30;
constexpr std::size_t max_bands = 3;

double number(const Table::Cell& cell) {
  if (const auto* count = std::get_if<std::int64_t>(&cell)) return static_cast<double>(*count);
  return std::holds_alternative<double>(cell) ? std::get<double>(cell) : NAN;
}

std::vector<double> numbers(const Rows& rows, std::size_t column) {
  std::vector<double> values;
  for (const Row row : rows) values.push_back(number((*row)[column]));
  return values;
}

/// The rows of each value in a column, in the order of first appearance.
std::vector<Rows> group(const Rows& rows, std::size_t column) {
  std::map<Table::Cell, std::size_t> known;
  std::vector<Rows> groups;
  for (const Row row : rows) {
    const auto [found, is_new] = known.try_emplace((*row)[column], groups.size());
    (is_new ? groups.emplace_back() : groups[found->second]).push_back(row);
  }
  return groups;
}

std::vector<double> distinct(std::vector<double> values) {
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

/// Turns one plot into figures.
class Composer {
 public:
  Composer(Plot plot, const Table& table) : plot_(std::move(plot)), table_(table) {}

  std::vector<Figure> compose() {
    Rows rows;
    for (const auto& row : table_.rows) {
      if (holds(plot_.reference, &row)) {
        references_.push_back(&row);
      } else if (plot_.only.column.empty() || holds(plot_.only, &row)) {
        rows.push_back(&row);
      }
    }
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
  const Table::Cell& cell(Row row, const std::string& name) const { return (*row)[position(name)]; }

  bool holds(const Plot::Rows& wanted, Row row) const {
    if (wanted.column.empty()) return false;
    const std::string text = format_cell(cell(row, wanted.column));
    return std::find(wanted.texts.begin(), wanted.texts.end(), text) != wanted.texts.end();
  }

  bool varies(const Rows& rows, const std::string& name) const {
    const auto column = find_column(table_, name);
    return column && std::any_of(rows.begin(), rows.end(),
                                 [&](Row row) { return (*row)[*column] != (*rows[0])[*column]; });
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
      const bool is_name = key.name == keys[0].name && !plot_.by.empty() && is_text(rows[0], key);
      if (key.name != plot_.x.name && (is_name || varies(rows, key.name))) keys_.push_back(key);
    }
    if (!varies(rows, "width") && number(cell(rows[0], "width")) > 0)
      common_ = ", " + describe(rows[0], width);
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
    if (key.name == "snapshot" && !std::isnan(number(cell(row, "time")))) return describe(row, {"time", "t"});
    const Table::Cell& value = cell(row, key.name);
    if (std::holds_alternative<std::string>(value))
      return (key.label.empty() ? "" : key.label + " ") + format_cell(value);
    if (key.name == "width" && number(value) == 0) return "unfiltered";
    return fmt::format("{} = {}", key.label.empty() ? key.name : key.label,
                       format_quantity(number(value), unit_of(row, key)));
  }

  /// The groups that have something to show, and of a long sequence only `most`.
  std::vector<Rows> select(const Rows& rows, const Plot::Column& key, std::size_t most,
                           std::string& remark) const {
    const std::size_t shown = position((plot_.kind == Plot::Kind::heat_map ? plot_.colour : plot_.y).name);
    std::vector<Rows> groups = group(rows, position(key.name));
    std::erase_if(groups, [&](const Rows& some) {
      return std::none_of(some.begin(), some.end(),
                          [&](Row row) { return std::isfinite(number((*row)[shown])); });
    });
    if (groups.size() <= most || is_text(rows[0], key)) return groups;
    remark += fmt::format(" ({} of {} values of {})", most, groups.size(),
                          key.label.empty() ? key.name : key.label);
    std::vector<Rows> some;
    for (std::size_t i = 0; i < most; ++i) some.push_back(groups[i * (groups.size() - 1) / (most - 1)]);
    return some;
  }

  std::vector<Rows> curves_of(const Rows& rows, std::string& remark) const {
    return curve_key_ ? select(rows, *curve_key_, max_curves, remark) : std::vector<Rows>{rows};
  }

  /// Makes the figures for each value of the keys from `level` on.
  void split(const Rows& rows, std::size_t level, const Figure& outer) {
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
      const std::string value = describe(some[0], key);
      split(some, level + 1, {outer.subject + " " + value, outer.caption + ", " + value + remark});
    }
  }

  Figure::Scale scale(const Rows& rows, const Plot::Column& column) const {
    bool logarithmic = column.spacing == Plot::Spacing::logarithmic;
    if (column.spacing == Plot::Spacing::automatic) {
      const std::vector<double> values = distinct(numbers(rows, position(column.name)));
      const double far = column.name == "width" ? 7.9 : 100;
      logarithmic = !values.empty() && values[0] > 0 && values.back() > far * values[0];
    }
    return {column.label.empty() ? column.name : column.label,
            unit_of(rows[0], column),
            logarithmic,
            {},
            column.spacing != Plot::Spacing::linear && column.name != "width"};
  }

  /// A skewed quantity's band would otherwise show values that it never takes, such as a negative
  /// dissipation.
  std::vector<std::array<double, 2>> band_of(const Rows& rows) const {
    std::vector<std::array<double, 2>> band;
    for (const Row row : rows) {
      const auto value = [&](const std::string& name) { return number(cell(row, name)); };
      band.push_back({std::max(value(plot_.y.name) - value(plot_.spread), value("min")),
                      std::min(value(plot_.y.name) + value(plot_.spread), value("max"))});
    }
    return band;
  }

  void add_map(const Rows& rows, Figure figure) {
    figure.x = scale(rows, plot_.x);
    figure.y = scale(rows, plot_.y);
    figure.colour = scale(rows, plot_.colour);
    const std::vector<double> x = numbers(rows, position(plot_.x.name));
    const std::vector<double> y = numbers(rows, position(plot_.y.name));
    const std::vector<double> values = numbers(rows, position(plot_.colour.name));
    const std::vector<double> columns = distinct(x);
    const std::vector<double> lines = distinct(y);
    if (columns.size() < 2 || lines.size() < 2 || distinct(values).empty()) return;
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
    const std::vector<double> ends{columns[0], columns.back()};
    if (plot_.diagonal) figure.curves.push_back({"", Style::reference, ends, ends});
    figures_.push_back(std::move(figure));
  }

  Figure::Curve curve(const Rows& rows, const std::string& y, std::string label) const {
    Figure::Curve curve{std::move(label), Style::line, numbers(rows, position(plot_.x.name)),
                        numbers(rows, position(y))};
    // Snapshots of unknown time are counted instead.
    for (std::size_t i = 0; counts_snapshots(rows) && i < rows.size(); ++i)
      curve.x[i] = static_cast<double>(i);
    return curve;
  }
  bool counts_snapshots(const Rows& rows) const {
    return plot_.x.name == "time" && std::isnan(number(cell(rows[0], "time")));
  }

  /// The reference rows that agree with a figure's rows in all that tells figures apart.
  void add_references(Row example, Figure& figure) const {
    Rows rows = references_;
    std::erase_if(rows, [&](Row row) {
      return std::any_of(keys_.begin(), keys_.end(), [&](const Plot::Column& key) {
        return cell(row, key.name) != cell(example, key.name) &&
               (key.name != "width" || number(cell(row, "width")) != 0);
      });
    });
    if (rows.empty()) return;
    for (const Rows& named : group(rows, position(plot_.reference.column))) {
      std::string label = format_cell(cell(named[0], plot_.reference.column));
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
    for (std::size_t first = 0; first < groups.size(); first += max_named_curves) {
      Figure page = figure;
      for (std::size_t i = first; i < std::min(first + max_named_curves, groups.size()); ++i) {
        const bool has_company = !plot_.beside.empty() || !references_.empty();
        const std::string label =
            curve_key_ ? describe(groups[i][0], *curve_key_) : (has_company ? plot_.y.name : "");
        page.curves.push_back(curve(groups[i], plot_.y.name, label));
        if (has_band) page.curves.back().band = band_of(groups[i]);
        for (const Plot::Column& column : plot_.beside)
          page.curves.push_back(
              curve(groups[i], column.name, column.label.empty() ? column.name : column.label));
        if (plot_.kind == Plot::Kind::bars) turn_into_bars(groups[i], page);
      }
      if (plot_.kind == Plot::Kind::bars) {
        page.x = scale(rows, plot_.y);
        page.x.logarithmic = false;
      } else {
        add_references(rows[0], page);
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
    for (const Row row : rows) {
      const std::string name = describe(row, plot_.x);
      const auto found = std::find(figure.categories.begin(), figure.categories.end(), name);
      const auto place = static_cast<std::size_t>(found - figure.categories.begin());
      places.push_back(place < max_bars ? static_cast<double>(place) : NAN);
      if (found == figure.categories.end() && place < max_bars) figure.categories.push_back(name);
    }
    if (rows.size() > max_bars && figure.curves[0].style != Style::bars)
      figure.caption += fmt::format(" (the first {} of {})", max_bars, rows.size());
    for (Figure::Curve& some : figure.curves) {
      if (some.style != Style::bars) some = {some.label, Style::bars, some.y, places};
    }
  }

  Plot plot_;
  const Table& table_;
  Rows references_;
  std::optional<Plot::Column> curve_key_;
  std::vector<Plot::Column> keys_;  ///< The columns that tell figures apart.
  std::string common_;              ///< What holds for all rows, for captions.
  std::vector<Figure> figures_;
};

}  // namespace

std::vector<Figure> make_figures(const Plot& plot, const Table& table) {
  return Composer(plot, table).compose();
}

}  // namespace flamebrush::figure
