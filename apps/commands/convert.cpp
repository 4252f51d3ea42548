#include "pipeline/convert.hpp"

#include "commands/commands.hpp"

namespace flamebrush::apps {

Command convert_command() {
  using Kind = Parameter::Kind;
  return {"convert", "Write a dataset in the native HDF5 format",
          with_job_options(with_settings_options(
              {{"DATASET", "A file, a folder or a pattern", Kind::required},
               {"OUT", "The new .h5 file; an XDMF file for ParaView goes beside it", Kind::required},
               {"--float32", "Store single precision, in half the space", Kind::flag}})),
          [](const Arguments& arguments, const Communicator& comm) {
            const Setting pipeline = pipeline_of_dataset(arguments);
            pipeline::RunOptions options = apply_job_options(arguments, comm);
            options.output = arguments.text("OUT");
            pipeline::convert(pipeline, *io::open_dataset(pipeline["input"], comm),
                              arguments.has("--float32"), options);
            return "wrote " + arguments.text("OUT") + "\n";
          }};
}

}  // namespace flamebrush::apps
