#include <cassert>
#include <cstring>

#include "fuzz.hpp"
#include "io/readers/openfoam/field_values.hpp"
#include "io/readers/openfoam/header.hpp"

namespace flamebrush::io::openfoam {
namespace {

class TextBytes : public Bytes {
 public:
  explicit TextBytes(std::string_view text) : text_(text) {}
  void read(Index offset, void* data, Index count) const override {
    assert(offset >= 0 && count >= 0 && offset + count <= std::ssize(text_));
    if (count > 0) std::memcpy(data, text_.data() + offset, count);
  }

 private:
  std::string_view text_;
};

/// The text up to the next line "@".
Extent next_file(std::string_view& text) {
  constexpr std::string_view mark = "\n@\n";
  const std::string_view own = text.substr(0, text.find(mark));
  text.remove_prefix(std::min(own.size() + mark.size(), text.size()));
  return {"file", std::make_shared<TextBytes>(own), std::ssize(own), own.starts_with("\x1f\x8b")};
}

std::optional<Extent> include_itself(const std::string& name, const Extent& from) {
  return name.empty() ? std::nullopt : std::optional(from);
}

void parse_case(std::string_view text) {
  MeshFiles files;
  for (auto* ranks : {&files.points, &files.faces, &files.owner, &files.neighbour, &files.boundary}) {
    *ranks = read_contents(next_file(text));
    if (ranks->size() != files.points.size()) return;
  }
  const auto mesh = std::make_shared<const Mesh>(read_mesh(files));
  const std::vector<Extent> field = read_contents(next_file(text));
  if (field.size() != files.points.size()) return;
  std::vector<FieldHead> heads;
  for (const Extent& contents : field) {
    heads.push_back(read_field_head(contents, include_itself));
    if (heads.back().n_components != heads[0].n_components) return;
  }
  const FieldValues values(
      mesh, heads[0].n_components, [&](Index rank) { return heads[rank]; }, std::make_shared<Unpacked>());
  // Every cell must be written, so two readings agree whatever was there before.
  const Box box = Box::of_shape(values.shape());
  std::vector<double> first(box.n_cells(), 1), second(box.n_cells(), 2);
  values.read(heads[0].n_components - 1, View(first.data(), box));
  values.read(heads[0].n_components - 1, View(second.data(), box));
  assert(std::memcmp(first.data(), second.data(), first.size() * sizeof(double)) == 0);
  values.verify();
}

void parse_field(std::string_view text) {
  for (const Extent& contents : read_contents(next_file(text))) {
    const FieldHead head = read_field_head(contents, include_itself);
    if (head.uniform.empty()) count_digits(head.list);
  }
}

}  // namespace
}  // namespace flamebrush::io::openfoam

/// The first letter chooses a mesh with a field, a field alone, or a dictionary.
void flamebrush::fuzz::parse(std::string_view text) {
  using namespace io::openfoam;
  if (text.empty()) return;
  const int kind = static_cast<unsigned char>(text[0]) % 3;
  text.remove_prefix(1);
  if (kind == 0) return parse_case(text);
  if (kind == 1) return parse_field(text);
  Scanner scanner(next_file(text));
  Dictionary(include_itself).read(scanner);
}
