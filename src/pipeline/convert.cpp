#include "pipeline/convert.hpp"

#include <fmt/core.h>

#include "checks/examination.hpp"
#include "core/file.hpp"
#include "core/log.hpp"
#include "core/progress.hpp"
#include "io/writers/series_writer.hpp"
#include "pipeline/pipeline_file.hpp"

namespace flamebrush::pipeline {

namespace fs = std::filesystem;

void convert(const Setting& pipeline, const io::Dataset& dataset, const fs::path& file, bool single_precision,
             const Communicator& comm) {
  const fs::path xdmf = fs::path(file).replace_extension(".xdmf");
  if (file == xdmf)
    throw InputError(
        fmt::format("{} is the name of the file for ParaView. End the output's name in .h5.", file.string()));
  for (const fs::path& target : {file, xdmf}) {
    if (fs::exists(target))
      throw InputError(fmt::format("{} exists. Remove it, or choose another name.", target.string()));
  }
  const io::DatasetInfo& info = dataset.info();
  const DataDescription data = describe(dataset);
  const physics::Setup setup = make_setup(pipeline, data);
  if (!setup.model_problem.empty())
    log::warning("the file will hold no chemistry: " + setup.model_problem,
                 "Give a mechanism with --set input.mechanism=FILE.");
  for (std::size_t index = 0; index < info.labels.size(); ++index) {
    const std::unique_ptr<Snapshot> snapshot = dataset.snapshot(index);
    for (const Variable& variable : snapshot->variables()) snapshot->verify(variable.name);
  }

  // The files are made under their own names in a folder beside them, since the XDMF file names the other.
  const fs::path partial = file.parent_path() / fmt::format(".partial-{}", file.filename().string());
  const auto clear = [&] {
    std::error_code ignored;
    if (comm.is_root()) fs::remove_all(partial, ignored);
  };
  io::WriteOptions options{single_precision};
  options.periodicity_known = info.periodicity_known;
  options.ambient_pressure = info.ambient_pressure;
  options.n_flow_dimensions = info.n_flow_dimensions;
  clear();
  try {
    if (comm.is_root()) create_folder(partial);
    comm.barrier();
    Progress progress;
    const checks::Examination examination(setup);
    checks::Verdict verdict;
    for (std::size_t index = 0; index < info.labels.size(); ++index) {
      const auto append = [&](const Snapshot& snapshot) {
        io::append_native(partial / file.filename(), snapshot, Partition::balanced(comm, data.grid.box()),
                          setup.model ? setup.model->description().source : ChemistrySource{}, options);
      };
      verdict.add(info.labels[index], examination.during(*dataset.snapshot(index), comm, {}, append));
      progress.update(static_cast<double>(index + 1) / static_cast<double>(info.labels.size()),
                      info.labels[index]);
    }
    verdict.warn();
    comm.barrier();
    for (const fs::path& target : {xdmf, file}) {
      if (comm.is_root()) fs::rename(partial / target.filename(), target);
    }
  } catch (...) {
    clear();
    throw;
  }
  clear();
}

}  // namespace flamebrush::pipeline
