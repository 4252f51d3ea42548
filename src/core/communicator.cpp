#include "core/communicator.hpp"

#include <fmt/core.h>
#include <mpi.h>

#include <algorithm>

#include "core/launcher.hpp"
#include "flamebrush/core/error.hpp"

namespace flamebrush {
namespace {

/// MPI counts are 32-bit, so longer messages travel in pieces.
constexpr std::size_t max_count = std::size_t{1} << 27;

Communicator::Traffic sent_so_far;

void check(int code) {
  if (code == MPI_SUCCESS) return;
  char text[MPI_MAX_ERROR_STRING];
  int length = 0;
  MPI_Error_string(code, text, &length);
  throw RunError(fmt::format("MPI failed: {}", text));
}

template <class T, class Transfer>
void in_pieces(std::span<T> values, const Transfer& transfer) {
  for (std::size_t at = 0; at < values.size(); at += max_count) {
    check(transfer(values.data() + at, static_cast<int>(std::min(max_count, values.size() - at))));
  }
}

void broadcast_from(int root, std::string& bytes, MPI_Comm comm) {
  std::uint64_t size = bytes.size();
  check(MPI_Bcast(&size, 1, MPI_UINT64_T, root, comm));
  bytes.resize(size);
  in_pieces(std::span(bytes),
            [&](char* data, int count) { return MPI_Bcast(data, count, MPI_CHAR, root, comm); });
}

void reduce_all(std::span<double> values, MPI_Op operation, MPI_Comm comm) {
  in_pieces(values, [&](double* data, int count) {
    return MPI_Allreduce(MPI_IN_PLACE, data, count, MPI_DOUBLE, operation, comm);
  });
}

}  // namespace

struct Communicator::Handle {
  Handle() = default;
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() {
    int finalized = 0;
    MPI_Finalized(&finalized);
    if (finalized == 0 && comm != MPI_COMM_NULL) MPI_Comm_free(&comm);
  }

  MPI_Comm comm = MPI_COMM_NULL;
  std::exception_ptr shared_failure;  ///< The last error that all ranks threw together.
};

Communicator::Communicator(std::shared_ptr<Handle> handle) : handle_(std::move(handle)) {
  check(MPI_Comm_set_errhandler(handle_->comm, MPI_ERRORS_RETURN));
  check(MPI_Comm_rank(handle_->comm, &rank_));
  check(MPI_Comm_size(handle_->comm, &size_));
}

Communicator Communicator::from_handle(int fortran_handle) {
  auto handle = std::make_shared<Handle>();
  check(MPI_Comm_dup(MPI_Comm_f2c(fortran_handle), &handle->comm));
  return Communicator(handle);
}

int Communicator::handle() const { return MPI_Comm_c2f(handle_->comm); }

// Whichever operation each rank is in, or whether it is unwinding, the next MPI call of all is this one.
void Communicator::check_in(const std::exception* failure) const {
  int first_failed = failure != nullptr ? rank_ : size_;
  check(MPI_Allreduce(MPI_IN_PLACE, &first_failed, 1, MPI_INT, MPI_MIN, handle_->comm));
  if (first_failed == size_) return;
  std::string report;
  if (failure != nullptr)
    report = (dynamic_cast<const InputError*>(failure) ? "I" : "R") + std::string(failure->what());
  broadcast_from(first_failed, report, handle_->comm);
  handle_->shared_failure = report[0] == 'I' ? std::make_exception_ptr(InputError(report.substr(1)))
                                             : std::make_exception_ptr(RunError(report.substr(1)));
  std::rethrow_exception(handle_->shared_failure);
}

void Communicator::guard(const std::function<void()>& work) const {
  if (size_ == 1) {
    work();
    return;
  }
  try {
    work();
    check_in(nullptr);
  } catch (const std::exception& failure) {
    if (std::current_exception() != handle_->shared_failure) check_in(&failure);
    throw;
  }
}

void Communicator::barrier() const {
  if (size_ > 1) check_in(nullptr);
}

void Communicator::sum(std::span<double> values) const {
  barrier();
  if (size_ > 1) reduce_all(values, MPI_SUM, handle_->comm);
}

void Communicator::max(std::span<double> values) const {
  barrier();
  if (size_ > 1) reduce_all(values, MPI_MAX, handle_->comm);
}

double Communicator::sum(double value) const {
  sum(std::span(&value, 1));
  return value;
}

double Communicator::max(double value) const {
  max(std::span(&value, 1));
  return value;
}

std::string Communicator::broadcast(std::string bytes) const {
  barrier();
  if (size_ > 1) broadcast_from(0, bytes, handle_->comm);
  return bytes;
}

void Communicator::reduce(const std::function<std::string()>& save,
                          const std::function<void(const std::string&)>& merge) const {
  for (int distance = 1; distance < size_; distance *= 2) {
    const bool sends = rank_ % (2 * distance) == distance;
    const bool receives = rank_ % (2 * distance) == 0 && rank_ + distance < size_;
    std::string bytes = sends ? save() : "";
    std::uint64_t size = bytes.size();
    barrier();
    MPI_Comm comm = handle_->comm;
    if (sends) {
      const int peer = rank_ - distance;
      check(MPI_Send(&size, 1, MPI_UINT64_T, peer, 0, comm));
      in_pieces(std::span(bytes),
                [&](char* data, int count) { return MPI_Send(data, count, MPI_CHAR, peer, 0, comm); });
    } else if (receives) {
      const int peer = rank_ + distance;
      check(MPI_Recv(&size, 1, MPI_UINT64_T, peer, 0, comm, MPI_STATUS_IGNORE));
      bytes.resize(size);
      in_pieces(std::span(bytes), [&](char* data, int count) {
        return MPI_Recv(data, count, MPI_CHAR, peer, 0, comm, MPI_STATUS_IGNORE);
      });
      merge(bytes);
    }
  }
}

void Communicator::exchange(const std::vector<Message>& sends, const std::vector<Message>& receives) const {
  barrier();
  if (sends.empty() && receives.empty()) return;
  std::vector<MPI_Request> requests;
  for (const Message& message : receives) {
    in_pieces(message.values, [&](double* data, int count) {
      return MPI_Irecv(data, count, MPI_DOUBLE, message.peer, 0, handle_->comm, &requests.emplace_back());
    });
  }
  for (const Message& message : sends) {
    ++sent_so_far.n_messages;
    sent_so_far.n_bytes += static_cast<std::int64_t>(message.values.size_bytes());
    in_pieces(message.values, [&](double* data, int count) {
      return MPI_Isend(data, count, MPI_DOUBLE, message.peer, 0, handle_->comm, &requests.emplace_back());
    });
  }
  check(MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE));
}

Communicator Communicator::split(int colour) const {
  if (size_ == 1) return {};
  barrier();
  auto handle = std::make_shared<Handle>();
  check(MPI_Comm_split(handle_->comm, colour, rank_, &handle->comm));
  return Communicator(handle);
}

int Communicator::n_ranks_on_node() const {
  if (size_ == 1) return 1;
  barrier();
  auto node = std::make_shared<Handle>();
  check(MPI_Comm_split_type(handle_->comm, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &node->comm));
  return Communicator(node).size();
}

Communicator::Traffic Communicator::traffic() { return sent_so_far; }

MpiSession::MpiSession() : started_(is_under_mpi_launcher()) {
  if (!started_) return;
  int provided = 0;
  check(MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided));
  world_ = Communicator::from_handle(MPI_Comm_c2f(MPI_COMM_WORLD));
}

MpiSession::~MpiSession() {
  world_ = {};
  if (started_) MPI_Finalize();
}

}  // namespace flamebrush
