#include "kernels.h"

extern const ec_kernels ec_portable;

#ifdef EC_X86
#include <cpuid.h>

extern const ec_kernels ec_avx2, ec_avx512;

/* CPUID is read directly because __builtin_cpu_supports fails to link on some macOS toolchains.
 * XCR0 tells whether the operating system saves the wide registers. */
static int widest_path(void) {
    const unsigned basic = bit_OSXSAVE | bit_AVX | bit_FMA | bit_POPCNT;
    const unsigned wide = bit_AVX512F | bit_AVX512DQ | bit_AVX512VL;
    unsigned a, b, c, d, xcr0;
    if (!__get_cpuid(1, &a, &b, &c, &d) || (c & basic) != basic) return EC_PORTABLE;
    __asm__("xgetbv" : "=a"(xcr0), "=d"(d) : "c"(0));
    if (!__get_cpuid_count(7, 0, &a, &b, &c, &d) || !(b & bit_AVX2) || (xcr0 & 0x6) != 0x6)
        return EC_PORTABLE;
    return (b & wide) == wide && (xcr0 & 0xe0) == 0xe0 ? EC_AVX512 : EC_AVX2;
}
#endif

const ec_kernels *ec_path(int path) {
#ifdef EC_X86
    if (path > widest_path()) return NULL;
    if (path == EC_AVX512) return &ec_avx512;
    if (path == EC_AVX2) return &ec_avx2;
#endif
    return path == EC_PORTABLE ? &ec_portable : NULL;
}
