/* A tracker's rivals, as firmware would have them: a running median, and a Hampel filter on it.
 * Both keep the last LENGTH readings in order, so that a reading costs one insertion, not a sort. */
#ifndef LENGTH
#define LENGTH 5
#endif
#define MIDDLE (LENGTH / 2)

static float by_age[LENGTH];
static float by_size[LENGTH];
static int oldest;

float running_median(float reading)
{
    int place = 0;
    while (by_size[place] != by_age[oldest]) {
        place++;
    }
    /* The oldest reading leaves a hole there. Move it to where the new one belongs. */
    while (place > 0 && by_size[place - 1] > reading) {
        by_size[place] = by_size[place - 1];
        place--;
    }
    while (place < LENGTH - 1 && by_size[place + 1] < reading) {
        by_size[place] = by_size[place + 1];
        place++;
    }
    by_size[place] = reading;
    by_age[oldest] = reading;
    oldest = oldest == LENGTH - 1 ? 0 : oldest + 1;
    return by_size[MIDDLE];
}

/* The reading, or the median if it is over 3 sd from that. 1.4826 median deviations make an sd. */
float running_hampel(float reading)
{
    const float median = running_median(reading);
    const float off = reading > median ? reading - median : median - reading;
    const float *lower = &by_size[MIDDLE], *upper = lower;
    float deviation = 0.0f;
    for (int taken = 0; taken < MIDDLE; taken++) { /* outwards, the nearer neighbour first */
        const float down = median - lower[-1], up = upper[1] - median;
        if (down < up) {
            deviation = down;
            lower--;
        } else {
            deviation = up;
            upper++;
        }
    }
    return off > (3.0f * 1.4826f) * deviation ? median : reading;
}
