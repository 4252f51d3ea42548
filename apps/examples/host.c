/* The least that a host needs: no MPI, one array, one dimension. A front moves at 1 m/s.
 *   c_host PIPELINE OUTPUT */
#include <flamebrush/in_situ.h>
#include <math.h>
#include <stdio.h>

enum { n_cells = 200 };

int main(int argc, char** argv) {
  if (argc != 3) return fputs("usage: c_host PIPELINE OUTPUT\n", stderr), 2;
  double x[n_cells];
  double c[n_cells] = {0};
  for (int i = 0; i < n_cells; ++i) x[i] = (i + 0.5) * 1e-4;

  flamebrush_session* session = NULL;
  flamebrush_create(&session, argv[1], argv[2], FLAMEBRUSH_NO_MPI, 10, "threads: 1");
  flamebrush_set_grid(session, (int64_t[]){n_cells, 1, 1}, x, NULL, NULL, NULL);
  flamebrush_add_array(session, "c", c, FLAMEBRUSH_FLOAT64, (int64_t[]){1, 0, 0}, NULL);

  int status = FLAMEBRUSH_OK;
  for (int step = 0; step <= 20 && status == FLAMEBRUSH_OK; ++step) {
    const double time = step * 1e-4;
    for (int i = 0; i < n_cells; ++i) c[i] = (1 + tanh((x[i] - 0.01 + time) / 5e-4)) / 2;
    status = flamebrush_step(session, step, time);
  }
  if (status == FLAMEBRUSH_OK) status = flamebrush_finish(session);
  flamebrush_destroy(session);
  return status;
}
