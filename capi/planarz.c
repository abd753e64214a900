//go:build unix

/* The public entry points: each checks its pointers and calls its Go half. */
#include <math.h>
#include <string.h>

#include "_cgo_export.h"

const char *planarz_version(void) {
  const char *version = "unknown";
  PZ_GO(pzVersion, (char **)&version);
  return version;
}

int planarz_set_threads(int threads) { return PZ_GO(pzSetThreads, threads); }

int planarz_threads(void) {
  int threads = 0;
  PZ_GO(pzThreads, &threads);
  return threads;
}

int planarz_set_kernel(const char *name) {
  PZ_NEED(name);
  return PZ_GO(pzSetKernel, (char *)name);
}

const char *planarz_kernel(void) {
  char *name = NULL;
  PZ_GO(pzKernel, &name);
  return name;
}

int planarz_pfaffian(int64_t n, const double *a, int64_t stride, int layout, planarz_real *pf) {
  PZ_NEED(pf);
  return PZ_GO(pzDense, PZ_DOUBLE, 1, n, (void *)a, stride, layout, pf);
}

int planarz_pfaffian_complex(int64_t n, const void *a, int64_t stride, int layout, planarz_complex *pf) {
  PZ_NEED(pf);
  return PZ_GO(pzDense, PZ_DOUBLE_COMPLEX, 1, n, (void *)a, stride, layout, pf);
}

int planarz_pfaffian_batch(int64_t count, int64_t n, const double *a, int layout, planarz_real *pf) {
  if (count > 0) PZ_NEED(pf);
  return PZ_GO(pzDense, PZ_DOUBLE, count, n, (void *)a, n, layout, pf);
}

int planarz_pfaffian_batch_complex(int64_t count, int64_t n, const void *a, int layout, planarz_complex *pf) {
  if (count > 0) PZ_NEED(pf);
  return PZ_GO(pzDense, PZ_DOUBLE_COMPLEX, count, n, (void *)a, n, layout, pf);
}

/* A plan or a model is a Go handle, dressed as a pointer. */

/* A forked child that has no runtime yet has nothing to free. */
static void free_handle(void *handle) {
  if (handle && !pz_forked) PZ_GO(pzFree, (uintptr_t)handle);
}

int planarz_sparse_new(int64_t n, int64_t count, const int32_t *rows, const int32_t *cols, planarz_sparse **plan) {
  PZ_NEED(plan);
  *plan = NULL;
  return PZ_GO(pzSparseNew, n, count, (void *)rows, (void *)cols, (uintptr_t *)plan);
}

int planarz_sparse_pfaffian(planarz_sparse *plan, const double *values, planarz_real *pf) {
  PZ_NEED(pf);
  return PZ_GO(pzSparsePfaffian, (uintptr_t)plan, (void *)values, pf, NULL);
}

int planarz_sparse_pfaffian_complex(planarz_sparse *plan, const void *values, planarz_complex *pf) {
  PZ_NEED(pf);
  return PZ_GO(pzSparsePfaffian, (uintptr_t)plan, (void *)values, NULL, pf);
}

void planarz_sparse_free(planarz_sparse *plan) {
  free_handle(plan);
}

int planarz_model_new(int64_t num_vars, int64_t num_edges, const int32_t *edges, const double *couplings,
                      const double *fields, planarz_model **model) {
  PZ_NEED(model);
  *model = NULL;
  return PZ_GO(pzModelNew, num_vars, num_edges, (void *)edges, (void *)couplings, (void *)fields, (uintptr_t *)model);
}

int planarz_model_read(const char *source, const char *format, double beta, planarz_model **model) {
  return planarz_model_read_as(source, format, beta, NULL, NULL, model);
}

int planarz_model_read_as(const char *source, const char *format, double beta, const char *vartype,
                          const char *convention, planarz_model **model) {
  PZ_NEED(model);
  *model = NULL;
  PZ_NEED(source);
  return PZ_GO(pzModelRead, (char *)source, (char *)format, beta, (char *)vartype, (char *)convention,
               (uintptr_t *)model);
}

const char *planarz_model_format(const planarz_model *model) {
  char *name = NULL;
  PZ_GO(pzModelFormat, (uintptr_t)model, &name);
  return name;
}

int64_t planarz_model_num_vars(const planarz_model *model) {
  int64_t count = -1;
  PZ_GO(pzModelNumVars, (uintptr_t)model, &count);
  return count;
}

int planarz_model_labels(const planarz_model *model, int64_t *labels) {
  return PZ_GO(pzModelLabels, (uintptr_t)model, labels);
}

void planarz_model_free(planarz_model *model) {
  free_handle(model);
}

/* The ends of the structs in the first release: no caller's is shorter. */
#define END_OF(type, field) (offsetof(type, field) + sizeof((type *)0)->field)
enum { LEAST_OPTIONS = END_OF(planarz_options, cancel), LEAST_RESULT = END_OF(planarz_result, precision_bits) };

int pz_known_options(const planarz_options *options, planarz_options *known) {
  *known = (planarz_options){0};
  if (!options) return PLANARZ_OK;
  if (options->size < LEAST_OPTIONS) return pz_fail(PLANARZ_INVALID, "options.size must be sizeof(planarz_options)");
  memcpy(known, options, options->size < sizeof *known ? options->size : sizeof *known);
  for (size_t i = sizeof *known; i < options->size; i++)
    if (((const char *)options)[i]) return pz_fail(PLANARZ_INVALID, "an option is set that this version lacks");
  return PLANARZ_OK;
}

/* solve lets Go see this version's structs, whichever version the caller has. */
static int solve(pz_request request, const planarz_model *model, const planarz_options *options, planarz_result *result) {
  planarz_options known;
  if (pz_known_options(options, &known)) return PLANARZ_INVALID;
  if (result && result->size < LEAST_RESULT) return pz_fail(PLANARZ_INVALID, "result.size must be sizeof(planarz_result)");
  planarz_result answer = {
      .log_z = NAN, .log_z_bp = NAN, .rounding_error = NAN, .error_estimate = NAN, .method = "", .warnings = "",
      .energy = NAN, .entropy = NAN, .specific_heat = NAN,
      .energy_error = NAN, .entropy_error = NAN, .specific_heat_error = NAN, .boundaries = {NAN, NAN, NAN, NAN}};
  int status = PZ_GO(pzSolve, &request, (uintptr_t)model, &known, &answer);
  if (result) {
    answer.size = result->size;
    memcpy(result, &answer, answer.size < sizeof answer ? answer.size : sizeof answer);
  }
  return status;
}

int planarz_log_z(const planarz_model *model, const planarz_options *options, planarz_result *result) {
  PZ_NEED(result);
  return solve((pz_request){.task = PZ_LOG_Z}, model, options, result);
}

int planarz_marginals(const planarz_model *model, const planarz_options *options, double *p1, planarz_result *result) {
  return solve((pz_request){.task = PZ_MARGINALS, .out = p1}, model, options, result);
}

int planarz_ground(const planarz_model *model, const planarz_options *options, int8_t *state, double *log_weight,
                   planarz_result *result) {
  return solve((pz_request){.task = PZ_GROUND, .out = state, .log_weights = log_weight}, model, options, result);
}

int planarz_sample(const planarz_model *model, const planarz_options *options, int64_t count, uint64_t seed,
                   int8_t *states, double *log_weights, planarz_result *result) {
  return solve((pz_request){PZ_SAMPLE, states, log_weights, count, seed}, model, options, result);
}
