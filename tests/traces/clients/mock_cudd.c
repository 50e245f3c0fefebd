/* With -DLIBRARY, just enough of a fork of CUDD; with -DMOVED, its nodes have another layout.
 * Otherwise its client. Usage: client [jump] */
#include <setjmp.h>
#include <stdint.h>
#include <stdio.h>
#include <time.h>

typedef void *P;
P Cudd_Init(void), Cudd_ReadVars(P, int), Cudd_bddAnd(P, P, P), Cudd_addApply(P, void (*)(void));
long Cudd_DumpBlif(P, long, long, long, long, long, long, long, long);
double Cudd_onlyInThisFork(P, double, long, long, long, long, long, long, long);

#ifdef LIBRARY
static struct node {
    unsigned index, ref;
#ifdef MOVED
    P extra;
#endif
    P next, high, low;
} one = {0x7fffffff}, x;

P Cudd_Init(void) { return x.high = &one, x.low = (P)((uintptr_t)&one | 1), &x.next; }
P Cudd_ReadOne(P dd) { return &one; }
P Cudd_ReadVars(P dd, int i) { return &x; }
P Cudd_ReadTree(P dd) { return NULL; }
int Cudd_ReadSize(P dd) { return 1; }
int Cudd_ReadPerm(P dd, int i) { return i; }
int Cudd_ReadInvPerm(P dd, int i) { return i; }
int Cudd_ReorderingStatus(P dd, int *method) { return 0; }
int Cudd_AddHook(P dd, P hook, int where) { return 1; }
void Cudd_Ref(struct node *f) { f->ref++; }
void Cudd_Deref(struct node *f) { f->ref--; }
P Cudd_bddAnd(P dd, P f, P g) { return f; }
P Cudd_addApply(P dd, void (*operator)(void)) { return operator(), &one; }
long Cudd_DumpBlif(P dd, long a, long b, long c, long d, long e, long f, long g, long h) { return a + 10 * g + 100 * h; }

double Cudd_onlyInThisFork(P dd, double real, long a, long b, long c, long d, long e, long f, long g)
{
    for (clock_t end = clock() + CLOCKS_PER_SEC / 50; clock() < end;)
        Cudd_bddAnd(dd, &x, &x);
    return real + Cudd_DumpBlif(dd, a, b, c, d, e, f, f, g);
}
#else
static jmp_buf escape;
static void jump(void) { longjmp(escape, 1); }

int main(int argc, char **argv)
{
    P dd = Cudd_Init(), x = Cudd_ReadVars(dd, 0);
    if (argc > 1 && !setjmp(escape))
        Cudd_addApply(dd, jump);
    Cudd_bddAnd(dd, x, x);
    printf("%ld %g\n", Cudd_DumpBlif(dd, 1, 2, 3, 4, 5, 6, 7, 8), Cudd_onlyInThisFork(dd, 0.5, 1, 2, 3, 4, 5, 6, 7));
    return 3;
}
#endif
