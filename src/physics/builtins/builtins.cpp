#include "physics/builtins/builtins.hpp"

namespace flamebrush::physics {

const Builtins& builtins() {
  static const Builtins registry = [] {
    Builtins all;
    add_grid_builtins(all);
    add_filter_builtins(all);
    add_state_builtins(all);
    add_chemistry_builtins(all);
    add_progress_builtins(all);
    add_subfilter_builtins(all);
    add_presumed_pdf_builtins(all);
    add_stirred_reactor_builtins(all);
    add_diffusion_builtins(all);
    add_flamelet_builtins(all);
    add_flame_surface_builtins(all);
    add_budget_builtins(all);
    add_mixing_builtins(all);
    add_table_builtins(all);
    add_pathway_builtins(all);
    add_wall_builtins(all);
    return all;
  }();
  return registry;
}

}  // namespace flamebrush::physics
