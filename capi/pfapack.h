/* What PFAPACK's routines share. Nothing here is installed. */
#ifndef PLANARZ_PFAPACK_SHARED_H
#define PLANARZ_PFAPACK_SHARED_H

#include "_cgo_export.h"
#include "planarz_pfapack.h"

enum { CANNOT_RUN = -100 };

static inline int is_complex(enum pz_type type) { return type == PZ_FLOAT_COMPLEX || type == PZ_DOUBLE_COMPLEX; }
static inline int is_single(enum pz_type type) { return type == PZ_FLOAT || type == PZ_FLOAT_COMPLEX; }

/* is tells whether s starts with the lower-case letter, in either case. */
static inline int is(const char *s, char letter) { return s && (*s | 0x20) == letter; }
static inline int is_triangle(const char *uplo) { return is(uplo, 'u') || is(uplo, 'l'); }

/* store sets element i of an array of the given type. */
static inline void store(enum pz_type type, void *array, int i, double re, double im) {
  int parts = is_complex(type) ? 2 : 1;
  for (int p = 0; p < parts; p++) {
    if (is_single(type))
      ((float *)array)[i * parts + p] = (float)(p ? im : re);
    else
      ((double *)array)[i * parts + p] = p ? im : re;
  }
}

static inline int illegal(const char *routine, int argument) {
  pz_fail(PLANARZ_INVALID, "%s: argument %d is illegal", routine, argument);
  return -argument;
}

/* sized answers a workspace query. As in PFAPACK the answer is more than the
 * least, and callers count on that. It tells whether there is work to do. */
static inline int sized(enum pz_type type, void *work, int lwork, int64_t least) {
  if (work) store(type, work, 0, 2 * (double)least, 0);
  return lwork != -1;
}

/* Fortran passes the lengths of its strings after info. Only the first letters
 * count, so the definitions leave them out, as C callers do. No workspace is used. */
#pragma GCC diagnostic ignored "-Wunused-parameter"

#endif
