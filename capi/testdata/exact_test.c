#include "check.h"

static void exact_pfaffian(void) {
  int32_t entries[] = {0, 1, 2, 3, 0, 2, 1, 3};
  int64_t values[] = {INT64_MIN, 0, 0, 1};
  const char *digits[] = {NULL, "-0100000000000000000000", "0x10", NULL};
  char *pf;
  CHECK(planarz_pfaffian_exact(4, 4, entries, values, digits, NULL, &pf) == PLANARZ_OK);
  CHECK(pf && !strcmp(pf, "922337203685477580799999999999999999984"));
  planarz_string_free(pf);

  FAILS(planarz_pfaffian_exact(4, 4, entries, NULL, digits, NULL, &pf), "digits[0] is NULL");
  FAILS(planarz_pfaffian_exact(4, 4, entries, NULL, NULL, NULL, &pf), "0 values");
  FAILS(planarz_pfaffian_exact(3, 4, entries, values, NULL, NULL, &pf), "outside");
  digits[1] = "1.5";
  FAILS(planarz_pfaffian_exact(4, 4, entries, values, digits, NULL, &pf), "not an integer");
  int stop = 1;
  planarz_options options = {.size = sizeof options, .cancel = &stop};
  CHECK(planarz_pfaffian_exact(4, 4, entries, values, NULL, &options, &pf) == PLANARZ_CANCELLED && !pf);
}

static void matchings(void) {
  int32_t square[] = {0, 1, 1, 2, 2, 3, 3, 0}, k33[] = {0, 3, 0, 4, 0, 5, 1, 3, 1, 4, 1, 5, 2, 3, 2, 4, 2, 5};
  double weights[] = {0.5, -2, 3, 4};
  planarz_real sum;
  CHECK(planarz_matchings(4, 4, square, weights, NULL, &sum) == PLANARZ_OK && fabs(sum.value + 6.5) < 1e-14);
  CHECK(planarz_matchings(6, 4, square, NULL, NULL, &sum) == PLANARZ_OK && sum.sign == 0);
  FAILS(planarz_matchings(6, 9, k33, NULL, NULL, &sum), "not planar");
  char *count;
  CHECK(planarz_matchings_exact(4, 4, square, NULL, NULL, NULL, &count) == PLANARZ_OK && !strcmp(count, "2"));
  planarz_string_free(count);
}

int main(void) {
  RUN(exact_pfaffian);
  RUN(matchings);
  return failures != 0;
}
