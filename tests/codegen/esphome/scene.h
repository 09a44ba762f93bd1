// Feeds each sensor from the file of its name, if there is one, and prints all that is published.
#pragma once
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <string>

inline void record(const char *what, double value) {
  printf("\n@ %s %u %.9g\n", what, esphome::millis(), value);
}

inline void record(const char *what, const std::string &text) {
  printf("\n@ %s %u %s\n", what, esphome::millis(), text.c_str());
}

// A negative number stands for a sensor that does not answer. The first file to run out ends it all.
inline esphome::optional<float> next_reading(const std::string &name) {
  static std::map<std::string, FILE *> files;
  if (files.count(name) == 0)
    files[name] = fopen(name.c_str(), "r");
  if (files[name] == nullptr)
    return {};
  float value;
  if (fscanf(files[name], "%f", &value) != 1) {
    esphome::App.run_safe_shutdown_hooks();  // as deep sleep does
    fflush(stdout);
    _Exit(0);
  }
  record((name + ".in").c_str(), value);
  if (value < 0)
    return {};
  return value;
}
