/* The few vector operations that the compiler cannot derive from plain loops, for LANES doubles
 * (`reals`) or LANES 64-bit integers (`words`). A comparison gives one bit a lane. */

#if LANES == 8

typedef __m512i words;
#define W_SET(x) _mm512_set1_epi64((long long)(x))
#define W_LOAD(p) _mm512_loadu_si512((const words *)(p))
#define W_STORE(p, a) _mm512_storeu_si512((words *)(p), a)
#define W_MUL32(a, b) _mm512_mul_epu32(a, b)
#define W_HIGH(a) _mm512_srli_epi64(a, 32)
#define W_XOR3(a, b, c) _mm512_ternarylogic_epi64(a, b, c, 0x96)

typedef __m512d reals;
#define R_SET(x) _mm512_set1_pd(x)
#define R_LOAD(p) _mm512_loadu_pd(p)
#define R_STORE(p, a) _mm512_storeu_pd(p, a)
#define R_MAX(a, b) _mm512_max_pd(a, b)
#define R_MIN(a, b) _mm512_min_pd(a, b)
#define R_ABOVE(a, b) ((unsigned)_mm512_cmp_pd_mask(a, b, _CMP_GT_OQ))
#define R_AT_LEAST(a, b) ((unsigned)_mm512_cmp_pd_mask(a, b, _CMP_GE_OQ))
/* Stores the chosen lanes first; the other LANES places are overwritten too. */
#define R_PACK(p, bits, a) R_STORE(p, _mm512_maskz_compress_pd((__mmask8)(bits), a))

#elif LANES == 4

typedef __m256i words;
#define W_SET(x) _mm256_set1_epi64x((long long)(x))
#define W_LOAD(p) _mm256_loadu_si256((const words *)(p))
#define W_STORE(p, a) _mm256_storeu_si256((words *)(p), a)
#define W_MUL32(a, b) _mm256_mul_epu32(a, b)
#define W_HIGH(a) _mm256_srli_epi64(a, 32)
#define W_XOR3(a, b, c) _mm256_xor_si256(_mm256_xor_si256(a, b), c)

typedef __m256d reals;
#define R_SET(x) _mm256_set1_pd(x)
#define R_LOAD(p) _mm256_loadu_pd(p)
#define R_STORE(p, a) _mm256_storeu_pd(p, a)
#define R_MAX(a, b) _mm256_max_pd(a, b)
#define R_MIN(a, b) _mm256_min_pd(a, b)
#define R_ABOVE(a, b) ((unsigned)_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_GT_OQ)))
#define R_AT_LEAST(a, b) ((unsigned)_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_GE_OQ)))
/* For each set of lanes, the 32-bit halves that bring them to the front, four bits a half. */
static const uint32_t PACKED[16] = {0, 0x10, 0x32, 0x3210, 0x54, 0x5410, 0x5432, 0x543210,
                                    0x76, 0x7610, 0x7632, 0x763210, 0x7654, 0x765410, 0x765432,
                                    0x76543210};
#define R_PACK(p, bits, a) \
    W_STORE(p, _mm256_permutevar8x32_epi32( \
                   _mm256_castpd_si256(a), \
                   _mm256_srlv_epi32(_mm256_set1_epi32((int)PACKED[bits]), \
                                     _mm256_setr_epi32(0, 4, 8, 12, 16, 20, 24, 28))))

#else

typedef uint64_t words;
#define W_SET(x) ((uint64_t)(x))
#define W_LOAD(p) ((uint64_t)*(p))
#define W_STORE(p, a) (*(p) = (a))
#define W_MUL32(a, b) ((uint64_t)(uint32_t)(a) * (uint32_t)(b))
#define W_HIGH(a) ((a) >> 32)
#define W_XOR3(a, b, c) ((a) ^ (b) ^ (c))

typedef double reals;
#define R_SET(x) (x)
#define R_LOAD(p) (*(p))
#define R_STORE(p, a) (*(p) = (a))
#define R_MAX(a, b) ((a) > (b) ? (a) : (b))
#define R_MIN(a, b) ((a) < (b) ? (a) : (b))
#define R_ABOVE(a, b) ((unsigned)((a) > (b)))
#define R_AT_LEAST(a, b) ((unsigned)((a) >= (b)))
#define R_PACK(p, bits, a) R_STORE(p, a)

#endif

#if LANES > 1
#define COUNT_BITS(bits) __builtin_popcount(bits)
#else
#define COUNT_BITS(bits) (bits)
#endif
