//go:build unix

/* The entry points for inverses, gradients and updates. */
#include "_cgo_export.h"

enum { INVERSE, GRADIENT };

int planarz_inverse(int64_t count, int64_t n, const double *a, int layout, double *out) {
  if (count > 0 && n > 0) PZ_NEED(out);
  return PZ_GO(pzDerive, INVERSE, PZ_DOUBLE, count, n, (void *)a, layout, out);
}

int planarz_inverse_complex(int64_t count, int64_t n, const void *a, int layout, void *out) {
  if (count > 0 && n > 0) PZ_NEED(out);
  return PZ_GO(pzDerive, INVERSE, PZ_DOUBLE_COMPLEX, count, n, (void *)a, layout, out);
}

int planarz_pfaffian_gradient(int64_t count, int64_t n, const double *a, int layout, double *out) {
  if (count > 0 && n > 0) PZ_NEED(out);
  return PZ_GO(pzDerive, GRADIENT, PZ_DOUBLE, count, n, (void *)a, layout, out);
}

int planarz_pfaffian_gradient_complex(int64_t count, int64_t n, const void *a, int layout, void *out) {
  if (count > 0 && n > 0) PZ_NEED(out);
  return PZ_GO(pzDerive, GRADIENT, PZ_DOUBLE_COMPLEX, count, n, (void *)a, layout, out);
}

int planarz_updater_new(int64_t n, const double *a, int64_t stride, int layout, planarz_updater **updater) {
  PZ_NEED(updater);
  *updater = NULL;
  return PZ_GO(pzUpdaterNew, PZ_DOUBLE, n, (void *)a, stride, layout, (uintptr_t *)updater);
}

int planarz_updater_new_complex(int64_t n, const void *a, int64_t stride, int layout, planarz_updater **updater) {
  PZ_NEED(updater);
  *updater = NULL;
  return PZ_GO(pzUpdaterNew, PZ_DOUBLE_COMPLEX, n, (void *)a, stride, layout, (uintptr_t *)updater);
}

int planarz_updater_propose_row(planarz_updater *updater, int64_t i, const double *row, double *ratio) {
  PZ_NEED(row);
  PZ_NEED(ratio);
  return PZ_GO(pzUpdaterPropose, PZ_DOUBLE, (uintptr_t)updater, i, (void *)row, ratio);
}

int planarz_updater_propose_row_complex(planarz_updater *updater, int64_t i, const void *row, void *ratio) {
  PZ_NEED(row);
  PZ_NEED(ratio);
  return PZ_GO(pzUpdaterPropose, PZ_DOUBLE_COMPLEX, (uintptr_t)updater, i, (void *)row, ratio);
}

int planarz_updater_accept(planarz_updater *updater) { return PZ_GO(pzUpdaterAccept, (uintptr_t)updater); }

int planarz_updater_state(planarz_updater *updater, planarz_real *pf, double *a, double *inverse) {
  return PZ_GO(pzUpdaterState, PZ_DOUBLE, (uintptr_t)updater, pf, a, inverse);
}

int planarz_updater_state_complex(planarz_updater *updater, planarz_complex *pf, void *a, void *inverse) {
  return PZ_GO(pzUpdaterState, PZ_DOUBLE_COMPLEX, (uintptr_t)updater, pf, a, inverse);
}

void planarz_updater_free(planarz_updater *updater) {
  if (updater) PZ_GO(pzFree, (uintptr_t)updater);
}
