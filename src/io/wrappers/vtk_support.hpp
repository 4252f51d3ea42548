#pragma once

#include <filesystem>
#include <string>

class vtkDataObject;
class vtkXMLWriter;

/// What the files that call the VTK library share.
namespace flamebrush::io {

/// The cell array that marks axisymmetric data. A reader that knows no geometry would pass over field data in
/// silence, but warns that it leaves this out.
inline constexpr const char* axisymmetric_mark = "axisymmetric";

/// Collects the errors that VTK reports on this thread while it lives, which VTK would otherwise print.
class VtkErrors {
 public:
  VtkErrors();
  VtkErrors(const VtkErrors&) = delete;
  VtkErrors& operator=(const VtkErrors&) = delete;
  ~VtkErrors();

  /// The first one; empty if there was none.
  const std::string& first() const { return first_; }

 private:
  std::string first_;
  std::string* outer_;
};

/// Writes data as uncompressed appended binary, atomically. Throws RunError.
void write_vtk_file(vtkXMLWriter& writer, vtkDataObject& data, const std::filesystem::path& file);

/// The text of a VTK XML file whose one element, of this type, has these attributes and contents.
std::string vtk_document(const std::string& type, const std::string& attributes, const std::string& contents);
/// The line that declares an array in a parallel file.
std::string parallel_array(const std::string& name, int n_components, bool single_precision);

}  // namespace flamebrush::io
