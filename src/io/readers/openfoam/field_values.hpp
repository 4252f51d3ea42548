#pragma once

#include "io/readers/openfoam/field_head.hpp"
#include "io/readers/openfoam/mesh.hpp"
#include "io/readers/openfoam/unpacked.hpp"

namespace flamebrush::io::openfoam {

/// One field's values on all ranks. A rank's file is opened when it is first needed. Several threads may read
/// at once.
class FieldValues {
 public:
  /// `head_of` is called by one thread at a time.
  FieldValues(std::shared_ptr<const Mesh> mesh, int n_components,
              std::function<FieldHead(Index rank)> head_of, std::shared_ptr<Unpacked> unpacked);

  const Index3& shape() const { return mesh_->cells.shape(); }
  void read(int component, View out) const;
  /// The first component in one of a rank's cells.
  double at(Index rank, Index cell) const;
  void verify() const;
  /// The memory that reading takes for each component.
  Index cache_bytes(bool needs_unpacking) const;

 private:
  struct Part {
    std::mutex mutex;
    bool is_ready = false;
    std::vector<double> uniform;
    BytesPtr bytes;
    NumberType type = float64;
    Index offset = 0;
  };

  FieldHead head_of(Index rank) const;
  const Part& part(Index rank) const;
  Index n_bytes() const { return Box::of_shape(shape()).n_cells() * n_components_ * Index{sizeof(double)}; }
  void read_block(const CellMap::Block& block, int component, View out) const;
  void read_loose(int component, View out) const;

  std::shared_ptr<const Mesh> mesh_;
  int n_components_;
  std::function<FieldHead(Index rank)> head_of_;
  std::shared_ptr<Unpacked> unpacked_;
  mutable std::mutex mutex_;
  mutable std::vector<std::unique_ptr<Part>> parts_;
};

ArrayPtr component_array(std::shared_ptr<const FieldValues> values, int component, const Storage& storage);

}  // namespace flamebrush::io::openfoam
