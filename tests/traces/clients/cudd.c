/* Random calls of CUDD, with a manager in each of two threads. */
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

typedef void *P;
P Cudd_Init(int, int, int, int, size_t), Cudd_ReadOne(P), Cudd_bddIthVar(P, int), Cudd_bddNewVarAtLevel(P, int),
    Cudd_bddAnd(P, P, P), Cudd_bddOr(P, P, P), Cudd_bddXor(P, P, P), Cudd_bddNand(P, P, P), Cudd_bddNor(P, P, P),
    Cudd_bddXnor(P, P, P), Cudd_bddIte(P, P, P, P), Cudd_bddExistAbstract(P, P, P), Cudd_bddUnivAbstract(P, P, P),
    Cudd_bddAndAbstract(P, P, P, P), Cudd_bddXorExistAbstract(P, P, P, P), Cudd_Cofactor(P, P, P),
    Cudd_bddCompose(P, P, P, int), Cudd_bddVectorCompose(P, P, P *), Cudd_bddPermute(P, P, int *),
    Cudd_bddSwapVariables(P, P, P *, P *, int), Cudd_bddBooleanDiff(P, P, int), Cudd_bddSqueeze(P, P, P),
    Cudd_bddRestrict(P, P, P), Cudd_bddConstrain(P, P, P), Cudd_Support(P, P), Cudd_addIthVar(P, int),
    Cudd_RemapUnderApprox(P, P, int, int, double), Cudd_bddVarMap(P, P), Cudd_bddAdjPermuteX(P, P, P *, int),
    Cudd_bddComputeCube(P, P *, int *, int), Cudd_IndicesToCube(P, int *, int), Cudd_bddIntersect(P, P, P),
    Cudd_bddPickOneMinterm(P, P, P *, int), Cudd_VectorSupport(P, P *, int), Cudd_Increasing(P, P, int),
    Cudd_Decreasing(P, P, int), Cudd_bddIteConstant(P, P, P, P), Cudd_bddAndLimit(P, P, P, unsigned),
    cuddBddAndRecur(P, P, P), cuddUniqueInterIVO(P, int, P, P), Cudd_T(P), Cudd_E(P);
int Cudd_SetVarMap(P, P *, P *, int), Cudd_bddLeqUnless(P, P, P, P), Cudd_EquivDC(P, P, P, P),
    Cudd_ClassifySupport(P, P, P, P *, P *, P *), Cudd_SupportSize(P, P), Cudd_IsConstant(P);
void Cudd_Ref(P), Cudd_RecursiveDeref(P, P), Cudd_Quit(P);
int Cudd_ReadSize(P), Cudd_ReduceHeap(P, int, int), Cudd_bddLeq(P, P, P), Cudd_DagSize(P), Cudd_CheckZeroRef(P),
    cuddGarbageCollect(P, int);
double Cudd_CountMinterm(P, P, int);

enum { HELD = 12, SIFT = 4 };
static _Thread_local P held[HELD];
static _Thread_local unsigned seed;

static int pick(int count) { return rand_r(&seed) % count; }
static P negated_if(P f, int negate) { return (P)((uintptr_t)f ^ negate); }
static P any(void) { return negated_if(held[pick(HELD)], pick(2)); }

/* Every answer is checked on replay. */
static P test(P dd, P f, P g, int var)
{
    P parts[3];
    Cudd_Increasing(dd, f, var), Cudd_Decreasing(dd, g, var), Cudd_bddIteConstant(dd, f, g, any());
    Cudd_bddLeqUnless(dd, f, g, any()), Cudd_EquivDC(dd, f, g, any()), Cudd_SupportSize(dd, f);
    Cudd_ClassifySupport(dd, f, g, &parts[0], &parts[1], &parts[2]);
    for (int i = 0; i < 3; i++)
        Cudd_Ref(parts[i]), Cudd_RecursiveDeref(dd, parts[i]);
    return f;
}

static P compute(P dd)
{
    int n = Cudd_ReadSize(dd), a = pick(n), targets[16];
    P f = any(), g = any(), x = Cudd_bddIthVar(dd, a), y = Cudd_bddIthVar(dd, (a + 1) % n), images[16], every[16];
    for (int i = 0; i < n; i++)
        targets[i] = (i + a) % n, images[i] = i == a ? g : Cudd_bddIthVar(dd, i), every[i] = Cudd_bddIthVar(dd, i);
    switch (pick(44)) {
    case 0: return Cudd_bddAnd(dd, f, g);
    case 1: return Cudd_bddOr(dd, f, g);
    case 2: return Cudd_bddNand(dd, f, g);
    case 3: return Cudd_bddNor(dd, f, g);
    case 4: return Cudd_bddXnor(dd, f, g);
    case 5: return Cudd_bddExistAbstract(dd, f, x);
    case 6: return Cudd_bddUnivAbstract(dd, f, x);
    case 7: return Cudd_bddAndAbstract(dd, f, g, x);
    case 8: return Cudd_bddXorExistAbstract(dd, f, g, x);
    case 9: return Cudd_Cofactor(dd, f, negated_if(x, 1));
    case 10: return Cudd_bddCompose(dd, f, g, a);
    case 11: return Cudd_bddVectorCompose(dd, f, images);
    case 12: return Cudd_bddPermute(dd, f, targets);
    case 13: return Cudd_bddSwapVariables(dd, f, &x, &y, 1);
    case 14: return Cudd_bddBooleanDiff(dd, f, a);
    case 15: return Cudd_RemapUnderApprox(dd, f, n, 0, 1.5);
    case 19: return Cudd_SetVarMap(dd, &x, &y, 1), Cudd_bddVarMap(dd, f);
    case 20: return Cudd_bddAdjPermuteX(dd, f, (P[]){x, y, x}, 3);
    case 21: return Cudd_bddComputeCube(dd, (P[]){x, f, g}, (int[]){0, 1, 0}, 3);
    case 22: return Cudd_IndicesToCube(dd, targets, 3);
    case 23: return Cudd_bddIntersect(dd, f, g);
    case 24: return Cudd_IsConstant(f) ? f : Cudd_bddPickOneMinterm(dd, f, every, n);
    case 25: return Cudd_VectorSupport(dd, (P[]){f, g}, 2);
    case 26: return test(dd, f, g, a);
    case 27: return Cudd_bddAndLimit(dd, f, g, 1000);
    case 28: return cuddBddAndRecur(dd, f, g);
    case 29: return cuddUniqueInterIVO(dd, a, f, g);
    case 30: return Cudd_IsConstant(f) ? f : pick(2) ? Cudd_T(f) : Cudd_E(f);
    case 16: case 17: case 18: case 31: case 32: case 33: return Cudd_bddIte(dd, x, f, g);
    default: return Cudd_bddXor(dd, f, x);
    }
}

static void *work(void *argument)
{
    seed = (uintptr_t)argument;
    P dd = Cudd_Init(4, 0, 2, 256, 0);
    uintptr_t digest = 0;
    for (int i = 0; i < HELD; i++)
        Cudd_Ref(held[i] = Cudd_ReadOne(dd));
    for (int step = 1; step <= 3000; step++) {
        P result = compute(dd), *place = &held[pick(HELD)];
        /* Constants would take over. */
        if (result != Cudd_ReadOne(dd) && result != negated_if(Cudd_ReadOne(dd), 1)) {
            Cudd_Ref(result);
            Cudd_RecursiveDeref(dd, *place);
            *place = result;
        }
        if (step % 7 == 0)
            cuddGarbageCollect(dd, 1);
        if (step % 200 == 0 && step < 1000)
            Cudd_bddNewVarAtLevel(dd, 1);
        if (step % 500 == 0)
            Cudd_ReduceHeap(dd, SIFT, 1);
    }
    for (int i = 0; i < HELD; i++) {
        P f = held[i], g = any(), add;
        digest = 31 * digest + Cudd_DagSize(f) + Cudd_bddLeq(dd, f, g) + (uintptr_t)Cudd_CountMinterm(dd, f, 8);
        Cudd_Ref(add = Cudd_addIthVar(dd, 1));
        for (int kind = 0; kind < 4; kind++) {
            P result = kind == 0 ? Cudd_bddRestrict(dd, f, g) : kind == 1 ? Cudd_bddConstrain(dd, f, g)
                                 : Cudd_Support(dd, kind == 2 ? f : add);
            Cudd_Ref(result);
            Cudd_RecursiveDeref(dd, result);
        }
        Cudd_RecursiveDeref(dd, add);
    }
    for (int i = 0; i < HELD; i++)
        Cudd_RecursiveDeref(dd, held[i]);
    digest = 31 * digest + Cudd_CheckZeroRef(dd);
    Cudd_Quit(dd);
    return (void *)digest;
}

int main(void)
{
    pthread_t threads[2];
    for (uintptr_t i = 0; i < 2; i++)
        pthread_create(&threads[i], NULL, work, (void *)(i + 1));
    for (int i = 0; i < 2; i++) {
        void *digest;
        pthread_join(threads[i], &digest);
        printf("%p\n", digest);
    }
}
