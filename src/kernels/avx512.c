/* The vector kernel on AVX-512. */
#include "kernels/engine.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET __attribute__((target("avx512f")))
#define INLINE static inline __attribute__((always_inline)) TARGET

typedef double Vector __attribute__((vector_size(64)));
#define LANES 8

static bool runs_here(void) { return __builtin_cpu_supports("avx512f"); }

INLINE Vector broadcast(double value) { return _mm512_set1_pd(value); }
INLINE Vector load(const double *from) { return _mm512_loadu_pd(from); }
INLINE Vector load_floats(const float *from) { return _mm512_cvtps_pd(_mm256_loadu_ps(from)); }
INLINE void store(double *to, Vector a) { _mm512_storeu_pd(to, a); }
INLINE Vector multiply_add(Vector a, Vector b, Vector c) { return _mm512_fmadd_pd(a, b, c); }

INLINE __mmask8 first_lanes(int64_t count) { return (__mmask8)((1U << count) - 1); }

INLINE Vector load_first(const double *from, int64_t count)
{
    return _mm512_maskz_loadu_pd(first_lanes(count), from);
}

INLINE void store_first(double *to, int64_t count, Vector a)
{
    _mm512_mask_storeu_pd(to, first_lanes(count), a);
}

INLINE Vector scale_or_mask(Vector factor, Vector a)
{
    return _mm512_maskz_mul_pd(_mm512_cmp_pd_mask(factor, broadcast(0), _CMP_NEQ_UQ), factor, a);
}

INLINE Vector load_halves(const double *low, const double *high)
{
    return _mm512_insertf64x4(_mm512_castpd256_pd512(_mm256_loadu_pd(low)), _mm256_loadu_pd(high),
                              1);
}

INLINE void load_transposed(const double *square, int64_t stride, Vector rows[LANES])
{
    const __m512i low = _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13);
    const __m512i high = _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15);
    for (int i = 0; i < LANES; i += 4) {
        Vector a[4];
        for (int j = 0; j < 4; j++) {
            a[j] = load_halves(square + i + j * stride, square + i + (j + 4) * stride);
        }
        const Vector even[] = {_mm512_unpacklo_pd(a[0], a[1]), _mm512_unpacklo_pd(a[2], a[3])};
        const Vector odd[] = {_mm512_unpackhi_pd(a[0], a[1]), _mm512_unpackhi_pd(a[2], a[3])};
        rows[i] = _mm512_permutex2var_pd(even[0], low, even[1]);
        rows[i + 1] = _mm512_permutex2var_pd(odd[0], low, odd[1]);
        rows[i + 2] = _mm512_permutex2var_pd(even[0], high, even[1]);
        rows[i + 3] = _mm512_permutex2var_pd(odd[0], high, odd[1]);
    }
}

#include "kernels/vector.h"

const Engine avx512_engine = {"avx512", runs_here, TILE_ROWS, copy, pack, gram, update};
#endif
