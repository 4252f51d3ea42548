// VTK's XML files. The library's parser is used without its readers, since it can decode any part of an
// array.
#include <fmt/core.h>
#include <vtkDataArray.h>
#include <vtkLZ4DataCompressor.h>
#include <vtkLZMADataCompressor.h>
#include <vtkNew.h>
#include <vtkXMLDataElement.h>
#include <vtkXMLDataParser.h>
#include <vtkZLibDataCompressor.h>

#include <cstring>
#include <fstream>
#include <mutex>

#include <cmath>

#include "core/settings.hpp"
#include "core/text.hpp"
#include "io/readers/vtk_piece.hpp"
#include "io/wrappers/vtk_support.hpp"
#include "io/wrappers/xml.hpp"

namespace flamebrush::io::vtk {
namespace {

namespace fs = std::filesystem;

constexpr Index header_bytes = 1 << 16;
constexpr Index max_components = 1000;

std::string attribute(vtkXMLDataElement& element, const char* name, const char* fallback = "") {
  const char* value = element.GetAttribute(name);
  return value != nullptr ? value : fallback;
}

std::vector<vtkXMLDataElement*> children(vtkXMLDataElement* parent, std::string_view name) {
  std::vector<vtkXMLDataElement*> found;
  for (int i = 0; parent != nullptr && i < parent->GetNumberOfNestedElements(); ++i) {
    if (name == parent->GetNestedElement(i)->GetName()) found.push_back(parent->GetNestedElement(i));
  }
  return found;
}

/// A parsed XML file. It is open only during a read, since a dataset may have thousands of pieces.
class XmlFile {
 public:
  explicit XmlFile(const fs::path& file) : file_(file) {
    const std::string head = head_of(file, header_bytes);
    if (head.find("<VTKFile") == std::string::npos) fail("there is no VTKFile element. Is this a VTK file?");
    if (head.find("<!DOCTYPE") < head.find("<VTKFile"))
      fail("XML entities are not expanded. Remove the DOCTYPE.");
    parser_->SetIgnoreCharacterData(1);
    parser_->SetAttributesEncoding(VTK_ENCODING_UTF_8);
    call([&] { return parser_->Parse() != 0 && parser_->GetRootElement() != nullptr; });
    const std::string compressor = attribute(root(), "compressor");
    if (compressor == "vtkZLibDataCompressor") parser_->SetCompressor(vtkNew<vtkZLibDataCompressor>());
    if (compressor == "vtkLZ4DataCompressor") parser_->SetCompressor(vtkNew<vtkLZ4DataCompressor>());
    if (compressor == "vtkLZMADataCompressor") parser_->SetCompressor(vtkNew<vtkLZMADataCompressor>());
    if (!compressor.empty() && parser_->GetCompressor() == nullptr)
      fail(fmt::format("the compressor {} is unknown.", compressor));
  }

  [[noreturn]] void fail(const std::string& message) const { Place{file_}.fail(message); }
  const fs::path& path() const { return file_; }
  vtkXMLDataElement& root() const { return *parser_->GetRootElement(); }
  vtkXMLDataParser& parser() const { return *parser_; }

  /// Runs a call of the parser, which returns whether it succeeded.
  void call(const std::function<bool()>& work) const {
    const std::scoped_lock lock(mutex_);
    const VtkErrors errors;
    std::ifstream stream(file_, std::ios::binary);
    parser_->SetStream(&stream);
    const bool done = stream && work();
    parser_->SetStream(nullptr);
    if (!done)
      fail(fmt::format("cannot read it{}. Is the file complete?",
                       errors.first().empty() ? "" : " (" + errors.first() + ")"));
  }

 private:
  fs::path file_;
  vtkNew<vtkXMLDataParser> parser_;
  mutable std::mutex mutex_;
};

/// The decoded numbers of a DataArray that is compressed, in base64 or in ASCII.
class DecodedBytes : public Bytes {
 public:
  DecodedBytes(std::shared_ptr<const XmlFile> file, vtkXMLDataElement& element, int vtk_type, Index offset,
               Index n_bytes)
      : file_(std::move(file)),
        element_(element),
        vtk_type_(vtk_type),
        offset_(offset),
        n_bytes_(n_bytes),
        size_(number_type(vtk_type)->size),
        format_(attribute(element, "format")) {}

  void read(Index offset, void* data, Index count) const override {
    file_->call([&] {
      vtkXMLDataParser& parser = file_->parser();
      const std::size_t n = count / size_;
      if (format_ == "appended")
        return parser.ReadAppendedData(offset_, data, offset / size_, n, vtk_type_) == n;
      if (format_ == "binary")
        return parser.ReadInlineData(&element_, 0, data, offset / size_, n, vtk_type_) == n;
      // Text has no positions to seek to, so it is parsed once.
      if (parsed_.empty()) {
        if (n_bytes_ / size_ > file_size_of(file_->path())) return false;
        std::vector<char> all(n_bytes_);
        if (parser.ReadInlineData(&element_, 1, all.data(), 0, n_bytes_ / size_, vtk_type_) !=
            all.size() / size_)
          return false;
        parsed_ = std::move(all);
      }
      std::memcpy(data, &parsed_[offset], count);
      return true;
    });
  }
  void verify(Index end) const override {
    double last = 0;
    if (format_ != "ascii") read(end - size_, &last, size_);
  }

 private:
  std::shared_ptr<const XmlFile> file_;
  vtkXMLDataElement& element_;
  int vtk_type_;
  Index offset_;
  Index n_bytes_;
  Index size_;
  std::string format_;
  mutable std::vector<char> parsed_;
};

class XmlReader {
 public:
  explicit XmlReader(const fs::path& file)
      : file_(std::make_shared<const XmlFile>(file)), bytes_(file_bytes(file)) {}

  Contents read(bool may_be_parallel) const {
    const std::string kind = attribute(file_->root(), "type");
    vtkXMLDataElement* dataset = file_->root().FindNestedElementWithName(kind.c_str());
    const bool parallel = kind.starts_with('P') && kind != "PolyData" && may_be_parallel;
    const std::string_view serial = std::string_view(kind).substr(parallel ? 1 : 0);
    if (dataset == nullptr ||
        (serial != "ImageData" && serial != "RectilinearGrid" && serial != "StructuredGrid")) {
      refuse_unstructured(file_->path(), "VTK's " + kind);
    }
    Contents contents;
    if (parallel) contents.whole = extent_box(integers(*dataset, "WholeExtent"), file_->path());
    for (vtkXMLDataElement* element : children(dataset, "Piece")) {
      if (!parallel) {
        contents.pieces.push_back(read_piece(*dataset, *element));
      } else if (!attribute(*element, "Source").empty()) {
        const Contents part =
            XmlReader(file_->path().parent_path() / attribute(*element, "Source")).read(false);
        contents.pieces.insert(contents.pieces.end(), part.pieces.begin(), part.pieces.end());
      }
    }
    return contents;
  }

 private:
  std::vector<Index> integers(vtkXMLDataElement& element, const char* name, const char* fallback = "") const {
    return parse_integers(attribute(element, name, fallback), file_->path());
  }

  Index integer(vtkXMLDataElement& element, const char* name, const char* fallback, Index lowest,
                Index highest) const {
    const std::vector<Index> values = integers(element, name, fallback);
    if (values.size() == 1 && values[0] >= lowest && values[0] <= highest) return values[0];
    file_->fail(fmt::format("{} must be from {} to {}. Is the file damaged?", name, lowest, highest));
  }

  /// The parser keeps no text, which may be whole arrays, so this is read from the file.
  std::string unit_of(vtkXMLDataElement& array) const {
    constexpr Index most_bytes = 512;
    for (vtkXMLDataElement* key : children(&array, "InformationKey")) {
      if (attribute(*key, "name") != "UNITS_LABEL") continue;
      const Index start = key->GetXMLByteIndex();
      std::string text(std::clamp<Index>(file_size_of(file_->path()) - start, 0, most_bytes), ' ');
      bytes_->read(start, text.data(), std::ssize(text));
      text.erase(0, text.find('>') + 1);
      return std::string(trim(text.substr(0, text.find('<'))));
    }
    return "";
  }

  /// None if it does not hold numbers.
  std::optional<DataArray> read_array(vtkXMLDataElement& element, Index n_tuples) const {
    int vtk_type = 0;
    const VtkErrors ignored;
    if (element.GetWordTypeAttribute("type", vtk_type) == 0 || !number_type(vtk_type)) return std::nullopt;
    DataArray array{attribute(element, "Name"), false,
                    integer(element, "NumberOfComponents", "1", 1, max_components), *number_type(vtk_type)};
    array.is_text = attribute(element, "format") == "ascii";
    array.unit = unit_of(element);
    const Index offset = integer(element, "offset", "0", 0, Index{1} << 53);
    vtkXMLDataElement& root = file_->root();
    vtkXMLDataElement* appended = root.FindNestedElementWithName("AppendedData");
    if (attribute(element, "format") == "appended" && appended != nullptr &&
        attribute(*appended, "encoding") == "raw" && file_->parser().GetCompressor() == nullptr) {
      array.bytes = bytes_;
      array.offset = file_->parser().GetAppendedDataPosition() + offset +
                     (attribute(root, "header_type") == "UInt64" ? 8 : 4);
      array.type.big_endian = attribute(root, "byte_order") == "BigEndian";
    } else {
      array.bytes = std::make_shared<DecodedBytes>(file_, element, vtk_type, offset,
                                                   n_tuples * array.n_components * array.type.size);
    }
    return array;
  }

  std::vector<DataArray> read_arrays(vtkXMLDataElement& parent, const char* name, Index n_tuples) const {
    std::vector<DataArray> arrays;
    for (vtkXMLDataElement* element : children(parent.FindNestedElementWithName(name), "DataArray")) {
      if (auto array = read_array(*element, n_tuples)) arrays.push_back(std::move(*array));
    }
    return arrays;
  }

  void read_coordinates(vtkXMLDataElement& dataset, vtkXMLDataElement& element, Piece& piece) const {
    const std::string_view kind = dataset.GetName();
    if (kind == "ImageData") {
      const auto numbers = [&](const char* name, const char* fallback) {
        return parse_numbers(attribute(dataset, name, fallback), piece.file);
      };
      const std::vector<double> origin = numbers("Origin", "0 0 0");
      std::vector<double> spacing = numbers("Spacing", "1 1 1");
      if (origin.size() != 3 || spacing.size() != 3)
        file_->fail("Origin and Spacing need three numbers each.");
      const std::vector<double> direction = numbers("Direction", "1 0 0 0 1 0 0 0 1");
      if (direction.size() != 9) file_->fail("Direction needs nine numbers.");
      for (std::size_t i = 0; i < 9; ++i) {
        const bool on_diagonal = i % 4 == 0;
        if (!(std::abs(std::abs(direction[i]) - (on_diagonal ? 1 : 0)) < 1e-9))
          refuse_unstructured(piece.file, "a rotated image");
        if (on_diagonal && direction[i] < 0) spacing[i / 4] *= -1;
      }
      return piece.set_image(origin.data(), spacing.data());
    }
    if (kind == "StructuredGrid") {
      const std::vector<DataArray> positions = read_arrays(element, "Points", piece.points.n_cells());
      if (positions.size() != 1 || positions[0].n_components != 3)
        file_->fail("a piece has no Points. Is the file complete?");
      return piece.set_points(positions[0]);
    }
    for (int axis = 0; axis < 3; ++axis) {
      const std::vector<DataArray> arrays = read_arrays(element, "Coordinates", piece.points[axis].size());
      if (arrays.size() != 3) file_->fail("a piece needs three arrays of Coordinates. Is the file complete?");
      piece.set_line(axis, arrays[axis]);
    }
  }

  Piece read_piece(vtkXMLDataElement& dataset, vtkXMLDataElement& element) const {
    Piece piece{file_->path(), extent_box(integers(element, "Extent"), file_->path())};
    read_coordinates(dataset, element, piece);
    piece.arrays = read_arrays(element, "PointData", piece.points.n_cells());
    Index n_cells = 1;
    for (const Index n : piece.points.shape()) n_cells *= std::max<Index>(n - 1, 1);
    for (DataArray& array : read_arrays(element, "CellData", n_cells)) {
      array.at_cells = true;
      piece.arrays.push_back(std::move(array));
    }
    for (vtkXMLDataElement* field : children(dataset.FindNestedElementWithName("FieldData"), "DataArray")) {
      const Index n_tuples = integer(*field, "NumberOfTuples", "1", 0, Index{1} << 40);
      if (const auto array = read_array(*field, n_tuples)) piece.note_field_data(*array, n_tuples);
    }
    return piece;
  }

  std::shared_ptr<const XmlFile> file_;
  BytesPtr bytes_;
};

}  // namespace

std::optional<NumberType> number_type(int vtk_type) {
  using Kind = NumberType::Kind;
  const auto is_among = [&](std::initializer_list<int> types) {
    return std::find(types.begin(), types.end(), vtk_type) != types.end();
  };
  const auto sized = [&](Kind kind) { return NumberType{kind, vtkAbstractArray::GetDataTypeSize(vtk_type)}; };
  if (is_among({VTK_FLOAT, VTK_DOUBLE})) return sized(Kind::real);
  if (is_among({VTK_CHAR, VTK_SIGNED_CHAR, VTK_SHORT, VTK_INT, VTK_LONG, VTK_LONG_LONG, VTK_ID_TYPE}))
    return sized(Kind::signed_integer);
  if (is_among({VTK_UNSIGNED_CHAR, VTK_UNSIGNED_SHORT, VTK_UNSIGNED_INT, VTK_UNSIGNED_LONG,
                VTK_UNSIGNED_LONG_LONG}))
    return sized(Kind::unsigned_integer);
  return std::nullopt;
}

Contents read_xml(const fs::path& file) { return XmlReader(file).read(true); }

}  // namespace flamebrush::io::vtk
