#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace flamebrush::figure {

/// What a figure shows. Values are in SI units; those that are not finite leave gaps. Labels are typeset.
struct Figure {
  /// An axis or the colour bar.
  struct Scale {
    std::string label;
    std::string unit;
    bool logarithmic = false;
    std::optional<std::array<double, 2>> limits;  ///< By default, round numbers around the data.
    bool from_zero = false;                       ///< Whether those of a linear scale reach down to zero.
  };

  struct Curve {
    enum class Style {
      line,
      reference,  ///< Black and dashed: what the others are measured against.
      points,
      bars  ///< Horizontal: x is the length, and y an index into `categories`.
    };
    std::string label;  ///< In the legend, unless empty.
    Style style = Style::line;
    std::vector<double> x;
    std::vector<double> y;
    std::vector<std::array<double, 2>> band;  ///< Its lower and upper edge at each x; empty for none.
  };

  /// Equal pixels that fill the limits of x and y.
  struct Image {
    std::size_t n_columns = 0;
    std::vector<double> values;  ///< Row by row from the lowest y.
    bool to_scale = false;       ///< Whether a length looks the same along x and y.
  };

  /// Text centred on a point.
  struct Note {
    double x = 0;
    double y = 0;
    std::string text;
  };

  std::string subject;  ///< A few words that tell it from its neighbours, for its file name.
  std::string caption;
  Scale x;
  Scale y;
  Scale colour;
  std::vector<Curve> curves;
  std::vector<std::string> categories;
  Image image;
  std::vector<Note> notes;
};

struct Drawing {
  std::string svg;      ///< A document that can also stand inside HTML; empty if drawing failed.
  std::string problem;  ///< Why it failed.
};

/// Draws all figures in one run of gnuplot, which works in the existing folder `scratch`.
std::vector<Drawing> draw(const std::vector<Figure>& figures, const std::filesystem::path& scratch);

}  // namespace flamebrush::figure
