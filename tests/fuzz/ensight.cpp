#include <cassert>
#include <cstring>

#include "fuzz.hpp"
#include "io/readers/ensight/case_file.hpp"
#include "io/readers/ensight/data_files.hpp"

namespace {

using namespace flamebrush;

class Memory : public io::Bytes {
 public:
  explicit Memory(std::string_view bytes) : bytes_(bytes) {}
  void read(Index offset, void* data, Index count) const override {
    assert(offset >= 0 && offset + count <= std::ssize(bytes_));
    if (count > 0) std::memcpy(data, bytes_.data() + offset, count);
  }

 private:
  std::string_view bytes_;
};

io::ensight::DataFile file_of(std::string_view bytes) {
  return {std::make_shared<Memory>(bytes), std::ssize(bytes), "fuzz"};
}

}  // namespace

/// A case file, or a geometry and a variable with "====" between them.
void flamebrush::fuzz::parse(std::string_view text) {
  using namespace io::ensight;
  const std::size_t cut = text.find("====");
  if (cut == std::string_view::npos) {
    const Case found = parse_case(text, "fuzz");
    for (const CaseVariable& variable : found.variables)
      assert(found.file_at(variable.files, 0).find('*') == std::string::npos);
    return;
  }
  const Geometry geometry = read_geometry(file_of(text.substr(0, cut)));
  for (const io::ArrayPtr& array : read_variable(file_of(text.substr(cut + 4)), geometry, cut % 2 == 1, 1))
    io::read_values(*array, Box::of_shape(array->shape()));
  for (const io::NdArray& line : geometry.lines) line.values();
}
