/* Inverses, gradients and updates, against the closed forms of order 4. */
#include <complex.h>

#include "check.h"

static const double a[16] = {0, 1, 2, 3, -1, 0, 4, 5, -2, -4, 0, 6, -3, -5, -6, 0}; /* Pf = 8 */
static const double gradient[16] = {0, 6, -5, 4, -6, 0, 3, -2, 5, -3, 0, 1, -4, 2, -1, 0};

static int near(const double *got, const double *want, double factor) {
  for (int k = 0; k < 16; k++)
    if (!(fabs(got[k] - factor * want[k]) < 1e-13)) return 0;
  return 1;
}

static void layouts(void) {
  double out[16], upper[16];
  for (int k = 0; k < 16; k++) upper[k] = k / 4 < k % 4 ? a[k] : NAN;
  CHECK(!planarz_inverse(1, 4, a, PLANARZ_ROW_MAJOR, out) && near(out, gradient, -0.125));
  CHECK(!planarz_inverse(1, 4, a, PLANARZ_COL_MAJOR, out) && near(out, gradient, -0.125));
  CHECK(!planarz_pfaffian_gradient(1, 4, upper, PLANARZ_UPPER, out) && near(out, gradient, 1));
  CHECK(!planarz_pfaffian_gradient(1, 4, upper, PLANARZ_COL_MAJOR | PLANARZ_LOWER, out) && near(out, gradient, 1));
  double complex z[4] = {0, 2 * I, -2 * I, 0}, w[4];
  CHECK(!planarz_inverse_complex(1, 2, z, 0, w) && w[1] == 0.5 * I);
  CHECK(!planarz_pfaffian_gradient_complex(1, 2, z, 0, w) && w[1] == 1);
}

static void faults(void) {
  double two[8] = {0, 1, -1, 0}, tiny[4] = {0, 1e-320, -1e-320, 0}, out[16];
  CHECK(planarz_inverse(2, 2, two, 0, out) == PLANARZ_SINGULAR && strstr(planarz_error(), "matrix 1 "));
  CHECK(!planarz_pfaffian_gradient(2, 2, two, 0, out) && out[5] == 1);
  CHECK(planarz_inverse(1, 2, tiny, 0, out) == PLANARZ_INACCURATE && out[1] == -INFINITY);
  CHECK(!planarz_inverse(0, 4, NULL, 0, NULL));
  FAILS(planarz_inverse(1, 4, a, 0, NULL), "NULL");
  FAILS(planarz_inverse(1, 4, NULL, 0, out), "NULL");
  FAILS(planarz_inverse(-1, 4, a, 0, out), "negative");
  FAILS(planarz_inverse(1, 4, a, PLANARZ_GUARDED, out), "GUARDED");
  FAILS(planarz_inverse(1, 2, a, 0, out), "skew");
}

static void updater(void) {
  planarz_updater *u;
  planarz_real pf;
  double row[4] = {0, 2, 4, 6}, zeros[4] = {0}, ratio[2], now[16], inverse[16];
  CHECK(!planarz_updater_new(4, a, 4, 0, &u));
  CHECK(!planarz_updater_state(u, NULL, now, inverse) && near(now, a, 1) && near(inverse, gradient, -0.125));
  FAILS(planarz_updater_accept(u), "pending");
  CHECK(!planarz_updater_propose_row(u, 0, row, ratio) && fabs(ratio[0] - 2) < 1e-14);
  CHECK(!planarz_updater_accept(u));
  CHECK(!planarz_updater_propose_row(u, 1, zeros, ratio) && ratio[0] == 0);
  CHECK(planarz_updater_accept(u) == PLANARZ_SINGULAR);
  CHECK(!planarz_updater_state(u, &pf, NULL, NULL) && fabs(pf.value - 16) < 1e-13);
  FAILS(planarz_updater_propose_row(u, 4, row, ratio), "outside");
  FAILS(planarz_updater_propose_row_complex(u, 0, a, ratio), "is real");
  planarz_updater_free(u);
  FAILS(planarz_updater_accept(u), "freed");
  CHECK(planarz_updater_new(2, zeros, 2, 0, &u) == PLANARZ_SINGULAR && !u);

  double complex z[4] = {0, 2, -2, 0}, line[2] = {0, 6 * I}, r;
  planarz_complex value;
  CHECK(!planarz_updater_new_complex(2, z, 2, 0, &u));
  CHECK(!planarz_updater_propose_row_complex(u, 0, line, &r) && r == 3 * I && !planarz_updater_accept(u));
  CHECK(!planarz_updater_state_complex(u, &value, NULL, NULL) && fabs(value.value[1] - 6) < 1e-14);
  planarz_updater_free(u);
}

int main(void) {
  RUN(layouts);
  RUN(faults);
  RUN(updater);
  return failures != 0;
}
