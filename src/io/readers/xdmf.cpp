// XDMF: rectilinear grids, with their numbers in HDF5, binary files or the XML itself.
#include <fmt/core.h>

#include <cmath>

#include "core/text.hpp"
#include "io/arrays/binary.hpp"
#include "io/dataset/source.hpp"
#include "io/readers/axis_units.hpp"
#include "io/readers/unit_attribute.hpp"
#include "io/readers/xdmf_native.hpp"
#include "io/wrappers/hdf5_handle.hpp"
#include "io/wrappers/xml.hpp"

namespace flamebrush::io {
namespace xdmf {
namespace {

namespace fs = std::filesystem;
using Node = pugi::xml_node;

constexpr int max_depth = 16;

/// The first of these attributes that is set, in lower case. Writers differ in the case of names and values.
std::string property(Node node, std::initializer_list<std::string_view> names,
                     const std::string& fallback = "") {
  for (const std::string_view name : names) {
    for (const pugi::xml_attribute attribute : node.attributes()) {
      if (to_lower(attribute.name()) == name) return to_lower(trim(attribute.value()));
    }
  }
  return fallback;
}

/// From an attribute Units, or an Information of that name. Empty if there is none.
std::string unit_of(Node node) {
  for (const char* name : {"Units", "Unit", "units", "unit"}) {
    if (node.attribute(name)) return std::string(trim(node.attribute(name).value()));
    if (const Node information = node.find_child_by_attribute("Information", "Name", name))
      return std::string(trim(information.attribute("Value").as_string(information.child_value())));
  }
  return "";
}

/// Numbers, and the file that holds them.
struct Item {
  NdArray array;
  fs::path file;
  std::string unit;  ///< That an HDF5 dataset states.
};

Item hdf5_item(const fs::path& file, const std::string& path) {
  const hdf5::Dataset dataset = hdf5::open_file(file).dataset(path);
  Item item{hdf5::nd_array(dataset), file};
  try {
    item.unit = unit_attribute(dataset);
  } catch (const InputError&) {
    return item;  // A bare factor does not say to which unit it leads.
  }
  return item;
}

struct Step {
  Node grid;
  double time;
};

class Document {
 public:
  explicit Document(const fs::path& file) : file_(file) {
    load_xml(file, xml_);
    add_steps(xml_.child("Xdmf").child("Domain"), 0);
    if (steps_.empty()) fail("there is no Grid in a Domain. Is this an XDMF file?");
  }

  std::size_t n_steps() const { return steps_.size(); }
  double time(std::size_t index, const Setting& input) const {
    const Node grid = steps_[index].grid;
    const Node stated = (grid.child("Time") ? grid : grid.parent()).child("Time");
    std::string unit = unit_of(stated);
    if (unit.empty() && property(resolved(stated.child("DataItem")), {"format"}) == "hdf")
      unit = item(stated.child("DataItem")).unit;
    return steps_[index].time * time_to_si("Time", unit, input);
  }

  Frame frame(std::size_t index, const Setting& input) const {
    const Node grid = steps_[index].grid;
    Frame frame;
    frame.time = time(index, input);
    frame.order = x_fastest;
    read_mesh(grid, input, frame);
    if (grid.find_child_by_attribute("Information", "Name", "geometry").attribute("Value").value() ==
        std::string_view("axisymmetric"))
      frame.geometry = Geometry::axisymmetric;
    std::array<std::vector<std::string>, 2> names;
    for (const Node attribute : grid.children("Attribute")) {
      const std::string centre = property(attribute, {"center"}, "node");
      if (centre == "node" || centre == "cell") names[centre == "cell"].push_back(name_of(attribute));
    }
    const bool at_cells = choose_cell_data(names[0], names[1], input);
    frame.convention.location = at_cells           ? Location::cells
                                : names[1].empty() ? Location::points
                                                   : Location::vertices;
    for (int axis = 0; at_cells && axis < 3; ++axis) {
      frame.shape[axis] = std::max<Index>(frame.shape[axis] - 1, 1);
      if (frame.axes[axis]) frame.axes[axis] = cell_centres(*frame.axes[axis]);
    }
    for (const Node attribute : grid.children("Attribute")) {
      if (property(attribute, {"center"}, "node") != (at_cells ? "cell" : "node")) continue;
      const std::string name = name_of(attribute);
      try {
        add_fields(attribute, frame);
      } catch (const InputError& error) {
        frame.fields.push_back(field_in_file({name}, damaged_array(frame.shape, error.what()), file_));
      }
    }
    return frame;
  }

  Links links(std::size_t index) const {
    const auto link = [&](Node item) {
      const std::string text(trim(item.child_value()));
      const std::size_t colon = text.rfind(':');
      if (property(item, {"format"}) != "hdf" || colon == std::string::npos) return Link{};
      return Link{file_.parent_path() / text.substr(0, colon), text.substr(colon + 1)};
    };
    Links all;
    for (const Node part : steps_[index].grid.child("Geometry").children("DataItem"))
      all.axes.push_back(link(part));
    for (const Node attribute : steps_[index].grid.children("Attribute"))
      all.fields[name_of(attribute)] = link(attribute.child("DataItem"));
    return all;
  }

 private:
  [[noreturn]] void fail(const std::string& message) const { Place{file_}.fail(message); }

  static std::string name_of(Node attribute) {
    return attribute.attribute("Name").as_string(attribute.attribute("name").value());
  }

  /// The element itself, or the one that it refers to.
  Node resolved(Node node) const {
    for (int depth = 0; node.attribute("Reference"); ++depth) {
      const std::string path(trim(
          property(node, {"reference"}) == "xml" ? node.child_value() : node.attribute("Reference").value()));
      // Plain paths only: searches at any depth could take very long.
      const bool plain =
          path.size() < 1000 && path.find("//") == std::string::npos && path.find("::") == std::string::npos;
      try {
        node = plain && depth < max_depth ? xml_.select_node(path.c_str()).node() : Node();
      } catch (const pugi::xpath_exception&) {
        node = {};
      }
      if (!node)
        fail(fmt::format("the reference '{}' leads nowhere. Give it as a path from /Xdmf.",
                         path.substr(0, 200)));
    }
    return node;
  }

  /// The times that a collection lists for its grids.
  std::vector<double> listed_times(Node collection) const {
    const Node time = collection.child("Time");
    if (!time.child("DataItem")) return {};
    const Node data = resolved(time.child("DataItem"));
    if (property(time, {"timetype", "type"}) != "hyperslab") return item(data).array.values();
    // Xcompact3d's tools declare three numbers, but leave out the count.
    const std::vector<double> values = property(data, {"format"}, "xml") == "xml"
                                           ? parse_numbers(data.child_value(), file_)
                                           : item(data).array.values();
    if (values.size() != 2 && values.size() != 3) fail("a HyperSlab of times needs a start and a stride.");
    std::vector<double> times;
    for ([[maybe_unused]] const Node grid : collection.children("Grid"))
      times.push_back(values[0] + values[1] * static_cast<double>(times.size()));
    return times;
  }

  void add_steps(Node parent, int depth, double time = NAN) {
    if (depth > max_depth) fail(fmt::format("grids are nested more than {} deep.", max_depth));
    if (parent.child("xi:include"))
      fail("other files are not included. Give those files themselves, as a pattern such as 'step_*.xmf'.");
    const bool temporal = property(parent, {"collectiontype"}) == "temporal";
    if (!temporal && parent.child("Grid").next_sibling("Grid")) {
      fail("several grids make up one snapshot, but only single grids and temporal collections are read.");
    }
    const std::vector<double> times = listed_times(parent);
    std::size_t position = 0;
    for (const Node grid : parent.children("Grid")) {
      const std::vector<double> own = parse_numbers(property(grid.child("Time"), {"value"}), file_);
      const double grid_time = !own.empty() ? own[0] : (position < times.size() ? times[position] : time);
      ++position;
      if (property(grid, {"gridtype"}, "uniform") == "uniform") {
        steps_.push_back({grid, grid_time});
      } else {
        add_steps(grid, depth + 1, grid_time);
      }
    }
  }

  NumberType number_type(Node node) const {
    const std::string name = property(node, {"numbertype", "datatype", "type"}, "float");
    const std::vector<Index> precision =
        parse_integers(property(node, {"precision"}, name.ends_with("char") ? "1" : "4"), file_);
    using Kind = NumberType::Kind;
    const NumberType type{
        name == "int" || name == "char"
            ? Kind::signed_integer
            : (name == "uint" || name == "uchar" ? Kind::unsigned_integer : Kind::real),
        precision.size() == 1 ? static_cast<int>(std::clamp<Index>(precision[0], 0, 16)) : 0,
        property(node, {"endian"}) == "big"};
    if (!type.is_supported()) fail("a DataItem has a Precision that is not 4 or 8.");
    return type;
  }

  Item hyperslab(Node node, int depth) const {
    const NdArray rows = item(node.child("DataItem"), {}, depth + 1).array;
    if (rows.extents.empty() || rows.extents.size() > 2 || rows.extents[0] > 100 ||
        rows.extents.back() > 100) {
      fail("a HyperSlab needs three rows of numbers.");
    }
    const ArrayPtr table = rows.slice(Slice::whole(rows.extents, {-1, 0, rows.extents.size() == 2 ? 1 : -1}));
    const std::vector<double> selection = read_values(*table, Box::of_shape(table->shape()));
    Item whole = item(node.child("DataItem").next_sibling("DataItem"), {}, depth + 1);
    const std::size_t rank = whole.array.extents.size();
    if (selection.size() != 3 * rank)
      fail("a HyperSlab needs a start, a stride and a count for each dimension.");
    std::vector<Index> start;
    std::vector<Index> step;
    for (std::size_t i = 0; i < rank; ++i) {
      const double first = selection[i];
      const double stride = selection[rank + i];
      const double count = selection[2 * rank + i];
      const auto extent = static_cast<double>(whole.array.extents[i]);
      if (!(first >= 0 && stride >= 1 && stride <= extent && count >= 1 &&
            first + stride * (count - 1) < extent)) {
        fail(fmt::format("a HyperSlab reaches outside its array in {}. Is that file complete?",
                         whole.file.string()));
      }
      start.push_back(static_cast<Index>(first));
      step.push_back(static_cast<Index>(stride));
      whole.array.extents[i] = static_cast<Index>(count);
    }
    whole.array.slice = [start, step, slice = whole.array.slice](Slice part) {
      for (std::size_t i = 0; i < start.size(); ++i) {
        part.start[i] = start[i] + part.start[i] * step[i];
        part.step[i] *= step[i];
      }
      return slice(part);
    };
    return whole;
  }

  /// A flat list in XML or binary is taken to have the extents `expected`, if it has as many numbers.
  Item item(Node node, const std::vector<Index>& expected = {}, int depth = 0) const {
    node = resolved(node);
    if (!node || depth > max_depth) fail("a DataItem is missing, or nested in itself.");
    const std::string kind = property(node, {"itemtype", "type"});
    if (kind == "hyperslab") return hyperslab(node, depth);
    if (node.child("DataItem"))
      fail(fmt::format("DataItems of the type '{}' are not read. Store the values themselves.", kind));
    const std::string text(trim(node.child_value()));
    const std::string format = property(node, {"format"}, "xml");
    if (text.find('&') < text.find(';') && text.find(';') != std::string::npos) {
      fail(fmt::format("'{}' holds an XML entity, and those are not expanded. Write the name out.",
                       text.substr(0, 200)));
    }
    if (format == "hdf") {
      const std::size_t colon = text.rfind(':');
      if (colon == std::string::npos)
        fail(fmt::format("'{}' should read like file.h5:/dataset.", text.substr(0, 200)));
      return hdf5_item(file_.parent_path() / text.substr(0, colon), text.substr(colon + 1));
    }
    std::vector<double> values = format == "xml" ? parse_numbers(text, file_) : std::vector<double>{};
    std::vector<Index> extents =
        parse_integers(property(node, {"dimensions"}, std::to_string(values.size())), file_);
    if (extents.empty()) fail("a DataItem has no Dimensions.");
    const auto count = [&](const std::vector<Index>& shape) {
      return packed_strides(shape, 1, file_)[0] * shape[0];
    };
    if (extents.size() == 1 && !expected.empty() && extents[0] == count(expected)) extents = expected;
    if (format == "xml") {
      if (std::ssize(values) != count(extents))
        fail(fmt::format("a DataItem declares {} values, but holds {}.", count(extents), values.size()));
      return {text_nd_array(std::move(values), extents), file_};
    }
    const std::vector<Index> seek = parse_integers(property(node, {"seek"}, "0"), file_);
    if (format != "binary" || property(node, {"compression"}, "raw") != "raw" || seek.size() != 1 ||
        seek[0] < 0) {
      fail("a DataItem's Format must be HDF, XML or uncompressed Binary.");
    }
    const fs::path file = file_.parent_path() / text;
    const NumberType type = number_type(node);
    return {binary_nd_array(file_bytes(file), type, seek[0], extents,
                            packed_strides(extents, type.size, file_), file_),
            file};
  }

  void read_mesh(Node grid, const Setting& input, Frame& frame) const {
    const Node topology = resolved(grid.child("Topology"));
    const Node geometry = resolved(grid.child("Geometry"));
    if (!topology || !geometry) fail("a Grid needs its own Topology and Geometry, or a Reference to them.");
    const std::string kind = property(topology, {"topologytype", "type"});
    if (!kind.ends_with("rectmesh")) {
      fail(
          fmt::format("the topology is '{}', but only rectilinear grids (RectMesh, CoRectMesh) are "
                      "supported. Resample the data onto one.",
                      kind));
    }
    const std::vector<Index> counts =
        parse_integers(property(topology, {"dimensions", "numberofelements"}), file_);
    if (counts.size() != 2 && counts.size() != 3) fail("a Topology needs two or three Dimensions.");
    std::copy(counts.rbegin(), counts.rend(), frame.shape.begin());
    check_shape(frame.shape, file_);

    const std::string layout = property(geometry, {"geometrytype", "type"});
    std::vector<NdArray> parts;
    std::vector<std::string> units;
    for (const Node part : geometry.children("DataItem")) {
      const Item stored = item(part);
      parts.push_back(stored.array);
      units.push_back(stored.unit);
    }
    if (const std::string stated = unit_of(geometry); stated.empty()) {
      frame.length_to_si = common_length_to_si(units, input);
    } else if (const auto unit = length_unit("Geometry", stated, input)) {
      frame.length_to_si = unit->to_si;
    }
    const bool by_spacing = layout.starts_with("origin_dxdy") && parts.size() == 2;
    if (!by_spacing && !(layout.starts_with("vxvy") && parts.size() >= counts.size())) {
      fail("the Geometry must be ORIGIN_DXDYDZ or VXVYVZ, with all its DataItems.");
    }
    for (std::size_t axis = 0; axis < counts.size(); ++axis) {
      const Index n = frame.shape[axis];
      if (by_spacing) {
        // Both are listed slowest axis first, like the dimensions.
        const std::vector<double> origin = parts[0].values();
        const std::vector<double> spacing = parts[1].values();
        if (origin.size() < counts.size() || spacing.size() < counts.size())
          fail("the Geometry needs an origin and a spacing for each axis.");
        const double step = spacing[counts.size() - 1 - axis];
        if (n > 1 && (step == 0 || !std::isfinite(step))) continue;
        frame.descends[axis] = n > 1 && step < 0;
        const double lowest =
            origin[counts.size() - 1 - axis] + (frame.descends[axis] ? static_cast<double>(n - 1) * step : 0);
        frame.axes[axis] = Axis::uniform(n, lowest, std::abs(step));
      } else {
        std::vector<double> points = parts[axis].values();
        frame.descends[axis] = make_ascending(points);
        frame.axes[axis] = axis_through(std::move(points), parts[axis].precision, file_);
        if (frame.axes[axis]->size() != n) {
          fail(fmt::format(
              "the Topology has {} points along {}, but the Geometry has {}. Dimensions must read z, y, x.",
              n, axis_names[axis], frame.axes[axis]->size()));
        }
      }
    }
  }

  /// The components of an item, each on the frame's grid.
  std::vector<StoredField> components(Node node, const std::string& name, const Index3& shape) const {
    const Item stored = item(node, {shape[2], shape[1], shape[0]});
    const std::vector<Index>& extents = stored.array.extents;
    AxisMap dimensions{-1, -1, -1};
    int next = 0;
    const auto skip_ones = [&] {
      while (next < std::ssize(extents) && extents[next] == 1) ++next;
    };
    bool fits = true;
    for (const int axis : x_fastest) {
      if (shape[axis] == 1) continue;
      skip_ones();
      fits = fits && next < std::ssize(extents) && extents[next] == shape[axis];
      dimensions[axis] = next++;
    }
    skip_ones();
    const Index n_components = next + 1 == std::ssize(extents) ? extents[next] : 1;
    if (!fits || next + 1 < std::ssize(extents) || n_components > 1000) {
      fail(fmt::format("'{}' in {} does not have the grid's dimensions, {} {} {}.", name,
                       stored.file.string(), shape[2], shape[1], shape[0]));
    }
    std::vector<StoredField> fields;
    for (Index component = 0; component < n_components; ++component) {
      Slice slice = Slice::whole(extents, dimensions);
      if (n_components > 1) slice.start[next] = component;
      const ArrayPtr array = stored.array.slice(slice);
      fields.push_back(field_in_file({name, stored.unit}, array, stored.file));
      // A file without a step's number in its name may grow as steps are added.
      if (stored.file.stem().string().find_first_of("0123456789") == std::string::npos) {
        fields.back().stamp = [array] { return sample_stamp(*array); };
      }
    }
    return fields;
  }

  void add_fields(Node attribute, Frame& frame) const {
    const std::string name = name_of(attribute);
    const Node data = resolved(resolved(attribute).child("DataItem"));
    std::string function = property(data, {"function"});
    std::erase(function, ' ');
    std::vector<StoredField> fields;
    if (function == "join($0,$1)" || function == "join($0,$1,$2)") {
      for (const Node part : data.children("DataItem"))
        fields.push_back(components(part, name, frame.shape).front());
    } else {
      fields = components(data, name, frame.shape);
    }
    const std::vector<std::string> suffixes =
        property(attribute, {"attributetype", "type"}) == "tensor6" && fields.size() == 6
            ? std::vector<std::string>{"_xx", "_xy", "_xz", "_yy", "_yz", "_zz"}
            : component_suffixes(std::ssize(fields));
    for (std::size_t i = 0; i < fields.size(); ++i) {
      if (const std::string unit = unit_of(resolved(attribute)); !unit.empty()) fields[i].stored.unit = unit;
      fields[i].stored.component = suffixes[i];
      frame.fields.push_back(std::move(fields[i]));
    }
  }

  fs::path file_;
  pugi::xml_document xml_;
  std::vector<Step> steps_;
};

bool detect(const fs::path& path, std::string_view head) {
  return head.find("<Xdmf") != std::string_view::npos || extension_of(path) == ".xdmf" ||
         extension_of(path) == ".xmf";
}

Source open(const fs::path& path, const Setting& input) {
  const auto document = std::make_shared<const Document>(path);
  Source source{{}, [document, input](std::size_t index) { return document->frame(index, input); }};
  source.time = [document, input](std::size_t index) { return document->time(index, input); };
  if (const NativeFiles native(document->n_steps(),
                               [&](std::size_t index) { return document->links(index); });
      !native.empty()) {
    native.add_conditions(source);
    source.frame = [document, input, native](std::size_t index) {
      return native.completed(document->frame(index, input), document->links(index), index);
    };
    source.time = nullptr;
  }
  source.labels = numbered_labels(static_cast<Index>(document->n_steps()), path);
  return source;
}

}  // namespace
}  // namespace xdmf

Format xdmf_format() {
  return {"xdmf",
          "XDMF with HDF5 or binary files, as from SENGA2 and Xcompact3d",
          {"location"},
          xdmf::detect,
          xdmf::open};
}

}  // namespace flamebrush::io
