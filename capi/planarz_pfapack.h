/* The routines of libplanarz that stand in for PFAPACK's. A program built against
 * PFAPACK's own headers needs only to be linked again.
 *
 * a is column-major, and only the strict triangle that uplo names ("U" or "L") is
 * used. A band ab has kd + 1 rows, as in LAPACK: counting from 0, entry (i, j) of
 * the matrix is in column j, and in row kd + i - j for "U" or i - j for "L".
 *
 * Unlike in PFAPACK, a Pfaffian leaves the matrix as it was, single precision is
 * computed in double, and an illegal argument is only reported, with no call of
 * xerbla. A NaN or an infinity in the matrix gives NaNs. */
#ifndef PLANARZ_PFAPACK_H
#define PLANARZ_PFAPACK_H

#ifdef __cplusplus
#include <complex>
typedef std::complex<float> planarz_c;
typedef std::complex<double> planarz_z;
extern "C" {
#else
typedef float _Complex planarz_c;
typedef double _Complex planarz_z;
#endif

/* The C routines return 0, -i if argument i is illegal, or -100 if the library
 * could not do the work, for the reason that planarz_error() gives. The stride is
 * n, or kd + 1 in a band.
 *
 * skpfa and skbpfa store the Pfaffian in pf[0]. skpf10 and skbpf10 store it as
 * pf[0] * 10^pf[1], with 1 <= |pf[0]| < 10 or both zero. method is "P" or "H", and
 * both are computed by Parlett-Reid. */
int skpfa_s(int n, float *a, float *pf, const char *uplo, const char *method);
int skpfa_d(int n, double *a, double *pf, const char *uplo, const char *method);
int skpfa_c(int n, planarz_c *a, planarz_c *pf, const char *uplo, const char *method);
int skpfa_z(int n, planarz_z *a, planarz_z *pf, const char *uplo, const char *method);
int skpf10_s(int n, float *a, float *pf, const char *uplo, const char *method);
int skpf10_d(int n, double *a, double *pf, const char *uplo, const char *method);
int skpf10_c(int n, planarz_c *a, planarz_c *pf, const char *uplo, const char *method);
int skpf10_z(int n, planarz_z *a, planarz_z *pf, const char *uplo, const char *method);
int skbpfa_s(int n, int kd, float *ab, float *pf, const char *uplo);
int skbpfa_d(int n, int kd, double *ab, double *pf, const char *uplo);
int skbpfa_c(int n, int kd, planarz_c *ab, planarz_c *pf, const char *uplo);
int skbpfa_z(int n, int kd, planarz_z *ab, planarz_z *pf, const char *uplo);
int skbpf10_s(int n, int kd, float *ab, float *pf, const char *uplo);
int skbpf10_d(int n, int kd, double *ab, double *pf, const char *uplo);
int skbpf10_c(int n, int kd, planarz_c *ab, planarz_c *pf, const char *uplo);
int skbpf10_z(int n, int kd, planarz_z *ab, planarz_z *pf, const char *uplo);

/* The rest make a skew tridiagonal T, which takes the place of the first diagonal
 * beside the main one. mode is "N", or "P" for even n, which computes only what a
 * Pfaffian needs: T(1, 0), T(3, 2), ... and the factors in their columns. The
 * formulas are for "L"; a dense "U" is the same with the indices reversed.
 *
 * sktrf: P A P^T = L T L^T. L is unit lower triangular; its column 0 is that of the
 * identity, and its column j + 1 lies under T(j + 1, j). P exchanges i and
 * ipiv[i] - 1 for i = 0, 1, ... in turn. A result k > 0 says that T(k, k - 1) is
 * the first to be exactly zero, or for "U" the last. */
int sktrf_s(int n, float *a, int *ipiv, const char *uplo, const char *mode);
int sktrf_d(int n, double *a, int *ipiv, const char *uplo, const char *mode);
int sktrf_c(int n, planarz_c *a, int *ipiv, const char *uplo, const char *mode);
int sktrf_z(int n, planarz_z *a, int *ipiv, const char *uplo, const char *mode);

/* sktrd: A = Q T Q^T with T real. Q is the product of the I - tau[j] v v^H for
 * j < n - 1, where v(j + 1) = 1 and the rest of v lies under T(j + 1, j). LAPACK's
 * orgtr and ungtr form it. */
int sktrd_s(int n, float *a, float *tau, const char *uplo, const char *mode);
int sktrd_d(int n, double *a, double *tau, const char *uplo, const char *mode);
int sktrd_c(int n, planarz_c *a, planarz_c *tau, const char *uplo, const char *mode);
int sktrd_z(int n, planarz_z *a, planarz_z *tau, const char *uplo, const char *mode);

/* skbtrd: the same for a band. If vect is "V", q receives Q; if "U", it is
 * multiplied by Q from the right; if "N", it may be NULL. *detq receives det Q. For
 * a real matrix that is 1, and detq may be NULL. */
int skbtrd_s(int n, int kd, float *ab, float *detq, float *q,
             const char *uplo, const char *mode, const char *vect);
int skbtrd_d(int n, int kd, double *ab, double *detq, double *q,
             const char *uplo, const char *mode, const char *vect);
int skbtrd_c(int n, int kd, planarz_c *ab, planarz_c *detq, planarz_c *q,
             const char *uplo, const char *mode, const char *vect);
int skbtrd_z(int n, int kd, planarz_z *ab, planarz_z *detq, planarz_z *q,
             const char *uplo, const char *mode, const char *vect);

/* The Fortran 77 routines put the same codes in *info. e receives the n - 1 entries
 * of T. sktf2 and sktd2 are sktrf and sktrd without a workspace. *lwork == -1 asks
 * for the size of work, which comes back in work[0]. Otherwise *lwork is at least
 * 1, and for "H" with even n at least 2n - 1 (real) or n (complex). Nothing else
 * in work, iwork or rwork is touched. */
#define PLANARZ_KEEP(...) __VA_ARGS__
#define PLANARZ_OMIT(...)
#define PLANARZ_F77_PF(name, T, R, IF_COMPLEX)                                                           \
  void name(const char *uplo, const char *method, const int *n, T *a, const int *lda, T *pf, int *iwork, \
            T *work, const int *lwork, IF_COMPLEX(R *rwork, ) int *info)
#define PLANARZ_F77_BPF(name, T, R, IF_COMPLEX)                                                    \
  void name(const char *uplo, const int *n, const int *kd, T *ab, const int *ldab, T *pf, T *work, \
            IF_COMPLEX(R *rwork, ) int *info)
#define PLANARZ_F77_TRF(name, T, IF_BLOCKED)                                                   \
  void name(const char *uplo, const char *mode, const int *n, T *a, const int *lda, int *ipiv, \
            IF_BLOCKED(T *work, const int *lwork, ) int *info)
#define PLANARZ_F77_TRD(name, T, R, IF_BLOCKED)                                                   \
  void name(const char *uplo, const char *mode, const int *n, T *a, const int *lda, R *e, T *tau, \
            IF_BLOCKED(T *work, const int *lwork, ) int *info)
#define PLANARZ_F77_BTRD(name, T, R, IF_COMPLEX)                                                      \
  void name(const char *vect, const char *uplo, const char *mode, const int *n, const int *kd, T *ab, \
            const int *ldab, R *e, IF_COMPLEX(T *detq, ) T *q, const int *ldq, T *work,               \
            IF_COMPLEX(R *rwork, ) int *info)
#define PLANARZ_F77(x, T, R, IF_COMPLEX)          \
  PLANARZ_F77_PF(x##skpfa_, T, R, IF_COMPLEX);    \
  PLANARZ_F77_PF(x##skpf10_, T, R, IF_COMPLEX);   \
  PLANARZ_F77_BPF(x##skbpfa_, T, R, IF_COMPLEX);  \
  PLANARZ_F77_BPF(x##skbpf10_, T, R, IF_COMPLEX); \
  PLANARZ_F77_TRF(x##sktrf_, T, PLANARZ_KEEP);    \
  PLANARZ_F77_TRF(x##sktf2_, T, PLANARZ_OMIT);    \
  PLANARZ_F77_TRD(x##sktrd_, T, R, PLANARZ_KEEP); \
  PLANARZ_F77_TRD(x##sktd2_, T, R, PLANARZ_OMIT); \
  PLANARZ_F77_BTRD(x##skbtrd_, T, R, IF_COMPLEX)

PLANARZ_F77(s, float, float, PLANARZ_OMIT);
PLANARZ_F77(d, double, double, PLANARZ_OMIT);
PLANARZ_F77(c, planarz_c, float, PLANARZ_KEEP);
PLANARZ_F77(z, planarz_z, double, PLANARZ_KEEP);

#ifdef __cplusplus
}
#endif

#endif
