/* Passes rows through the probe. One is in memory at a time, so there may be any number. */
#include <stdint.h>
#include <string.h>

#include "harness.h"

void cluttergen_probe(const CLUTTERGEN_REAL *in, CLUTTERGEN_REAL *out);

static CLUTTERGEN_REAL in[CLUTTERGEN_INPUTS];
static CLUTTERGEN_REAL out[CLUTTERGEN_OUTPUTS];

int main(void)
{
    cluttergen_open();
    while (cluttergen_read(in, sizeof in)) {
        memset(out, 0, sizeof out); /* no row may inherit an answer from the one before */
        cluttergen_probe(in, out);
        cluttergen_write(out, sizeof out);
    }
    cluttergen_stop();
}
