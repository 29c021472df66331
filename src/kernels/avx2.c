/* The vector kernel on AVX2 with FMA. */
#include "kernels/engine.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET __attribute__((target("avx2,fma")))
#define INLINE static inline __attribute__((always_inline)) TARGET

typedef double Vector __attribute__((vector_size(32)));
#define LANES 4

static bool runs_here(void)
{
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}

INLINE Vector broadcast(double value) { return _mm256_set1_pd(value); }
INLINE Vector load(const double *from) { return _mm256_loadu_pd(from); }
INLINE Vector load_floats(const float *from) { return _mm256_cvtps_pd(_mm_loadu_ps(from)); }
INLINE void store(double *to, Vector a) { _mm256_storeu_pd(to, a); }
INLINE Vector multiply_add(Vector a, Vector b, Vector c) { return _mm256_fmadd_pd(a, b, c); }

INLINE __m256i first_lanes(int64_t count)
{
    return _mm256_cmpgt_epi64(_mm256_set1_epi64x(count), _mm256_setr_epi64x(0, 1, 2, 3));
}

INLINE Vector load_first(const double *from, int64_t count)
{
    return _mm256_maskload_pd(from, first_lanes(count));
}

INLINE void store_first(double *to, int64_t count, Vector a)
{
    _mm256_maskstore_pd(to, first_lanes(count), a);
}

INLINE Vector scale_or_mask(Vector factor, Vector a)
{
    return _mm256_and_pd(_mm256_cmp_pd(factor, broadcast(0), _CMP_NEQ_UQ), factor * a);
}

INLINE void load_transposed(const double *square, int64_t stride, Vector rows[LANES])
{
    for (int i = 0; i < LANES; i += 2) {
        const Vector even = _mm256_loadu2_m128d(square + i + 2 * stride, square + i);
        const Vector odd = _mm256_loadu2_m128d(square + i + 3 * stride, square + i + stride);
        rows[i] = _mm256_unpacklo_pd(even, odd);
        rows[i + 1] = _mm256_unpackhi_pd(even, odd);
    }
}

#include "kernels/vector.h"

const Engine avx2_engine = {"avx2", runs_here, TILE_ROWS, copy, pack, gram, update};
#endif
