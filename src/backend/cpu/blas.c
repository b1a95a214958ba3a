#include "backend/cpu/blas.h"

#include <omp.h>

#define BLAS_LIBRARY ON_WINDOWS("libopenblas.dll", "libopenblas.so.0")

/* The CBLAS standard fixes these, so building needs no header. */
enum {
    ROW_MAJOR = 101,
    PLAIN = 111,
    TRANSPOSED = 112,
    OWN_THREADS = 1
};
typedef void (*Sgemm)(int order, int a_form, int b_form, int m, int n, int k, float alpha, const float *a,
                      int lda, const float *b, int ldb, float beta, float *c, int ldc);

bool load_blas(AnyFunction *sgemm, ThrongError *error) {
    const char *reason = "it is another library";
    void *library = load_library(BLAS_LIBRARY, &reason);
    AnyFunction threading = library ? find_function(library, "openblas_get_parallel") : NULL;
    AnyFunction set_threads = library ? find_function(library, "openblas_set_num_threads") : NULL;
    *sgemm = library ? find_function(library, "cblas_sgemm") : NULL;
    if (!*sgemm || !threading || !set_threads)
        return fail(error, THRONG_UNAVAILABLE,
                    "a policy on the CPU needs OpenBLAS (%s); install it, as libopenblas0-openmp on Debian",
                    reason ? reason : BLAS_LIBRARY " is not it");
    /* The build with threads of its own has only this switch, for the whole process. */
    if (((int (*)(void))threading)() == OWN_THREADS)
        ((void (*)(int))set_threads)(1);
    return true;
}

void blas_multiply(AnyFunction sgemm, const Product *product) {
    int threads = omp_get_max_threads();
    omp_set_num_threads(1); /* which the OpenMP build obeys */
    ((Sgemm)sgemm)(ROW_MAJOR, product->left.transposed ? TRANSPOSED : PLAIN,
                   product->right.transposed ? TRANSPOSED : PLAIN, product->rows, product->columns,
                   product->depth, 1, product->left.values, product->left.pitch, product->right.values,
                   product->right.pitch, product->adds ? 1.0f : 0.0f, product->result, product->result_pitch);
    omp_set_num_threads(threads);
}
