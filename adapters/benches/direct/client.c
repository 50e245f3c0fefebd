/* A direct client of CUDD (-DCUDD), Sylvan (-DSYLVAN) or BuDDy, which makes a trace's calls and prints their seconds.
 *
 *   client PROGRAM SETTING...
 *
 * The program is an array of instructions, read before the clock starts. The library is linked in
 * the usual way. CUDD's and Sylvan's functions are declared here, as a built library need not have
 * a header. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

/* In the order of `Code` in program.rs. */
enum { VARIABLES, PAIR, RELEASE, EQUAL, CONSTANT, VARIABLE, COPY, NOT, APPLY, ITE, EXISTS, FORALL, REL_PROD, RESTRICT, RENAME, SUPPORT };
typedef struct { int32_t code, target, a, b, c; } instruction;
enum { MAX_RENAMINGS = 64 };
static int variables;
static void replay(void);

#ifdef CUDD
typedef void *fn;
void *Cudd_Init(unsigned, unsigned, unsigned, unsigned, size_t);
void Cudd_SetMinHit(void *, unsigned), Cudd_Ref(fn), Cudd_IterDerefBdd(void *, fn);
fn Cudd_ReadOne(void *), Cudd_bddIthVar(void *, int), Cudd_Support(void *, fn), Cudd_bddPermute(void *, fn, int *);
fn Cudd_bddIte(void *, fn, fn, fn), Cudd_bddAndAbstract(void *, fn, fn, fn);
typedef fn binary(void *, fn, fn);
binary Cudd_bddAnd, Cudd_bddXor, Cudd_bddOr, Cudd_bddNand, Cudd_bddNor, Cudd_bddXnor;
binary Cudd_bddExistAbstract, Cudd_bddUnivAbstract, Cudd_bddRestrict;
static void *dd;
static int *renamings[MAX_RENAMINGS];

/* The settings are the memory target, cache and min-hit. */
static void start(char **setting) {
  dd = Cudd_Init(0, 0, 256, atoi(setting[1]), atoll(setting[0]));
  Cudd_SetMinHit(dd, atoi(setting[2]));
}
static void declare(void) { Cudd_bddIthVar(dd, variables - 1); }
static void pair(int id, int from, int to) {
  if (!renamings[id]) {
    renamings[id] = malloc(variables * sizeof(int));
    for (int v = 0; v < variables; v++) renamings[id][v] = v;
  }
  renamings[id][from] = to;
}
static void hold(fn f) { Cudd_Ref(f); }
static void release(fn f) { Cudd_IterDerefBdd(dd, f); }
static fn compute(instruction i, const fn *s) {
  static binary *const operators[] = {Cudd_bddAnd, Cudd_bddXor, Cudd_bddOr, Cudd_bddNand, Cudd_bddNor, 0, Cudd_bddXnor};
  switch (i.code) {
  case CONSTANT: return (fn)((uintptr_t)Cudd_ReadOne(dd) ^ !i.a);
  case VARIABLE: return Cudd_bddIthVar(dd, i.a);
  case NOT: return (fn)((uintptr_t)s[i.a] ^ 1);
  case APPLY: return operators[i.c](dd, s[i.a], s[i.b]);
  case ITE: return Cudd_bddIte(dd, s[i.a], s[i.b], s[i.c]);
  case EXISTS: return Cudd_bddExistAbstract(dd, s[i.b], s[i.a]);
  case FORALL: return Cudd_bddUnivAbstract(dd, s[i.b], s[i.a]);
  case REL_PROD: return Cudd_bddAndAbstract(dd, s[i.b], s[i.c], s[i.a]);
  case RESTRICT: return Cudd_bddRestrict(dd, s[i.a], s[i.b]);
  case RENAME: return Cudd_bddPermute(dd, s[i.a], renamings[i.b]);
  case SUPPORT: return Cudd_Support(dd, s[i.a]);
  default: return s[i.a];
  }
}
#elif defined SYLVAN
typedef uint64_t fn;
typedef struct { void (*body)(void *, void *, void *); char rest[120]; } task;
void lace_set_stacksize(size_t), lace_start(unsigned, size_t), lace_run_task(task *), mtbdd_deref(fn);
void sylvan_set_sizes(size_t, size_t, size_t, size_t), sylvan_init_package(void), sylvan_init_mtbdd(void);
fn mtbdd_ref(fn), mtbdd_ithvar(uint32_t), mtbdd_map_add(fn, uint32_t, fn), mtbdd_support_CALL(void *, void *, fn);
typedef fn binary(void *, void *, fn, fn, uint32_t), ternary(void *, void *, fn, fn, fn, uint32_t);
binary sylvan_and_CALL, sylvan_xor_CALL, sylvan_exists_CALL, sylvan_restrict_CALL, sylvan_compose_CALL;
ternary sylvan_ite_CALL, sylvan_and_exists_CALL;
#define MARK ((fn)1 << 63)
#define CALL(name, ...) sylvan_##name##_CALL(worker, head, __VA_ARGS__, 0)
static void *worker, *head;
static fn renamings[MAX_RENAMINGS];

/* The settings are threads, deque, initial, nodes, cache and max-cache. */
static void start(char **setting) {
  lace_set_stacksize(1 << 30);
  lace_start(atoi(setting[0]), atoll(setting[1]));
  sylvan_set_sizes(atoll(setting[2]), atoll(setting[3]), atoll(setting[4]), atoll(setting[5]));
  sylvan_init_package();
  sylvan_init_mtbdd();
}
static void in_task(void *on_worker, void *at_head, void *self) { worker = on_worker, head = at_head, (void)self, replay(); }
#define RUN() lace_run_task(&(task){in_task, {0}})
static void declare(void) {}
static void hold(fn f) { mtbdd_ref(f); }
static void release(fn f) { mtbdd_deref(f); }
static void pair(int id, int from, int to) {
  fn old = renamings[id];
  hold(renamings[id] = mtbdd_map_add(old, from, mtbdd_ref(mtbdd_ithvar(to))));
  release(old);
}
static fn compute(instruction i, const fn *s) {
  switch (i.code) {
  case CONSTANT: return i.a ? MARK : 0;
  case VARIABLE: return mtbdd_ithvar(i.a);
  case NOT: return s[i.a] ^ MARK;
  case APPLY: {
    if (i.c == 1 || i.c == 6) return CALL(xor, s[i.a], s[i.b]) ^ (i.c == 6 ? MARK : 0);
    fn operands = i.c == 2 || i.c == 4 ? MARK : 0, result = i.c == 2 || i.c == 3 ? MARK : 0;
    return CALL(and, s[i.a] ^ operands, s[i.b] ^ operands) ^ result;
  }
  case ITE: return CALL(ite, s[i.a], s[i.b], s[i.c]);
  case EXISTS: return CALL(exists, s[i.b], s[i.a]);
  case FORALL: return CALL(exists, s[i.b] ^ MARK, s[i.a]) ^ MARK;
  case REL_PROD: return CALL(and_exists, s[i.b], s[i.c], s[i.a]);
  case RESTRICT: return CALL(restrict, s[i.a], s[i.b]);
  case RENAME: return CALL(compose, s[i.a], renamings[i.b]);
  case SUPPORT: return mtbdd_support_CALL(worker, head, s[i.a]);
  default: return s[i.a];
  }
}
#else
#include <bdd.h>
typedef BDD fn;
static bddPair *renamings[MAX_RENAMINGS];

/* The settings are initial, nodes, increase, min-free and cache-ratio. */
static void start(char **setting) {
  bdd_init(atoi(setting[0]), atoi(setting[0]) / atoi(setting[4]));
  bdd_gbc_hook(NULL);
  bdd_setmaxnodenum(atoi(setting[1]));
  bdd_setmaxincrease(atoi(setting[2]));
  bdd_setminfreenodes(atoi(setting[3]));
  bdd_setcacheratio(atoi(setting[4]));
}
static void declare(void) { bdd_setvarnum(variables); }
static void pair(int id, int from, int to) {
  if (!renamings[id]) renamings[id] = bdd_newpair();
  bdd_setpair(renamings[id], from, to);
}
static void hold(fn f) { bdd_addref(f); }
static void release(fn f) { bdd_delref(f); }
static fn compute(instruction i, const fn *s) {
  switch (i.code) {
  case CONSTANT: return i.a;
  case VARIABLE: return bdd_ithvar(i.a);
  case NOT: return bdd_not(s[i.a]);
  case APPLY: return bdd_apply(s[i.a], s[i.b], i.c);
  case ITE: return bdd_ite(s[i.a], s[i.b], s[i.c]);
  case EXISTS: return bdd_exist(s[i.b], s[i.a]);
  case FORALL: return bdd_forall(s[i.b], s[i.a]);
  case REL_PROD: return bdd_relprod(s[i.b], s[i.c], s[i.a]);
  case RESTRICT: return bdd_simplify(s[i.a], s[i.b]);
  case RENAME: return bdd_replace(s[i.a], renamings[i.b]);
  case SUPPORT: return s[i.a] < 2 ? 1 : bdd_support(s[i.a]);
  default: return s[i.a];
  }
}
#endif

#ifndef RUN
#define RUN() replay()
#endif

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec + 1e-9 * t.tv_nsec;
}

static instruction *program;
static size_t count;
static fn *slots;

static void replay(void) {
  double begin = now();
  for (size_t at = 0; at < count; at++) {
    instruction i = program[at];
    if (i.code == VARIABLES) variables += i.a, declare();
    else if (i.code == PAIR) pair(i.target, i.a, i.b);
    else if (i.code == RELEASE) release(slots[i.a]);
    else if (i.code == EQUAL) {
      if ((slots[i.a] == slots[i.b]) != i.c) exit(1);
    } else hold(slots[i.target] = compute(i, slots));
  }
  printf("%.9f\n", now() - begin);
}

int main(int argc, char **argv) {
  FILE *file = argc > 2 ? fopen(argv[1], "rb") : NULL;
  if (!file || fseek(file, 0, SEEK_END)) return 2;
  count = ftell(file) / sizeof(instruction);
  program = malloc(count * sizeof *program);
  slots = calloc(count + 2, sizeof *slots);
  rewind(file);
  if (fread(program, sizeof *program, count, file) != count) return 2;
  start(argv + 2);
  RUN();
  return 0;
}
