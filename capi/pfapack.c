//go:build unix

/* PFAPACK's dense Pfaffian routines: its argument checks, workspace queries and
 * two forms of the result, over the same Go entry as planarz_pfaffian. */
#include <math.h>

#include "_cgo_export.h"
#include "planarz_pfapack.h"

enum form { PLAIN, BASE10 };
enum { CANNOT_RUN = -100 };

static int is_complex(enum pz_type type) { return type == PZ_FLOAT_COMPLEX || type == PZ_DOUBLE_COMPLEX; }
static int is_single(enum pz_type type) { return type == PZ_FLOAT || type == PZ_FLOAT_COMPLEX; }

/* is tells whether s starts with the lower-case letter, in either case. */
static int is(const char *s, char letter) { return s && (*s | 0x20) == letter; }

/* store sets element i of an array of the given type. */
static void store(enum pz_type type, void *array, int i, double re, double im) {
  int parts = is_complex(type) ? 2 : 1;
  for (int p = 0; p < parts; p++) {
    if (is_single(type))
      ((float *)array)[i * parts + p] = (float)(p ? im : re);
    else
      ((double *)array)[i * parts + p] = p ? im : re;
  }
}

/* to_base10 rescales x so that its parts times 10^result are the number, with a
 * modulus in [1, 10). Within the range where a double holds powers of ten
 * exactly, the only error is that of one product or quotient. */
static double to_base10(pz_scaled *x) {
  static const double exact[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
  /* log10(2) in two parts. The first has 21 bits, so that its product with the
   * exponent is exact and a large exponent costs no digits. */
  const double high = 0x1.34413p-2, low = 0x1.427de7fbcc47cp-24;
  double size = x->im == 0 ? fabs(x->re) : hypot(x->re, x->im), e = (double)x->exp;
  if (size == 0) return 0;
  double power = floor(e * high + e * low + log10(size)), times, over = 1;
  if (fabs(power) <= 22) {
    x->re = ldexp(x->re, (int)x->exp), x->im = ldexp(x->im, (int)x->exp), size = ldexp(size, (int)x->exp);
    times = power < 0 ? exact[(int)-power] : 1;
    over = power < 0 ? 1 : exact[(int)power];
  } else {
    times = pow(10, (e * high - power) + e * low);
  }
  size = size * times / over;
  x->re = x->re * times / over, x->im = x->im * times / over;
  if (size >= 10) x->re /= 10, x->im /= 10, power++;
  if (size < 1) x->re *= 10, x->im *= 10, power--;
  return power;
}

static int compute(enum pz_type type, enum form form, const char *uplo, int n, void *a, int lda, void *pf) {
  pz_scaled x = {n == 0, 0, 0};
  int status = PLANARZ_OK;
  if (n > 0 && n % 2 == 0) {
    int layout = PLANARZ_COL_MAJOR | (is(uplo, 'u') ? PLANARZ_UPPER : PLANARZ_LOWER);
    status = PZ_GO(pzTriangle, type, n, a, lda, layout, &x);
  }
  double power = 0;
  if (status != PLANARZ_OK) {
    x.re = x.im = NAN;
  } else if (form == BASE10) {
    power = to_base10(&x);
    if (is_single(type) && (float)hypot(x.re, x.im) >= 10) x.re /= 10, x.im /= 10, power++;
  } else {
    int e = x.exp < -4000 ? -4000 : x.exp > 4000 ? 4000 : (int)x.exp;
    x.re = ldexp(x.re, e), x.im = ldexp(x.im, e);
  }
  store(type, pf, 0, x.re, x.im);
  if (form == BASE10) store(type, pf, 1, power, 0);
  return status == PLANARZ_OK || status == PZ_NOT_FINITE ? 0 : CANNOT_RUN;
}

static int illegal(const char *routine, int argument) {
  pz_fail(PLANARZ_INVALID, "%s: argument %d is illegal", routine, argument);
  return -argument;
}

static int from_c(const char *routine, enum pz_type type, enum form form, int n, void *a, void *pf,
                  const char *uplo, const char *method) {
  if (n < 0) return illegal(routine, 1);
  if (!a) return illegal(routine, 2);
  if (!pf) return illegal(routine, 3);
  if (!is(uplo, 'u') && !is(uplo, 'l')) return illegal(routine, 4);
  if (!is(method, 'p') && !is(method, 'h')) return illegal(routine, 5);
  return compute(type, form, uplo, n, a, n, pf);
}

static int from_fortran(const char *routine, enum pz_type type, enum form form, const char *uplo,
                        const char *method, int n, void *a, int lda, void *pf, void *work, int lwork) {
  if (!is(uplo, 'u') && !is(uplo, 'l')) return illegal(routine, 1);
  if (!is(method, 'p') && !is(method, 'h')) return illegal(routine, 2);
  if (n < 0) return illegal(routine, 3);
  if (lda < n || lda < 1) return illegal(routine, 5);
  int64_t least = 1;
  if (is(method, 'h') && n > 0 && n % 2 == 0) least = is_complex(type) ? n : 2 * (int64_t)n - 1;
  if (lwork < least && lwork != -1) return illegal(routine, 9);
  if (work) store(type, work, 0, (double)least, 0);
  if (lwork == -1) return 0;
  if (!a && n > 0) return illegal(routine, 4);
  if (!pf) return illegal(routine, 6);
  return compute(type, form, uplo, n, a, lda, pf);
}

/* Fortran passes the lengths of uplo and method after info. Only the first
 * letters count, so the definitions leave them out, as C callers do. */
#define ROUTINES(c_name, f77_head, type, T, form)                                                  \
  int c_name(int n, T *a, T *pf, const char *uplo, const char *method) {                           \
    return from_c(__func__, type, form, n, a, pf, uplo, method);                                   \
  }                                                                                                \
  f77_head { *info = from_fortran(__func__, type, form, uplo, method, *n, a, *lda, pf, work, *lwork); }

#pragma GCC diagnostic ignored "-Wunused-parameter"
ROUTINES(skpfa_s, PLANARZ_F77_REAL(sskpfa_, float), PZ_FLOAT, float, PLAIN)
ROUTINES(skpfa_d, PLANARZ_F77_REAL(dskpfa_, double), PZ_DOUBLE, double, PLAIN)
ROUTINES(skpfa_c, PLANARZ_F77_COMPLEX(cskpfa_, planarz_c, float), PZ_FLOAT_COMPLEX, planarz_c, PLAIN)
ROUTINES(skpfa_z, PLANARZ_F77_COMPLEX(zskpfa_, planarz_z, double), PZ_DOUBLE_COMPLEX, planarz_z, PLAIN)
ROUTINES(skpf10_s, PLANARZ_F77_REAL(sskpf10_, float), PZ_FLOAT, float, BASE10)
ROUTINES(skpf10_d, PLANARZ_F77_REAL(dskpf10_, double), PZ_DOUBLE, double, BASE10)
ROUTINES(skpf10_c, PLANARZ_F77_COMPLEX(cskpf10_, planarz_c, float), PZ_FLOAT_COMPLEX, planarz_c, BASE10)
ROUTINES(skpf10_z, PLANARZ_F77_COMPLEX(zskpf10_, planarz_z, double), PZ_DOUBLE_COMPLEX, planarz_z, BASE10)
