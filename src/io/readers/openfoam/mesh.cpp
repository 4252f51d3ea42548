#include "io/readers/openfoam/mesh.hpp"

#include <fmt/core.h>

#include "core/boxes.hpp"
#include "io/readers/openfoam/face_list.hpp"
#include "io/readers/openfoam/patches.hpp"

namespace flamebrush::io::openfoam {
namespace {

/// A face of one cell of the grid.
struct GridFace {
  Label site;     ///< Of its lowest corner.
  int axis;       ///< Across it.
  bool faces_up;  ///< By the right-hand rule. A face looks away from its owner.
};

/// Places the cells of one rank: each face tells where the cells on its two sides lie, and all must agree.
class Placer {
 public:
  Placer(const MeshFiles& files, std::size_t rank, const Lattice& lattice)
      : faces_(files.faces[rank]),
        owner_(files.owner[rank]),
        neighbour_(files.neighbour[rank]),
        boundary_(files.boundary[rank]),
        lattice_(lattice),
        strides_(lattice.strides()),
        points_(locate_points(files.points[rank], lattice)),
        sites_(points_.n_points) {}

  void place(const std::vector<Patch>& patches, Sides& sides) {
    List owners(owner_, List::Of::labels);
    List neighbours(neighbour_, List::Of::labels);
    FaceList faces(faces_, owners.type());
    if (owners.size() != faces.size()) {
      owner_.fail(fmt::format("it lists {} faces, but {} has {}. Are they of one mesh?", owners.size(),
                              faces_.name, faces.size()));
    }
    check_cover(patches, {neighbours.size(), faces.size()});
    place_faces(neighbours.size(), faces, owners, &neighbours, nullptr);
    for (const Patch& patch : patches) {
      sides.begin(patch);
      place_faces(patch.faces.size(), faces, owners, nullptr, &sides);
    }
    faces.finish();
    owners.finish();
    neighbours.finish();
    if (has_large_faces_)
      refuse_mesh(faces_, "it has local refinement, or blocks whose cells do not line up");
    if (misfit_) {
      misfit_->first->fail(fmt::format(
          "the faces of cell {} enclose no box. Are the mesh's files of one mesh?", misfit_->second));
    }
    bool is_whole = faces.size() + neighbours.size() == 6 * n_cells_;
    for (Index cell = 0; cell < n_cells_ && is_whole; ++cell) is_whole = sites_.has(static_cast<Label>(cell));
    if (!is_whole) owner_.fail("some cells do not have six faces. Is the mesh damaged?");
    points_.of_point = LabelTable();
  }

  Index n_cells() const { return n_cells_; }
  const LabelTable& sites() const { return sites_; }

 private:
  void check_cover(const std::vector<Patch>& patches, Range outer) const {
    Index next = outer.begin;
    for (const Patch& patch : patches) {
      if (!patch.faces.empty()) next = patch.faces.begin == next ? patch.faces.end : -1;
    }
    if (next == outer.end) return;
    boundary_.fail(
        fmt::format("the patches do not hold the faces from {} to {}, which {} leaves. Are they of one "
                    "mesh?",
                    outer.begin, outer.end, neighbour_.name));
  }

  /// The next faces, which either have neighbours or lie on the sides.
  void place_faces(Index n_faces, FaceList& faces, List& owners, List* neighbours, Sides* sides) {
    constexpr Index batch = 8192;
    std::vector<Label> counts, points, own, other;
    for (Index done = 0; done < n_faces; done += batch) {
      for (auto* list : {&counts, &own, &other}) list->resize(std::min(batch, n_faces - done));
      faces.read(counts, points);
      owners.read(own);
      if (neighbours != nullptr) neighbours->read(other);
      for (Label& point : points) {
        if (point >= points_.n_points)
          faces_.fail("a face has a point that is not listed. Is the mesh damaged?");
        point = points_.of_point[point];
      }
      const Label* corners = points.data();
      for (std::size_t i = 0; i < counts.size(); corners += counts[i++]) {
        GridFace face{};
        if (counts[i] != 4 || !fits(corners, face)) {
          diagnose({corners, counts[i]});
          continue;
        }
        const Label below = face.site - static_cast<Label>(strides_[face.axis]);
        place_cell(own[i], face.faces_up ? below : face.site, owner_);
        if (neighbours != nullptr) place_cell(other[i], face.faces_up ? face.site : below, neighbour_);
        if (sides != nullptr) sides->add_face(face.axis, face.site);
      }
    }
  }

  /// The axis along which this step leads to the next site, or -1.
  int axis_of(Index step) const {
    const Index length = std::abs(step);
    return length == 1 ? 0 : length == strides_[1] ? 1 : length == strides_[2] ? 2 : -1;
  }

  bool fits(const Label* corners, GridFace& face) const {
    const Index first = Index{corners[1]} - corners[0];
    const Index second = Index{corners[2]} - corners[1];
    const int a = axis_of(first);
    const int b = axis_of(second);
    if (a < 0 || b < 0 || a == b || corners[3] != corners[0] + second) return false;
    const bool is_cyclic = b == a + 1 || b == a - 2;
    face = {static_cast<Label>(corners[0] + std::min<Index>(first, 0) + std::min<Index>(second, 0)),
            3 - a - b, is_cyclic == ((first > 0) == (second > 0))};
    return true;
  }

  /// A skewed mesh has large faces too, so those are blamed only if no edge is askew.
  void diagnose(std::span<const Label> corners) {
    Index3 before = lattice_.indices(corners.back());
    for (const Label corner : corners) {
      const Index3 now = lattice_.indices(corner);
      if (int{now[0] != before[0]} + int{now[1] != before[1]} + int{now[2] != before[2]} != 1)
        refuse_mesh(faces_, "its faces are not all aligned with x, y and z");
      before = now;
    }
    has_large_faces_ = true;
  }

  void place_cell(Label cell, Label site, const Extent& file) {
    if ((cell >= points_.n_points || !sites_.put(cell, site)) && !misfit_) misfit_ = {&file, cell};
    n_cells_ = std::max(n_cells_, Index{cell} + 1);
  }

  const Extent& faces_;
  const Extent& owner_;
  const Extent& neighbour_;
  const Extent& boundary_;
  const Lattice& lattice_;
  Index3 strides_;
  Sites points_;
  LabelTable sites_;  ///< Of the cells, which are fewer than the points.
  Index n_cells_ = 0;
  bool has_large_faces_ = false;
  /// The first cell whose faces disagree, and the file that says so. A later face may give a better reason.
  std::optional<std::pair<const Extent*, Label>> misfit_;
};

}  // namespace

Mesh read_mesh(const MeshFiles& files) {
  std::vector<std::vector<Patch>> patches;
  for (const Extent& file : files.boundary) patches.push_back(read_patches(file, std::ssize(files.boundary)));
  Lattice lattice = find_lattice(files.points);
  const Index n_places = Box::of_shape(lattice.cells()).n_cells();
  // With too few points the mesh is refused anyway, and its faces are read only to say why.
  const bool may_be_full = lattice.n_points >= lattice.n_sites();
  constexpr const char* overlap = "some cells are inside out or lie on others. Is the mesh damaged?";

  Mesh mesh{.cells = CellMap(lattice.cells())};
  Sides sides(lattice);
  Index n_cells = 0;
  for (std::size_t rank = 0; rank < patches.size(); ++rank) {
    Placer placer(files, rank, lattice);
    placer.place(patches[rank], sides);
    n_cells += placer.n_cells();
    if (n_cells > n_places ||
        (may_be_full && !mesh.cells.add_rank(placer.sites(), placer.n_cells(), lattice)))
      files.owner[rank].fail(overlap);
  }
  if (n_cells < n_places) {
    refuse_mesh(files.points[0],
                fmt::format("it has a step or a hole, and fills {} of the {} cells of its {} box", n_cells,
                            n_places, shape_text(lattice.cells())));
  }
  if (!may_be_full || !mesh.cells.is_one_to_one()) files.owner[0].fail(overlap);
  mesh.doubts = sides.judge(files.boundary[0]);
  for (int axis = 0; axis < 3; ++axis)
    mesh.periodic[axis] = lattice.cells()[axis] > 1 && sides.is_periodic(axis);
  mesh.planes = std::move(lattice.planes);
  return mesh;
}

}  // namespace flamebrush::io::openfoam
