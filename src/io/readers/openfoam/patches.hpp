#pragma once

#include <map>

#include "core/diagnostic.hpp"
#include "io/readers/openfoam/lattice.hpp"

namespace flamebrush::io::openfoam {

struct Patch {
  std::string name;     ///< For a part of a periodic patch that lies between ranks, that of the whole.
  std::string partner;  ///< Of a periodic patch.
  Range faces;
  bool is_between_ranks = false;
};

/// The file `boundary` of one of `n_ranks`. Refuses wedges, and patches that lead to a missing rank.
std::vector<Patch> read_patches(const Extent& boundary, Index n_ranks);

/// Learns where the patches of all ranks lie on the grid's box.
class Sides {
 public:
  explicit Sides(const Lattice& lattice) : lattice_(lattice) {}

  /// Starts the faces of a patch, which must outlive them.
  void begin(const Patch& patch);
  /// A face across `axis` whose lowest corner is at `site`.
  void add_face(int axis, Label site);

  /// Whether the faces on the two sides across an axis are all paired with those straight opposite.
  bool is_periodic(int axis) const;
  /// Warnings about patches that a grid cannot represent. Throws InputError if a rank is missing.
  std::vector<Diagnostic> judge(const Extent& boundary) const;

 private:
  struct Cover {
    Index n_faces = 0;
    Index sum_of_sites = 0;  ///< As if they lay on the lower side.
    bool operator==(const Cover&) const = default;
  };
  struct Place {
    std::string partner;
    std::array<Cover, 6> sides;  ///< The lower and the upper one of each axis.
    Index n_inside = 0;
  };

  const Lattice& lattice_;
  std::map<std::string, Place> places_;
  Place between_ranks_;
  Place* current_ = nullptr;
};

}  // namespace flamebrush::io::openfoam
