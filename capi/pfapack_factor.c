//go:build unix

/* PFAPACK's tridiagonal forms: the argument checks of their C and Fortran routines. */
#include <limits.h>

#include "pfapack.h"

static int is_mode(const char *mode) { return is(mode, 'n') || is(mode, 'p'); }
static int is_vect(const char *vect) { return is(vect, 'n') || is(vect, 'v') || is(vect, 'u'); }
static int is_order(int n, const char *mode) { return n >= 0 && !(is(mode, 'p') && n % 2); }

static pz_skew skew(enum pz_type type, const char *uplo, const char *mode, int n, int kd, void *a, int lda) {
  return (pz_skew){type, is(uplo, 'u'), is(mode, 'p'), n, kd, lda, a};
}

/* off_diagonal sets e to the real parts of the n - 1 entries of m at first, first + step, ... */
static void off_diagonal(const pz_skew *m, void *e, int64_t first, int64_t step) {
  for (int i = 0; e && i < m->n - 1; i++) {
    int64_t at = (first + i * step) * (is_complex(m->typ) ? 2 : 1);
    if (is_single(m->typ))
      ((float *)e)[i] = m->width ? ((float *)m->a)[at] : 0;
    else
      ((double *)e)[i] = m->width ? ((double *)m->a)[at] : 0;
  }
}

/* factor is sktrf, and reflect is sktrd. out is ipiv or tau. */
typedef int dense_routine(pz_skew m, void *e, void *out);

static int factor(pz_skew m, void *e, void *ipiv) {
  int zero = 0;
  return m.n > 0 && PZ_GO(pzFactor, &m, ipiv, &zero) ? CANNOT_RUN : zero;
}

static int reflect(pz_skew m, void *e, void *tau) {
  if (m.n > 1 && PZ_GO(pzReflect, &m, tau)) return CANNOT_RUN;
  off_diagonal(&m, e, m.upper ? m.stride : 1, (int64_t)m.stride + 1);
  return 0;
}

static int from_c(const char *routine, dense_routine *run, pz_skew m, void *out, const char *uplo, const char *mode) {
  if (!is_order(m.n, mode)) return illegal(routine, 1);
  if (!m.a) return illegal(routine, 2);
  if (!out && m.n > (run == reflect)) return illegal(routine, 3);
  if (!is_triangle(uplo)) return illegal(routine, 4);
  if (!is_mode(mode)) return illegal(routine, 5);
  return run(m, NULL, out);
}

static int from_fortran(const char *routine, dense_routine *run, pz_skew m, const char *uplo, const char *mode, void *e,
                        void *out, void *work, int lwork) {
  int has_e = run == reflect; /* which moves the later arguments up */
  if (!is_triangle(uplo)) return illegal(routine, 1);
  if (!is_mode(mode)) return illegal(routine, 2);
  if (!is_order(m.n, mode)) return illegal(routine, 3);
  if (m.stride < m.n || m.stride < 1) return illegal(routine, 5);
  if (lwork < 1 && lwork != -1) return illegal(routine, 8 + has_e);
  if (!sized(m.typ, work, lwork, 1)) return 0;
  if (!m.a && m.n > 0) return illegal(routine, 4);
  if (!out && m.n > has_e) return illegal(routine, 6 + has_e);
  return run(m, e, out);
}

static int rotate(pz_skew m, const char *vect, void *e, void *detq, void *q, int ldq) {
  if (detq) store(m.typ, detq, 0, 1, 0);
  if (m.n > 0 && PZ_GO(pzBandReduce, &m, detq, is(vect, 'n') ? NULL : q, ldq, is(vect, 'v'))) return CANNOT_RUN;
  off_diagonal(&m, e, m.upper ? (int64_t)m.stride + m.width - 1 : 1, m.stride);
  return 0;
}

static int banded_from_c(const char *routine, enum pz_type type, int n, int kd, void *ab, void *detq, void *q,
                         const char *uplo, const char *mode, const char *vect) {
  if (!is_order(n, mode)) return illegal(routine, 1);
  if (kd < 0 || kd == INT_MAX) return illegal(routine, 2);
  if (!ab) return illegal(routine, 3);
  if (!detq && is_complex(type)) return illegal(routine, 4);
  if (!q && (is(vect, 'v') || is(vect, 'u'))) return illegal(routine, 5);
  if (!is_triangle(uplo)) return illegal(routine, 6);
  if (!is_mode(mode)) return illegal(routine, 7);
  if (!is_vect(vect)) return illegal(routine, 8);
  return rotate(skew(type, uplo, mode, n, kd, ab, kd + 1), vect, NULL, detq, q, n);
}

static int banded_from_fortran(const char *routine, pz_skew m, const char *vect, const char *uplo, const char *mode,
                               void *e, void *q, int ldq, void *detq) {
  int has_detq = is_complex(m.typ), has_q = !is(vect, 'n');
  if (!is_vect(vect)) return illegal(routine, 1);
  if (!is_triangle(uplo)) return illegal(routine, 2);
  if (!is_mode(mode)) return illegal(routine, 3);
  if (!is_order(m.n, mode)) return illegal(routine, 4);
  if (m.width < 0) return illegal(routine, 5);
  if (!m.a && m.n > 0) return illegal(routine, 6);
  if (m.stride <= m.width) return illegal(routine, 7);
  if (has_q && !q && m.n > 0) return illegal(routine, 9 + has_detq);
  if (has_q && (ldq < m.n || ldq < 1)) return illegal(routine, 10 + has_detq);
  return rotate(m, vect, e, detq, q, ldq);
}

#define ROUTINES(x, type, T, R, IF_COMPLEX)                                                                   \
  int sktrf_##x(int n, T *a, int *ipiv, const char *uplo, const char *mode) {                                 \
    return from_c(__func__, factor, skew(type, uplo, mode, n, n, a, n), ipiv, uplo, mode);                    \
  }                                                                                                           \
  int sktrd_##x(int n, T *a, T *tau, const char *uplo, const char *mode) {                                    \
    return from_c(__func__, reflect, skew(type, uplo, mode, n, n, a, n), tau, uplo, mode);                    \
  }                                                                                                           \
  int skbtrd_##x(int n, int kd, T *ab, T *detq, T *q, const char *uplo, const char *mode, const char *vect) { \
    return banded_from_c(__func__, type, n, kd, ab, detq, q, uplo, mode, vect);                               \
  }                                                                                                           \
  PLANARZ_F77_TRF(x##sktrf_, T, PLANARZ_KEEP) {                                                               \
    pz_skew m = skew(type, uplo, mode, *n, *n, a, *lda);                                                      \
    *info = from_fortran(__func__, factor, m, uplo, mode, NULL, ipiv, work, *lwork);                          \
  }                                                                                                           \
  PLANARZ_F77_TRF(x##sktf2_, T, PLANARZ_OMIT) {                                                               \
    pz_skew m = skew(type, uplo, mode, *n, *n, a, *lda);                                                      \
    *info = from_fortran(__func__, factor, m, uplo, mode, NULL, ipiv, NULL, 1);                               \
  }                                                                                                           \
  PLANARZ_F77_TRD(x##sktrd_, T, R, PLANARZ_KEEP) {                                                            \
    pz_skew m = skew(type, uplo, mode, *n, *n, a, *lda);                                                      \
    *info = from_fortran(__func__, reflect, m, uplo, mode, e, tau, work, *lwork);                             \
  }                                                                                                           \
  PLANARZ_F77_TRD(x##sktd2_, T, R, PLANARZ_OMIT) {                                                            \
    pz_skew m = skew(type, uplo, mode, *n, *n, a, *lda);                                                      \
    *info = from_fortran(__func__, reflect, m, uplo, mode, e, tau, NULL, 1);                                  \
  }                                                                                                           \
  PLANARZ_F77_BTRD(x##skbtrd_, T, R, IF_COMPLEX) {                                                            \
    pz_skew m = skew(type, uplo, mode, *n, *kd, ab, *ldab);                                                   \
    void *det = NULL;                                                                                         \
    IF_COMPLEX(det = detq;)                                                                                   \
    *info = banded_from_fortran(__func__, m, vect, uplo, mode, e, q, *ldq, det);                              \
  }

ROUTINES(s, PZ_FLOAT, float, float, PLANARZ_OMIT)
ROUTINES(d, PZ_DOUBLE, double, double, PLANARZ_OMIT)
ROUTINES(c, PZ_FLOAT_COMPLEX, planarz_c, float, PLANARZ_KEEP)
ROUTINES(z, PZ_DOUBLE_COMPLEX, planarz_z, double, PLANARZ_KEEP)
