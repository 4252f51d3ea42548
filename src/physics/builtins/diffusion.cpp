// The diffusion terms of the species and the temperature, as the solver forms them.
#include "physics/builtins/builtins.hpp"

namespace flamebrush::physics {
namespace {

using numerics::StencilKind;

/// Minus the species' diffusive fluxes along one axis [kg/m^2/s], at the faces or at the points:
/// g_k = rho D_k (grad Y_k + Y_k grad W / W) + D^T_k grad T / T - Y_k (the sum of these).
std::vector<Value> species_fluxes(Frame& frame, int axis, bool at_faces) {
  const graph::Algebra& algebra = frame.algebra();
  const chemistry::Description& description = frame.model().description();
  const auto value = [&](const Value& field) {
    return at_faces ? algebra.stencil(StencilKind::to_face, axis, field) : field;
  };
  const auto slope = [&](const Value& field) {
    return algebra.stencil(at_faces ? StencilKind::first_at_face : StencilKind::first, axis, field);
  };

  // Stencils are linear, so one field of moles per mass serves for the sum over the species.
  const Value moles = frame("sum_species(Y_<k> * (1 / W_<k>))");
  std::vector<Value> fluxes;
  Value total = algebra.number(0);
  for (std::size_t k = 0; k < description.species.size(); ++k) {
    Frame species = frame.for_species(k);
    Value drive = slope(species("Y_<k>"));
    if (!description.mass_fraction_driven) {
      drive = algebra.subtract(
          drive, algebra.multiply(value(species("Y_<k>")), algebra.divide(slope(moles), value(moles))));
    }
    Value flux = algebra.multiply(value(species("rho_D_<k>")), drive);
    if (description.soret) {
      flux = algebra.add(flux, algebra.multiply(value(species("soret_<k>")),
                                                algebra.divide(slope(frame("T")), value(frame("T")))));
    }
    total = algebra.add(total, flux);
    fluxes.push_back(flux);
  }
  for (std::size_t k = 0; k < fluxes.size(); ++k)
    fluxes[k] = algebra.subtract(fluxes[k], algebra.multiply(value(frame.for_species(k)("Y_<k>")), total));
  return fluxes;
}

Value species_diffusion(Frame& frame) {
  if (frame.model().description().single_step) return frame("diffusion(rho_D_<k>, Y_<k>)");
  const graph::Algebra& algebra = frame.algebra();
  Value sum = algebra.number(0);
  for (int axis = 0; axis < 3; ++axis) {
    sum = algebra.add(sum, algebra.stencil(StencilKind::first_from_face, axis,
                                           species_fluxes(frame, axis, true)[frame.species()]));
  }
  if (frame.setup().grid.is_axisymmetric()) {
    const Value radial = species_fluxes(frame, 0, false)[frame.species()];
    const Value on_faces = species_fluxes(frame, 0, true)[frame.species()];
    sum = algebra.add(
        sum, algebra.over_radius(radial, algebra.stencil(StencilKind::first_from_face, 0, on_faces)));
  }
  return scalar(sum.node());
}

Value temperature_diffusion(Frame& frame) {
  const graph::Algebra& algebra = frame.algebra();
  Value heating = frame("diffusion(lambda, T)");
  for (int axis = 0; axis < 3 && frame.setup().model && !frame.model().description().single_step; ++axis) {
    const std::vector<Value> fluxes = species_fluxes(frame, axis, false);
    Value carried = algebra.number(0);
    for (std::size_t k = 0; k < fluxes.size(); ++k)
      carried = algebra.add(carried, algebra.multiply(frame.for_species(k)("cp_<k>"), fluxes[k]));
    heating = algebra.add(heating,
                          algebra.multiply(carried, algebra.stencil(StencilKind::first, axis, frame("T"))));
  }
  return scalar(algebra.divide(heating, frame("cp")).node());
}

}  // namespace

void add_diffusion_builtins(Builtins& all) {
  all["diffusion_<k>"] = species_diffusion;
  all["diffusion_T"] = temperature_diffusion;
}

}  // namespace flamebrush::physics
