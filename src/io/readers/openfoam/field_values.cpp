#include "io/readers/openfoam/field_values.hpp"

#include "core/boxes.hpp"

namespace flamebrush::io::openfoam {
namespace {

class ComponentArray : public Array {
 public:
  ComponentArray(std::shared_ptr<const FieldValues> values, int component, const Storage& storage)
      : Array(values->shape()), values_(std::move(values)), component_(component), storage_(storage) {}

  void read(View out) const override { values_->read(component_, out); }
  void verify() const override { values_->verify(); }
  /// Blocks mostly have x fastest.
  Index3 grain() const override {
    return binary_array(nullptr, Layout::packed(float64, 0, shape(), x_fastest), shape())->grain();
  }
  Storage storage() const override { return storage_; }

 private:
  std::shared_ptr<const FieldValues> values_;
  int component_;
  Storage storage_;
};

}  // namespace

FieldValues::FieldValues(std::shared_ptr<const Mesh> mesh, int n_components,
                         std::function<FieldHead(Index rank)> head_of, std::shared_ptr<Unpacked> unpacked)
    : mesh_(std::move(mesh)),
      n_components_(n_components),
      head_of_(std::move(head_of)),
      unpacked_(std::move(unpacked)) {}

Index FieldValues::cache_bytes(bool needs_unpacking) const {
  constexpr Index bytes_per_rank = 1024;
  const bool is_held = needs_unpacking && n_bytes() <= Unpacked::most_bytes_in_memory;
  return mesh_->cells.n_ranks() * bytes_per_rank + (is_held ? n_bytes() : 0);
}

FieldHead FieldValues::head_of(Index rank) const {
  const std::scoped_lock lock(mutex_);
  return head_of_(rank);
}

void FieldValues::verify() const {
  for (Index rank = 0; rank < mesh_->cells.n_ranks(); ++rank) {
    const FieldHead head = head_of(rank);
    if (head.uniform.empty() && !head.open_list(mesh_->cells.cells_of(rank).size()).type())
      check_ending(head.list);
  }
}

const FieldValues::Part& FieldValues::part(Index rank) const {
  std::unique_lock all(mutex_);
  parts_.resize(mesh_->cells.n_ranks());
  if (!parts_[rank]) parts_[rank] = std::make_unique<Part>();
  Part& found = *parts_[rank];
  all.unlock();
  const std::scoped_lock lock(found.mutex);
  if (found.is_ready) return found;
  const FieldHead head = head_of(rank);
  found.uniform = head.uniform;
  if (head.uniform.empty()) {
    List list = head.open_list(mesh_->cells.cells_of(rank).size());
    if (list.type() && !head.list.gzipped) {
      found.bytes = head.list.bytes;
      found.type = *list.type();
      found.offset = list.offset();
    } else {
      found.bytes = unpacked_->add(list, n_components_, n_bytes() <= Unpacked::most_bytes_in_memory);
    }
  }
  found.is_ready = true;
  return found;
}

void FieldValues::read(int component, View out) const {
  for (const CellMap::Block& block : mesh_->cells.blocks()) {
    const Box cells = intersect(block.box, out.box);
    if (!cells.empty()) read_block(block, component, out.part(cells));
  }
  if (!mesh_->cells.has_loose_cells()) return;
  const Tiling tiles = Tiling::of_at_most(out.box, cells_per_tile / 4, {16, 16, 16});
  for (Index tile = 0; tile < tiles.size(); ++tile) read_loose(component, out.part(tiles[tile]));
}

double FieldValues::at(Index rank, Index cell) const {
  double value = 0;
  read_block({one_cell(0, 0, 0), rank, cell}, 0, View(&value, one_cell(0, 0, 0)));
  return value;
}

void FieldValues::read_block(const CellMap::Block& block, int component, View out) const {
  const Part& stored = part(block.rank);
  if (!stored.uniform.empty()) return copy(ConstView(&stored.uniform[component], out.box, {0, 0, 0}), out);
  const Index cell_bytes = Index{n_components_} * stored.type.size;
  Layout layout{stored.type, stored.offset + block.first * cell_bytes + Index{component} * stored.type.size};
  for (int axis = 0; axis < 3; ++axis) {
    const Index stride = block.steps[axis] * cell_bytes;
    const Range range = out.box[axis];
    layout.offset -= block.box[axis].begin * stride;
    layout.strides[axis] = std::abs(stride);
    if (stride >= 0) continue;
    // The file is read forwards, into a view that is turned round.
    layout.offset += (range.begin + range.end - 1) * stride;
    out.data += (range.size() - 1) * out.strides[axis];
    out.strides[axis] = -out.strides[axis];
  }
  read_strided(*stored.bytes, layout, out);
}

/// In the order of the files, so that cells which lie close together there take one read.
void FieldValues::read_loose(int component, View out) const {
  constexpr Index max_gap = 2048;
  constexpr Index max_span = 1 << 15;
  const CellMap& map = mesh_->cells;
  std::vector<std::pair<Label, double*>> wanted;
  wanted.reserve(out.box.n_cells());
  for_each_cell(out.box, [&](Index i, Index j, Index k) {
    if (const std::optional<Label> cell = map.loose_cell(i, j, k)) wanted.emplace_back(*cell, &out(i, j, k));
  });
  std::sort(wanted.begin(), wanted.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
  std::vector<std::byte> raw;
  std::vector<double> numbers;
  for (auto next = wanted.begin(); next != wanted.end();) {
    const Index rank = map.rank_of(next->first);
    const Range cells = map.cells_of(rank);
    const Part& stored = part(rank);
    const Index cell_bytes = Index{n_components_} * stored.type.size;
    const Index first = next->first;
    auto end = next + 1;
    while (end != wanted.end() && end->first < cells.end && (end->first - first) * cell_bytes < max_span &&
           (end->first - end[-1].first) * cell_bytes < max_gap)
      ++end;
    const Index n = end[-1].first - first + 1;
    if (stored.uniform.empty()) {
      raw.resize(n * cell_bytes);
      numbers.resize(n);
      stored.bytes->read(stored.offset + (first - cells.begin) * cell_bytes, raw.data(), n * cell_bytes);
      decode(&raw[Index{component} * stored.type.size], stored.type, {0, 0, cell_bytes},
             View(numbers.data(), Box::of_shape({1, 1, n})));
    } else {
      numbers.assign(n, stored.uniform[component]);
    }
    for (; next != end; ++next) *next->second = numbers[next->first - first];
  }
}

ArrayPtr component_array(std::shared_ptr<const FieldValues> values, int component, const Storage& storage) {
  return std::make_shared<ComponentArray>(std::move(values), component, storage);
}

}  // namespace flamebrush::io::openfoam
