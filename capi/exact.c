//go:build unix

/* The entry points for exact Pfaffians and for matchings. */
#include <stdlib.h>

#include "_cgo_export.h"

enum { PFAFFIAN, MATCHINGS };

static int exact(int kind, int64_t n, int64_t count, const int32_t *pairs, const int64_t *values,
                 const char *const *digits, const planarz_options *options, char **result) {
  planarz_options known;
  int status = pz_known_options(options, &known);
  *result = NULL;
  return status ? status : PZ_GO(pzExact, kind, n, count, (void *)pairs, (void *)values, (void *)digits, &known, result);
}

int planarz_pfaffian_exact(int64_t n, int64_t count, const int32_t *entries, const int64_t *values,
                           const char *const *digits, const planarz_options *options, char **pf) {
  PZ_NEED(pf);
  return exact(PFAFFIAN, n, count, entries, values, digits, options, pf);
}

int planarz_matchings_exact(int64_t n, int64_t count, const int32_t *edges, const int64_t *weights,
                            const char *const *digits, const planarz_options *options, char **sum) {
  PZ_NEED(sum);
  return exact(MATCHINGS, n, count, edges, weights, digits, options, sum);
}

int planarz_matchings(int64_t n, int64_t count, const int32_t *edges, const double *weights,
                      const planarz_options *options, planarz_real *sum) {
  PZ_NEED(sum);
  planarz_options known;
  int status = pz_known_options(options, &known);
  return status ? status : PZ_GO(pzMatchings, n, count, (void *)edges, (void *)weights, &known, sum);
}

void planarz_string_free(char *text) { free(text); }
