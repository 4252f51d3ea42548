#include "io/readers/openfoam/patches.hpp"

#include <fmt/core.h>

#include <charconv>
#include <utility>

#include "io/readers/openfoam/dictionary.hpp"

namespace flamebrush::io::openfoam {
namespace {

constexpr Index max_patches = 100'000;
constexpr const char* whole_case = "Give the folder of the whole case, with every rank's folder in it.";

Index count_in(const Dictionary& patch, const std::string& key, const Scanner& scanner) {
  const std::string text = patch.text(key);
  Label count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (error != std::errc{} || end != text.data() + text.size())
    scanner.fail(fmt::format("a patch needs a whole number '{}'. Is the file damaged?", key));
  return count;
}

Patch read_patch(Scanner& scanner, Index n_ranks) {
  Patch patch{scanner.token()};
  Dictionary entries;
  entries.read_block(scanner);
  const std::string type = entries.text("type");
  patch.faces.begin = count_in(entries, "startFace", scanner);
  patch.faces.end = patch.faces.begin + count_in(entries, "nFaces", scanner);
  if (type == "wedge" && !patch.faces.empty())
    refuse_mesh(scanner.extent(), fmt::format("the patch '{}' makes it a wedge", patch.name));
  if (type.starts_with("processor") && entries.find("neighbProcNo") != nullptr) {
    if (const Index rank = count_in(entries, "neighbProcNo", scanner); rank >= n_ranks)
      scanner.extent().fail(
          fmt::format("'{}' leads to rank {}, which is missing. {}", patch.name, rank, whole_case));
  }
  patch.is_between_ranks = type == "processor";
  if (type == "processorCyclic") patch.name = entries.text("referPatch");
  if (type == "cyclic" || type == "cyclicAMI" || type == "cyclicSlip") {
    // Before version 2, one patch held both sides.
    patch.partner = entries.find("neighbourPatch") != nullptr ? entries.text("neighbourPatch") : patch.name;
  }
  return patch;
}

}  // namespace

std::vector<Patch> read_patches(const Extent& boundary, Index n_ranks) {
  Extent text = boundary;
  text.encoding = {};  // Whatever its header says.
  Scanner scanner(text);
  if (scanner.peek() != '(' && scanner.count() == 0) return {};
  scanner.expect('(');
  std::vector<Patch> patches;
  while (!scanner.accept(')')) {
    if (std::ssize(patches) == max_patches) scanner.fail("there are more than 100,000 patches.");
    patches.push_back(read_patch(scanner, n_ranks));
  }
  scanner.check_sum();
  return patches;
}

void Sides::begin(const Patch& patch) {
  current_ = patch.is_between_ranks ? &between_ranks_ : &places_[patch.name];
  if (!patch.partner.empty()) current_->partner = patch.partner;
}

void Sides::add_face(int axis, Label site) {
  const Index plane = lattice_.indices(site)[axis];
  if (plane != 0 && plane != lattice_.cells()[axis]) {
    ++current_->n_inside;
    return;
  }
  Cover& cover = current_->sides[2 * axis + (plane == 0 ? 0 : 1)];
  ++cover.n_faces;
  cover.sum_of_sites += site - plane * lattice_.strides()[axis];
}

bool Sides::is_periodic(int axis) const {
  const std::size_t lower = 2 * static_cast<std::size_t>(axis);
  Index n_paired = 0;
  for (const auto& [name, place] : places_) {
    const auto partner = places_.find(place.partner);
    if (partner != places_.end() && partner->second.partner == name &&
        place.sides[lower] == partner->second.sides[lower + 1])
      n_paired += place.sides[lower].n_faces;
  }
  const Index3 cells = lattice_.cells();
  return n_paired == Box::of_shape(cells).n_cells() / cells[axis];
}

std::vector<Diagnostic> Sides::judge(const Extent& boundary) const {
  if (between_ranks_.sides != Place{}.sides)
    boundary.fail(fmt::format("some faces lead to a rank that is missing. {}", whole_case));
  std::vector<Diagnostic> doubts;
  std::array<bool, 3> is_settled{};
  for (int axis = 0; axis < 3; ++axis) is_settled[axis] = lattice_.cells()[axis] == 1 || is_periodic(axis);
  for (const auto& [name, place] : places_) {
    if (place.n_inside > 0) {
      doubts.push_back({Diagnostic::Kind::warning, "",
                        fmt::format("the patch '{}' is a baffle inside the grid, and derivatives and filters "
                                    "reach across it.",
                                    name),
                        "Keep to one side of it with 'region' under 'input'."});
    }
    for (int side = 0; side < 6 && !place.partner.empty(); ++side) {
      if (place.sides[side].n_faces == 0 || std::exchange(is_settled[side / 2], true)) continue;
      doubts.push_back({Diagnostic::Kind::warning, "",
                        fmt::format("cyclic patches such as '{}' do not pair all faces across {} with those "
                                    "straight opposite, so that axis is not periodic.",
                                    name, axis_names[side / 2]),
                        "Distrust derivatives and filters near its ends."});
    }
  }
  return doubts;
}

}  // namespace flamebrush::io::openfoam
