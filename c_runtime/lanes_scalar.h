/* One reading at a time, in plain floating point. */
#define LANES 1U
#define LANES_NAME "scalar"
typedef real lane;
typedef real lane_total;

#define lane_const(c) (c)
#define lane_splat(x) (x)
#define lane_load(p) (*(p))
#define lane_first(a) (a)
#define lane_sum(a) (a)
#define lane_add(a, b) ((a) + (b))
#define lane_sub(a, b) ((a) - (b))
#define lane_mul(a, b) ((a) * (b))
#define lane_product(a, b) ((a) * (b)) /* of two reals */
#define lane_mul_add(a, b, c) ((c) + ((a) * (b)))
#define lane_mul_sub(a, b, c) ((c) - ((a) * (b)))
#define lane_min(a, b) real_min((a), (b))
#define lane_max(a, b) real_max((a), (b))
#define lane_if_less(a, b, yes, no) (((a) < (b)) ? (yes) : (no))
#define lane_reciprocal(a) (1.0f / (a))
#define lane_rsqrt(a) real_rsqrt(a)
#define lane_inverse(a, root) ((root) * (root))
#define lane_offset(x, anchor, scale, shift) (((*(x) - (anchor)) * (scale)) - (shift))
#define lane_below(top, x) ((top) - *(x))
#define TOTAL_ZERO 0.0f
#define total_add(total, a) ((total) += (a))
#define total_mul_add(total, a, b) ((total) += ((a) * (b)))
#define total_value(total) (total)
