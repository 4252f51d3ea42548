#include "analysis/density.hpp"

#include <cmath>

namespace flamebrush::analysis {

void probability_density(
    Study& study, const Sampling& sampling, std::size_t n_variables,
    const std::function<void(const statistics::Binning&, std::size_t, const std::vector<Entry>&)>& report) {
  const auto binning = study.covers(sampling.filtered()) ? sampling.binning() : std::nullopt;
  if (!binning) return;
  bool variables_filtered = false;
  std::optional<Dimension> dimension = Dimension{};
  std::size_t n_groups = binning->n_bins();
  for (std::size_t i = 0; i < n_variables; ++i) {
    const Named& variable = sampling.conditions()[i].quantity;
    variables_filtered = variables_filtered || variable.filtered;
    dimension =
        dimension && variable.dimension ? std::optional(*dimension / *variable.dimension) : std::nullopt;
    n_groups /= binning->conditions()[i].count;
  }
  const auto* histogram =
      study.gather(sampling.columns({}, variables_filtered), statistics::Histogram(*binning));
  if (histogram == nullptr || !study.reports()) return;
  sampling.report_rejected(*histogram);

  const std::string unit = dimension ? dimension->to_string() : "";
  for (std::size_t group = 0; group < n_groups; ++group) {
    double total = 0;
    for (std::size_t bin = group; bin < binning->n_bins(); bin += n_groups) total += histogram->weight(bin);
    for (std::size_t bin = group; bin < binning->n_bins(); bin += n_groups) {
      const std::vector<std::int32_t> parts = binning->split(bin);
      double size = 1;
      for (std::size_t i = 0; i < n_variables; ++i) size *= binning->conditions()[i].width(parts[i]);
      report(*binning, bin,
             sampling.centres(*binning, bin, "given", n_variables) +
                 std::vector<Entry>{{"count", histogram->count(bin)},
                                    {"pdf", total > 0 ? histogram->weight(bin) / total / size : NAN, unit},
                                    {"probability", total > 0 ? histogram->weight(bin) / total : NAN, "1"}});
    }
  }
}

}  // namespace flamebrush::analysis
