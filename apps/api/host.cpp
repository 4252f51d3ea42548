#include "api/host.hpp"

#include <fmt/core.h>

#include <cassert>

#include "core/boxes.hpp"
#include "core/hash.hpp"
#include "core/log.hpp"
#include "core/text.hpp"
#include "flamebrush/in_situ.h"
#include "io/arrays/gaps.hpp"
#include "io/dataset/geometry.hpp"
#include "io/dataset/marks.hpp"
#include "physics/catalogue.hpp"

namespace flamebrush::api {
namespace {

std::string cells_text(const Box& box) {
  return fmt::format("{} cells from ({}, {}, {}), counting from 0", io::shape_text(box.shape()), box[0].begin,
                     box[1].begin, box[2].begin);
}

void require_as_on_root(const Communicator& comm, const std::string& own, std::string_view subject) {
  const std::string of_root = comm.broadcast(own);
  if (own == of_root) return;
  throw InputError(fmt::format("rank {} gives {} as {}, but rank 0 as {}. All ranks must give the same.",
                               comm.rank(), subject, own, of_root));
}

std::vector<Box> gather_blocks(const Communicator& comm, const Box& own) {
  std::vector<double> ends(6 * static_cast<std::size_t>(comm.size()));
  for (int axis = 0; axis < 3; ++axis) {
    ends[6 * comm.rank() + 2 * axis] = static_cast<double>(own[axis].begin);
    ends[6 * comm.rank() + 2 * axis + 1] = static_cast<double>(own[axis].end);
  }
  comm.sum(ends);
  std::vector<Box> blocks(comm.size());
  for (std::size_t at = 0; at < ends.size(); at += 2)
    blocks[at / 6].ranges[at / 2 % 3] = {static_cast<Index>(ends[at]), static_cast<Index>(ends[at + 1])};
  return blocks;
}

/// Blocks inside the domain tile it if none overlap and no cell is missing.
void check_tiling(const Partition& partition) {
  const int rank = partition.comm.rank();
  Index n_owned = 0;
  for (int other = 0; other < partition.comm.size(); ++other) {
    n_owned += partition.blocks[other].n_cells();
    const Box shared = intersect(partition.block(), partition.blocks[other]);
    if (other == rank || shared.empty()) continue;
    throw InputError(fmt::format(
        "the blocks of ranks {} and {} share {}. Set each rank's block to its own cells, without ghosts.",
        rank, other, cells_text(shared)));
  }
  partition.comm.barrier();  // Any overlap is the better explanation.
  if (n_owned != partition.domain.n_cells()) {
    throw InputError(fmt::format("the ranks' blocks hold {} of the grid's {} cells. They must cover it.",
                                 n_owned, partition.domain.n_cells()));
  }
}

/// The SI unit that goes with a name such as rho or c; empty if none does.
std::string unit_of(const std::string& name) {
  const physics::Definition* entry = physics::catalogue().find(name, {}).definition;
  return entry != nullptr && entry->replaceable() ? entry->unit : io::standard_unit(name);
}

/// From the order of an array's indices to that of x, y and z.
Index3 by_axis(const Index3& by_index, const io::AxisMap& axes) {
  Index3 values{};
  for (int index = 0; index < 3; ++index) values[axes[index]] = by_index[index];
  return values;
}

void check_extents(const Memory& memory, const Setting& options, const io::AxisMap& axes) {
  if (const std::vector<Setting> counts = options["shape"].items(); !counts.empty()) {
    if (counts.size() > 3) options["shape"].fail("'shape' needs at most three counts.");
    Index3 shape{1, 1, 1};
    for (std::size_t index = 0; index < counts.size(); ++index)
      shape[index] = counts[index].integer(0, Index{1} << 40);
    if (by_axis(shape, axes) != memory.shape) {
      throw InputError(fmt::format(
          "it has {} values along x, y and z, but this rank's block has {} {}. Pass the section without "
          "ghost cells, and check 'order' and 'staggered'.",
          io::shape_text(by_axis(shape, axes)), io::shape_text(memory.shape),
          options["staggered"] ? "faces" : "cells"));
    }
  }
  if (memory.first == nullptr) throw InputError("its pointer is null. Allocate it first.");
}

}  // namespace

Setting parse_options(const char* text, const std::vector<std::string>& keys) {
  Setting options = Setting::parse(fmt::format("{{{}}}", text != nullptr ? text : ""), "options");
  options.allow_only(keys);
  for (const Setting& entry : options.entries()) {
    if (!entry) entry.fail(fmt::format("'{0}' has no value. Write '{0}: value'.", entry.key()));
  }
  return options;
}

void Host::require_grid() const {
  if (!grid_) throw InputError("the grid is not set. Set the grid, then the block, then add the arrays.");
}

void Host::require_no_arrays(const char* subject) const {
  if (arrays_.empty() && !agreed_) return;
  throw InputError(fmt::format(
      "the {} cannot change once arrays are added. For another layout, create another session.", subject));
}

void Host::set_grid(const Index3& shape, const std::array<const double*, 3>& points, const int* periodic) {
  require_no_arrays("grid");
  io::check_shape(shape, "the host");
  Grid grid;
  for (int axis = 0; axis < 3; ++axis) {
    if (points[axis] == nullptr && shape[axis] == 1) continue;
    grid.axes[axis] = at_place({fmt::format("the grid along {}", axis_names[axis])}, [&] {
      if (points[axis] == nullptr) throw InputError("the coordinates are missing. Give the cell centres.");
      return Axis::from_points({points[axis], points[axis] + shape[axis]},
                               periodic != nullptr && periodic[axis] != 0);
    });
  }
  grid_ = grid;
  block_ = grid.box();
}

void Host::set_geometry(const Setting& key) {
  if (!key) return;
  Setting input;
  input.set("geometry", key);
  grid_ = io::with_geometry(grid(), input, "the host's grid");
}

void Host::set_block(const Index3& first, const Index3& count) {
  require_grid();
  require_no_arrays("block");
  const bool owns_none = std::find(count.begin(), count.end(), 0) != count.end();
  for (int axis = 0; axis < 3 && !owns_none; ++axis) {
    const Index n = grid()[axis].size();
    if (count[axis] > 0 && first[axis] >= 0 && first[axis] <= n - count[axis]) continue;
    throw InputError(fmt::format(
        "the block has {} cells along {} after the first {}, but the grid has {}. Leave out ghost cells. "
        "Cells count from 1 in Fortran, and from 0 in C and C++.",
        count[axis], axis_names[axis], first[axis], n));
  }
  block_ = owns_none ? Box{} : shift(Box::of_shape(count), first);
}

void Host::add_array(const std::string& name, const void* first, int precision, const Index* strides,
                     const char* options) {
  require_grid();
  if (name.empty()) throw InputError("an array has no name. Give it one, such as T.");
  try {
    if (agreed_ && !arrays_.contains(name))
      throw InputError("it is new. Add every array before the first step.");
    if (precision != FLAMEBRUSH_FLOAT32 && precision != FLAMEBRUSH_FLOAT64)
      throw InputError("its precision must be FLAMEBRUSH_FLOAT32 or FLAMEBRUSH_FLOAT64.");
    if (strides == nullptr) throw InputError("its strides are missing.");
    add_checked_array(
        name, {first, precision == FLAMEBRUSH_FLOAT32, block_.shape(), {strides[0], strides[1], strides[2]}},
        parse_options(options, {"staggered", "unit", "order", "shape", "fill"}));
  } catch (const InputError& error) {
    const std::string message = fmt::format("the array '{}': {}", name, error.what());
    if (arrays_.contains(name)) arrays_[name] = io::damaged_array(block_.shape(), message);
    throw InputError(message);
  }
}

void Host::add_checked_array(const std::string& name, Memory memory, const Setting& options) {
  const std::vector<std::string> orders{"xyz", "xzy", "yxz", "yzx", "zxy", "zyx"};
  const std::string& order = orders[options["order"] ? options["order"].choice(orders) : 0];
  const io::AxisMap axes{order[0] - 'x', order[1] - 'x', order[2] - 'x'};
  memory.strides = by_axis(memory.strides, axes);
  std::optional<int> staggered;
  if (options["staggered"]) {
    staggered = static_cast<int>(options["staggered"].choice({"x", "y", "z"}));
    ++memory.shape[*staggered];
  }

  Variable variable{name, unit_of(name)};
  io::StoredUnit unit;
  if (const Setting& given = options["unit"]) {
    unit = io::read_unit(given, "");
    if (variable.unit.empty()) variable.unit = unit.dimension.to_string();
    if (!(unit.dimension == parse_unit(variable.unit).dimension)) {
      throw InputError(fmt::format("'{}' cannot be converted to {}. Check the unit, or rename the array.",
                                   given.text(), variable.unit));
    }
  }

  io::ArrayPtr array = memory_array(memory);
  if (const auto fill = io::read_fill(options["fill"])) array = io::filled_array(array, {*fill});
  array = io::scaled_array(array, unit.to_si, unit.offset);
  if (!block_.empty()) {
    check_extents(memory, options, axes);
    if (staggered) array = io::centred_array(array, *staggered, io::Faces::both, false);
    for (int axis = 0; axis < 3; ++axis) grain_[axis] = std::max(grain_[axis], array->grain()[axis]);
  }
  arrays_[name] = array;
  if (agreed_) return;
  given_units_[name] = options["unit"] ? options["unit"].text() : variable.unit;
  std::erase_if(variables_, [&](const Variable& known) { return known.name == name; });
  const auto follows = [&](const Variable& known) { return known.name > name; };
  variables_.insert(std::find_if(variables_.begin(), variables_.end(), follows), variable);
}

void Host::settle_variables(const Communicator& comm) {
  std::vector<io::StoredName> stored;
  for (const Variable& variable : variables_) stored.push_back({variable.name, variable.unit});
  const io::Naming naming =
      io::resolve_names(stored, {io::Dialect::exact, io::UnitSystem::si}, {}, "the host", false);
  for (const Diagnostic& remark : naming.remarks) log::report(remark);
  for (std::size_t i = 0; i < stored.size(); ++i) {
    const std::string& given = stored[i].name;
    const io::Meaning& meaning = naming.meanings[i];
    const Storage own = block_.empty() ? Storage{} : arrays_.at(given)->storage();
    variables_[i].name = meaning.name;
    settled_[meaning.name] = {given, {comm.max(own.rounding), comm.max(own.has_gaps ? 1 : 0) > 0}};
    names_.push_back({given, meaning.name, given_units_[given], meaning.reason});
  }
}

Partition Host::agree(const Communicator& comm) {
  require_grid();
  for (int axis = 0; axis < 3; ++axis) {
    const Axis& points = grid()[axis];
    require_as_on_root(comm,
                       fmt::format("{} {}points from {} to {} (digest {:x})", points.size(),
                                   points.is_periodic() ? "periodic " : "", points[0], points.points().back(),
                                   stable_hash(points.points())),
                       fmt::format("the whole grid along {}", axis_names[axis]));
  }
  std::vector<std::string> names;
  for (const Variable& variable : variables_)
    names.push_back(variable.unit.empty() ? variable.name : variable.name + " [" + variable.unit + "]");
  require_as_on_root(comm, "{" + join(names) + "}", "the arrays");
  Partition partition{comm, grid().box(), gather_blocks(comm, block_)};
  check_tiling(partition);
  if (!agreed_) settle_variables(comm);
  agreed_ = true;
  return partition;
}

void Host::read(const std::string& variable, View out) const {
  assert(contains(block_, out.box));
  if (!out.box.empty())
    arrays_.at(settled_.at(variable).array)->read(io::moved(out, io::negated(corner_of(block_))));
}

}  // namespace flamebrush::api
