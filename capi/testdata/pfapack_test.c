/* PFAPACK's factorisations and banded routines. The factors are read as the header
 * describes them, and multiplied out. */
#include <complex.h>
#include <planarz_pfapack.h>

#include "check.h"

typedef double complex z;
enum { N = 70 }; /* more than two panels */

static int n, upper, partial;
static z given[N][N], left[N][N], middle[N][N];

/* mirrored is the place in a dense array of what the formulas for "L" call (i, j). */
static int mirrored(int i) { return upper ? n - 1 - i : i; }
static int place(int i, int j) { return mirrored(i) + mirrored(j) * n; }
static int band_place(int i, int j, int kd) { return upper ? kd + j - i + i * (kd + 1) : i - j + j * (kd + 1); }

/* draw makes a matrix that single precision holds, and sets left to the identity. */
static void draw(int kd, int imaginary) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j <= i; j++) {
      z x = (rand() % 2047 - 1023) / 1024.0 + imaginary * I * (rand() % 2047 - 1023) / 1024.0;
      given[i][j] = i > j && i - j <= kd ? x : 0, given[j][i] = -given[i][j];
      left[i][j] = left[j][i] = i == j, middle[i][j] = middle[j][i] = 0;
    }
}

static void set_middle(int j, z t) { middle[j + 1][j] = t, middle[j][j + 1] = -t; }

/* congruence replaces a by x a x^T. */
static void congruence(z a[N][N], z x[N][N]) {
  static z half[N][N];
  for (int pass = 0; pass < 2; pass++) {
    memset(half, 0, sizeof half);
    for (int i = 0; i < n; i++)
      for (int j = 0; j < n; j++)
        for (int k = 0; k < n; k++) half[j][i] += x[i][k] * a[k][j];
    memcpy(a, half, sizeof half);
  }
}

/* reduces tells whether left^-1 given left^-T is middle, in the columns that count. */
static int reduces(int unitary, double tolerance) {
  static z inverse[N][N];
  for (int j = 0; j < n; j++)
    for (int i = 0; i < n; i++) {
      inverse[i][j] = unitary ? conj(left[j][i]) : i == j;
      for (int k = 0; k < i && !unitary; k++) inverse[i][j] -= left[i][k] * inverse[k][j];
    }
  congruence(given, inverse);
  int ok = 1;
  for (int j = 0; j < n; j += 1 + partial)
    for (int i = j + 1; i < n; i++)
      ok &= cabs(given[i][j] - middle[i][j]) <= tolerance && !(unitary && cimag(middle[i][j]) != 0);
  return ok;
}

static void exchange(int i, int j) {
  z x;
  for (int k = 0; k < n; k++) x = given[i][k], given[i][k] = given[j][k], given[j][k] = x;
  for (int k = 0; k < n; k++) x = given[k][i], given[k][i] = given[k][j], given[k][j] = x;
}

/* reflect multiplies left by I - tau v v^H. */
static void reflect(z tau, const z *v) {
  for (int i = 0; i < n; i++) {
    z sum = 0;
    for (int k = 0; k < n; k++) sum += left[i][k] * v[k];
    for (int k = 0; k < n; k++) left[i][k] -= tau * sum * conj(v[k]);
  }
}

#define EACH_BELOW for (int j = 0; j < n; j++) for (int i = j + 1; i < n; i++)

/* FILL leaves NaN in all that must not be read. */
#define FILL(kd, at, sign)                          \
  for (int k = 0; k < (N + 3) * N; k++) a[k] = NAN; \
  EACH_BELOW if (i - j <= kd) a[at] = sign * given[i][j]

#define TESTS(x, T, imaginary, tolerance)                                                         \
  static void check_##x(const char *uplo, const char *mode) {                                     \
    static T a[(N + 3) * N], q[N * N], tau[N];                                                    \
    int ipiv[N];                                                                                  \
    draw(n, imaginary);                                                                           \
    FILL(n, place(i, j), 1);                                                                      \
    CHECK(sktrf_##x(n, a, ipiv, uplo, mode) == 0);                                                \
    for (int i = 0; i < n; i++) {                                                                 \
      exchange(i, mirrored(ipiv[mirrored(i)] - 1));                                               \
      CHECK(!partial || i % 2 || ipiv[mirrored(i)] - 1 == mirrored(i));                           \
    }                                                                                             \
    EACH_BELOW if (!partial || j % 2 == 0) {                                                      \
      if (i == j + 1) set_middle(j, a[place(i, j)]);                                              \
      else left[i][j + 1] = a[place(i, j)];                                                       \
    }                                                                                             \
    CHECK(reduces(0, 30 * tolerance));                                                            \
                                                                                                  \
    draw(n, imaginary);                                                                           \
    FILL(n, place(i, j), 1);                                                                      \
    CHECK(sktrd_##x(n, a, tau, uplo, mode) == 0);                                                 \
    for (int j = 0; j < n - 1; j++) {                                                             \
      z v[N];                                                                                     \
      for (int i = 0; i < n; i++) v[i] = i > j + 1 ? a[place(i, j)] : i == j + 1;                 \
      reflect(tau[upper ? n - 2 - j : j], v);                                                     \
      set_middle(j, a[place(j + 1, j)]);                                                          \
    }                                                                                             \
    CHECK(reduces(1, tolerance));                                                                 \
                                                                                                  \
    for (int kd = 0; kd < n + 3; kd = 3 * kd + 1) {                                               \
      T dense, pf, pf10[2], det, sign = upper ? -1 : 1;                                           \
      draw(kd, imaginary);                                                                        \
      EACH_BELOW q[i + j * n] = given[i][j];                                                      \
      FILL(kd, band_place(i, j, kd), sign);                                                       \
      CHECK(!skpfa_##x(n, q, &dense, "L", "P") && !skbpfa_##x(n, kd, a, &pf, uplo));              \
      CHECK(!skbpf10_##x(n, kd, a, pf10, uplo));                                                  \
      double most = 100 * tolerance * cabs((z)dense);                                             \
      CHECK(cabs((z)pf - dense) <= most && cabs(pf10[0] * cpow(10, pf10[1]) - dense) <= most);    \
      for (int k = 0; k < n * n; k++) q[k] = kd % 2 ? NAN : 2 * (k % (n + 1) == 0);               \
      CHECK(skbtrd_##x(n, kd, a, &det, q, uplo, mode, kd % 2 ? "V" : "U") == 0);                  \
      for (int k = 0; k < n * n; k++) left[k % n][k / n] = q[k] / (2 - kd % 2);                   \
      z product = n % 2 ? 0 : det;                                                                \
      for (int j = 0; j < n - 1 && kd; j++) set_middle(j, sign * a[band_place(j + 1, j, kd)]);    \
      for (int j = 0; j < n - 1; j += 2) product *= middle[j][j + 1];                             \
      CHECK(reduces(1, tolerance) && cabs(product - dense) <= most);                              \
    }                                                                                             \
  }

TESTS(s, float, 0, 1e-5)
TESTS(d, double, 0, 1e-12)
TESTS(c, float complex, 1, 1e-5)
TESTS(z, z, 1, 1e-12)

static void factors(void) {
  for (n = 0; n <= N; n = n < 8 ? n + 1 : n + N - 8)
    for (upper = 0; upper < 2; upper++)
      for (partial = 0; partial < 2 - n % 2; partial++) {
        const char *uplo = upper ? "U" : "L", *mode = partial ? "P" : "N";
        check_s(uplo, mode), check_d(uplo, mode), check_c(uplo, mode), check_z(uplo, mode);
      }
}

static void info_codes(void) {
  double a[16] = {0}, work[4];
  z c[4];
  int ipiv[4], info, four = 4, three = 3, zero = 0;
  CHECK(sktrf_d(4, a, ipiv, "L", "N") == 1 && sktrf_d(4, a, ipiv, "U", "P") == 3);
  CHECK(sktrf_d(3, a, ipiv, "L", "P") == -1 && sktrf_d(4, a, NULL, "L", "P") == -3);
  CHECK(sktrd_d(4, a, work, "X", "N") == -4 && sktrd_d(4, a, work, "U", "H") == -5);
  CHECK(skbpfa_d(4, -1, a, work, "U") == -2 && skbpf10_d(4, 1, a, work, "") == -5);
  CHECK(skbtrd_z(2, 1, c, NULL, c, "U", "N", "N") == -4 && skbtrd_d(2, 1, a, NULL, NULL, "U", "N", "V") == -5);
  CHECK((dsktrf_("U", "N", &four, a, &four, ipiv, work, &zero, &info), info == -8));
  CHECK((dsktrd_("U", "N", &four, a, &four, work, work, work, &zero, &info), info == -9));
  CHECK((dsktd2_("U", "P", &three, a, &four, work, work, &info), info == -3));
  CHECK((dskbpfa_("U", &four, &three, a, &three, work, work, &info), info == -5));
  CHECK((dskbtrd_("V", "U", "N", &four, &three, a, &four, work, a, &three, work, &info), info == -10));
  a[1] = NAN;
  CHECK(skbpfa_d(4, 1, a, work, "L") == 0 && isnan(work[0]));
}

/* An Aztec diamond of order m has 2^(m (m + 1) / 2) tilings. Its squares go row by row. */
static void aztec_band(void) {
  enum { M = 48, ORDER = 2 * M * (M + 1), KD = 2 * M };
  double *ab = calloc(ORDER * (KD + 1), sizeof *ab), pf[2];
  for (int row = 0, first = 0; row < 2 * M; row++) {
    int length = 2 * (row < M ? row + 1 : 2 * M - row), shift = row < M - 1 ? 1 : row == M - 1 ? 0 : -1;
    for (int k = 0; k < length; k++) {
      double *column = ab + (first + k) * (KD + 1);
      if (k + 1 < length) column[1] = row % 2 ? -1 : 1;
      if (k + shift >= 0 && k + shift < length + 2 * shift) column[length + shift] = 1;
    }
    first += length;
  }
  CHECK(skbpf10_d(ORDER, KD, ab, pf, "L") == 0);
  CHECK(fabs(log2(fabs(pf[0])) + pf[1] * log2(10) - M * (M + 1) / 2) < 1e-8);
  free(ab);
}

/* The Pfaffian of a chain is the product of every other link. */
static void long_band(void) {
  enum { ORDER = 400000 };
  double *ab = calloc(2 * ORDER, sizeof *ab), pf[2], extreme[8] = {0, 1e300, 0, 1, 0, 3e-300};
  for (int j = 1; j < ORDER; j++) ab[2 * j] = j % 2 ? 0.1 : 1;
  CHECK(skbpf10_d(ORDER, 1, ab, pf, "U") == 0 && fabs(pf[0] * pow(10, pf[1] + ORDER / 2) - 1) < 1e-9);
  CHECK(skbpfa_d(4, 1, extreme, pf, "L") == 0 && fabs(pf[0] - 3) < 1e-12);
  free(ab);
}

int main(void) {
  RUN(factors);
  RUN(info_codes);
  RUN(aztec_band);
  RUN(long_band);
  return failures != 0;
}
