typedef union {
    real value;
    real_bits bits;
} real_view;

#define real_min(a, b) (((a) < (b)) ? (a) : (b))
#define real_max(a, b) (((a) > (b)) ? (a) : (b))

/* An integer that rises with *x, wrapping at 0, with NaNs beyond the infinities. Untrusted numbers
 * are compared only through it, because -ffast-math deletes floating-point tests for NaN. */
AVR_NO_INLINE real_bits key_of(const real *x)
{
    real_view view;
    view.value = *x;
    return (view.bits < SIGN_BIT) ? view.bits : (SIGN_BIT - view.bits);
}

/* Whether *x is from low to high, where low <= high. False for NaN. */
static inline bool within(const real *x, real low, real high)
{
    return (key_of(x) - key_of(&low)) <= (key_of(&high) - key_of(&low));
}

/* 1 / sqrt(x) for x from 4 times the least normal number to an eighth of the greatest (beyond, a
 * flush to zero could spoil it). Relative error: under 5e-6 (float32) or 5e-16 (float64). */
static inline real real_rsqrt(real x)
{
    const real half = 0.5f * x;
    real_view y;
    y.value = x;
    y.bits = RSQRT_GUESS - (y.bits >> 1U);
    for (unsigned step = 0U; step < RSQRT_STEPS; step++) {
        y.value *= 1.5f - ((half * y.value) * y.value); /* Newton: doubles the good digits */
    }
    return y.value;
}
