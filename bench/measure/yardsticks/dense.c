/* usage: yardstick-dense N
 * Prints the seconds of libplanarz's dskpf10_ and of OpenBLAS's dpotrf, taken in
 * turns, and OpenBLAS's kernel. Fails if log|Pf| disagrees with an LU determinant. */
#include <math.h>
#include <planarz_pfapack.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "clock.h"

void dpotrf_(const char *, int *, double *, int *, int *, size_t);
void dgetrf_(int *, int *, double *, int *, int *, int *);
char *openblas_get_corename(void);

#define BEST(best, source, call) \
  do { \
    memcpy(a, source, bytes); \
    double start = now(); \
    call; \
    best = fmin(best, now() - start); \
    if (info) return fprintf(stderr, "%s: info %d\n", #call, info), 1; \
  } while (0)

int main(int argc, char **argv) {
  int n = argc > 1 ? atoi(argv[1]) : 0, info = 0;
  if (n < 2 || n % 2 || n > 16384) return fprintf(stderr, "usage: %s EVEN_N\n", argv[0]), 2;
  size_t bytes = sizeof(double) * n * n;
  double *skew = calloc(1, bytes), *spd = calloc(1, bytes), *a = aligned_alloc(64, (bytes + 63) / 64 * 64);
  int lwork = 64 * n;
  double *work = malloc(sizeof(double) * lwork);
  int *pivots = malloc(sizeof(int) * n);
  for (size_t j = 0; j < (size_t)n; j++) {
    spd[j + j * n] = n;
    for (size_t i = 0; i < j; i++) {
      double x = 2 * drand48() - 1;
      skew[i + j * n] = spd[i + j * n] = spd[j + i * n] = x;
      skew[j + i * n] = -x;
    }
  }
  double pfaffian = INFINITY, potrf = INFINITY, want = 0, got[2];
  memcpy(a, skew, bytes);
  dgetrf_(&n, &n, a, &n, pivots, &info);
  for (size_t i = 0; i < (size_t)n; i++) want += log(fabs(a[i + i * n])) / 2;
  for (int round = n <= 256 ? 200 : n <= 1024 ? 15 : 2; round > 0; round--)
    for (const char *uplo = "LU"; *uplo; uplo++) {
      BEST(potrf, spd, dpotrf_(uplo, &n, a, &n, &info, 1));
      BEST(pfaffian, skew, dskpf10_(uplo, "P", &n, a, &n, got, pivots, work, &lwork, &info));
      if (!(fabs(log(fabs(got[0])) + got[1] * log(10) - want) < 1e-8)) return fprintf(stderr, "wrong log|Pf|\n"), 1;
    }
  printf("%g %g %s\n", pfaffian, potrf, openblas_get_corename());
}
