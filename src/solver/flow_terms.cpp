#include "solver/flow_terms.hpp"

#include "numerics/convection.hpp"

namespace flamebrush::solver {
namespace {

void multiply(const View& values, const ConstView& factors) {
  each_cell(
      values.box, [](double& value, double factor) { value *= factor; }, values, factors);
}

class Momentum {
 public:
  Momentum(const Mesh& mesh, const Gas& gas, const Stage& stage, const Forces& forces, const Box& tile)
      : mesh_(mesh), gas_(gas), stage_(stage), forces_(forces), tile_(tile), work_(mesh) {}

  void advance() {
    for (int a = 0; a < mesh_.n_dimensions(); ++a) {
      volumes_[a] = work_.to_face(a, stage_.from.density.view(), tile_);
      begin(a);
      add_normal_terms(a);
      for (int b = 0; b < a; ++b) add_shear_terms(a, b);
    }
  }

 private:
  /// Starts from the base and the forcing, and turns the faces' density into its inverse.
  void begin(int a) const {
    const View to = stage_.to.velocity[a].view();
    const View base = stage_.base.velocity[a].view();
    const bool forced = !forces_.forcing.empty();
    const auto start = [push = forced ? stage_.duration / gas_.fresh_density() : 0](
                           double& u, double& rho, double old, double force) {
      u = old + push * rho * force;
      rho = 1 / rho;
    };
    each_cell(tile_, start, to, volumes_[a], base, forced ? forces_.forcing[a].view() : base);
  }

  void add(int a, const ConstView& force, const ConstView& convection) const {
    const auto step = [h = stage_.duration](double& u, double f, double volume, double c) {
      u += h * (f * volume - c);
    };
    each_cell(tile_, step, stage_.to.velocity[a].view(), force, volumes_[a], convection);
  }

  /// The terms that are formed at the cells' centres.
  void add_normal_terms(int a) const {
    Workspace work(mesh_);
    const Box centres = work.centres_for(a, tile_);
    const View u = stage_.from.velocity[a].view();
    const View stress = work.first_from_face(a, u, centres);
    const View convection = work.from_face(a, u, centres);
    const auto form = [](double& slope, double& carried, double p, double mu) {
      carried *= slope;
      slope = 2 * mu * slope - p;
    };
    if (forces_.viscosity != nullptr) {
      each_cell(centres, form, stress, convection, forces_.pressure.view(), forces_.viscosity->view());
    } else {
      each_cell(
          centres, [form, mu = gas_.fresh_viscosity()](double& s, double& c, double p) { form(s, c, p, mu); },
          stress, convection, forces_.pressure.view());
    }
    const View force = work.first_at_face(a, stress, tile_);
    add(a, force, work.to_face(a, convection, tile_));
  }

  /// The terms that are formed on the edges where the faces of axes a and b meet.
  void add_shear_terms(int a, int b) const {
    Workspace work(mesh_);
    const Box edges = work.faces_for(a, work.faces_for(b, tile_));
    const View slope_of_a = work.first_at_face(b, stage_.from.velocity[a].view(), edges);
    const View slope_of_b = work.first_at_face(a, stage_.from.velocity[b].view(), edges);
    View stress;
    if (forces_.viscosity != nullptr) {
      stress = work.to_face(b, work.to_face(a, forces_.viscosity->view(), work.centres_for(b, edges)), edges);
      each_cell(
          edges, [](double& mu, double p, double q) { mu *= p + q; }, stress, slope_of_a, slope_of_b);
    } else {
      stress = work.take(edges);
      each_cell(
          edges, [mu = gas_.fresh_viscosity()](double& s, double p, double q) { s = mu * (p + q); }, stress,
          slope_of_a, slope_of_b);
    }
    add_across(a, b, stress, slope_of_a);
    add_across(b, a, stress, slope_of_b);
  }

  /// What component a gains along axis b, from the stress and its own slope on the edges.
  void add_across(int a, int b, const ConstView& stress, const ConstView& slope) const {
    Workspace work(mesh_);
    const View convection = work.to_face(a, stage_.from.velocity[b].view(), work.faces_for(b, tile_));
    multiply(convection, slope);
    const View carried = work.from_face(b, convection, tile_);
    add(a, work.first_from_face(b, stress, tile_), carried);
  }

  const Mesh& mesh_;
  const Gas& gas_;
  const Stage& stage_;
  const Forces& forces_;
  Box tile_;
  Workspace work_;
  std::array<View, 3> volumes_;  ///< 1/rho on the faces.
};

/// Sets `outflow`, or after the first axis adds to it, what leaves each cell through a pair of faces.
void add_outflow(int axis, const ConstView& flux, const View& outflow) {
  const ConstView lower = moved(flux, axis, 1);
  if (axis == 0) {
    each_cell(
        outflow.box, [](double& sum, double out, double in) { sum = out - in; }, outflow, flux, lower);
  } else {
    each_cell(
        outflow.box, [](double& sum, double out, double in) { sum += out - in; }, outflow, flux, lower);
  }
}

}  // namespace

void advance_velocity(const Mesh& mesh, const Gas& gas, const Stage& stage, const Forces& forces,
                      const Box& tile) {
  Momentum(mesh, gas, stage, forces, tile).advance();
}

void convect_scalars(const Mesh& mesh, const Gas& gas, const Stage& stage, const Box& tile) {
  Workspace work(mesh);
  const View density = stage.from.density.view();
  const View mass_outflow = work.take(tile);
  std::array<View, 3> mass_flux;
  std::array<View, 3> momentum;
  for (int a = 0; a < mesh.n_dimensions(); ++a) {
    const View u = stage.from.velocity[a].view();
    momentum[a] = work.from_face(a, u, grown(tile, a, numerics::weno_reach, numerics::weno_reach));
    multiply(momentum[a], density);
    mass_flux[a] = work.take(grown(tile, a, 1, 0));
    Workspace inner(mesh);
    const View on_faces = inner.to_face(a, density, inner.faces_for(a, tile));
    multiply(on_faces, u);
    numerics::consistent_flux(a, mesh.order(), on_faces, mass_flux[a]);
    add_outflow(a, mass_flux[a], mass_outflow);
  }
  const View gain = work.take(tile);
  const auto continuity = [ratio = stage.duration / mesh.spacing()](double& rho, double& g, double old,
                                                                    double out) {
    rho = old - ratio * out;
    g = ratio / rho;
  };
  each_cell(tile, continuity, stage.to.density.view(), gain, stage.base.density.view(), mass_outflow);

  const View outflow = work.take(tile);
  for (std::size_t s = 0; s < stage.to.scalars.size(); ++s) {
    if (s == gas.bath()) continue;
    for (int a = 0; a < mesh.n_dimensions(); ++a) {
      Workspace inner(mesh);
      const View flux = inner.take(mass_flux[a].box);
      numerics::weno_flux(a, mass_flux[a], momentum[a], stage.from.scalars[s].view(), flux);
      add_outflow(a, flux, outflow);
    }
    // The update of rho q, less q times that of rho.
    each_cell(
        tile,
        [](double& q, double old, double g, double out, double mass) { q = old - g * (out - old * mass); },
        stage.to.scalars[s].view(), stage.base.scalars[s].view(), gain, outflow, mass_outflow);
  }
  if (!gas.bath()) return;
  const View bath = stage.to.scalars[*gas.bath()].view().part(tile);
  fill(bath, 1);
  for (std::size_t k = 0; k + 1 < stage.to.scalars.size(); ++k) {
    if (k != gas.bath())
      each_cell(
          tile, [](double& rest, double y) { rest -= y; }, bath, stage.to.scalars[k].view());
  }
}

}  // namespace flamebrush::solver
