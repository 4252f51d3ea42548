#include "analysis/models.hpp"

#include <fmt/core.h>

#include <cmath>

namespace flamebrush::analysis {

std::vector<Model> parse_models(const Setting& setting, const Named& exact, const Study& study) {
  std::vector<Model> models;
  for (const Setting& entry : setting.is_map() ? setting.entries() : setting.items()) {
    Named value = study.lower(entry);
    if (value.rank() != exact.rank()) {
      entry.fail(fmt::format("this model is {}, but the exact value is {}. Give both the same rank.",
                             value.rank_name(), exact.rank_name()));
    }
    study.check_units(value, exact, entry.place());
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
