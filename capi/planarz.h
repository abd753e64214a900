/* libplanarz: signed Pfaffians, and the partition function and marginals of
 * binary planar models.
 *
 * Every function may be called from several threads at once. None keeps or
 * changes its input, prints, or ends the process on bad input. Those that
 * return int return PLANARZ_OK or another planarz_status, and planarz_error()
 * then says what went wrong. Logarithms are natural and indices start at 0.
 *
 * The routines that stand in for PFAPACK's are in planarz_pfapack.h. */
#ifndef PLANARZ_H
#define PLANARZ_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum planarz_status {
  PLANARZ_OK = 0,
  PLANARZ_INVALID = 1,   /* a bad argument, matrix, model or file */
  PLANARZ_NO_MEMORY = 2, /* the system refused the memory that the job needs */
  PLANARZ_FORKED = 3,    /* called in a child that was forked after the library was loaded */
  PLANARZ_INTERNAL = 4   /* a fault in the library */
};

/* The message of this thread's last failed call, or "". It stays valid until
 * the thread's next call. */
const char *planarz_error(void);

/* The library's version. */
const char *planarz_version(void);

/* How many threads one call may use, for the whole process. Setting 0 means every
 * processor. The first value is that of PLANARZ_NUM_THREADS, else that of
 * OMP_NUM_THREADS, else zero. No digit of any result depends on it. */
int planarz_set_threads(int threads);
int planarz_threads(void);

/* The micro-kernels in use, for the whole process: "auto", "avx512", "avx2",
 * "neon", "go" or "openblas". The first value is that of PLANARZ_KERNEL, else
 * "auto". planarz_kernel returns what "auto" stands for, or NULL on failure. */
int planarz_set_kernel(const char *name);
const char *planarz_kernel(void);

/* ---- Dense Pfaffians ---- */

/* A real Pfaffian, sign * exp(log_abs). */
typedef struct planarz_real {
  double sign;    /* -1, 0 or 1 */
  double log_abs; /* -INFINITY if sign is 0 */
  double value;   /* the number itself: infinite or 0 beyond the range of double */
} planarz_real;

/* A complex Pfaffian, phase * exp(log_abs). Pairs are {real, imaginary}. */
typedef struct planarz_complex {
  double phase[2]; /* of modulus 1, or 0 */
  double log_abs;
  double value[2];
} planarz_complex;

/* A layout is one order, optionally or-ed with one triangle. With a triangle,
 * nothing else is read, not even the diagonal. Without one, the whole matrix is
 * read and must be skew-symmetric, relative to its largest entry. */
enum planarz_layout {
  PLANARZ_ROW_MAJOR = 0, /* entry (i, j) is a[i * stride + j] */
  PLANARZ_COL_MAJOR = 1, /* entry (i, j) is a[i + j * stride] */
  PLANARZ_UPPER = 2,
  PLANARZ_LOWER = 4
};

/* The Pfaffian of the n by n matrix a, with stride >= n. It is 0 if n is odd
 * and 1 if n is 0. An entry that is not finite is an error. A complex entry is
 * two doubles, as in C99, C++ and Fortran, and its stride counts entries. */
int planarz_pfaffian(int64_t n, const double *a, int64_t stride, int layout, planarz_real *pf);
int planarz_pfaffian_complex(int64_t n, const void *a, int64_t stride, int layout, planarz_complex *pf);

/* The Pfaffians pf[0..count) of count matrices that follow each other without
 * gaps, n * n entries each, shared among the threads. */
int planarz_pfaffian_batch(int64_t count, int64_t n, const double *a, int layout, planarz_real *pf);
int planarz_pfaffian_batch_complex(int64_t count, int64_t n, const void *a, int layout, planarz_complex *pf);

#ifdef __cplusplus
}
#endif

#endif
