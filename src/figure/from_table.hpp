#pragma once

#include "core/long_table.hpp"
#include "figure/figure.hpp"
#include "figure/plot.hpp"

namespace flamebrush::figure {

/// No report shows this many figures of one plot.
inline constexpr std::size_t too_many_figures = 37;

/// The figures that a plot makes of a table, up to too_many_figures; none if it has nothing to show.
std::vector<Figure> make_figures(const Plot& plot, const LongTable& table);

}  // namespace flamebrush::figure
