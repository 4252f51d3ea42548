#include "io/wrappers/vtk_support.hpp"

#include <fmt/core.h>
#include <vtkErrorCode.h>
#include <vtkLogger.h>
#include <vtkNew.h>
#include <vtkOutputWindow.h>
#include <vtkXMLWriter.h>

#include "core/file.hpp"
#include "core/markup.hpp"
#include "core/text.hpp"
#include "flamebrush/core/error.hpp"
#include "io/writers/series_writer.hpp"

namespace flamebrush::io {
namespace {

thread_local std::string* first_vtk_error = nullptr;

/// Takes the messages of our own calls. Those of a host program that uses VTK too are shown as usual.
class QuietWindow : public vtkOutputWindow {
 public:
  static QuietWindow* New() {
    auto* window = new QuietWindow;
    window->InitializeObjectBase();
    return window;
  }

  void DisplayText(const char* text) override {
    if (first_vtk_error == nullptr) return vtkOutputWindow::DisplayText(text);
    if (!first_vtk_error->empty()) return;
    // The cause follows a line with VTK's source file, and the address of an object.
    std::string_view cause = text;
    cause.remove_prefix(cause.find('\n') + 1);
    if (const std::size_t at = cause.find("): "); at != std::string_view::npos) cause.remove_prefix(at + 3);
    *first_vtk_error = trim(cause.substr(0, std::min<std::size_t>(cause.find('\n'), 200)));
  }
};

}  // namespace

VtkErrors::VtkErrors() : outer_(first_vtk_error) {
  [[maybe_unused]] static const bool installed = [] {
    vtkLogger::SetStderrVerbosity(vtkLogger::VERBOSITY_OFF);
    vtkOutputWindow::SetInstance(vtkNew<QuietWindow>());
    return true;
  }();
  first_vtk_error = &first_;
}

VtkErrors::~VtkErrors() { first_vtk_error = outer_; }

void write_vtk_file(vtkXMLWriter& writer, vtkDataObject& data, const std::filesystem::path& file) {
  replace_file(file, [&](const std::filesystem::path& temporary) {
    File::create(temporary);
    const VtkErrors errors;
    writer.SetFileName(temporary.c_str());
    writer.SetInputDataObject(&data);
    writer.SetCompressorTypeToNone();
    writer.SetDataModeToAppended();
    writer.EncodeAppendedDataOff();
    writer.SetHeaderTypeToUInt64();
    if (writer.Write() == 0 || writer.GetErrorCode() != 0) {
      throw RunError(fmt::format("cannot write {}: {}. Free some disk space or choose another folder.",
                                 file.string(), vtkErrorCode::GetStringFromErrorCode(writer.GetErrorCode())));
    }
  });
}

std::string vtk_document(const std::string& type, const std::string& attributes,
                         const std::string& contents) {
  return fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="{0}" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <{0}{1}>
{2}  </{0}>
</VTKFile>
)",
                     type, attributes, contents);
}

std::string parallel_array(const std::string& name, int n_components, bool single_precision) {
  return fmt::format("      <PDataArray type=\"Float{}\" Name=\"{}\" NumberOfComponents=\"{}\"/>\n",
                     single_precision ? 32 : 64, xml_escaped(name), n_components);
}

void write_pvd(const std::filesystem::path& file, const std::vector<SeriesEntry>& entries) {
  std::string lines;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    lines += fmt::format("    <DataSet timestep=\"{}\" part=\"0\" file=\"{}\"/>\n",
                         viewer_time(entries[i].time, i), xml_escaped(relative_to(file, entries[i].file)));
  }
  replace_file(file, vtk_document("Collection", "", lines));
}

}  // namespace flamebrush::io
