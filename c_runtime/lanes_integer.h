/* One reading at a time, in fixed point, for cores that have no floating-point unit.
 * A lane holds its value times 2^22, so it reaches +-512 in steps of 2.4e-7. */
#define LANES 1U
#define LANES_NAME "integer"
typedef int32_t lane;
typedef int64_t lane_total;

#define lane_const(c) ((lane)((c) * 4194304.0f))
#define lane_first(a) scaled_down((a), 22U)
#define lane_add(a, b) ((a) + (b))
#define lane_sub(a, b) ((a) - (b))
#define lane_mul_add(a, b, c) ((c) + lane_mul((a), (b)))
#define lane_mul_sub(a, b, c) ((c) - lane_mul((a), (b)))
#define lane_min(a, b) real_min((a), (b))
#define lane_max(a, b) real_max((a), (b))
#define lane_if_less(a, b, yes, no) (((a) < (b)) ? (yes) : (no))
#define lane_inverse(a, root) lane_mul((root), (root))
#define lane_offset(x, anchor, scale, shift) \
    within_22(lane_product(*(x) - (anchor), (scale)) - lane_splat(shift))
#define lane_below(top, x) lane_offset((x), (top), -1.0f, 0.0f)
#define lane_splat(x) to_fixed(x)
#define TOTAL_ZERO 0
#define total_add(total, a) ((total) += (a))
#define total_mul_add(total, a, b) ((total) += lane_mul((a), (b)))

static inline uint32_t exponent_of(uint32_t bits)
{
    return (bits >> 23U) & 0xFFU;
}

/* x as a lane, clamped to +-128: the 24 bits of its significand, shifted by its exponent. */
static lane to_fixed(real x)
{
    real_view view;
    uint32_t exponent;
    lane size = lane_const(128.0f);
    view.value = x;
    exponent = exponent_of(view.bits);
    if (exponent < 105U) {
        size = 0;
    } else if (exponent < 134U) {
        size = (lane)(((view.bits << 8U) | SIGN_BIT) >> (136U - exponent));
    }
    return ((view.bits & SIGN_BIT) != 0U) ? -size : size;
}

/* The product of two reals, for a third of the cost of a software multiplication. Beyond 128 in
 * size, it may come out as 255. */
static lane lane_product(real a, real b)
{
    real_view left, right;
    left.value = a;
    right.value = b;
    const uint32_t exponent = exponent_of(left.bits) + exponent_of(right.bits);
    lane size = lane_const(255.0f);
    if ((exponent < 231U) || (exponent_of(left.bits) == 0U)) {
        size = 0;
    } else if (exponent <= 260U) {
        const uint32_t p = (left.bits << 8U) | SIGN_BIT, q = (right.bits << 8U) | SIGN_BIT;
        const uint32_t top = ((p >> 16U) * (q >> 16U)) + (((p >> 16U) * (q & 0xFFFFU)) >> 16U) +
                             (((q >> 16U) * (p & 0xFFFFU)) >> 16U);
        size = (lane)(top >> (262U - exponent));
    }
    return (((left.bits ^ right.bits) & SIGN_BIT) != 0U) ? -size : size;
}

/* So that its square still fits. */
static inline lane within_22(lane a)
{
    const lane clamped = lane_min(a, lane_const(22.0f));
    return lane_max(clamped, lane_const(-22.0f));
}

/* a / 2^bits, by lowering the exponent. */
static real scaled_down(int32_t a, uint32_t bits)
{
    real_view view;
    view.value = (real)a;
    view.bits -= (a != 0) ? (bits << 23U) : 0U;
    return view.value;
}

/* Narrows before converting, as some libraries convert 64-bit integers by way of binary64. */
static real total_value(lane_total total)
{
    const bool fits = (total > -INT32_MAX) && (total < INT32_MAX);
    return fits ? lane_first((lane)total) : scaled_down((lane)(total >> 13U), 9U);
}

/* From 16-bit halves, since a Cortex-M0 has no 64-bit product. Low by up to three steps. */
static inline lane lane_mul(lane a, lane b)
{
    const int32_t a_high = a >> 16U, a_low = a & 0xFFFFL;
    const int32_t b_high = b >> 16U, b_low = b & 0xFFFFL;
    const uint32_t ends = ((uint32_t)(a_high * b_high) << 10U) +
                          (((uint32_t)a_low * (uint32_t)b_low) >> 22U);
    return (lane)(ends + (uint32_t)(((a_high * b_low) >> 6U) + ((a_low * b_high) >> 6U)));
}

/* e^-x for x from 0 to 350. */
static lane exp_minus_series(lane x)
{
    /* e^-x = 2^-y = 2^-k 2^f, where k is the whole part of y. */
    const lane y = lane_mul(x, lane_const(1.44269504f));
    const lane k = y >> 22U;
    const lane f = -(y & 0x3FFFFFL);
    lane p = lane_mul_add(f, lane_const(0.00100363051f), lane_const(0.00934423101f));
    p = lane_mul_add(f, p, lane_const(0.0554085595f));
    p = lane_mul_add(f, p, lane_const(0.24021469f));
    p = lane_mul_add(f, p, lane_const(0.693146945f));
    p = lane_mul_add(f, p, lane_const(1.0f));
    return (k < 23) ? (p >> k) : 0;
}

/* e^-x for x up to 350. Error: under 2e-6. Below 0 it is at least 1. */
static inline lane lane_exp_minus(lane x)
{
    return (x > lane_const(0.001f)) ? exp_minus_series(x) : (lane_const(1.0f) - x);
}

/* A signal and a clutter density in the ratio 1 : e^t. The larger is 1, so that both fit. */
#define lane_signal(t) (((t) < 0) ? lane_const(1.0f) : lane_exp_minus(t))
#define lane_clutter(t) (((t) < 0) ? lane_exp_minus(-(t)) : lane_const(1.0f))

/* 1 / sqrt(a) for a >= 1. Error: under 2e-6. */
static lane lane_rsqrt(lane a)
{
    /* Bring a below 4 by powers of 4; then a cubic and two Newton steps. */
    lane m = a, y;
    unsigned halvings = 0U;
    for (; m >= lane_const(4.0f); halvings++) {
        m >>= 2U;
    }
    y = lane_mul_add(m, lane_const(-0.01756169f), lane_const(0.1831726f));
    y = lane_mul_add(m, y, lane_const(-0.7116349f));
    y = lane_mul_add(m, y, lane_const(1.537166f));
    y = lane_mul(y, lane_mul_sub(lane_mul(m, y), y, lane_const(3.0f))) >> 1U;
    y = lane_mul(y, lane_mul_sub(lane_mul(m, y), y, lane_const(3.0f))) >> 1U;
    return y >> halvings;
}

static inline lane lane_reciprocal(lane a)
{
    const lane root = lane_rsqrt(a);
    return lane_mul(root, root);
}
