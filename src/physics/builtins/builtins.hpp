#pragma once

#include "physics/frame.hpp"

/// The catalogue entries that are C++ instead of formulas, one function for each file of this folder.
namespace flamebrush::physics {

void add_grid_builtins(Builtins& all);
void add_filter_builtins(Builtins& all);
void add_state_builtins(Builtins& all);
void add_chemistry_builtins(Builtins& all);
void add_progress_builtins(Builtins& all);
void add_subfilter_builtins(Builtins& all);
void add_presumed_pdf_builtins(Builtins& all);
void add_stirred_reactor_builtins(Builtins& all);
void add_diffusion_builtins(Builtins& all);
void add_flamelet_builtins(Builtins& all);
void add_flame_surface_builtins(Builtins& all);
void add_budget_builtins(Builtins& all);
void add_mixing_builtins(Builtins& all);
void add_table_builtins(Builtins& all);
void add_pathway_builtins(Builtins& all);
void add_wall_builtins(Builtins& all);

/// A scalar that takes its catalogue entry's unit.
inline Value scalar(graph::NodeId node) { return {{node}}; }

}  // namespace flamebrush::physics
