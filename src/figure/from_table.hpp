#pragma once

#include "core/table.hpp"
#include "figure/figure.hpp"
#include "figure/plot.hpp"

namespace flamebrush::figure {

/// The figures that a plot makes of a table; none if it has nothing to show.
std::vector<Figure> make_figures(const Plot& plot, const Table& table);

}  // namespace flamebrush::figure
