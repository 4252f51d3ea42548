// Figures as gnuplot scripts. No text of a figure reaches gnuplot, whose strings can run commands and hold
// markup: it lays out numbered stand-ins of the same length, which are replaced in the finished SVG.
#include "figure/figure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/file.hpp"
#include "core/process.hpp"
#include "core/text.hpp"
#include "figure/scales.hpp"
#include "figure/thinning.hpp"
#include "figure/typeset.hpp"

namespace flamebrush::figure {
namespace {

namespace fs = std::filesystem;
using Style = Figure::Curve::Style;

/// Okabe and Ito's colours, which colour-blind readers can tell apart, without the yellow.
constexpr std::array colours{"#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555"};
constexpr std::array markers{7, 5, 9, 13, 11, 6, 4};
constexpr const char* sequential_palette =
    "0 '#440154', 1 '#472D7B', 2 '#3B528B', 3 '#2C728E', 4 '#21918C', 5 '#28AE80', 6 '#5EC962', "
    "7 '#ADDC30', 8 '#FDE725'";
constexpr const char* diverging_palette =
    "0 '#053061', 1 '#2166AC', 2 '#92C5DE', 3 '#F7F7F7', 4 '#F4A582', 5 '#B2182B', 6 '#67001F'";

constexpr int width = 560;  ///< [px]
constexpr std::size_t max_marked_points = 16;

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
}

/// A plain line, with dots for the points that have no neighbour.
std::string line_of(const std::string& data, const char* colour, const std::string& stroke,
                    const std::string& title) {
  return fmt::format(
      "{0} using 1:2 with lines lc '{1}' {2} {3}, {0} using 1:5 with points lc '{1}' pt 7 ps 0.5 notitle",
      data, colour, stroke, title);
}

/// One figure's commands, and the text that they stand in for.
class Script {
 public:
  Script(const Figure& figure, std::size_t number, const fs::path& scratch)
      : figure_(figure), number_(number) {
    fit_axes();
    if (!figure.image.values.empty()) add_image(scratch);
    add_axis("x", x_, n_ticks_[0]);
    if (figure.categories.empty()) add_axis("y", y_, n_ticks_[1]);
    if (!figure.categories.empty()) add_categories();
    add_curves();
    for (const Figure::Note& note : figure.notes) {
      commands_ += fmt::format("set label {} at {},{} center front textcolor '#555555' font ',12'\n",
                               stand_in(note.text), x_(note.x), y_(note.y));
    }
  }

  std::string file() const { return fmt::format("{}.svg", number_); }

  std::string commands() const {
    return fmt::format(
        "reset\n"
        "set terminal svg size {},{} dynamic name 'figure{}' font 'Arial,14' background '#FFFFFF' rounded\n"
        "set output '{}'\n"
        "set clip two\nset border back\nset tics out nomirror scale 0.6,0.3\n"
        "set xtics offset 0,0.4\nset xlabel offset 0,0.8\nset cbtics offset -0.6,0\nset cblabel offset "
        "1.2,0\n"
        "{}plot {}\nunset output\n",
        width, height_, number_, file(), commands_, join(plots_));
  }

  /// gnuplot's output with the real text, and without its XML declaration.
  std::string finish(std::string svg) const {
    svg.erase(0, svg.find("<svg"));
    svg.insert(4, fmt::format(" width=\"{}\" height=\"{}\"", width, height_));
    replace_all(svg, "font-family=\"Arial\"", "font-family=\"Arial, Helvetica, sans-serif\"");
    replace_all(svg, "<image ", "<image style='image-rendering:pixelated' ");
    // Titles are tooltips, and would name gnuplot's parts.
    for (std::size_t at = 0; (at = svg.find("<title>", at)) != std::string::npos;)
      svg.erase(at, svg.find("</title>", at) + 8 - at);
    const std::vector<std::string> parts = split(svg, '|');
    std::string result;
    for (std::size_t i = 0; i < parts.size(); ++i)
      result += i % 2 == 0 ? parts[i] : texts_.at(std::stoul(parts[i]));
    return result;
  }

 private:
  std::string stand_in(const std::string& text, std::size_t max_letters = 44) {
    const Label label = typeset_label(text, max_letters);
    texts_.push_back(label.svg);
    return fmt::format("'|{:x<{}}|'", texts_.size() - 1, std::max<std::size_t>(label.n_letters, 3) - 2);
  }

  void fit_axes() {
    std::vector<double> x;
    std::vector<double> y;
    for (const Figure::Curve& curve : figure_.curves) {
      for (std::size_t i = 0; i < curve.x.size(); ++i) {
        if (!std::isfinite(curve.x[i]) || !std::isfinite(curve.y[i])) continue;
        if ((figure_.x.logarithmic && curve.x[i] <= 0) || (figure_.y.logarithmic && curve.y[i] <= 0))
          continue;
        x.push_back(curve.x[i]);
        y.push_back(curve.y[i]);
        if (!curve.band.empty() && !figure_.y.logarithmic)
          y.insert(y.end(), curve.band[i].begin(), curve.band[i].end());
      }
      if (curve.style == Style::bars) x.push_back(0);
    }
    x_ = fit_scale(figure_.x, x);
    // Counts get no ticks between them.
    if (x_.factor == 1 && x_.high - x_.low >= 2 &&
        std::all_of(x.begin(), x.end(), [](double value) { return value == std::round(value); }))
      n_ticks_[0] = std::min(n_ticks_[0], x_.high - x_.low);
    if (figure_.categories.empty()) y_ = fit_scale(figure_.y, y);
  }

  /// Sets limits and ticks; `name` is x, y or cb.
  void add_axis(const std::string& name, ShownScale scale, double n_ticks) {
    std::string ticks;
    if (scale.logarithmic) {
      const double n_decades = std::log10(scale.high / scale.low);
      if (scale.rounded) {
        const double margin = std::pow(10.0, 0.04 * n_decades);
        scale.low /= margin;
        scale.high *= margin;
      }
      const bool is_short = scale.low > 9e-4 && scale.high < 2e4 && n_decades < 4;
      ticks = fmt::format("set logscale {0}\nset format {0} '{1}'\n", name,
                          is_short || n_decades < 2 ? "%h" : "10^{%T}");
      // Powers of ten alone would leave a short scale bare.
      for (double decade = std::pow(10.0, std::floor(std::log10(scale.low)));
           n_decades < 2 && decade < scale.high; decade *= 10)
        ticks += fmt::format("set {}tics add ({}, {})\n", name, 2 * decade, 5 * decade);
    } else {
      const double rough = (scale.high - scale.low) / n_ticks;
      const double decade = std::pow(10.0, std::floor(std::log10(rough)));
      const double step = decade * (rough > 7 * decade     ? 10
                                    : rough > 3 * decade   ? 5
                                    : rough > 1.4 * decade ? 2
                                                           : 1);
      if (scale.rounded) {
        // A small overshoot earns a margin rather than a further tick.
        const double lowest = step * std::floor(scale.low / step + 0.3);
        const double highest = step * std::ceil(scale.high / step - 0.3);
        scale.low = scale.low < lowest - 1e-4 * step ? scale.low - step / 8 : lowest;
        scale.high = scale.high > highest + 1e-4 * step ? scale.high + step / 8 : highest;
        // Rounding must not put a point on the frame outside it.
        scale.low -= 2e-4 * step;
        scale.high += 2e-4 * step;
      }
      ticks = fmt::format("set {0}tics {1}\nset format {0} '%.8g'\n", name, step);
    }
    commands_ += fmt::format("{1}set {0}range [{2}:{3}]\nset {0}label {4}\n", name, ticks, scale.low,
                             scale.high, stand_in(scale.label, name == "x" ? 64 : 50));
  }

  /// 1 if each category has a bar of only one curve.
  std::size_t n_bars_abreast() const {
    std::size_t n_bars = 0;
    for (const Figure::Curve& curve : figure_.curves)
      n_bars += std::count_if(curve.y.begin(), curve.y.end(), [](double y) { return y >= 0; });
    return n_bars > figure_.categories.size() ? figure_.curves.size() : 1;
  }

  void add_categories() {
    std::vector<std::string> ticks;
    for (const std::string& category : figure_.categories)
      ticks.push_back(fmt::format("{} {}", stand_in(category, 30), ticks.size()));
    commands_ += fmt::format("set yrange [{}:-0.6]\nset ytics scale 0 ({})\nset xzeroaxis linetype -2\n",
                             static_cast<double>(ticks.size()) - 0.4, join(ticks));
    height_ = 110 + static_cast<int>(ticks.size() * (12 + 12 * n_bars_abreast()));
  }

  /// The pixels lie on hidden axes of their own, since gnuplot cannot put an image on logarithmic ones.
  void add_image(const fs::path& scratch) {
    const Figure::Image& image = figure_.image;
    ColourScale scale = fit_colours(figure_.colour, image.values);
    scale.rounded = false;
    std::vector<double> shown(image.values.size());
    std::transform(image.values.begin(), image.values.end(), shown.begin(), scale);
    const std::string pixels = fmt::format("{}.bin", number_);
    File::create(scratch / pixels).write(0, shown.data(), shown.size() * sizeof(double));

    const std::size_t n_rows = shown.size() / image.n_columns;
    add_axis("cb", scale, 5);
    place_image();
    commands_ += fmt::format(
        "set palette defined ({})\nset x2range [-0.5:{}-0.5]\nset y2range [-0.5:{}-0.5]\n"
        "unset x2tics\nunset y2tics\n",
        scale.diverging ? diverging_palette : sequential_palette, image.n_columns, n_rows);
    plots_.push_back(fmt::format("'{}' binary array=({},{}) format='%float64' axes x2y2 with image notitle",
                                 pixels, image.n_columns, n_rows));
    plots_.emplace_back("NaN notitle");
  }

  /// Fixes the frame and the colour bar, in pixels, leaving room for their labels.
  void place_image() {
    constexpr double left = 80;
    constexpr double bottom = 62;
    const double shape = (y_.high - y_.low) / y_.factor / ((x_.high - x_.low) / x_.factor);
    const double ratio = figure_.image.to_scale ? std::clamp(shape, 0.15, 4.0) : 0.9;
    const double across = std::min(360.0, 400 / ratio);
    const double up = across * ratio;
    const double bar = std::max(up, 170.0);
    height_ = static_cast<int>(bottom + bar + 16);
    n_ticks_ = {std::clamp(across / 60, 2.0, 6.0), std::clamp(up / 45, 2.0, 6.0)};
    const double foot = bottom + (bar - up) / 2;
    commands_ += fmt::format(
        "set lmargin at screen {}\nset rmargin at screen {}\nset bmargin at screen {}\nset tmargin at screen "
        "{}\n"
        "set colorbox user origin {},{} size {},{}\n",
        left / width, (left + across) / width, foot / height_, (foot + up) / height_,
        (left + across + 14) / width, bottom / height_, 16.0 / width, bar / height_);
  }

  void add_curves() {
    std::vector<std::string> lines;
    std::size_t n_coloured = 0;
    std::size_t n_labels = 0;
    std::size_t longest = 1;
    for (const Figure::Curve& curve : figure_.curves) {
      const std::string data = add_data(curve);
      const std::string title = curve.label.empty() ? "notitle" : "title " + stand_in(curve.label);
      n_labels += curve.label.empty() ? 0 : 1;
      longest = std::max(longest, title.size());
      if (curve.style == Style::reference) {
        lines.push_back(
            line_of(data, "#000000", curve.label.empty() ? "lw 1 dt (7,5)" : "lw 1.6 dt (7,5)", title));
        continue;
      }
      const std::size_t index = n_coloured++;
      const char* colour = colours[index % colours.size()];
      const std::string stroke = fmt::format("lw 2 dt {}", 1 + index / colours.size());
      const std::string pen =
          fmt::format("lc '{}' {} pt {} ps 0.6", colour, stroke, markers[index % markers.size()]);
      if (!curve.band.empty()) {
        plots_.push_back(
            fmt::format("{} using 1:3:4 with filledcurves fc '{}' fs transparent solid 0.18 noborder notitle",
                        data, colour));
      }
      if (curve.style == Style::bars) {
        const double thickness = 0.7 / static_cast<double>(n_bars_abreast());
        const double offset = thickness * static_cast<double>(index % n_bars_abreast()) - 0.35;
        lines.push_back(
            fmt::format("{} using 1:2:(0):1:($2+{}):($2+{}) with boxxyerror fc '{}' fs solid noborder {}",
                        data, offset, offset + thickness, colour, title));
      } else if (curve.style == Style::points) {
        lines.push_back(fmt::format("{} using 1:2 with points {} {}", data, pen, title));
      } else if (curve.x.size() <= max_marked_points) {
        lines.push_back(fmt::format("{} using 1:2 with linespoints {} {}", data, pen, title));
      } else {
        lines.push_back(line_of(data, colour, stroke, title));
      }
    }
    plots_.insert(plots_.end(), lines.begin(), lines.end());
    // The legend stands above the frame, where it covers no data.
    const std::size_t n_columns = std::max<std::size_t>(64 / longest, 1);
    const std::size_t n_rows = (n_labels + n_columns - 1) / n_columns;
    commands_ +=
        fmt::format("set key tmargin center vertical maxrows {} Left reverse samplen 2 width {} font ',13'\n",
                    std::max<std::size_t>(n_rows, 1), 2 - static_cast<int>(longest) / 6);
    height_ += 20 * static_cast<int>(n_rows);
  }

  /// Columns: x, y, the band's edges, and y again where a point has no neighbour to be joined to.
  std::string add_data(const Figure::Curve& curve) {
    const std::string name = fmt::format("$curve{}", n_curves_++);
    const auto y = [&](std::size_t i) { return i < curve.y.size() ? y_(curve.y[i]) : NAN; };
    commands_ += name + " << END\n";
    for (const std::size_t i : thin_out(curve.y)) {
      if (std::isnan(x_(curve.x[i])) || std::isnan(y(i))) {
        commands_ += "\n";
        continue;
      }
      const auto edge = [&](std::size_t side) {
        if (curve.band.empty() || std::isnan(curve.band[i][side])) return y(i);
        const double value = curve.band[i][side] * y_.factor;
        return y_.logarithmic ? std::max(value, y_.low / 10) : value;
      };
      const bool is_alone = std::isnan(y(i - 1)) && std::isnan(y(i + 1));
      commands_ += fmt::format("{:.9g} {:.9g} {:.9g} {:.9g} {:.9g}\n", x_(curve.x[i]), y(i), edge(0), edge(1),
                               is_alone ? y(i) : NAN);
    }
    commands_ += "END\n";
    return name;
  }

  const Figure& figure_;
  std::size_t number_;
  ShownScale x_;
  ShownScale y_;
  int height_ = 400;
  std::array<double, 2> n_ticks_{6, 6};
  int n_curves_ = 0;
  std::string commands_;
  std::vector<std::string> plots_;
  std::vector<std::string> texts_;
};

}  // namespace

std::vector<Drawing> draw(const std::vector<Figure>& figures, const fs::path& scratch) {
  std::vector<Script> scripts;
  for (const Figure& figure : figures) scripts.emplace_back(figure, scripts.size(), scratch);
  std::vector<Drawing> drawings;
  // gnuplot stops at an error, so it is started again for the figures after the one that failed.
  while (drawings.size() < scripts.size()) {
    std::string commands = "set encoding utf8\nset minussign\n";
    for (std::size_t i = drawings.size(); i < scripts.size(); ++i)
      commands += scripts[i].commands() + fmt::format("print 'drew {}.'\n", i);
    File::create(scratch / "figures.gp").write(0, commands.data(), commands.size());
    const Finished finished = run_process({"gnuplot", "--default-settings", "figures.gp"}, scratch);
    while (finished.output.find(fmt::format("drew {}.", drawings.size())) != std::string::npos) {
      const Script& script = scripts[drawings.size()];
      drawings.push_back({script.finish(read_text(scratch / script.file()))});
    }
    if (drawings.size() == scripts.size()) break;
    const std::string last_line(trim(split(trim(finished.output), '\n').back()));
    if (fs::exists(scratch / scripts[drawings.size()].file())) {
      drawings.push_back({"", "gnuplot failed: " + last_line});
    } else {
      drawings.resize(scripts.size(),
                      {"", fmt::format("gnuplot did not run ({}). Install version 5.2 or later; "
                                       "Debian's package is gnuplot-nox.",
                                       last_line)});
    }
  }
  return drawings;
}

}  // namespace flamebrush::figure
