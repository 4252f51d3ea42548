#include "solver/boundaries.hpp"

#include <cmath>

#include "solver/checkpoint.hpp"

namespace flamebrush::solver {

FrozenTurbulence::FrozenTurbulence(const std::filesystem::path& file)
    : dataset_(open_fields(file)), box_(dataset_->snapshot(0)) {}

void FrozenTurbulence::read(int component, const View& out) const {
  const Index period = box_->grid()[0].size();
  for (Index begin = out.box[0].begin; begin < out.box[0].end;) {
    const Index offset = begin - wrap(begin, period);
    const Index end = std::min(out.box[0].end, offset + period);
    box_->read(face_velocity_name(component), moved(out.part(out.box.with(0, {begin, end})), 0, -offset));
    begin = end;
  }
}

Boundaries::Boundaries(const Problem& problem, const Mesh& mesh) : problem_(problem), mesh_(mesh) {
  for (const int side : {0, 1}) {
    if (mesh.touches(side)) ends_[side] = Field(mesh.layer(end_face(side)));
  }
  if (!problem.inlet || !mesh.touches(0)) return;
  for (int a = 0; a < mesh.n_dimensions(); ++a) inflow_.emplace_back(mesh.layer(-1));
  if (!problem.inlet->turbulence.empty()) turbulence_.emplace(problem.inlet->turbulence);
}

View Boundaries::plane(int component, Index index) {
  const auto [entry, is_new] = planes_.try_emplace({index, component});
  if (is_new) {
    entry->second = Field(mesh_.layer(index));
    turbulence_->read(component, entry->second.view());
  }
  return moved(entry->second.view(), 0, -1 - index);
}

void Boundaries::move_inlet(const Clock& clock, double ahead) {
  inflow_speed_ = clock.inflow_speed + clock.inflow_acceleration * ahead;
  const double swept = clock.swept + (clock.inflow_speed + inflow_speed_) / 2 * ahead;
  for (int a = 0; a < std::ssize(inflow_); ++a) {
    const View velocity = inflow_[a].view();
    fill(velocity, a == 0 ? inflow_speed_ : 0);
    if (!turbulence_) continue;
    // The inlet is face -1, which lies half a cell above centre -1.
    const double place = (a == 0 ? -1 : -0.5) - swept / mesh_.spacing();
    const auto below = static_cast<Index>(std::floor(place));
    const double s = place - std::floor(place);
    // A Catmull-Rom spline, whose continuous slope keeps the pressure smooth in time.
    const double weights[] = {s * (s * (2 - s) - 1) / 2, (s * s * (3 * s - 5) + 2) / 2,
                              s * (s * (4 - 3 * s) + 1) / 2, s * s * (s - 1) / 2};
    for (int n = 0; n < 4; ++n) {
      each_cell(
          velocity.box, [w = weights[n]](double& u, double stored) { u += w * stored; }, velocity,
          plane(a, below - 1 + n));
    }
    planes_.erase(planes_.upper_bound({below + 4, 3}), planes_.end());
  }
}

void Boundaries::predict(const FlowFields& base, const FlowFields& from, double duration, double expansion) {
  if (!mesh_.open_axis()) return;
  const int axis = *mesh_.open_axis();
  const auto n_end_faces = static_cast<double>(mesh_.grid().box().with(axis, {0, 1}).n_cells());
  const double n_outlet_faces = problem_.inlet ? n_end_faces : 2 * n_end_faces;
  const double gained = expansion * mesh_.spacing();
  const double mean_outflow = std::max(0.0, inflow_speed_ + gained / n_outlet_faces);
  const double courant = std::min(1.0, mean_outflow * duration / mesh_.spacing());

  double leaving = 0;
  for (const int side : {0, 1}) {
    if (!mesh_.touches(side)) continue;
    const View end = ends_[side].view();
    const int outwards = 2 * side - 1;
    const View now = from.velocity[axis].view();
    if (is_inlet(side)) {
      copy(inflow_[0].view(), end);
    } else {
      each_cell(
          end.box,
          [=](double& u, double old, double at, double inside) { u = old - courant * (at - inside); }, end,
          base.velocity[axis].view(), now, moved(now, axis, outwards));
    }
    scan_cells(
        end.box, [&](double u) { leaving += outwards * u; }, end);
  }
  const double lacking = (gained - mesh_.comm().sum(leaving)) / n_outlet_faces;
  for (const int side : {0, 1}) {
    if (!mesh_.touches(side) || is_inlet(side)) continue;
    each_cell(
        ends_[side].box(), [more = (2 * side - 1) * lacking](double& u) { u += more; }, ends_[side].view());
  }
}

void Boundaries::impose(const Fields& velocity) const {
  for (const int side : {0, 1}) {
    if (mesh_.touches(side)) velocity[*mesh_.open_axis()].write(ends_[side].view());
  }
}

// Odd about its end value, as the gradient of a mirrored pressure is, which makes the projection exact.
void Boundaries::reflect_normal(const Field& velocity, int side) const {
  const int axis = *mesh_.open_axis();
  const View u = velocity.view();
  for (Index depth = 1; depth < mesh_.n_ghosts() + side; ++depth) {
    const Index distance = side == 0 ? -depth : depth;
    each_cell(
        mesh_.layer(end_face(side) + distance),
        [](double& ghost, double end, double inside) { ghost = 2 * end - inside; }, u,
        moved(u, axis, distance), moved(u, axis, 2 * distance));
  }
}

void Boundaries::fill_velocity(const Fields& velocity, bool for_divergence) const {
  for (int a = 0; a < mesh_.n_dimensions(); ++a) {
    for (const int side : {0, 1}) {
      if (!mesh_.touches(side) || (for_divergence && a != mesh_.open_axis())) continue;
      if (a == mesh_.open_axis()) {
        reflect_normal(velocity[a], side);
      } else if (is_inlet(side)) {
        for (Index depth = 0; depth < mesh_.n_ghosts(); ++depth)
          velocity[a].write(moved(inflow_[a].view(), 0, -depth));
      } else {
        mesh_.mirror(velocity[a], side);
      }
    }
  }
  mesh_.exchange(velocity, for_divergence);
}

void Boundaries::fill_open_ends(const Field& field, double fresh) const {
  if (!is_inlet(0)) {
    mesh_.mirror(field, 0);
  } else if (mesh_.touches(0)) {
    fill(field.view().part(mesh_.block().with(0, {-mesh_.n_ghosts(), 0})), fresh);
  }
  mesh_.mirror(field, 1);
}

void Boundaries::fill_scalars(const Fields& scalars) const {
  for (std::size_t s = 0; s < scalars.size(); ++s) fill_open_ends(scalars[s], problem_.gas.fresh()[s]);
  mesh_.exchange(scalars);
}

void Boundaries::fill_density(const Field& density) const {
  fill_open_ends(density, problem_.gas.fresh_density());
  mesh_.exchange({&density, 1});
}

}  // namespace flamebrush::solver
