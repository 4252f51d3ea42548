/* Runs a pipeline on a simulation's own arrays while it runs. C99; see docs/in-situ.md.
 *
 * No call aborts, throws, or writes to the host's arrays. Call from the thread that makes the MPI calls.
 * Collective calls return the same status on every rank. An error in a call that describes the data is
 * returned again by the first flamebrush_step, on every rank, so it is enough to check that one. */
#ifndef FLAMEBRUSH_IN_SITU_H
#define FLAMEBRUSH_IN_SITU_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What the functions return. */
enum {
  FLAMEBRUSH_OK = 0,
  FLAMEBRUSH_RUN_ERROR = 1,  /* The input is sound, but the work failed, as on a full disk. */
  FLAMEBRUSH_INPUT_ERROR = 2 /* The pipeline or an argument is wrong. */
};
enum { FLAMEBRUSH_FLOAT32 = 4, FLAMEBRUSH_FLOAT64 = 8 };
/* The communicator of a host that does not use MPI. */
enum { FLAMEBRUSH_NO_MPI = -1 };

typedef struct flamebrush_session flamebrush_session;

/* Collective. `pipeline` is a file or a ready pipeline's name, `output` the results folder, `communicator`
 * MPI_Comm_c2f(comm). Steps that are multiples of `every` are analysed. `options` is NULL or text such as
 * "threads: 2, memory: 1GiB", with the keys threads, memory, scratch, resume and set.
 * Even after an error, *session holds the message and needs flamebrush_destroy. */
int flamebrush_create(flamebrush_session** session, const char* pipeline, const char* output,
                      int communicator, int64_t every, const char* options);

/* The whole grid: the counts and coordinates [m] of the cell centres, which are copied. Coordinates may be
 * NULL for an axis of one cell, and `periodic` if no axis is. */
int flamebrush_set_grid(flamebrush_session* session, const int64_t shape[3], const double* x, const double* y,
                        const double* z, const int periodic[3]);

/* The cells that this rank owns, counted from 0; by default all. The ranks' blocks must tile the grid. */
int flamebrush_set_block(flamebrush_session* session, const int64_t first[3], const int64_t count[3]);

/* One variable, read in place. `first` points at the block's first cell, and `strides` count the elements
 * from a cell to the next along x, y and z. `options` is NULL or text such as "staggered: x, unit: cm/s".
 * Call it again with the same name whenever the array has moved. */
int flamebrush_add_array(flamebrush_session* session, const char* name, const void* first, int precision,
                         const int64_t strides[3], const char* options);

/* Collective. Call it on every step; `time` is in seconds. The first call checks the pipeline against the
 * data, and takes over the statistics that `output` holds of earlier steps. */
int flamebrush_step(flamebrush_session* session, int64_t step, double time);

/* Collective. Writes the results of the steps so far. More steps may follow. */
int flamebrush_finish(flamebrush_session* session);

/* The latest error's message, or "". Valid until the next call with this session. */
const char* flamebrush_message(const flamebrush_session* session);

/* Frees the session, without writing results. Call it on every rank, before or after MPI_Finalize. */
void flamebrush_destroy(flamebrush_session* session);

#ifdef __cplusplus
}
#endif

#endif
