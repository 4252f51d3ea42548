#pragma once

#include "analysis/sampling.hpp"

/// The mean area of the iso-surfaces in each bin of a field c.
///
/// The sum of |grad c| dV over a bin's cells, divided by its width, gives it only if their values spread
/// evenly over the bin. In a laminar or gently wrinkled flame they do not: a whole plane of cells is in or
/// out.
namespace flamebrush::analysis {

/// That sum [m^2] in one bin, over all snapshots in `slopes`, whose first quantity is |grad c|.
double binned_area(const statistics::Moments& slopes, std::size_t bin);

/// Whether such sums cannot be trusted for the rows of an analysis. `slopes` is a survey.
bool needs_crossings(const Study& study, const Setting& settings, const statistics::Moments& slopes);

/// The mean area [m^2] in each bin of the only condition, for one snapshot, from where the levels cross the
/// lines between neighbouring points. It is exact for a flat flame, whatever the bins. None until it is
/// gathered.
std::optional<std::vector<double>> crossed_areas(Study& study, const Sampling& sampling,
                                                 const statistics::Bins& bins);

/// The volume [m^3] in which a field exceeds a level, for one snapshot, with the cells at its edge counted in
/// part. None until it is gathered.
std::optional<double> volume_above(Study& study, const Sampling& sampling, graph::NodeId field, double level);

}  // namespace flamebrush::analysis
