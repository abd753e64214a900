/* Compiled against the header of the first release, whose structs are shorter:
 * the library must neither read nor write what lies behind them. */
#include "check.h"

static void released_structs(void) {
  struct {
    planarz_options known;
    unsigned char behind[64];
  } o = {.known = {.size = sizeof o.known, .method = "exact"}};
  struct {
    planarz_result known;
    unsigned char behind[64];
  } r = {.known = {.size = sizeof r.known}};
  memset(o.behind, 0xff, sizeof o.behind); /* NaN or negative as any option */
  memset(r.behind, 0xff, sizeof r.behind);
  planarz_model *m;
  double p1[2];
  CHECK(planarz_model_new(2, 1, (int32_t[]){0, 1}, (double[]){2}, NULL, &m) == PLANARZ_OK);
  CHECK(planarz_log_z(m, &o.known, &r.known) == PLANARZ_OK && fabs(r.known.log_z - log(4 * cosh(2))) < 1e-12);
  CHECK(r.known.sign == 1 && r.known.exact && r.known.precision_bits == 53 && strcmp(r.known.method, "exact") == 0);
  CHECK(planarz_marginals(m, &o.known, p1, &r.known) == PLANARZ_OK && fabs(p1[1] - 0.5) < 1e-12);
  CHECK(r.known.size == sizeof r.known && memcmp(r.behind, o.behind, sizeof r.behind) == 0);
  planarz_model_free(m);
}

int main(void) {
  RUN(released_structs);
  return failures != 0;
}
