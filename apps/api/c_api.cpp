// The functions of in_situ.h: the wall at which exceptions become codes.
#include <fmt/core.h>
#include <mpi.h>

#include <atomic>
#include <cfenv>

#include "api/coupling.hpp"
#include "core/log.hpp"
#include "flamebrush/in_situ.h"

using namespace flamebrush;

struct flamebrush_session {
  /// A session that follows others must not inherit their warnings, nor stay silent for them.
  flamebrush_session() {
    if (n_alive++ == 0) log::forget();
  }
  flamebrush_session(const flamebrush_session&) = delete;
  flamebrush_session& operator=(const flamebrush_session&) = delete;
  ~flamebrush_session() { --n_alive; }

  static inline std::atomic<int> n_alive = 0;
  Communicator comm;
  bool uses_mpi = false;
  std::int64_t every = 1;
  std::optional<api::Coupling> coupling;
  std::exception_ptr bad_description;  ///< This rank's first, until the first step tells the others.
  int lasting_status = FLAMEBRUSH_OK;  ///< Of a set-up that failed, on all ranks.
  std::string message;
};

namespace {

/// Hosts often trap invalid operations, whereas NaN is an ordinary value here.
class DefaultFloatingPoint {
 public:
  DefaultFloatingPoint() {
    std::fegetenv(&of_host_);
    std::fesetenv(FE_DFL_ENV);
  }
  DefaultFloatingPoint(const DefaultFloatingPoint&) = delete;
  DefaultFloatingPoint& operator=(const DefaultFloatingPoint&) = delete;
  ~DefaultFloatingPoint() { std::fesetenv(&of_host_); }

 private:
  std::fenv_t of_host_{};
};

/// The advice for the command, put for a host.
std::string in_terms_of_options(std::string message) {
  for (const auto& [flag, option] : {std::pair<std::string_view, std::string_view>{
                                         "run without --resume", "give the option `resume: false`"},
                                     {"--memory", "the option `memory`"},
                                     {"--scratch", "`scratch`"},
                                     {"--output", "output folder"}}) {
    if (const std::size_t at = message.find(flag); at != std::string::npos)
      message.replace(at, flag.size(), option);
  }
  return message;
}

int record_failure(flamebrush_session& session, bool aloud) noexcept {
  int status = FLAMEBRUSH_RUN_ERROR;
  try {
    try {
      throw;
    } catch (const std::exception& error) {
      if (dynamic_cast<const InputError*>(&error) != nullptr) status = FLAMEBRUSH_INPUT_ERROR;
      session.message = in_terms_of_options(error.what());
    }
    if (aloud) log::line("flamebrush: error: " + session.message);
  } catch (...) {
    session.message = "unknown error";  // Short enough to need no memory.
  }
  return status;
}

template <class Work>
int attempt(flamebrush_session* session, bool aloud, const Work& work) noexcept {
  if (session == nullptr) return FLAMEBRUSH_INPUT_ERROR;
  if (session->lasting_status != FLAMEBRUSH_OK) return session->lasting_status;
  const DefaultFloatingPoint environment;
  try {
    work();
    return FLAMEBRUSH_OK;
  } catch (...) {
    return record_failure(*session, aloud);
  }
}

/// MPI itself would abort.
void require_running_mpi() {
  int started = 0;
  int ended = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  if (started != 0 && ended == 0) return;
  throw InputError(
      "MPI is not running. Call flamebrush between MPI_Init and MPI_Finalize, or give FLAMEBRUSH_NO_MPI as "
      "the communicator.");
}

Communicator communicator_of(int handle) {
  require_running_mpi();
  if (MPI_Comm comm = MPI_Comm_f2c(handle); comm == MPI_COMM_NULL || comm == MPI_Comm{}) {
    throw InputError(fmt::format(
        "{} is no communicator. Give MPI_Comm_c2f(comm) in C, and comm or comm%mpi_val in Fortran.", handle));
  }
  return Communicator::from_handle(handle);
}

template <class Work>
int describe(flamebrush_session* session, const Work& work) noexcept {
  return attempt(session, false, [&] {
    try {
      work(session->coupling->host());
    } catch (...) {
      if (!session->bad_description && !session->coupling->started())
        session->bad_description = std::current_exception();
      throw;
    }
  });
}

template <class Work>
int collectively(flamebrush_session* session, const Work& work) noexcept {
  return attempt(session, true, [&] {
    if (session->uses_mpi) require_running_mpi();
    session->comm.guard([&] {
      if (session->bad_description) std::rethrow_exception(session->bad_description);
      work(*session->coupling);
    });
  });
}

Index3 triple(const std::int64_t* values) {
  if (values == nullptr) throw InputError("a pointer to three counts is null.");
  return {values[0], values[1], values[2]};
}

std::string text_of(const char* text) { return text != nullptr ? text : ""; }

}  // namespace

int flamebrush_create(flamebrush_session** session, const char* pipeline, const char* output,
                      int communicator, std::int64_t every, const char* options) {
  if (session == nullptr) return FLAMEBRUSH_INPUT_ERROR;
  flamebrush_session* made = *session = new (std::nothrow) flamebrush_session;
  if (made == nullptr) return FLAMEBRUSH_RUN_ERROR;
  made->every = every;
  made->uses_mpi = communicator != FLAMEBRUSH_NO_MPI;
  made->lasting_status = attempt(made, true, [&] {
    if (made->uses_mpi) made->comm = communicator_of(communicator);
    const Communicator& comm = made->comm;
    if (!comm.is_root()) log::silence();
    comm.guard([&] {
      if (comm.broadcast(std::to_string(every)) != std::to_string(every) || every < 1) {
        throw InputError(
            fmt::format("`every` is {} on rank {}. It must be at least 1, and the same on all ranks.", every,
                        comm.rank()));
      }
      made->coupling.emplace(comm, text_of(pipeline), text_of(output), options);
    });
  });
  return made->lasting_status;
}

int flamebrush_set_grid(flamebrush_session* session, const std::int64_t shape[3], const double* x,
                        const double* y, const double* z, const int periodic[3]) {
  return describe(session, [&](api::Host& host) { host.set_grid(triple(shape), {x, y, z}, periodic); });
}

int flamebrush_set_block(flamebrush_session* session, const std::int64_t first[3],
                         const std::int64_t count[3]) {
  return describe(session, [&](api::Host& host) { host.set_block(triple(first), triple(count)); });
}

int flamebrush_add_array(flamebrush_session* session, const char* name, const void* first, int precision,
                         const std::int64_t strides[3], const char* options) {
  return describe(
      session, [&](api::Host& host) { host.add_array(text_of(name), first, precision, strides, options); });
}

int flamebrush_step(flamebrush_session* session, std::int64_t step, double time) {
  if (session == nullptr) return FLAMEBRUSH_INPUT_ERROR;
  int& lasting = session->lasting_status;
  if (lasting == FLAMEBRUSH_OK && !session->coupling->started())
    lasting = collectively(session, [&](api::Coupling& coupling) { coupling.start(step); });
  if (lasting != FLAMEBRUSH_OK || step % session->every != 0) return lasting;
  return collectively(session, [&](api::Coupling& coupling) { coupling.analyse(step, time); });
}

int flamebrush_finish(flamebrush_session* session) {
  return collectively(session, [](api::Coupling& coupling) { coupling.finish(); });
}

const char* flamebrush_message(const flamebrush_session* session) {
  return session != nullptr ? session->message.c_str() : "there is no session. Create one first.";
}

void flamebrush_destroy(flamebrush_session* session) { delete session; }
