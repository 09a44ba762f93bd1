#define LOG2_E 1.4426950408889634f

/* 2^y for |y| <= 120, as 2^k 2^(y - k), where k is the whole number nearest y. As e^x, with
 * y = x LOG2_E, its relative error is under 2e-5 (float32) or 3e-14 (float64). */
static inline lane lane_exp2(lane y)
{
#if LANES > 1U
    const lane k = lane_round(y);
    return lane_ldexp(exp2_series(lane_sub(y, k)), k);
#else
    const real raised = y + 128.5f; /* a cast, unlike adding 2^23, survives -ffast-math */
    const int32_t k = (int32_t)raised - 128;
    real_view power;
    power.value = exp2_series(y - (real)k);
    power.bits += (real_bits)k << FRACTION_BITS;
    return power.value;
#endif
}

/* e^-x for x >= 0, but no less than e^-MAX_EXPONENT. Below 0 it is finite, and at least 1. */
AVR_NO_INLINE lane lane_exp_minus(lane x)
{
#if LANES > 1U
    const lane clamped = lane_max(lane_min(x, lane_const(MAX_EXPONENT)), lane_const(0.0f));
    return lane_exp2(lane_mul(clamped, lane_const(-LOG2_E)));
#else
    return (x > EXP_LINEAR) ? lane_exp2(real_min(x, MAX_EXPONENT) * -LOG2_E) : (1.0f - x);
#endif
}

/* A signal and a clutter density in the ratio 1 : e^t, for t >= -MAX_EXPONENT. From
 * MAX_LOG_RATIO on there is no signal; with one lane, the caller has skipped those readings. */
#if LANES > 1U
#define lane_signal(t) lane_masked((t), lane_const(MAX_LOG_RATIO), lane_const(1.0f))
#define lane_clutter(t) \
    lane_exp2(lane_mul(lane_min((t), lane_const(MAX_LOG_RATIO)), lane_const(LOG2_E)))
#else
#define lane_signal(t) 1.0f
#define lane_clutter(t) lane_exp2((t) * LOG2_E)
#endif
