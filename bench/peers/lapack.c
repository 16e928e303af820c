/*
 * Times LAPACK's SVD or BLAS's product on a batch of square complex matrices, on one core.
 *
 *   lapack cgesdd|zgesdd|cgemm|zgemm N COUNT REPEATS INPUT
 *
 * INPUT holds the matrices as raw numbers in the routine's precision; a product takes COUNT left factors and then
 * COUNT right ones. Prints JSON: the seconds of each repeat, OpenBLAS's kernel, and the sum of all singular values or
 * of all |entries|, which the caller compares with its own.
 *
 * Matrices this small gain nothing from OpenBLAS's threads, so the caller splits the batch among processes.
 * Workspaces and results are allocated once and warmed up. The SVD reads the row-major input as its transpose, which
 * has the same singular values and needs no reordering.
 */
#include <cblas.h>
#include <complex.h>
#include <lapacke.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static void fail(const char *message) {
  fprintf(stderr, "lapack: %s\n", message);
  exit(1);
}

static void *allocate(size_t bytes) {
  void *memory = malloc(bytes);
  if (!memory) fail("out of memory");
  return memory;
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

/* Both routines in the precision with prefix p. Each stores its results in `out` and returns the seconds it took. */
#define DEFINE_ROUTINES(p, real)                                                                                \
  static double time_##p##gesdd(int n, long count, const void *in, void *out, double *sum) {                    \
    const size_t size = (size_t)n * n;                                                                          \
    real complex *u = out, *vh = u + count * size, *a = allocate(size * sizeof *a), best;                       \
    real *sigma = (real *)(vh + count * size), *rwork = allocate((5 * size + 7 * n) * sizeof *rwork);           \
    int *iwork = allocate(8 * n * sizeof *iwork);                                                               \
    LAPACKE_##p##gesdd_work(LAPACK_COL_MAJOR, 'S', n, n, a, n, sigma, u, n, vh, n, &best, -1, rwork, iwork);    \
    const int length = (int)creal(best);                                                                        \
    real complex *work = allocate(length * sizeof *work);                                                       \
                                                                                                                \
    const double started = now();                                                                               \
    for (long i = 0; i < count; i++) {                                                                          \
      memcpy(a, (const real complex *)in + i * size, size * sizeof *a);                                         \
      if (LAPACKE_##p##gesdd_work(LAPACK_COL_MAJOR, 'S', n, n, a, n, sigma + i * n, u + i * size, n,            \
                                  vh + i * size, n, work, length, rwork, iwork))                                \
        fail("gesdd did not converge");                                                                         \
    }                                                                                                           \
    const double seconds = now() - started;                                                                     \
    free(a), free(rwork), free(iwork), free(work);                                                              \
    *sum = 0;                                                                                                   \
    for (long i = 0; i < count * n; i++) *sum += sigma[i];                                                      \
    return seconds;                                                                                             \
  }                                                                                                             \
                                                                                                                \
  static double time_##p##gemm(int n, long count, const void *in, void *out, double *sum) {                     \
    const size_t size = (size_t)n * n;                                                                          \
    const real complex *a = in, *b = a + count * size, one = 1, zero = 0;                                       \
    real complex *c = out;                                                                                      \
    const double started = now();                                                                               \
    for (long i = 0; i < count; i++)                                                                            \
      cblas_##p##gemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, n, &one, a + i * size, n, b + i * size,  \
                      n, &zero, c + i * size, n);                                                               \
    const double seconds = now() - started;                                                                     \
    *sum = 0;                                                                                                   \
    for (size_t i = 0; i < count * size; i++) *sum += cabs(c[i]);                                               \
    return seconds;                                                                                             \
  }

DEFINE_ROUTINES(c, float)
DEFINE_ROUTINES(z, double)

static const struct {
  const char *name;
  double (*time)(int, long, const void *, void *, double *);
  size_t entry_bytes;
  int operands;
} ROUTINES[] = {
    {"cgesdd", time_cgesdd, 8, 1},
    {"zgesdd", time_zgesdd, 16, 1},
    {"cgemm", time_cgemm, 8, 2},
    {"zgemm", time_zgemm, 16, 2},
};

int main(int argc, char **argv) {
  if (argc != 6) fail("usage: lapack cgesdd|zgesdd|cgemm|zgemm N COUNT REPEATS INPUT");
  size_t r = 0;
  while (strcmp(argv[1], ROUTINES[r].name))
    if (++r == sizeof ROUTINES / sizeof *ROUTINES) fail("unknown routine");
  const int n = atoi(argv[2]), repeats = atoi(argv[4]);
  const long count = atol(argv[3]);

  const size_t bytes = (size_t)count * n * n * ROUTINES[r].entry_bytes;
  void *in = allocate(ROUTINES[r].operands * bytes), *out = allocate(3 * bytes);
  FILE *file = fopen(argv[5], "rb");
  if (!file || fread(in, bytes, ROUTINES[r].operands, file) != (size_t)ROUTINES[r].operands) fail("cannot read INPUT");

  openblas_set_num_threads(1);
  double sum;
  ROUTINES[r].time(n, count, in, out, &sum);
  printf("{\"seconds\": [");
  for (int i = 0; i < repeats; i++) printf("%s%.9f", i ? ", " : "", ROUTINES[r].time(n, count, in, out, &sum));
  printf("], \"sum\": %.17g, \"kernel\": \"%s\"}\n", sum, openblas_get_corename());
  return 0;
}
