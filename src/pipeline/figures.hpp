#pragma once

#include "analysis/plot.hpp"
#include "core/table.hpp"
#include "io/figure.hpp"

namespace flamebrush::pipeline {

/// The figures that a plot makes of a table; none if it has nothing to show.
std::vector<io::Figure> make_figures(const analysis::Plot& plot, const Table& table);

}  // namespace flamebrush::pipeline
