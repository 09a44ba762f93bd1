/* Uses every public name that release 0.2.0 added to the headers. Builds as C99 and as C++11. */
#include <stdio.h>
#include <string.h>

#include "mag.h"
#include "rotor.h"
#include "sonar.h"
#include "tag.h"
#include "tank.h"
#include "vane.h"

#define CHECK(test) ((test) ? 0 : printf("line %d: %s\n", __LINE__, #test))
#define NEAR(a, b, by) (((a) > (b) - (by)) && ((a) < (b) + (by)))

static int statuses(void)
{
    const tank_status all[] = {TANK_OK,      TANK_NOT_CONVERGED, TANK_AMBIGUOUS, TANK_NO_SIGNAL,
                               TANK_NO_DATA, TANK_BAD_ARGUMENT,  TANK_MISFIT,    TANK_STUCK};
    const char *names[] = {"ok",      "not_converged", "ambiguous", "no_signal",
                           "no_data", "bad_argument",  "misfit",    "stuck"};
    int failed = CHECK(strlen(tank_lanes()) > 0 && sizeof(tank_status) == sizeof(int));
    for (int i = 0; i < 8; i++) {
        failed += CHECK((int)all[i] == i && strcmp(tank_status_name(all[i]), names[i]) == 0);
    }
    return failed + CHECK((int)SONAR_MISFIT == 6 && (int)SONAR_STUCK == 7);
}

static int tracker(void)
{
    const tank_near_term echo = {0.1f, 200.0f, 20.0f};
    tank_model model = {5, 0.1f, 0, 4000, 1500, 1000, 0.5f, 0.25f, 10, 4, {1234}, {echo}, 1, 20};
    const tank_model *d = &tank_default_model;
    const tank_result blank = {1, 2, 3, 4, 0.5f, TANK_NO_DATA};
    tank_tracker t, copy;
    tank_result r;
    int failed = CHECK(blank.mean == 1 && blank.variance == 2 && blank.rate == 3);
    failed += CHECK(blank.rate_variance == 4 && blank.signal == 0.5f && blank.status == TANK_NO_DATA);
    failed += CHECK(model.noise_sd == d->noise_sd && model.weight == d->weight);
    failed += CHECK(model.low == d->low && model.high == d->high);
    failed += CHECK(model.prior_mean == d->prior_mean && model.prior_sd == d->prior_sd);
    failed += CHECK(model.accel_sd == d->accel_sd && model.walk_sd == d->walk_sd);
    failed += CHECK(model.rate_sd == d->rate_sd && model.confirm == d->confirm);
    failed += CHECK(model.error_codes[0] == d->error_codes[0] && model.shared_sd == d->shared_sd);
    failed += CHECK(model.stuck_after == d->stuck_after && echo.weight == d->near_terms[0].weight);
    failed += CHECK(echo.offset == d->near_terms[0].offset && echo.sd == d->near_terms[0].sd);

    failed += CHECK(tank_tracker_init(&t, &model) == TANK_OK);
    for (int i = 0; i <= 60; i++) {
        tank_tracker_update(&t, (tank_real)(i == 30 ? 3500 : 1000 + 2 * i), 0.5f, &r);
        failed += CHECK(i != 30 || (r.signal < 0.01f && NEAR(r.mean, 1060, 3)));
    }
    failed += CHECK(r.status == TANK_OK && NEAR(r.mean, 1120, 1) && NEAR(r.rate, 4, 0.2f));
    failed += CHECK(r.variance > 1 && r.variance < 25 && r.rate_variance > 0 && r.signal > 0.9f);
    copy = t;
    failed += CHECK(tank_tracker_predict(&copy, 1, &r) == TANK_OK && NEAR(r.mean, 1124, 1));
    failed += CHECK(tank_tracker_update(&copy, 1122, 0.5f, &r) == TANK_OK && r.signal > 0.9f);
    failed += CHECK(tank_tracker_update(&t, TANK_MISSING, 0.5f, &r) == TANK_OK && r.signal == 0);
    failed += CHECK(tank_tracker_update(&t, 1124, -1, &r) == TANK_BAD_ARGUMENT);
    tank_tracker_reset(&t);
    failed += CHECK(tank_tracker_predict(&t, 0, &r) == TANK_NO_DATA);
    for (int i = 0; i < 25; i++) {
        tank_tracker_update(&t, 777, 1, &r);
    }
    failed += CHECK(r.status == TANK_STUCK);
    model.noise_sd = -1;
    return failed + CHECK(tank_tracker_init(&t, &model) == TANK_BAD_ARGUMENT);
}

static int tracker_with_axes(void)
{
    const tag_model model = {{5, 3},      0.2,         {0, -500},  {4000, 1500}, {1500, 400},
                             {1000, 500}, {0.5, 0.25}, {0.1, 0.2}, {10, 8},      5,
                             {2000, 500}, {1000, 600}, {1, 0.5}};
    const tag_model *d = &tag_default_model;
    tag_tracker t;
    tag_result r;
    int failed = CHECK(tag_tracker_init(&t, &model) == TAG_OK);
    failed += CHECK(model.noise_sd[1] == d->noise_sd[1] && model.rate_sd[1] == d->rate_sd[1]);
    failed += CHECK(model.clutter_sd[1] == d->clutter_sd[1] && model.shared_sd[1] == d->shared_sd[1]);
    for (int i = 0; i <= 60; i++) {
        const tag_real reading[TAG_AXES] = {1000.0 + 2 * i, 300.0 - i};
        tag_tracker_update(&t, reading, 1, &r);
    }
    failed += CHECK(r.status == TAG_OK && NEAR(r.mean[0], 1120, 1) && NEAR(r.mean[1], 240, 1));
    failed += CHECK(r.covariance[0][0] > r.covariance[1][1] && r.covariance[0][1] == r.covariance[1][0]);
    failed += CHECK(NEAR(r.rate[1], -1, 0.1) && r.rate_variance[1] > 0);
    return failed + CHECK(tag_tracker_update(&t, NULL, 1, &r) == TAG_OK && r.signal == 0);
}

static int angles(void)
{
    const vane_real readings[VANE_N] = {179, -179, -178, 20, 180, -177};
    vane_result still;
    rotor_tracker t;
    rotor_result r;
    int failed = CHECK(vane_estimate(&vane_default_model, readings, &still) == VANE_OK);
    failed += CHECK(NEAR(still.mean, -179, 0.1f));
    rotor_tracker_init(&t, &rotor_default_model);
    for (int i = 0; i < 40; i++) {
        rotor_tracker_update(&t, (i % 2) ? 359.0f : 3.0f, 1.0f / 360, 1, &r);
    }
    return failed + CHECK(r.status == ROTOR_OK && NEAR(r.mean, 1, 1));
}

static int window_with_axes(void)
{
    const mag_model model = {{5, 3, 8}, 0.2f, {-2048, -2048, -2048}, {2047, 2047, 2047},
                             {0, 0, 0}, {2000, 2000, 2000}, 0.05f};
    const mag_real x[MAG_NUMBERS] = {99, 201, -302, 101, 199, -298, 900, 200, -300,
                                     102, 202, -301, 98, 198, -299};
    const int32_t counts[MAG_AXES] = {100, 200, -300};
    mag_real signal[MAG_N], elbo;
    mag_stream stream;
    mag_result r;
    int failed = CHECK(mag_estimate(&model, x, &r) == MAG_OK && r.iterations <= MAG_MAX_ITERATIONS);
    failed += CHECK(NEAR(r.mean[0], 100, 0.1f) && NEAR(r.mean[2], -300, 0.1f));
    failed += CHECK(NEAR(r.covariance[2][2], 16, 0.2f) && NEAR(r.inliers, 4, 0.05f));
    failed += CHECK(mag_explain(&model, x, &r, signal, &elbo) == MAG_OK && signal[2] < 0.01f);
    failed += CHECK(mag_estimate_batch(&mag_default_model, x, 1, &r) == MAG_OK);
    mag_stream_init(&stream, &mag_default_model);
    mag_stream_push(&stream, &x[0]);
    mag_stream_push(&stream, NULL);
    mag_stream_push(&stream, &x[MAG_AXES]);
    mag_stream_push_count(&stream, counts);
    failed += CHECK(mag_stream_estimate(&stream, &r) == MAG_OK && NEAR(r.mean[1], 200, 0.1f));
    mag_stream_reset(&stream);
    return failed + CHECK(mag_stream_estimate(&stream, &r) == MAG_NO_DATA);
}

static int near_terms(void)
{
    const sonar_model model = {2, 0.1f, 0, 1000, 500, 500, 0.05f,
                               {{0.4f, 40, 10}, {0.05f, -100, 20}}, 1, 12};
    const sonar_model *d = &sonar_default_model;
    const sonar_real x[SONAR_N] = {199, 241, 201, 230, 200, 252, 200, 238};
    sonar_stream stream;
    sonar_result r;
    int failed = CHECK(model.near_terms[1].offset == d->near_terms[1].offset);
    failed += CHECK(model.shared_sd == d->shared_sd && model.stuck_after == d->stuck_after);
    failed += CHECK(sonar_estimate(&model, x, &r) == SONAR_OK && NEAR(r.mean, 200, 0.5f));
    failed += CHECK(NEAR(r.variance, 2, 0.2f));
    sonar_stream_init(&stream, &model);
    for (int i = 0; i < 12; i++) {
        sonar_stream_push(&stream, 200);
    }
    return failed + CHECK(sonar_stream_estimate(&stream, &r) == SONAR_STUCK);
}

int main(void)
{
    const int failed = statuses() + tracker() + tracker_with_axes() + angles() + window_with_axes() +
                       near_terms() + CHECK(tank_self_test() == 0) + CHECK(mag_self_test() == 0);
    return failed != 0;
}
