// The net flow of an element from species to species.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/registry.hpp"
#include "analysis/sampling.hpp"
#include "core/file.hpp"

namespace flamebrush::analysis {
namespace {

using chemistry::Description;

struct Flux {
  std::size_t from, to;
  double rate;  ///< Of atoms [mol/s].
};

/// By species, the element's atoms that one event of a reaction puts into it. Spectators cancel.
std::vector<double> atoms_gained(const Description& description, std::size_t reaction, std::size_t element) {
  std::vector<double> gained(description.species.size());
  for (const auto& [k, count] : description.reactions[reaction].products) gained[k] += count;
  for (const auto& [k, count] : description.reactions[reaction].reactants) gained[k] -= count;
  for (std::size_t k = 0; k < gained.size(); ++k) gained[k] *= description.species[k].atoms[element];
  return gained;
}

/// Each donor's atoms go to the receivers in proportion to what these gain. The largest flux comes first.
std::vector<Flux> net_fluxes(const std::vector<std::vector<double>>& gains,
                             const std::vector<double>& rates) {
  std::map<std::pair<std::size_t, std::size_t>, double> net;
  for (std::size_t i = 0; i < rates.size(); ++i) {
    const std::vector<double>& gained = gains[i];
    const double moved = std::accumulate(gained.begin(), gained.end(), 0.0,
                                         [](double sum, double atoms) { return sum + std::max(atoms, 0.0); });
    for (std::size_t a = 0; a < gained.size(); ++a) {
      for (std::size_t b = a + 1; b < gained.size(); ++b) {
        if (gained[a] * gained[b] < 0) net[{a, b}] += rates[i] * std::abs(gained[a]) * gained[b] / moved;
      }
    }
  }
  std::vector<Flux> fluxes;
  for (const auto& [pair, rate] : net) {
    if (!std::isnan(rate))
      fluxes.push_back(rate < 0 ? Flux{pair.second, pair.first, -rate} : Flux{pair.first, pair.second, rate});
  }
  std::stable_sort(fluxes.begin(), fluxes.end(),
                   [](const Flux& a, const Flux& b) { return a.rate > b.rate; });
  return fluxes;
}

std::string graphviz(const Description& description, const std::vector<Flux>& fluxes, double threshold) {
  const auto quoted = [&](std::size_t species) {
    std::string text = "\"";
    for (const char letter : description.species[species].name) {
      if (letter == '"' || letter == '\\') text += '\\';
      text += letter;
    }
    return text + '"';
  };
  std::string text = "digraph {\n";
  for (const Flux& flux : fluxes) {
    const double share = flux.rate / fluxes.front().rate;
    if (!(share >= threshold)) break;
    text += fmt::format("  {} -> {} [label=\"{:.3g} %\", penwidth={:.2f}];\n", quoted(flux.from),
                        quoted(flux.to), 100 * share, 0.5 + 5 * share);
  }
  return text + "}\n";
}

void run(const Setting& settings, Study& study) {
  if (!study.setup().model || study.setup().model->description().elements.empty())
    settings.fail("element fluxes need a detailed mechanism. Give one under input.mechanism.");
  const Description& description = study.setup().model->description();
  std::vector<std::string> elements;
  for (const chemistry::Element& element : description.elements) elements.push_back(element.name);
  const std::size_t element = settings.at("element").choice(elements);
  const double threshold = settings["threshold"] ? settings["threshold"].number() : 0.01;

  std::vector<std::vector<double>> gains;
  std::vector<Named> columns;
  for (std::size_t i = 0; i < description.reactions.size(); ++i) {
    std::vector<double> gained = atoms_gained(description, i, element);
    if (*std::max_element(gained.begin(), gained.end()) == 0) continue;
    gains.push_back(std::move(gained));
    columns.push_back(study.lower_internal(fmt::format("reaction_rate({})", i + 1), settings.place()));
  }
  if (gains.empty())
    settings["element"].fail(
        fmt::format("no reaction of {} moves this element. Choose another.", description.name));
  const Sampling sampling(settings, study);
  if (!study.covers(sampling.filtered())) return;
  const auto* moments =
      study.gather(sampling.columns(columns, false), statistics::Moments({}, columns.size()));
  if (moments == nullptr || !study.reports()) return;
  sampling.report_rejected(*moments);
  sampling.report_non_finite("the reactions' rates", moments->n_non_finite(0));

  std::vector<double> rates;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const statistics::Summary summary = moments->summary(0, i);
    rates.push_back(summary.mean * summary.weight / static_cast<double>(study.n_snapshots()));
  }
  const std::vector<Flux> fluxes = net_fluxes(gains, rates);
  const auto volume = sampling.weight_dimension();
  const std::string unit = volume ? (*volume * columns[0].dimension.value()).to_string() : "";
  for (const Flux& flux : fluxes) {
    study.add_row({{"from", description.species[flux.from].name},
                   {"to", description.species[flux.to].name},
                   {"flux", flux.rate, unit},
                   {"share", flux.rate / fluxes.front().rate, "1"}});
  }
  const std::string file =
      study.name() + (sampling.filtered() ? fmt::format(".{:g}.dot", study.width().metres) : ".dot");
  study.write_later(file, [text = graphviz(description, fluxes, threshold)](
                              const std::filesystem::path& path, const auto&) { replace_file(path, text); });
}

}  // namespace

AnalysisType element_flux_type() {
  return {"element_flux",
          "The net flow of an element between species, as a table and a Graphviz diagram",
          {"element", "threshold"},
          run};
}

}  // namespace flamebrush::analysis
