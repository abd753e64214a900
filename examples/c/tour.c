/* A dense and a sparse Pfaffian, then log Z and the marginals of a model.
 *
 *   cc tour.c $(pkg-config --cflags --libs planarz) */
#include <stdio.h>
#include <stdlib.h>

#include <planarz.h>

static void check(int status) {
  if (status == PLANARZ_OK) return;
  fprintf(stderr, "planarz: %s\n", planarz_error());
  exit(1);
}

int main(void) {
  const double upper[] = {0, 1, 2, 3, 0, 0, 4, 5, 0, 0, 0, 6, 0, 0, 0, 0};
  planarz_real pf;
  check(planarz_pfaffian(4, upper, 4, PLANARZ_ROW_MAJOR | PLANARZ_UPPER, &pf));
  printf("Pfaffian: %.6f\n", pf.value);

  /* Kasteleyn's signs: the vertical edges alternate from column to column. */
  int32_t rows[112], cols[112];
  double signs[112];
  int count = 0;
  for (int v = 0; v < 64; v++) {
    if (v % 8 < 7) rows[count] = v, cols[count] = v + 1, signs[count++] = 1;
    if (v / 8 < 7) rows[count] = v, cols[count] = v + 8, signs[count++] = v % 2 ? -1 : 1;
  }
  planarz_sparse *plan;
  check(planarz_sparse_new(64, count, rows, cols, &plan));
  check(planarz_sparse_pfaffian(plan, signs, &pf));
  planarz_sparse_free(plan);
  printf("domino tilings of the chessboard: %.0f\n", pf.value);

  const int32_t edges[] = {0, 1, 1, 2, 2, 3, 3, 0};
  const double couplings[] = {1, 1, 1, -1}, fields[] = {0.5, 0, 0, 0};
  planarz_model *square;
  planarz_result result = {.size = sizeof result};
  double p1[4];
  check(planarz_model_new(4, 4, edges, couplings, fields, &square));
  check(planarz_log_z(square, NULL, &result));
  check(planarz_marginals(square, NULL, p1, NULL));
  planarz_model_free(square);
  printf("log Z of a frustrated square: %.6f\n", result.log_z);
  printf("P(spin 0 is up): %.6f\n", p1[0]);

  planarz_model *glass;
  planarz_options options = {.size = sizeof options, .accuracy = 1e-6};
  check(planarz_model_read("grid:32,theta=0.1", NULL, 1, &glass));
  check(planarz_log_z(glass, &options, &result));
  planarz_model_free(glass);
  if (result.error_estimate <= options.accuracy) /* false for NAN, which means none */
    printf("log Z of a glass with fields, within 1e-6: %.4f\n", result.log_z);
  return 0;
}
