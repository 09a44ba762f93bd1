/* What all vectors share. They never skip a reading: they add zeros. */
typedef lane lane_total;
#define lane_const(c) lane_splat(c)
#define TOTAL_ZERO lane_const(0.0f)
#define total_add(total, a) ((total) = lane_add((total), (a)))
#define total_mul_add(total, a, b) ((total) = lane_mul_add((a), (b), (total)))
#define total_value(total) lane_sum(total)
#define lane_offset(x, anchor, scale, shift) lane_mul_add( \
    lane_sub(lane_load(x), lane_splat(anchor)), lane_splat(scale), lane_splat(-(shift)))
#define lane_below(top, x) lane_sub(lane_splat(top), lane_load(x))
#define lane_abs(a) lane_max((a), lane_sub(lane_const(0.0f), (a)))
#define lane_needed(test) true
#define lane_masked(a, b, x) lane_if_less((a), (b), (x), lane_const(0.0f))
#define lane_positive(x) lane_max((x), lane_const(0.0f))
