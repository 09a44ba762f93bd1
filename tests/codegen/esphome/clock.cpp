// Simulated time for ESPHome's host platform, linked with --wrap. Sleeping moves the clock at once,
// and millis() wraps 12 seconds after the start. OVERSLEEP_US in the environment makes hours pass quickly.
#include <cstdint>
#include <cstdlib>
#include <ctime>
#include <sys/select.h>

static uint64_t now_us = ((1ULL << 32) - 12000) * 1000;
static const uint64_t oversleep_us = atoi(getenv("OVERSLEEP_US"));

extern "C" int __wrap_clock_gettime(clockid_t, timespec *time) {
  now_us++;  // for loops that wait by polling
  time->tv_sec = now_us / 1000000;
  time->tv_nsec = now_us % 1000000 * 1000;
  return 0;
}

extern "C" int __wrap_nanosleep(const timespec *span, timespec *) {
  now_us += span->tv_sec * 1000000 + span->tv_nsec / 1000 + oversleep_us;
  return 0;
}

extern "C" int __wrap_select(int, fd_set *, fd_set *, fd_set *, timeval *span) {
  now_us += span->tv_sec * 1000000 + span->tv_usec + oversleep_us;
  return 0;
}
