/* usage: yardstick-dense N [PEER.so...]
 * Prints OpenBLAS's kernel and the seconds that one matrix takes in its dpotrf, in
 * libplanarz and in each peer's dskpf10_, taken in turns. Up to order 32 there is
 * half a megabyte of matrices, which libplanarz gets as a batch. Fails if a log|Pf|
 * disagrees with an LU determinant. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <math.h>
#include <planarz.h>
#include <planarz_pfapack.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "clock.h"

void dpotrf_(const char *, int *, double *, int *, int *, size_t);
void dgetrf_(int *, int *, double *, int *, int *, int *);
char *openblas_get_corename(void);
typedef void skpf10(const char *, const char *, int *, double *, int *, double *, int *, double *, int *, int *, size_t, size_t);

#define BEST(best, source, calls, call) \
  do { \
    memcpy(a, source, bytes); \
    double start = now(); \
    for (double *m = a; m < a + (calls) * size && !info; m += size) call; \
    best = fmin(best, (now() - start) / count); \
    if (info) return fprintf(stderr, "%s: info %d\n", #call, info), 1; \
  } while (0)

enum { MOST_PEERS = 8 };

int main(int argc, char **argv) {
  int n = argc > 1 ? atoi(argv[1]) : 0, peers = argc - 2, info = 0;
  if (n < 2 || n % 2 || n > 16384 || peers > MOST_PEERS) return fprintf(stderr, "usage: %s EVEN_N [PEER.so...]\n", argv[0]), 2;
  skpf10 *pfaffian[1 + MOST_PEERS] = {(skpf10 *)(void (*)(void))dskpf10_};
  double potrf = INFINITY, seconds[1 + MOST_PEERS] = {INFINITY};
  for (int k = 1; k <= peers; k++) {
    void *library = dlopen(argv[k + 1], RTLD_NOW | RTLD_DEEPBIND); /* or it would call our routines of the same names */
    if (!library || !(pfaffian[k] = (skpf10 *)dlsym(library, "dskpf10_"))) return fprintf(stderr, "%s\n", dlerror()), 2;
    seconds[k] = INFINITY;
  }
  size_t size = (size_t)n * n, count = n <= 32 ? 65536 / size : 1, bytes = sizeof(double) * size * count;
  double *skew = calloc(1, bytes), *spd = calloc(1, bytes), *a = aligned_alloc(64, (bytes + 63) / 64 * 64);
  double *work = malloc(sizeof(double) * 64 * n), want = 0, got[2];
  int *pivots = malloc(sizeof(int) * n);
  planarz_real *values = malloc(count * sizeof *values);
  for (size_t at = 0; at < size * count; at += size)
    for (size_t j = 0; j < (size_t)n; j++) {
      spd[at + j + j * n] = n;
      for (size_t i = 0; i < j; i++) {
        double x = 2 * drand48() - 1;
        skew[at + i + j * n] = spd[at + i + j * n] = spd[at + j + i * n] = x;
        skew[at + j + i * n] = -x;
      }
    }
  memcpy(a, skew + (count - 1) * size, sizeof(double) * size);
  dgetrf_(&n, &n, a, &n, pivots, &info);
  for (size_t i = 0; i < (size_t)n; i++) want += log(fabs(a[i + i * n])) / 2;
  for (int round = n <= 256 ? 100 : n <= 1024 ? 15 : 2; round > 0; round--)
    for (const char *uplo = "LU"; *uplo; uplo++) {
      BEST(potrf, spd, count, dpotrf_(uplo, &n, m, &n, &info, 1));
      for (int k = 0; k <= (n > 256 && round > 1 ? 0 : peers); k++) {
        int lwork = (round % 2 ? 32 : 64) * n; /* PFAPACK takes its block size from it */
        int layout = *uplo == 'U' ? PLANARZ_UPPER : PLANARZ_LOWER, batch = k == 0 && count > 1;
        if (batch)
          BEST(seconds[k], skew, 1, info = planarz_pfaffian_batch(count, n, m, layout, values));
        else
          BEST(seconds[k], skew, count, pfaffian[k](uplo, "P", &n, m, &n, got, pivots, work, &lwork, &info, 1, 1));
        double log_abs = batch ? values[count - 1].log_abs : log(fabs(got[0])) + got[1] * log(10);
        if (!(fabs(log_abs - want) < 1e-8)) return fprintf(stderr, "wrong log|Pf|\n"), 1;
      }
    }
  printf("%s %g", openblas_get_corename(), potrf);
  for (int k = 0; k <= peers; k++) printf(" %g", seconds[k]);
  putchar('\n');
}
