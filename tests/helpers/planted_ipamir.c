/* A little IPAMIR solver, by branch and bound. -DBUG=NAME plants one of the bugs below. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
  /* These are right. */
  NONE, CHATTY, PARTIAL_MODELS, DECLINES_CHANGES,
  /* What is kept between calls. */
  ADDS_WEIGHTS, IGNORES_A_RISE, IGNORES_A_FALL, KEEPS_ASSUMPTIONS, KEEPS_ASSUMPTIONS_IF_UNSAT,
  STAYS_UNSAT, ASSUMED_SOFT_IS_FREE, ASSUMED_SOFT_IS_HARDENED, LAST_ASSUMPTION_WINS,
  KEEPS_THE_LOWER_BOUND, KEEPS_THE_UPPER_BOUND, KEEPS_THE_MODEL, LATE_VARIABLES_ARE_FALSE,
  SHARED_CLAUSES, SHARED_MODEL, WEIGHTS_OUTLIVE_A_RELEASE,
  /* Corner cases, and the reading of the model. */
  ONE_SIGN_IS_SOFT, ZERO_IS_IGNORED, WEIGHTS_OF_32_BITS, COST_AS_A_DOUBLE, SKIPS_EMPTY_CLAUSES,
  VALUE_HAS_THE_SIGN_ASKED, NO_VALUE_IF_FALSE, NOT_PROVED, ODD_STATUS,
  /* How the process ends. */
  CRASHES_AFTER_UNSAT, CRASHES_IN_RELEASE, CRASHES_AT_TIMES, EXITS_ON_A_CLASH, HANGS_ON_A_FALL,
  CRASHES_ON_LOADING
};
#ifndef BUG
#define BUG NONE
#endif
#define HAS(bug) (BUG == (bug))
#define NO_COST UINT64_MAX
enum { MAX_VARIABLES = 64, MAX_LITERALS = 4096 };

/* Variables get dense numbers from 1. Index 2x stands for x, and 2x + 1 for its negation. */
typedef struct { int size, literals[MAX_LITERALS]; } Clauses;
typedef struct {
  int32_t names[MAX_VARIABLES];
  int variables, variables_at_first, solves, was_unsat, has_fallen, declines;
  Clauses own_hard, *hard, assumptions;
  uint64_t own_weights[2 * MAX_VARIABLES], *weights, cost, lower_bound;
  char is_soft[2 * MAX_VARIABLES], is_true[2 * MAX_VARIABLES];
  char own_model[2 * MAX_VARIABLES], *model;
} Solver;

static Solver shared;

__attribute__((constructor)) static void load(void) {
  if (HAS(CRASHES_ON_LOADING)) abort();
}

static int index_of(Solver *s, int32_t lit) {
  int x = 1;
  while (x <= s->variables && s->names[x] != abs(lit)) x++;
  if (x > s->variables) s->names[++s->variables] = abs(lit);
  return 2 * x + (lit < 0);
}

static void push(Clauses *clauses, int z) { clauses->literals[clauses->size++] = z; }

/* Tells whether each clause has a literal that is true, or if `open`, one that is not false. */
static int can_hold(const Clauses *clauses, const char *is_true, int open) {
  for (int at = 0, holds = 0; at < clauses->size; at++) {
    int z = clauses->literals[at];
    if (!z && !holds) return 0;
    holds = z && (holds || is_true[z] || (open && !is_true[z ^ 1]));
  }
  return 1;
}

static int is_assumed(const Solver *s, int z) {
  for (int at = 0; at < s->assumptions.size; at++)
    if (s->assumptions.literals[at] == z) return 1;
  return 0;
}

static void search(Solver *s, int x, uint64_t cost) {
  if (cost >= s->cost || (s->cost != NO_COST && s->cost <= s->lower_bound)) return;
  if (!can_hold(s->hard, s->is_true, 1) || !can_hold(&s->assumptions, s->is_true, 1)) return;
  if (x > s->variables) {
    s->cost = cost;
    memcpy(s->model, s->is_true, sizeof s->is_true);
    return;
  }
  int is_late = s->solves && x > s->variables_at_first;
  for (int z = 2 * x + (HAS(LATE_VARIABLES_ARE_FALSE) && is_late); z <= 2 * x + 1; z++) {
    s->is_true[z] = 1;
    search(s, x + 1, cost + (HAS(ASSUMED_SOFT_IS_FREE) && is_assumed(s, z) ? 0 : s->weights[z]));
    s->is_true[z] = 0;
  }
}

/* Takes each value out of the model on which neither a clause nor the cost depends. */
static void drop_idle_values(Solver *s) {
  for (int z = 2; z < 2 * s->variables + 2; z++)
    if (s->model[z] && s->weights[z] == s->weights[z ^ 1]) {
      s->model[z] = 0;
      s->model[z] = !can_hold(s->hard, s->model, 0) || !can_hold(&s->assumptions, s->model, 0);
    }
}

const char *ipamir_signature(void) { return "planted"; }

void *ipamir_init(void) {
  Solver *s = calloc(1, sizeof *s);
  if (HAS(SHARED_CLAUSES)) shared.own_hard.size = 0;
  s->hard = HAS(SHARED_CLAUSES) ? &shared.own_hard : &s->own_hard;
  s->model = HAS(SHARED_MODEL) ? shared.own_model : s->own_model;
  s->weights = s->own_weights;
  if (HAS(WEIGHTS_OUTLIVE_A_RELEASE))
    memcpy(s->weights, shared.own_weights, sizeof s->own_weights);
  return s;
}

void ipamir_release(void *solver) {
  Solver *s = solver;
  if (HAS(CRASHES_IN_RELEASE) && s->was_unsat) abort();
  memcpy(shared.own_weights, s->weights, sizeof s->own_weights);
  free(s);
}

void ipamir_add_hard(void *solver, int32_t lit) {
  Solver *s = solver;
  int is_empty = !lit && (!s->hard->size || !s->hard->literals[s->hard->size - 1]);
  if (s->declines) abort(); /* The interface allows no change in the state ERROR. */
  if (!(HAS(SKIPS_EMPTY_CLAUSES) && is_empty)) push(s->hard, lit ? index_of(s, lit) : 0);
}

void ipamir_add_soft_lit(void *solver, int32_t lit, uint64_t weight) {
  Solver *s = solver;
  int z = index_of(s, lit), is_change = s->is_soft[z] && s->solves;
  uint64_t old = s->weights[z];
  s->has_fallen |= is_change && weight < old;
  if (HAS(IGNORES_A_RISE) && is_change && weight > old) return;
  if (HAS(IGNORES_A_FALL) && is_change && weight < old) return;
  if (HAS(ZERO_IS_IGNORED) && !weight) return;
  if (HAS(ONE_SIGN_IS_SOFT)) s->weights[z ^ 1] = 0;
  if (HAS(WEIGHTS_OF_32_BITS)) weight = (uint32_t)weight;
  s->weights[z] = HAS(ADDS_WEIGHTS) ? old + weight : weight;
  s->is_soft[z] = 1;
}

void ipamir_assume(void *solver, int32_t lit) {
  Solver *s = solver;
  int z = index_of(s, lit);
  if (HAS(EXITS_ON_A_CLASH) && is_assumed(s, z ^ 1)) exit(0);
  for (int at = 0; HAS(LAST_ASSUMPTION_WINS) && at < s->assumptions.size; at++)
    if (s->assumptions.literals[at] == (z ^ 1)) s->assumptions.literals[at] = z;
  Clauses *clauses = HAS(ASSUMED_SOFT_IS_HARDENED) && s->is_soft[z ^ 1] ? s->hard : &s->assumptions;
  push(clauses, z);
  push(clauses, 0);
}

static int is_unlucky(void) {
  FILE *counter = fopen(getenv("PLANTED_COUNTER"), "a");
  long runs = (fputc('.', counter), ftell(counter));
  fclose(counter);
  return runs * 2654435761u % 7 < 2;
}

int ipamir_solve(void *solver) {
  Solver *s = solver;
  if (HAS(CHATTY)) printf("c solving\n{\"call\": 1, \"status\": 20}\nno line end");
  if (HAS(DECLINES_CHANGES) && s->has_fallen) return s->declines = 40;
  if (HAS(CRASHES_AFTER_UNSAT) && s->was_unsat) puts("last words"), *(volatile int *)0 = 0;
  if (HAS(CRASHES_AT_TIMES) && s->has_fallen && is_unlucky()) abort();
  while (HAS(HANGS_ON_A_FALL) && s->has_fallen) pause();
  int had_a_model = s->solves && s->cost != NO_COST;
  s->lower_bound = HAS(KEEPS_THE_LOWER_BOUND) && had_a_model ? s->cost : 0;
  int keeps_the_model = HAS(KEEPS_THE_MODEL) && had_a_model && s->variables == s->variables_at_first
      && !s->assumptions.size && !memcmp(s->weights, shared.own_weights, sizeof s->own_weights);
  if (!keeps_the_model) {
    s->cost = HAS(KEEPS_THE_UPPER_BOUND) && had_a_model ? s->cost + 1 : NO_COST;
    uint64_t bound = s->cost;
    search(s, 1, 0);
    if (s->cost == bound) s->cost = NO_COST;
  }
  if (HAS(KEEPS_THE_MODEL)) memcpy(shared.own_weights, s->weights, sizeof s->own_weights);
  if (HAS(PARTIAL_MODELS) && s->cost != NO_COST) drop_idle_values(s);
  int is_unsat = s->cost == NO_COST || (HAS(STAYS_UNSAT) && s->was_unsat);
  if (!HAS(KEEPS_ASSUMPTIONS) && !(HAS(KEEPS_ASSUMPTIONS_IF_UNSAT) && is_unsat))
    s->assumptions.size = 0;
  if (!s->solves++) s->variables_at_first = s->variables;
  s->was_unsat |= is_unsat;
  if (is_unsat) return HAS(ODD_STATUS) ? -1 : 20;
  return HAS(NOT_PROVED) && s->has_fallen ? 10 : 30;
}

uint64_t ipamir_val_obj(void *solver) {
  Solver *s = solver;
  return HAS(COST_AS_A_DOUBLE) ? (uint64_t)(double)s->cost : s->cost;
}

int32_t ipamir_val_lit(void *solver, int32_t lit) {
  Solver *s = solver;
  int known = s->variables, z = index_of(s, HAS(VALUE_HAS_THE_SIGN_ASKED) ? abs(lit) : lit);
  if (s->variables > known) abort(); /* Real solvers read out of bounds here. */
  if (HAS(NO_VALUE_IF_FALSE) && s->model[z | 1]) return 0;
  return s->model[z] ? lit : s->model[z ^ 1] ? -lit : 0;
}
