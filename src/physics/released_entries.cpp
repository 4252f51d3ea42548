#include "physics/released_entries.hpp"

namespace flamebrush::physics {
namespace {

Definition parse_entry(const char* text) {
  return parse_definition(Setting::parse(text, "").entries().front());
}

}  // namespace

const Definition& as_released(const Definition& entry, const Frame& frame) {
  if (entry.name == "fsd_algebraic" && frame.graph().forgoes(graph::Correction::algebraic_density)) {
    static const Definition algebraic = parse_entry(
        "fsd_algebraic(factor=wrinkling_charlette, c_bar=tilde(c)): factor * norm(les_grad(c_bar))");
    return algebraic;
  }
  // Then, a c_bar under `define` was only the user's own.
  if (entry.name == "fsd_boger" && frame.graph().is_as_first_release()) {
    static const Definition boger =
        parse_entry("fsd_boger(c_bar=bar(c)): 4 * sqrt(6 / pi) * C_boger * c_bar * (1 - c_bar) / Delta");
    return boger;
  }
  if (entry.name == "wall_normal" && frame.graph().is_as_first_release()) {
    static const Definition normal = parse_entry("wall_normal: grad(wall_distance)");
    return normal;
  }
  return entry;
}

}  // namespace flamebrush::physics
