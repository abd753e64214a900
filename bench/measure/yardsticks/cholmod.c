/* usage: yardstick-cholmod L
 * Prints the seconds in which CHOLMOD refactorises the 5-point Laplacian plus I
 * on an L x L grid, ordered by AMD. Fails if log det differs from its closed form. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <suitesparse/cholmod.h>
#ifdef __x86_64__
#include <xmmintrin.h>
#endif

#include "clock.h"

/* Debian's CHOLMOD opens an OpenMP region for every small supernode, which makes
 * it several times slower even on one thread. This runs them inline. */
void GOMP_parallel(void (*body)(void *), void *data, unsigned threads, unsigned flags) {
  (void)threads, (void)flags;
  body(data);
}

static double logdet(const cholmod_factor *f) {
  const int *super = f->super, *pi = f->pi, *px = f->px;
  const double *x = f->x;
  long double sum = 0;
  for (size_t s = 0; s < f->nsuper; s++) {
    size_t rows = pi[s + 1] - pi[s];
    for (int j = 0; j < super[s + 1] - super[s]; j++) sum += 2 * log(x[px[s] + j * (rows + 1)]);
  }
  return sum;
}

int main(int argc, char **argv) {
  int L = argc > 1 ? atoi(argv[1]) : 0;
  if (L < 1 || L > 4096) return fprintf(stderr, "usage: %s L\n", argv[0]), 2;
#ifdef __x86_64__
  /* The fill of this matrix decays into subnormals, which slow Intel's cores severalfold. */
  _mm_setcsr(_mm_getcsr() | 0x8040);
#endif
  cholmod_common c;
  cholmod_start(&c);
  c.supernodal = CHOLMOD_SUPERNODAL;
  c.nmethods = 1;
  c.method[0].ordering = CHOLMOD_AMD;
  int n = L * L, k = 0;
  cholmod_sparse *a = cholmod_allocate_sparse(n, n, 3 * (size_t)n, 1, 1, -1, CHOLMOD_REAL, &c);
  if (!a) return 2;
  int *p = a->p, *row = a->i;
  double *x = a->x;
  for (int v = 0; v < n; v++) {
    p[v] = k;
    row[k] = v, x[k++] = 5;
    if (v % L < L - 1) row[k] = v + 1, x[k++] = -1;
    if (v + L < n) row[k] = v + L, x[k++] = -1;
  }
  p[n] = k;

  cholmod_factor *f = cholmod_analyze(a, &c);
  double best = INFINITY;
  for (int round = 0; round <= 4; round++) { /* the first allocates the factor */
    double start = now();
    cholmod_factorize(a, f, &c);
    if (round > 0) best = fmin(best, now() - start);
    if (c.status != CHOLMOD_OK) return fprintf(stderr, "CHOLMOD's status is %d\n", c.status), 1;
  }
  long double want = 0;
  for (int i = 1; i <= L; i++)
    for (int j = 1; j <= L; j++) want += log(5 - 2 * cos(M_PI * i / (L + 1)) - 2 * cos(M_PI * j / (L + 1)));
  if (!(fabsl(logdet(f) / want - 1) < 1e-12)) return fprintf(stderr, "wrong log det\n"), 1;
  printf("%g\n", best);
}
