#include "analysis/models.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/log.hpp"
#include "graph/probe.hpp"

namespace flamebrush::analysis {
namespace {

/// Whether a tensor has no trace by its very formula; none if that cannot be told.
std::optional<bool> is_deviatoric(const graph::Graph& graph, const graph::Value& tensor) {
  double trace = 0;
  double size = 0;
  for (std::size_t i = 0; tensor.rank() == 2 && i < 9; i += 4) {
    const double entry = graph::at_arbitrary_state(graph, tensor.components[i]);
    trace += entry;
    size += std::abs(entry);
  }
  return size > 0 && std::isfinite(size) ? std::optional(std::abs(trace) < 1e-10 * size) : std::nullopt;
}

void check_traces(const Named& model, const Named& exact, const Study& study, const Place& place) {
  const std::optional<bool> of_model = is_deviatoric(study.graph(), model);
  const std::optional<bool> of_exact = is_deviatoric(study.graph(), exact);
  if (!of_model || !of_exact || *of_model == *of_exact) return;
  const std::string& whole = *of_model ? exact.text : model.text;
  log::warning(place,
               fmt::format("{} is deviatoric, but {} has a trace, which then counts as error.",
                           *of_model ? model.text : exact.text, whole),
               fmt::format("Write dev({}), or add the isotropic part to the other.", whole));
}

}  // namespace

std::vector<Model> parse_models(const Setting& setting, const Named& exact, const Study& study) {
  std::vector<Model> models;
  for (const Setting& entry : setting.is_map() ? setting.entries() : setting.items()) {
    Named value = study.lower(entry);
    if (value.rank() != exact.rank()) {
      entry.fail(fmt::format("this model is {}, but the exact value is {}. Give both the same rank.",
                             value.rank_name(), exact.rank_name()));
    }
    study.check_units(value, exact, entry.place());
    check_traces(value, exact, study, entry.place());
    models.push_back({setting.is_map() ? entry.key() : value.text, value, entry.place()});
  }
  if (models.empty())
    setting.fail("there is no model to compare. Add one, such as `wsr: resolved(omega_H2O)`.");
  return models;
}

bool ranks_before(double error, double other) {
  return error < other || (std::isnan(other) && !std::isnan(error));
}

}  // namespace flamebrush::analysis
