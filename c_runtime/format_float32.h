/* The layout of an IEEE 754 binary32. */
typedef uint32_t real_bits;
#define SIGN_BIT 0x80000000U
#define FRACTION_BITS 23U
#define REAL_MIN FLT_MIN
#define REAL_MAX FLT_MAX

#define RSQRT_GUESS 0x5F375A86U /* less half of x's bits, within 3.5% of 1/sqrt(x) */
#define RSQRT_STEPS 2U
#define EXP_LINEAR 0.003f /* within this of 0, e^x is 1 + x */
