/* Random calls of BuDDy in a table so small that nodes are reused all the time. */
#include <bdd.h>
#include <stdio.h>
#include <stdlib.h>

/* BuDDy sizes its stack by the number of variables, too tightly for compose, so some go unused. */
enum { HELD = 12, UNUSED = 20 };
static BDD held[HELD];

static BDD any(void) { return held[rand() % HELD]; }
static int var(void) { return UNUSED + rand() % (bdd_varnum() - UNUSED); }

static BDD compute(BDD set)
{
    bddPair *pair = bdd_newpair();
    BDD f = any(), g = any(), result;
    int a = var(), b = a > UNUSED ? a - 1 : a + 1;
    switch (rand() % 20) {
    case 0: result = bdd_not(f); break;
    case 1: result = bdd_exist(f, set); break;
    case 2: result = bdd_forall(f, set); break;
    case 3: result = bdd_appex(f, g, rand() % 5, set); break;
    case 4: result = bdd_appall(f, g, rand() % 5, set); break;
    case 5: result = bdd_restrict(f, bdd_nithvar(a)); break;
    case 6: result = bdd_compose(f, g, a); break;
    case 7: bdd_setpair(pair, a, b), bdd_setpair(pair, b, a), result = bdd_replace(f, pair); break;
    case 8: bdd_setbddpair(pair, a, g), bdd_setbddpair(pair, b, f), result = bdd_veccompose(f, pair); break;
    case 9: result = bdd_unique(f, set); break;
    case 10: result = f < 2 ? bdd_support(f) : rand() % 2 ? bdd_low(f) : bdd_high(f); break;
    case 11: result = bdd_ite(bdd_ithvar(a), f, g); break;
    case 12: result = bdd_apply(f, g, rand() % 10); break;
    case 13: result = bdd_biimp(f, g); break;
    case 14: result = bdd_xor(f, bdd_satoneset(g, set, bddtrue)); break;
    case 15: result = bdd_xor(f, bdd_ibuildcube(rand(), 2, (int[]){a, b})); break;
    case 16: result = bdd_buildcube(rand(), 2, (BDD[]){f, g}); break;
    case 17: result = bdd_appex(f, g, bddop_xor, bddfalse); break;
    default: result = bdd_xor(f, bdd_nithvar(a));
    }
    bdd_freepair(pair);
    return result;
}

int main(void)
{
    bdd_init(100, 100);
    bdd_gbc_hook(NULL);
    bdd_setvarnum(UNUSED + 4);
    for (int step = 1; step <= 3000; step++) {
        BDD set = bdd_addref(bdd_makeset((int[]){var()}, 1));
        BDD result = bdd_addref(compute(set)), *place = &held[rand() % HELD];
        bdd_delref(set);
        /* Constants would take over. */
        if (result >= 2)
            bdd_delref(*place), *place = result;
        if (step % 200 == 0 && step < 1000)
            bdd_extvarnum(1);
        if (step == 1000)
            bdd_swapvar(UNUSED, UNUSED + 5);
        if (step == 1500)
            bdd_varblockall();
        if (step > 1500 && step % 500 == 0)
            bdd_reorder(BDD_REORDER_SIFT);
    }
    for (int i = 0; i < HELD; i++) {
        bdd_simplify(held[i], any()), bdd_constrain(held[i], any()), bdd_satone(held[i]), bdd_support(held[i]);
        printf("%d %g\n", bdd_nodecount(held[i]), bdd_satcount(held[i]));
    }
    bdd_done();
}
