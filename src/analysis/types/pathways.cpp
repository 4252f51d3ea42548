// The routes by which N2 reacts, in the data and in the laminar flame.
#include <fmt/core.h>

#include <cmath>

#include "analysis/registry.hpp"
#include "analysis/sampling.hpp"

namespace flamebrush::analysis {
namespace {

constexpr std::size_t n_columns =
    3;  ///< By pathway: its rate, the laminar one, and their squared difference.

/// The pathways, and then their sum.
std::vector<std::pair<std::string, Setting>> read_pathways(const Setting& settings) {
  std::vector<std::pair<std::string, Setting>> pathways;
  for (const Setting& entry : settings["of"].entries()) pathways.emplace_back(entry.key(), entry);
  if (pathways.empty()) {
    for (const std::string name : {"thermal", "prompt", "nnh", "n2o", "other"})
      pathways.emplace_back(name, Setting::scalar("pathway_" + name, settings.place()));
  }
  std::string sum = "0";
  for (const auto& pathway : pathways) sum += fmt::format(" + ({})", pathway.second.text());
  pathways.emplace_back("total", Setting::scalar(sum, settings.place()));
  return pathways;
}

void run(const Setting& settings, Study& study) {
  const auto pathways = read_pathways(settings);
  const Setting usual = Setting::parse("{c: {range: [0, 1]}}", settings.place().to_string());
  const Sampling binned(settings, study,
                        parse_conditions(settings["given"] ? settings["given"] : usual, study, 1, 1));
  const Sampling whole(settings, study);
  std::vector<Named> quantities;
  std::vector<Named> rates;
  for (const auto& pathway : pathways) {
    const std::string& text = pathway.second.text();
    const Place& place = pathway.second.place();
    rates.push_back(study.lower_scalar(text, place, "a pathway"));
    quantities.insert(quantities.end(), {rates.back(), study.lower(fmt::format("laminar({})", text), place),
                                         study.lower(fmt::format("(({0}) - laminar({0}))^2", text), place)});
  }
  const bool filtered = rates.back().filtered;
  const auto binning = study.covers(filtered || binned.filtered()) ? binned.binning() : std::nullopt;
  if (!binning) return;
  const auto* curves =
      study.gather(binned.columns(quantities, filtered), statistics::Moments(*binning, quantities.size()));
  const auto* totals = study.gather(whole.columns(rates, filtered), statistics::Moments({}, rates.size()));
  if (curves == nullptr || totals == nullptr || !study.reports()) return;
  binned.report_rejected(*curves);
  const std::size_t last = pathways.size() - 1;
  whole.report_non_finite("the pathways", totals->n_non_finite(last));

  study.plot({.kind = Plot::Kind::bars,
              .caption = "Share of each pathway in the consumption of N2",
              .x = {"pathway"},
              .y = {"share"}});
  for (const char* column : {"mean", "departure"}) {
    study.plot({.part = "conditional",
                .caption = fmt::format("The {} of each pathway", column),
                .x = binned.given_columns()[0],
                .y = {column},
                .by = {{"pathway"}},
                .reference = {"pathway", {"total"}}});
  }
  double peak = 0;
  for (std::size_t bin = 0; bin < binning->n_bins(); ++bin)
    peak = std::max(peak, std::abs(curves->summary(bin, n_columns * last).mean));
  for (std::size_t i = 0; i <= last; ++i) {
    const std::vector<Entry> name{{"pathway", pathways[i].first}};
    const std::string unit = rates.back().unit();
    const auto volume = whole.weight_dimension();
    const statistics::Summary total = totals->summary(0, i);
    study.add_row(
        name + std::vector<Entry>{
                   {"integral", total.mean * total.weight / static_cast<double>(study.n_snapshots()),
                    volume && rates.back().dimension ? (*volume * *rates.back().dimension).to_string() : ""},
                   {"share", total.mean / totals->summary(0, last).mean, "1"}});
    for (std::size_t bin = 0; bin < binning->n_bins(); ++bin) {
      const auto mean = [&](std::size_t column) { return curves->summary(bin, n_columns * i + column).mean; };
      study.add_row(name + binned.centres(*binning, bin, "given") +
                        std::vector<Entry>{{"mean", mean(0), unit},
                                           {"laminar", mean(1), unit},
                                           {"departure", std::sqrt(mean(2)) / peak, "1"}},
                    "conditional");
    }
  }
}

}  // namespace

AnalysisType pathways_type() {
  return {"pathways",
          "The routes to NO: their shares, and how far they depart from the laminar flame",
          {"of", "given"},
          run};
}

}  // namespace flamebrush::analysis
