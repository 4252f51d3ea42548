// OpenFOAM cases on rectilinear meshes.
#include <fmt/core.h>

#include <mutex>
#include <set>

#include "core/log.hpp"
#include "io/readers/openfoam/fields.hpp"
#include "io/readers/openfoam/mechanism.hpp"

namespace flamebrush::io {
namespace openfoam {
namespace {

namespace fs = std::filesystem;

struct Case {
  fs::path root;
  std::vector<Time> times;
  CaseChemistry chemistry;
  bool has_periodic_key = false;
  Meshes meshes;
  std::mutex mutex;
  std::set<std::string> ordered_times;  ///< Those whose values fit the mesh's numbering.
  bool has_scrambled_time = false;
};

void check_numbering(Case& opened, const Time& time, const std::shared_ptr<const Mesh>& mesh) {
  const std::scoped_lock lock(opened.mutex);
  if (opened.has_scrambled_time || !opened.ordered_times.insert(time.name).second) return;
  opened.has_scrambled_time = seems_scrambled(time, mesh, includes_of(opened.root));
  if (!opened.has_scrambled_time) return;
  log::warning(fmt::format("{}: the values seem scrambled, as those of all other times are once renumberMesh "
                           "-overwrite has rewritten one.",
                           time.folder().string()),
               "Choose the times from that one on, with 'snapshots' under 'input'.");
}

Axis axis_of(const Mesh& mesh, int axis, const Case& opened) {
  const Axis cells = cell_centres(axis_through(mesh.planes[axis], 0, opened.root));
  if (cells.is_uniform()) return cells.with_periodic(mesh.periodic[axis]);
  if (mesh.periodic[axis] && !opened.has_periodic_key) {
    log::warning(fmt::format("{} is cyclic, but it is graded, and only a uniform axis can be periodic. So "
                             "derivatives and filters stop at its ends.",
                             axis_names[axis]),
                 "To accept that, list the uniform periodic axes with 'periodic' under 'input'.");
  }
  return cells;
}

Frame read_frame(Case& opened, const Time& time) {
  const Meshes::Known known = opened.meshes.at(time);
  const Mesh& mesh = *known.mesh;
  for (const Diagnostic& doubt : mesh.doubts) log::report(doubt);
  check_numbering(opened, time, known.mesh);
  Frame frame{mesh.cells.shape()};
  for (int axis = 0; axis < 3; ++axis) frame.axes[axis] = axis_of(mesh, axis, opened);
  frame.length_to_si = 1;
  frame.order = x_fastest;
  frame.periodicity_known = true;
  frame.time = time.exact_value();
  frame.convention = {.dialect = Dialect::openfoam,
                      .units = UnitSystem::si,
                      .location = Location::cells,
                      .species = opened.chemistry.species,
                      .knows_all_species = opened.chemistry.knows_all_species};
  frame.fields = fields_at(time, known, includes_of(opened.root), opened.chemistry.species);
  return frame;
}

bool detect(const fs::path& path, std::string_view /*head*/) { return case_of(path).has_value(); }

Source open(const fs::path& path, const Setting& input) {
  const fs::path root = case_of(path).value_or(path);
  const std::optional<double> only = root == path ? std::nullopt : time_in_name(path.filename());
  const auto opened = std::make_shared<Case>();
  opened->root = root;
  opened->times = find_times(root, only);
  opened->chemistry = find_chemistry(root, input);
  opened->has_periodic_key = static_cast<bool>(input["periodic"]);
  Source source{.frame = [opened](std::size_t index) { return read_frame(*opened, opened->times[index]); },
                .chemistry = opened->chemistry.source,
                .time = [opened](std::size_t index) { return opened->times[index].exact_value(); }};
  if (only) return source;
  source.labels.clear();
  for (const Time& time : opened->times) source.labels.push_back(time.name);
  return source;
}

}  // namespace
}  // namespace openfoam

Format openfoam_format() {
  return {"openfoam", "OpenFOAM cases on rectilinear meshes", {}, openfoam::detect, openfoam::open};
}

}  // namespace flamebrush::io
