#include "graph/first_release.hpp"

#include "core/text.hpp"

namespace flamebrush::graph {
namespace {

const char* flaw_without(Correction correction) {
  switch (correction) {
    case Correction::lost_normals:
      return "cells whose gradient is only round-off count in ratios such as `wrinkling`";
    case Correction::single_precision:
      return "the rounding of float32 data counts in normals and curvatures, and at the ends of bins";
    case Correction::masks:
      return "derivatives, filters and sections reach into cells that are not fluid";
    case Correction::combined_filter:
      return "dynamic models take the test filter's width for that of both filters together";
    case Correction::algebraic_density:
      return "fsd_algebraic takes the gradient of tilde(c), not of bar(c)";
    case Correction::mixed_diffusivity:
      return "D averages the terms of c by their coefficients, not by their gradients";
    case Correction::stored_diffusivity:
      return "resolved(D) is the unfiltered D";
    case Correction::model_progress:
      return "the one-step model takes the c of `progress` for its own";
    case Correction::converted_variables:
      return "a definition that converts a stored variable acts on flamelets and tables too";
    case Correction::coarse_diffusion:
      return "resolved diffusion terms use the DNS grid despite `gradients: les`";
    case Correction::stretched_filters:
      return "the earlier steps' filters were less accurate on stretched axes, and are pooled with today's";
    case Correction::surface_rims:
      return "iso-surfaces end half a cell short of open faces";
    case Correction::level_areas:
      return "the areas of `thickness` and `layers` are rough where a flame is nearly flat";
    case Correction::cross_section:
      return "`burning_rate` divides by the whole section, whatever `where` keeps";
    case Correction::still_axes:
      return "u' counts a flat or thin axis even if the flow does not move along it";
    case Correction::estimator:
      return "an estimator keeps equal bins, coarse blocks and each candidate's own cells, which can inflate "
             "its error";
    case Correction::joint_fits:
      return "several constants have no joint_value";
    case Correction::fits_in_exact:
      return "a fitted constant does not vary in `exact`";
    case Correction::added_analysis:
      return "the analysis density_in_les is left out";
  }
  return "";
}

}  // namespace

std::string FirstRelease::flaws() const {
  std::vector<std::string> all;
  for (const Correction correction : forgone_) all.emplace_back(flaw_without(correction));
  return join(all, "; ");
}

}  // namespace flamebrush::graph
