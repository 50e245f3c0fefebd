/* Clients of CUDD, each of which leans on one of its features. Usage: client CASE */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

typedef void *P;
P Cudd_Init(int, int, int, int, size_t), Cudd_ReadLogicZero(P), Cudd_bddIthVar(P, int), Cudd_bddNewVarAtLevel(P, int),
    Cudd_bddAnd(P, P, P), Cudd_bddOr(P, P, P), Cudd_bddVarMap(P, P), Cudd_MakeTreeNode(P, int, int, int),
    Cudd_addIthVar(P, int), Cudd_addConst(P, double), Cudd_addApply(P, P (*)(P, P *, P *), P, P),
    Cudd_addPlus(P, P *, P *), Cudd_addTimes(P, P *, P *), Cudd_bddXnor(P, P, P);
void Cudd_Ref(P), Cudd_RecursiveDeref(P, P), Cudd_Quit(P), Cudd_FreeTree(P);
int Cudd_SetVarMap(P, P *, P *, int), Cudd_ReduceHeap(P, int, int), Cudd_ShuffleHeap(P, int *), Cudd_DagSize(P);

enum { PAIRS = 7, SIFT = 4, LINEAR = 18, FIXED = 4 };
static P dd;

static P held(P f) { return Cudd_Ref(f), f; }
static P var(int i) { return Cudd_bddIthVar(dd, i); }

static P or_and(P sum, P x, P y)
{
    P both = held(Cudd_bddAnd(dd, x, y)), result = held(Cudd_bddOr(dd, sum, both));
    Cudd_RecursiveDeref(dd, both), Cudd_RecursiveDeref(dd, sum);
    return result;
}

/* It has 2^(PAIRS + 1) - 1 nodes with the partners apart, and 2 PAIRS + 1 with them adjacent. */
static P any_pair(int stride, int offset)
{
    P sum = held(Cudd_ReadLogicZero(dd));
    for (int i = 0; i < PAIRS; i++)
        sum = or_and(sum, var(stride * i), var(stride * i + offset));
    return sum;
}

int main(int argc, char **argv)
{
    dd = Cudd_Init(0, 0, 256, 1 << 12, 0);
    P f = held(Cudd_ReadLogicZero(dd)), from[2 * PAIRS], to[2 * PAIRS];
    int order[2 * PAIRS];
    if (!strcmp(argv[1], "map")) {
        for (int i = 0; i < 2 * PAIRS; i++)
            from[i] = var(i), to[i] = var((2 + i % 2) * PAIRS + i / 2);
        Cudd_SetVarMap(dd, from, to, 2 * PAIRS);
        f = held(Cudd_bddVarMap(dd, any_pair(2, 1)));
    } else if (!strcmp(argv[1], "sum")) {
        f = held(Cudd_addConst(dd, 0));
        for (int i = 0; i < 14; i++) {
            P term = Cudd_addApply(dd, Cudd_addTimes, held(Cudd_addIthVar(dd, i)), held(Cudd_addConst(dd, 1 << i)));
            f = held(Cudd_addApply(dd, Cudd_addPlus, f, held(term)));
        }
    } else if (!strcmp(argv[1], "levels")) {
        for (int i = 0; i < PAIRS; i++) {
            P upper = Cudd_bddNewVarAtLevel(dd, i);
            f = or_and(f, upper, Cudd_bddNewVarAtLevel(dd, 2 * i + 1));
        }
    } else if (!strcmp(argv[1], "shuffle")) {
        for (int i = 0; i < 2 * PAIRS; i++)
            var(i), order[i / 2 + i % 2 * PAIRS] = i;
        Cudd_ShuffleHeap(dd, order);
        f = any_pair(2, 1);
    } else if (!strcmp(argv[1], "linear")) {
        for (int i = 0; i < PAIRS; i++)
            f = or_and(f, held(Cudd_bddXnor(dd, var(i), var(PAIRS + i))), var(2 * PAIRS + i));
        Cudd_ReduceHeap(dd, LINEAR, 0);
        f = or_and(f, var(0), var(PAIRS));
    } else {
        Cudd_MakeTreeNode(dd, 0, 2 * PAIRS, FIXED);
        f = any_pair(1, PAIRS);
        if (!strcmp(argv[1], "dissolved"))
            Cudd_FreeTree(dd);
        Cudd_ReduceHeap(dd, SIFT, 0);
    }
    printf("%d\n", Cudd_DagSize(f));
    Cudd_Quit(dd);
}
