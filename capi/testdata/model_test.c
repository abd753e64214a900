/* The sparse Pfaffians and the models of libplanarz, against closed forms. */
#include <unistd.h>

#include "check.h"

static int near(double got, double want) { return fabs(got - want) < 1e-10; }

/* Kasteleyn's matrix of the chessboard counts its 12,988,816 domino tilings. */
static void sparse(void) {
  enum { SIDE = 8, MOST = 2 * SIDE * SIDE };
  int32_t rows[MOST], cols[MOST];
  double values[MOST], turned[2 * MOST] = {0};
  int count = 0;
  for (int v = 0; v < SIDE * SIDE; v++) {
    if (v % SIDE < SIDE - 1) rows[count] = v, cols[count] = v + 1, values[count++] = 1;
    if (v / SIDE < SIDE - 1) rows[count] = v + SIDE, cols[count] = v, values[count++] = v % 2 ? 1 : -1;
  }
  planarz_sparse *plan;
  planarz_real pf;
  planarz_complex z;
  CHECK(planarz_sparse_new(SIDE * SIDE, count, rows, cols, &plan) == PLANARZ_OK);
  CHECK(planarz_sparse_pfaffian(plan, values, &pf) == PLANARZ_OK && pf.sign == 1 && near(pf.value / 12988816, 1));
  for (int k = 0; k < count; k++) turned[2 * k] = values[k] * 2 * cos(0.1), turned[2 * k + 1] = values[k] * 2 * sin(0.1);
  CHECK(planarz_sparse_pfaffian_complex(plan, turned, &z) == PLANARZ_OK);
  CHECK(near(z.log_abs, pf.log_abs + 32 * log(2)) && near(z.phase[0], cos(3.2)) && near(z.phase[1], sin(3.2)));
  values[0] = NAN;
  FAILS(planarz_sparse_pfaffian(plan, values, &pf), "NaN");
  FAILS(planarz_sparse_pfaffian(plan, NULL, &pf), "values is NULL");
  planarz_sparse_free(plan);
  FAILS(planarz_sparse_pfaffian(plan, values, &pf), "freed");
  FAILS(planarz_sparse_new(4, count, rows, cols, &plan), "outside");
  CHECK(plan == NULL);
  FAILS(planarz_sparse_new(4, -1, rows, cols, &plan), "negative");
}

static const int32_t triangle[] = {0, 1, 1, 2, 2, 0};
static const double couplings[] = {0.5, -1, 2};

static double triangle_log_z(void) {
  return log(8 * (cosh(0.5) * cosh(-1) * cosh(2) + sinh(0.5) * sinh(-1) * sinh(2)));
}

static void log_z(void) {
  planarz_model *m;
  planarz_options o = {.size = sizeof o};
  planarz_result r = {.size = sizeof r};
  CHECK(planarz_model_new(3, 3, triangle, couplings, NULL, &m) == PLANARZ_OK && planarz_model_num_vars(m) == 3);
  CHECK(planarz_log_z(m, NULL, &r) == PLANARZ_OK && r.exact && r.sign == 1 && near(r.log_z, triangle_log_z()));
  o.method = "bp";
  CHECK(planarz_log_z(m, &o, &r) == PLANARZ_OK && !r.exact && r.bp_converged && strcmp(r.method, "bp") == 0);
  CHECK(near(r.log_z_bp, log(8 * cosh(0.5) * cosh(1) * cosh(2))));
  o.method = NULL, o.observed = (int64_t[]){1, 0, 1, 1}, o.num_observed = 1;
  CHECK(planarz_log_z(m, &o, &r) == PLANARZ_OK && near(r.log_z, triangle_log_z() - log(2)));
  o.num_observed = 2;
  CHECK(planarz_log_z(m, &o, &r) == PLANARZ_OK && r.sign == 0 && r.log_z == -INFINITY);
  o.num_observed = 0, o.method = "guess";
  FAILS(planarz_log_z(m, &o, &r), "guess");
  CHECK(isnan(r.log_z));
  planarz_model_free(m);
  FAILS(planarz_log_z(m, NULL, &r), "freed");
  FAILS(planarz_model_new(2, 3, triangle, couplings, NULL, &m), "edge 1");
  FAILS(planarz_model_new(3, 3, triangle, NULL, NULL, &m), "couplings is NULL");
}

/* A field on one spin of a model without others reaches a neighbour through their correlation. */
static void marginals(void) {
  planarz_model *m;
  planarz_options o = {.size = sizeof o, .observed = (int64_t[]){1, 0, 1, 1}, .num_observed = 2};
  planarz_result r = {.size = sizeof r};
  double p1[3], t[] = {tanh(0.5), tanh(-1), tanh(2)};
  CHECK(planarz_model_new(3, 3, triangle, couplings, (double[]){0.3, 0, 0}, &m) == PLANARZ_OK);
  CHECK(planarz_marginals(m, NULL, p1, &r) == PLANARZ_OK && near(r.log_z, triangle_log_z() + log(cosh(0.3))));
  CHECK(near(2 * p1[0] - 1, tanh(0.3)));
  CHECK(near(2 * p1[1] - 1, tanh(0.3) * (t[0] + t[1] * t[2]) / (1 + t[0] * t[1] * t[2])));
  CHECK(planarz_marginals(m, &o, p1, NULL) == PLANARZ_NO_ANSWER);
  FAILS(planarz_marginals(m, NULL, NULL, NULL), "p1 is NULL");
  planarz_model_free(m);
}

static void files(void) {
  char name[] = "/tmp/planarz-XXXXXX";
  const char text[] = "# vartype=SPIN\n10 20 -0.25\n20 30 0.5\n10 30 -1\n";
  int file = mkstemp(name);
  CHECK(write(file, text, sizeof text - 1) == sizeof text - 1 && close(file) == 0);
  planarz_model *m;
  planarz_result r = {.size = sizeof r};
  int64_t labels[3];
  CHECK(planarz_model_read(name, "coo", 2, &m) == PLANARZ_OK && planarz_model_num_vars(m) == 3);
  CHECK(planarz_model_labels(m, labels) == PLANARZ_OK && labels[2] == 30);
  CHECK(planarz_log_z(m, NULL, &r) == PLANARZ_OK && near(r.log_z, triangle_log_z()));
  planarz_model_free(m);
  FAILS(planarz_model_read(name, "uai", 1, &m), name);
  unlink(name);
  CHECK(planarz_model_read(name, NULL, 1, &m) == PLANARZ_IO && m == NULL);
}

static void limits(void) {
  planarz_model *m;
  planarz_options o = {.size = sizeof o, .max_memory = 1000};
  planarz_result r = {.size = sizeof r};
  CHECK(planarz_model_read("grid:64,theta=0.1", NULL, 1, &m) == PLANARZ_OK);
  CHECK(planarz_log_z(m, &o, &r) == PLANARZ_NO_MEMORY);
  o.max_memory = 0, o.cancel = &(int){1};
  CHECK(planarz_log_z(m, &o, &r) == PLANARZ_CANCELLED);
  planarz_model_free(m);
}

static void accuracy(void) {
  planarz_model *m;
  planarz_options o = {.size = sizeof o, .method = "exact"};
  planarz_result r = {.size = sizeof r}, exact = r;
  double p1[144], true_p1[144];
  CHECK(planarz_model_read("grid:12,theta=0.1", NULL, 1, &m) == PLANARZ_OK);
  CHECK(planarz_marginals(m, &o, true_p1, &exact) == PLANARZ_OK && exact.error_estimate < 1e-9 && exact.bond == 0);
  o.method = "contraction", o.accuracy = 1e-7, o.time_limit = INFINITY;
  CHECK(planarz_marginals(m, &o, p1, &r) == PLANARZ_OK && r.error_estimate <= 1e-7 && r.bond > 0);
  CHECK(fabs(p1[77] - true_p1[77]) < 1e-5);
  o.bond = 4, o.time_limit = 0;
  CHECK(planarz_log_z(m, &o, &r) == PLANARZ_OK && r.bond == 4 && strstr(r.warnings, "accuracy"));
  CHECK(fabs(r.log_z - exact.log_z) <= r.error_estimate);
  o.bond = 0, o.time_limit = 1e-12;
  CHECK(planarz_log_z(m, &o, &r) == PLANARZ_OK && isfinite(r.log_z) && strstr(r.warnings, "accuracy"));
  o.method = "bp";
  CHECK(planarz_log_z(m, &o, &r) == PLANARZ_CANCELLED && isnan(r.error_estimate));
  o.time_limit = 0;
  CHECK(planarz_log_z(m, &o, &r) == PLANARZ_OK && isnan(r.error_estimate) && r.bond == 0);
  o.time_limit = NAN;
  FAILS(planarz_log_z(m, &o, &r), "time limit");
  o.time_limit = 0, o.bond = -1;
  FAILS(planarz_log_z(m, &o, &r), "bond -1");
  o.bond = 0, o.accuracy = -1;
  FAILS(planarz_log_z(m, &o, &r), "accuracy -1");
  planarz_model_free(m);
}

/* A caller built against a later header has longer structs. */
static void struct_sizes(void) {
  struct {
    planarz_options known;
    int64_t later;
  } o = {{.size = sizeof o}, 0};
  struct {
    planarz_result known;
    int64_t later;
  } r = {{.size = sizeof r}, 7};
  planarz_model *m;
  CHECK(planarz_model_new(3, 3, triangle, couplings, NULL, &m) == PLANARZ_OK);
  CHECK(planarz_log_z(m, &o.known, &r.known) == PLANARZ_OK && near(r.known.log_z, triangle_log_z()) && r.later == 7);
  o.later = 1;
  FAILS(planarz_log_z(m, &o.known, &r.known), "this version lacks");
  o.known.size = 0;
  FAILS(planarz_log_z(m, &o.known, &r.known), "options.size");
  r.known.size = 0;
  FAILS(planarz_log_z(m, NULL, &r.known), "result.size");
  planarz_model_free(m);
}

static void states(void) {
  const int32_t bond[] = {0, 1};
  const double coupling[] = {-30}, fields[] = {20, 0};
  int8_t state[6] = {0};
  double log_weights[3];
  planarz_result r = {.size = sizeof r};
  planarz_model *m;
  CHECK(planarz_model_new(2, 1, bond, coupling, fields, &m) == PLANARZ_OK);
  CHECK(planarz_ground(m, NULL, state, log_weights, &r) == PLANARZ_OK);
  CHECK(state[0] == 1 && state[1] == 0 && log_weights[0] == 50 && r.exact && isnan(r.log_z));
  CHECK(planarz_sample(m, NULL, 3, 1, state, log_weights, NULL) == PLANARZ_OK);
  CHECK(state[4] == 1 && state[5] == 0 && log_weights[2] == 50);
  CHECK(planarz_sample(m, NULL, 3, 1, state, NULL, NULL) == PLANARZ_OK);
  FAILS(planarz_sample(m, NULL, 0, 1, state, NULL, NULL), "at least 1");
  FAILS(planarz_ground(m, NULL, NULL, NULL, NULL), "NULL");
  planarz_model_free(m);
}

int main(void) {
  RUN(sparse);
  RUN(log_z);
  RUN(marginals);
  RUN(states);
  RUN(files);
  RUN(limits);
  RUN(accuracy);
  RUN(struct_sizes);
  return failures != 0;
}
