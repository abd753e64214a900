//go:build unix

/* The public entry points: each checks its pointers and calls its Go half. */
#include "_cgo_export.h"

const char *planarz_version(void) {
  const char *version = "unknown";
  PZ_GO(pzVersion((char **)&version));
  return version;
}

int planarz_set_threads(int threads) { return PZ_GO(pzSetThreads(threads)); }

int planarz_threads(void) {
  int threads = 0;
  PZ_GO(pzThreads(&threads));
  return threads;
}

int planarz_set_kernel(const char *name) {
  PZ_NEED(name);
  return PZ_GO(pzSetKernel((char *)name));
}

const char *planarz_kernel(void) {
  char *name = NULL;
  PZ_GO(pzKernel(&name));
  return name;
}

int planarz_pfaffian(int64_t n, const double *a, int64_t stride, int layout, planarz_real *pf) {
  PZ_NEED(pf);
  return PZ_GO(pzDense(PZ_DOUBLE, 1, n, (void *)a, stride, layout, pf));
}

int planarz_pfaffian_complex(int64_t n, const void *a, int64_t stride, int layout, planarz_complex *pf) {
  PZ_NEED(pf);
  return PZ_GO(pzDense(PZ_DOUBLE_COMPLEX, 1, n, (void *)a, stride, layout, pf));
}

int planarz_pfaffian_batch(int64_t count, int64_t n, const double *a, int layout, planarz_real *pf) {
  if (count > 0) PZ_NEED(pf);
  return PZ_GO(pzDense(PZ_DOUBLE, count, n, (void *)a, n, layout, pf));
}

int planarz_pfaffian_batch_complex(int64_t count, int64_t n, const void *a, int layout, planarz_complex *pf) {
  if (count > 0) PZ_NEED(pf);
  return PZ_GO(pzDense(PZ_DOUBLE_COMPLEX, count, n, (void *)a, n, layout, pf));
}
