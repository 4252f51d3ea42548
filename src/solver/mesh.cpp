#include "solver/mesh.hpp"

#include <fmt/core.h>

#include <cassert>

#include "core/threads.hpp"
#include "flamebrush/core/error.hpp"
#include "numerics/convection.hpp"
#include "numerics/poisson.hpp"

namespace flamebrush::solver {
namespace {

using numerics::Stencil;
using numerics::StencilKind;

/// Ghost cells along the fastest axis, which keep each row's first cell on a cache line's start.
constexpr Index aligned_ghosts = 8;

/// Cuts x as often as it can and then y, since each cut axis costs the Poisson solver a transposition.
Partition share_out(const Grid& grid, const Communicator& comm) {
  const auto most_cuts = [&](int axis) {
    return std::clamp<Index>(grid[axis].size() / least_cells, 1, comm.size());
  };
  for (Index nx = most_cuts(0); nx >= 1; --nx) {
    for (Index ny = most_cuts(1); ny >= 1; --ny) {
      const Index nz = comm.size() / (nx * ny);
      if (nx * ny * nz != comm.size() || nz > most_cuts(2)) continue;
      Partition partition{comm, grid.box()};
      const Box& whole = partition.domain;
      each_index(Box::of_shape({nx, ny, nz}), [&](Index i, Index j, Index k) {
        partition.blocks.push_back(
            {{share(whole[0], i, nx), share(whole[1], j, ny), share(whole[2], k, nz)}});
      });
      return partition;
    }
  }
  throw InputError(fmt::format(
      "{} ranks cannot share {}x{}x{} cells so that each has at least {} along every axis. Use fewer ranks.",
      comm.size(), grid[0].size(), grid[1].size(), grid[2].size(), least_cells));
}

std::vector<Box> cut_into_tiles(const Box& block, int n_dimensions) {
  constexpr Index3 largest[] = {{4096, 1, 1}, {32, 256, 1}, {16, 16, 128}};
  Index3 shape = block.shape();
  for (int axis = 0; axis < 3; ++axis)
    shape[axis] = divide_up(shape[axis], divide_up(shape[axis], largest[n_dimensions - 1][axis]));
  const Tiling tiling(block, shape);
  std::vector<Box> tiles;
  for (Index tile = 0; tile < tiling.size(); ++tile) tiles.push_back(tiling[tile]);
  return tiles;
}

Stencil central(const Grid& grid, StencilKind kind, int order) {
  return {Axis::uniform(2, 0, grid[0].spacing(), true), kind, order};
}

struct Stack {
  std::vector<Buffer> arrays;
  std::size_t n_taken = 0;
};
thread_local Stack stack;

}  // namespace

Mesh::Mesh(const Grid& grid, const Communicator& comm, int order)
    : grid_(grid),
      order_(order),
      n_dimensions_(grid[2].size() > 1 ? 3 : (grid[1].size() > 1 ? 2 : 1)),
      n_ghosts_(order / 2 + numerics::weno_reach),
      stiffness_(n_dimensions_ * numerics::PoissonSolver::largest_eigenvalue(spacing(), order)),
      partition_(share_out(grid, comm)),
      tiles_(cut_into_tiles(block(), n_dimensions_)),
      interpolation_(central(grid, StencilKind::to_face, order)),
      first_at_face_(central(grid, StencilKind::first_at_face, order)),
      first_from_face_(central(grid, StencilKind::first_from_face, order)) {
  for (int axis = 0; axis < n_dimensions_; ++axis) {
    assert(grid[axis].size() >= least_cells && grid[axis].spacing() == spacing());
    assert(grid[axis].is_periodic() || !open_axis_);
    if (!grid[axis].is_periodic()) open_axis_ = axis;
    for (const int side : {0, 1}) {
      Index next = side == 0 ? block()[axis].begin - 1 : block()[axis].end;
      if (grid[axis].is_periodic()) next = wrap(next, grid[axis].size());
      for (int rank = 0; rank < comm.size(); ++rank) {
        if (contains(partition_.blocks[rank], block().with(axis, {next, next + 1})))
          neighbours_[axis][side] = rank;
      }
    }
  }
}

Field Mesh::make_field() const {
  Box box = block();
  for (int axis = 0; axis < n_dimensions_; ++axis) {
    const Index width = axis == n_dimensions_ - 1 ? aligned_ghosts : n_ghosts_;
    box = grown(box, axis, width, width);
  }
  return Field(box);
}

Fields Mesh::make_fields(std::size_t count) const {
  Fields fields;
  while (fields.size() < count) fields.push_back(make_field());
  return fields;
}

void Mesh::each_tile(const std::function<void(const Box&)>& work) const {
  parallel_for(std::ssize(tiles_), [&](Index tile) { work(tiles_[tile]); });
}

std::vector<double> Mesh::reduce(std::size_t n_sums, std::size_t n_maxima,
                                 const std::function<void(const Box&, std::span<double>)>& work) const {
  std::vector<double> total(n_sums + n_maxima);
  std::vector<std::vector<double>> found(tiles_.size(), total);
  parallel_for(std::ssize(tiles_), [&](Index tile) { work(tiles_[tile], found[tile]); });
  for (const std::vector<double>& part : found) {
    for (std::size_t i = 0; i < total.size(); ++i)
      total[i] = i < n_sums ? total[i] + part[i] : std::max(total[i], part[i]);
  }
  if (n_sums > 0) comm().sum(std::span(total).first(n_sums));
  if (n_maxima > 0) comm().max(std::span(total).last(n_maxima));
  return total;
}

bool Mesh::touches(int side) const {
  if (!open_axis_) return false;
  const Range own = block()[*open_axis_];
  return side == 0 ? own.begin == 0 : own.end == grid_[*open_axis_].size();
}

void Mesh::mirror(const Field& field, int side) const {
  if (!touches(side)) return;
  const int axis = *open_axis_;
  const Index end = side == 0 ? 0 : grid_[axis].size();
  for (Index depth = 0; depth < n_ghosts_; ++depth) {
    const Index ghost = side == 0 ? -1 - depth : end + depth;
    copy(moved(field.view(), axis, 2 * (ghost - end) + 1), field.view().part(layer(ghost)));
  }
}

void Mesh::wrap_around(int axis, const Box& filled, std::span<const Field> fields) const {
  const auto copy_both = [](double& low_ghost, double high, double& high_ghost, double low) {
    low_ghost = high;
    high_ghost = low;
  };
  const Index n = grid_[axis].size();
  const auto wrap_field = [&](Index i) {
    const View values = fields[i].view();
    each_cell(filled.with(axis, {-n_ghosts_, 0}), copy_both, values, moved(values, axis, -n),
              moved(values, axis, -n - n_ghosts_), moved(values, axis, -n_ghosts_));
  };
  parallel_for(std::ssize(fields), wrap_field);
}

void Mesh::swap_with_neighbours(int axis, const Box& filled, std::span<const Field> fields) const {
  Workspace work(*this);
  const auto slab = [&](int side, Index outwards) {
    const Index begin = side == 0 ? filled[axis].begin - outwards : filled[axis].end - n_ghosts_ + outwards;
    return filled.with(axis, {begin, begin + n_ghosts_});
  };
  const Index n_cells = slab(0, 0).n_cells();
  const auto message_for = [&](int side) {
    const Index size = n_cells * std::ssize(fields);
    return Communicator::Message{*neighbours_[axis][side],
                                 std::span(work.take(Box::of_shape({1, 1, size})).data, size)};
  };
  // Where both neighbours are one rank, what it sends downwards arrives from above.
  std::vector<Communicator::Message> sends;
  std::vector<Communicator::Message> receives;
  std::vector<Box> ghosts;
  for (const int side : {0, 1}) {
    if (neighbours_[axis][side]) {
      double* values = sends.emplace_back(message_for(side)).values.data();
      for (std::size_t i = 0; i < fields.size(); ++i) fields[i].read({values + i * n_cells, slab(side, 0)});
    }
    if (neighbours_[axis][1 - side]) {
      receives.push_back(message_for(1 - side));
      ghosts.push_back(slab(1 - side, n_ghosts_));
    }
  }
  comm().exchange(sends, receives);
  for (std::size_t m = 0; m < receives.size(); ++m) {
    for (std::size_t i = 0; i < fields.size(); ++i)
      fields[i].write({receives[m].values.data() + i * n_cells, ghosts[m]});
  }
}

// Each axis passes on the ghost cells of those before it, which fills the corners.
void Mesh::exchange(std::span<const Field> fields, bool own_axis_only) const {
  if (fields.empty()) return;
  Box filled = block();
  if (open_axis_ && !own_axis_only)
    filled = grown(filled, *open_axis_, touches(0) ? n_ghosts_ : 0, touches(1) ? n_ghosts_ : 0);
  for (int axis = 0; axis < n_dimensions_; ++axis) {
    const Box inside = filled.with(axis, block()[axis]);
    const std::span<const Field> wanted = own_axis_only ? fields.subspan(axis, 1) : fields;
    if (!partition_.is_whole(axis)) {
      swap_with_neighbours(axis, inside, wanted);
    } else if (axis != open_axis_) {
      wrap_around(axis, inside, wanted);
    }
    if (!own_axis_only) filled = grown(inside, axis, n_ghosts_, n_ghosts_);
  }
}

void Mesh::fill_ghosts(std::span<const Field> fields) const {
  for (const Field& field : fields) {
    mirror(field, 0);
    mirror(field, 1);
  }
  exchange(fields);
}

Workspace::Workspace(const Mesh& mesh)
    : mesh_(mesh), reach_(mesh.order() / 2), n_taken_before_(stack.n_taken) {}

Workspace::~Workspace() { stack.n_taken = n_taken_before_; }

View Workspace::take(const Box& box) {
  if (stack.n_taken == stack.arrays.size()) stack.arrays.emplace_back();
  Buffer& array = stack.arrays[stack.n_taken++];
  if (static_cast<Index>(array.size()) < box.n_cells()) array = Buffer(box.n_cells());
  return {array.data(), box};
}

View Workspace::copy_of(const ConstView& values, const Box& box) {
  const View out = take(box);
  copy(values, out);
  return out;
}

View Workspace::apply(const Stencil& stencil, int axis, const ConstView& in, const Box& box) {
  const View out = take(box);
  stencil.apply(axis, in, out);
  return out;
}

View Workspace::to_face(int axis, const ConstView& centres, const Box& box) {
  return apply(mesh_.interpolation(), axis, centres, box);
}

View Workspace::from_face(int axis, const ConstView& faces, const Box& box) {
  return apply(mesh_.interpolation(), axis, moved(faces, axis, 1), box);
}

View Workspace::first_at_face(int axis, const ConstView& centres, const Box& box) {
  return apply(mesh_.first_at_face(), axis, centres, box);
}

View Workspace::first_from_face(int axis, const ConstView& faces, const Box& box) {
  return apply(mesh_.first_from_face(), axis, faces, box);
}

}  // namespace flamebrush::solver
