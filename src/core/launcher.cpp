#include "core/launcher.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <optional>

#include "core/text.hpp"
#include "flamebrush/core/error.hpp"

namespace flamebrush {
namespace {

bool is_set(const char* name) { return std::getenv(name) != nullptr; }

std::optional<double> number(const char* name) {
  const char* text = std::getenv(name);
  return text != nullptr ? parse_number(text) : std::nullopt;
}

struct Launch {
  const char* launcher;
  double n_copies;
};

/// The variables are those of srun(1), of Open MPI's mpirun(1) and of MPICH's Hydra (pmip_cb.c). An mpirun
/// inside a Slurm job inherits Slurm's, so its own come first.
Launch launch() {
  if (const auto size = number("OMPI_COMM_WORLD_SIZE")) return {"Open MPI's mpirun", *size};
  if (const auto size = number("PMI_SIZE"))
    return {"a launcher that speaks PMI, such as MPICH's or srun", *size};
  // A batch script and an interactive shell see SLURM_NTASKS too, but are one process. The numbers of such
  // special steps start here (slurm.h).
  constexpr double first_special_step = 0xfffffff0;
  const double step = number("SLURM_STEP_ID").value_or(number("SLURM_STEPID").value_or(-1));
  const bool is_task = step >= 0 || is_set("SLURM_STEP_NUM_TASKS") || number("SLURM_PROCID").value_or(0) > 0;
  if (!is_task || step >= first_special_step || is_set("SLURM_PTY_PORT")) return {"", 1};
  return {"srun", number("SLURM_STEP_NUM_TASKS").value_or(number("SLURM_NTASKS").value_or(1))};
}

}  // namespace

bool is_under_mpi_launcher() {
  return is_set("OMPI_COMM_WORLD_SIZE") || is_set("PMI_SIZE") || is_set("PMIX_RANK") ||
         is_set("PALS_RANKID") || is_set("ALPS_APP_PE");
}

void refuse_unjoined_copies(int n_ranks) {
  const auto [launcher, n_copies] = launch();
  if (n_ranks > 1 || !(n_copies > 1) || number("FLAMEBRUSH_ALONE") == 1) return;
  throw InputError(fmt::format(
      "{} copies were started by {}, but they are not one MPI job, so each would do all the work. Start them "
      "with the mpirun of the MPI that flamebrush was built with, or with `srun --mpi=pmix` (`srun "
      "--mpi=list` "
      "shows the choices). If each copy has a job and an output of its own, set FLAMEBRUSH_ALONE=1.",
      n_copies, launcher));
}

}  // namespace flamebrush
