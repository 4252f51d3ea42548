#pragma once

#include <map>

#include "core/table.hpp"
#include "io/dataset/dataset.hpp"
#include "solver/state.hpp"

namespace flamebrush::solver {

/// A folder from which a run continues, on any number of ranks. `state.h5` holds the clock and the monitors,
/// and names a native file of the fields. It is replaced last, so the folder always holds one whole
/// checkpoint.
class Checkpoint {
 public:
  /// `identity` holds the keys of the case that may not change, with their values as text.
  Checkpoint(std::filesystem::path folder, std::map<std::string, std::string> identity);

  bool exists() const;
  /// Both are collective.
  void save(const Mesh& mesh, const State& state, const Table& monitors) const;
  /// Fills the block's cells, and the rows of `monitors`. Throws InputError for a checkpoint of another case.
  void load(const Mesh& mesh, State& state, Table& monitors) const;

 private:
  std::filesystem::path folder_;
  std::map<std::string, std::string> identity_;
};

/// Writes the velocity on the faces as a native file, replacing any other. Collective.
void save_face_velocity(const std::filesystem::path& file, const Mesh& mesh, const State& state);
/// The variable of such a file that holds a component.
std::string face_velocity_name(int component);
std::unique_ptr<io::Dataset> open_fields(const std::filesystem::path& file);

}  // namespace flamebrush::solver
