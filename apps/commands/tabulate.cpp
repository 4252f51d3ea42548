#include "flamelet/tables/tabulate.hpp"

#include "commands/commands.hpp"
#include "core/launcher.hpp"
#include "pipeline/ready.hpp"

namespace flamebrush::apps {

Command tabulate_command() {
  using Kind = Parameter::Kind;
  return {"tabulate", "Compute a 1D flame, an equilibrium, an ignition or a manifold",
          with_settings_options(
              {{"TABLE", "The file that describes the table", Kind::required},
               {"--output", "The folder for table.h5 and summary.csv; by default results/<table>",
                Kind::optional, "DIR"}}),
          [](const Arguments& arguments, const Communicator& comm) {
            refuse_unjoined_copies(comm.size());
            const std::filesystem::path file = pipeline::find_pipeline(arguments.text("TABLE"));
            const Setting table = apply_settings_options(Setting::load(file), arguments);
            std::filesystem::path folder = arguments.text("--output");
            if (folder.empty()) folder = "results" / file.stem();
            if (comm.is_root()) flamelet::tabulate(table, folder);
            return std::string();
          }};
}

}  // namespace flamebrush::apps
