/* The layout of an IEEE 754 binary64. */
typedef uint64_t real_bits;
#define SIGN_BIT 0x8000000000000000ULL
#define FRACTION_BITS 52U
#define REAL_MIN DBL_MIN
#define REAL_MAX DBL_MAX

#define RSQRT_GUESS 0x5FE6EB50C7B537A9ULL /* less half of x's bits, within 3.5% of 1/sqrt(x) */
#define RSQRT_STEPS 4U
#define EXP_LINEAR 1.0e-8 /* within this of 0, e^x is 1 + x */
