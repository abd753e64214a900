//go:build unix

/* PFAPACK's dense and banded Pfaffians: their argument checks, and the two forms
 * of the result. The dense ones have the same Go entry as planarz_pfaffian. */
#include <limits.h>
#include <math.h>

#include "pfapack.h"

enum form { PLAIN, BASE10 };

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

/* deliver stores the outcome of a call into Go, and returns info. */
static int deliver(enum pz_type type, enum form form, int status, pz_scaled x, void *pf) {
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

static int compute(enum pz_type type, enum form form, const char *uplo, int n, void *a, int lda, void *pf) {
  pz_scaled x = {n == 0, 0, 0};
  int status = PLANARZ_OK;
  if (n > 0 && n % 2 == 0) {
    int layout = PLANARZ_COL_MAJOR | (is(uplo, 'u') ? PLANARZ_UPPER : PLANARZ_LOWER);
    status = PZ_GO(pzTriangle, type, n, a, lda, layout, &x);
  }
  return deliver(type, form, status, x, pf);
}

static int from_c(const char *routine, enum pz_type type, enum form form, int n, void *a, void *pf,
                  const char *uplo, const char *method) {
  if (n < 0) return illegal(routine, 1);
  if (!a) return illegal(routine, 2);
  if (!pf) return illegal(routine, 3);
  if (!is_triangle(uplo)) return illegal(routine, 4);
  if (!is(method, 'p') && !is(method, 'h')) return illegal(routine, 5);
  return compute(type, form, uplo, n, a, n, pf);
}

static int from_fortran(const char *routine, enum pz_type type, enum form form, const char *uplo,
                        const char *method, int n, void *a, int lda, void *pf, void *work, int lwork) {
  if (!is_triangle(uplo)) return illegal(routine, 1);
  if (!is(method, 'p') && !is(method, 'h')) return illegal(routine, 2);
  if (n < 0) return illegal(routine, 3);
  if (lda < n || lda < 1) return illegal(routine, 5);
  int64_t least = 1;
  if (is(method, 'h') && n > 0 && n % 2 == 0) least = is_complex(type) ? n : 2 * (int64_t)n - 1;
  if (lwork < least && lwork != -1) return illegal(routine, 9);
  if (!sized(type, work, lwork, least)) return 0;
  if (!a && n > 0) return illegal(routine, 4);
  if (!pf) return illegal(routine, 6);
  return compute(type, form, uplo, n, a, lda, pf);
}

static int banded(enum pz_type type, enum form form, const char *uplo, int n, int kd, void *ab, int ldab, void *pf) {
  pz_scaled x = {n == 0, 0, 0};
  pz_skew m = {.typ = type, .upper = is(uplo, 'u'), .n = n, .width = kd, .stride = ldab, .a = ab};
  int status = n > 0 && n % 2 == 0 ? PZ_GO(pzBandPfaffian, &m, &x) : PLANARZ_OK;
  return deliver(type, form, status, x, pf);
}

static int banded_from_c(const char *routine, enum pz_type type, enum form form, int n, int kd, void *ab, void *pf,
                         const char *uplo) {
  if (n < 0) return illegal(routine, 1);
  if (kd < 0 || kd == INT_MAX) return illegal(routine, 2);
  if (!ab) return illegal(routine, 3);
  if (!pf) return illegal(routine, 4);
  if (!is_triangle(uplo)) return illegal(routine, 5);
  return banded(type, form, uplo, n, kd, ab, kd + 1, pf);
}

static int banded_from_fortran(const char *routine, enum pz_type type, enum form form, const char *uplo, int n, int kd,
                               void *ab, int ldab, void *pf) {
  if (!is_triangle(uplo)) return illegal(routine, 1);
  if (n < 0) return illegal(routine, 2);
  if (kd < 0) return illegal(routine, 3);
  if (!ab && n > 0) return illegal(routine, 4);
  if (ldab <= kd) return illegal(routine, 5);
  if (!pf) return illegal(routine, 6);
  return banded(type, form, uplo, n, kd, ab, ldab, pf);
}

#define ROUTINES(x, name, form, type, T, R, IF_COMPLEX)                                      \
  int sk##name##_##x(int n, T *a, T *pf, const char *uplo, const char *method) {             \
    return from_c(__func__, type, form, n, a, pf, uplo, method);                             \
  }                                                                                          \
  int skb##name##_##x(int n, int kd, T *ab, T *pf, const char *uplo) {                       \
    return banded_from_c(__func__, type, form, n, kd, ab, pf, uplo);                         \
  }                                                                                          \
  PLANARZ_F77_PF(x##sk##name##_, T, R, IF_COMPLEX) {                                         \
    *info = from_fortran(__func__, type, form, uplo, method, *n, a, *lda, pf, work, *lwork); \
  }                                                                                          \
  PLANARZ_F77_BPF(x##skb##name##_, T, R, IF_COMPLEX) {                                       \
    *info = banded_from_fortran(__func__, type, form, uplo, *n, *kd, ab, *ldab, pf);         \
  }

ROUTINES(s, pfa, PLAIN, PZ_FLOAT, float, float, PLANARZ_OMIT)
ROUTINES(d, pfa, PLAIN, PZ_DOUBLE, double, double, PLANARZ_OMIT)
ROUTINES(c, pfa, PLAIN, PZ_FLOAT_COMPLEX, planarz_c, float, PLANARZ_KEEP)
ROUTINES(z, pfa, PLAIN, PZ_DOUBLE_COMPLEX, planarz_z, double, PLANARZ_KEEP)
ROUTINES(s, pf10, BASE10, PZ_FLOAT, float, float, PLANARZ_OMIT)
ROUTINES(d, pf10, BASE10, PZ_DOUBLE, double, double, PLANARZ_OMIT)
ROUTINES(c, pf10, BASE10, PZ_FLOAT_COMPLEX, planarz_c, float, PLANARZ_KEEP)
ROUTINES(z, pf10, BASE10, PZ_DOUBLE_COMPLEX, planarz_z, double, PLANARZ_KEEP)
