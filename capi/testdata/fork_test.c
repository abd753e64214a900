/* The library in forked children. */
#define _GNU_SOURCE
#include <fenv.h>
#include <pthread.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <planarz_pfapack.h>

#include "check.h"

/* in_child runs job in a forked child, and returns how that ended. */
static int in_child(void (*job)(void)) {
  int status = -1;
  fflush(stdout);
  pid_t child = fork();
  if (child == 0) {
    alarm(120);
    failures = 0;
    job();
    fflush(stdout);
    _exit(failures != 0);
  }
  waitpid(child, &status, 0);
  return status;
}

static void small(void) {
  double a[4] = {0, -3, 3, 0}, pf = 0;
  CHECK(skpfa_d(2, a, &pf, "U", "P") == 0 && pf == 3);
}

static void small_and_bad(void) {
  planarz_real r;
  small();
  FAILS(planarz_pfaffian(2, (double[]){0, 1, 1, 0}, 2, 0, &r), "not skew");
  FAILS(planarz_pfaffian(2, NULL, 2, 0, NULL), "pf is NULL");
}

/* Each generation closes its files, as a daemon would. */
static void descend(void) {
  static int depth;
  for (int fd = 3; fd < 64; fd++) close(fd);
  if (depth != 2) small_and_bad();
  if (++depth < 8) CHECK(in_child(descend) == 0);
  if (depth != 3) small();
}

static void generations(void) {
  small();
  CHECK(in_child(descend) == 0);
}

static void expect_settings(void) { CHECK(planarz_threads() == 5 && strcmp(planarz_kernel(), "go") == 0); }

static void change_settings(void) {
  CHECK(planarz_threads() == 3 && planarz_set_threads(5) == PLANARZ_OK);
  CHECK(in_child(expect_settings) == 0);
}

static void settings(void) {
  CHECK(planarz_set_threads(3) == PLANARZ_OK && planarz_set_kernel("go") == PLANARZ_OK);
  CHECK(in_child(change_settings) == 0);
  CHECK(planarz_threads() == 3 && planarz_set_kernel("auto") == PLANARZ_OK);
}

static planarz_model *old_model;

static void use_old_model(void) {
  planarz_model *model;
  planarz_result r = {.size = sizeof r};
  CHECK(planarz_model_read("grid:3", NULL, 1, &model) == PLANARZ_OK && model != old_model);
  CHECK(planarz_log_z(old_model, NULL, &r) == PLANARZ_FORKED && strstr(planarz_error(), "make it again"));
  planarz_model_free(old_model);
  CHECK(planarz_model_num_vars(model) == 9);
}

static void handles(void) {
  CHECK(planarz_model_read("grid:4", NULL, 1, &old_model) == PLANARZ_OK);
  CHECK(in_child(use_old_model) == 0);
  CHECK(planarz_model_num_vars(old_model) == 16);
}

/* log_z is threaded, and allocates enough to set off the garbage collector. */
static double log_z(void) {
  planarz_model *model;
  planarz_result r = {.size = sizeof r};
  CHECK(planarz_model_read("grid:128,seed=1", NULL, 1, &model) == PLANARZ_OK);
  CHECK(planarz_log_z(model, NULL, &r) == PLANARZ_OK);
  planarz_model_free(model);
  return r.log_z;
}

static double expected;
static _Atomic int stop;

static void *work(void *unused) {
  do CHECK(log_z() == expected);
  while (!stop);
  return unused;
}

/* Three threads make the child's first call at once, with traps enabled. */
static void work_together(void) {
  pthread_t threads[3];
  stop = 1;
  feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
  for (int i = 0; i < 3; i++) pthread_create(&threads[i], NULL, work, NULL);
  CHECK(in_child(small) == 0);
  for (int i = 0; i < 3; i++) pthread_join(threads[i], NULL);
}

static void busy_parent(void) {
  pthread_t thread;
  expected = log_z();
  pthread_create(&thread, NULL, work, NULL);
  for (int i = 0; i < 4; i++) CHECK(in_child(work_together) == 0);
  stop = 1;
  pthread_join(thread, NULL);
}

static void break_pipe(void) {
  int ends[2];
  small();
  CHECK(pipe(ends) == 0 && close(ends[0]) == 0 && write(ends[1], "", 1) < 0);
}

static void leave(int number) { _exit(number); }

static void catch_pipe(void) {
  sigaction(SIGPIPE, &(struct sigaction){.sa_handler = leave, .sa_flags = SA_ONSTACK}, NULL);
  break_pipe();
}

static void signals(void) {
  int status = in_child(catch_pipe);
  CHECK(WIFEXITED(status) && WEXITSTATUS(status) == SIGPIPE);
}

static void refused(void) {
  double a[4] = {0, -3, 3, 0}, pf = 0;
  char text[2048] = "";
  FILE *log = tmpfile();
  dup2(fileno(log), STDERR_FILENO);
  setrlimit(RLIMIT_AS, &(struct rlimit){1 << 30, 1 << 30});
  CHECK(skpfa_d(2, a, &pf, "U", "P") == -100 && isnan(pf));
  CHECK(planarz_set_threads(1) == PLANARZ_FORKED && strstr(planarz_error(), "ulimit -v"));
  CHECK(pread(fileno(log), text, sizeof text - 1, 0) > 0 && strstr(text, "forkserver"));
  CHECK(strlen(text) == strlen(planarz_error()) + 1); /* said once */
}

static void no_address_space(void) { CHECK(in_child(refused) == 0); }

int main(void) {
  RUN(generations);
  RUN(settings);
  RUN(handles);
  RUN(signals);
  RUN(no_address_space);
  RUN(busy_parent);
  return failures != 0;
}
