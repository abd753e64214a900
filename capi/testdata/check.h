/* The little that the C tests share. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <planarz.h>

static _Atomic int failures;

static void fail(const char *file, int line, const char *condition) {
  printf("    %s:%d: %s (last error: %s)\n", file, line, condition, planarz_error());
  failures++;
}

#define CHECK(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition))

/* FAILS checks that a call is refused with a message that contains the words. */
#define FAILS(call, words) CHECK((call) == PLANARZ_INVALID && strstr(planarz_error(), words))

#define RUN(test)                                                          \
  do {                                                                     \
    int before = failures;                                                 \
    test();                                                                \
    printf("--- %s: %s\n", failures == before ? "PASS" : "FAIL", #test);   \
    fflush(stdout);                                                        \
  } while (0)
