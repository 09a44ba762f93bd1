/* Calls one contender on one window or reading. targets.py picks it, and defines REAL and PLAIN_MODEL. */
#ifdef PRODUCT
#include "bench.h"
#elif defined(RUNNING)
float RUNNING(float reading);
#else
#include "baselines.h"
#endif

void cluttergen_probe(const REAL *in, REAL *out)
{
#if defined(PRODUCT)
    bench_result result;
    bench_estimate(&bench_default_model, in, &result);
    out[0] = result.mean;
#elif defined(PLAIN)
    static const plain_model model = PLAIN_MODEL;
    plain_result result;
    plain_estimate(&model, in, &result);
    out[0] = result.mean;
#elif defined(RUNNING)
    out[0] = RUNNING(in[0]);
#else
    out[0] = median_estimate(in);
#endif
}
