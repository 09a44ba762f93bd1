esphome:
  name: device
  includes: [scene.h]
host:
mdns:
  disabled: true
logger:

external_components:
  - source: ready
  - source: mine
cluttergen:
cluttergen_window:
cluttergen_tracker:
cluttergen_sensor:
cluttergen_vane:

sensor:
  - platform: template
    name: Still
    update_interval: 100ms
    lambda: return next_reading("still");
    filters:
      - cluttergen_window:
          noise_sd: 5
          range: [0, 4000]
          weight: 0.3
          error_codes: [1234]
          stuck_after: 12
          window_size: 9
          timeout: 3s
          sd:
            name: Still sd
            on_value: {lambda: 'record("still.sd", x);'}
          status:
            name: Still status
            id: window_status  # which must not clash with a name in the C
            on_value: {lambda: 'record("still.status", x);'}
      - multiply: 0.5
    on_value: {lambda: 'record("still", 2 * x);'}

  - platform: template
    name: Moving
    update_interval: 100ms
    lambda: return next_reading("moving");
    filters:
      - cluttergen_tracker:
          noise_sd: 5
          range: [0, 4000]
          accel_sd: 20
          timeout: 3s
          rate:
            name: Moving rate
            on_value: {lambda: 'record("moving.rate", x);'}
    on_value: {lambda: 'record("moving", x);'}

  - platform: template
    name: Own
    update_interval: 100ms
    lambda: return next_reading("own");
    filters:
      - cluttergen_sensor
    on_value: {lambda: 'record("own", x);'}

  - platform: template
    name: Changed
    update_interval: 100ms
    lambda: return next_reading("changed");
    filters:
      - cluttergen_sensor:
          error_codes: []
          near: [{weight: 0.4, offset: 100, sd: 10}]
    on_value: {lambda: 'record("changed", x);'}

  - platform: template
    name: throttled
    update_interval: 100ms
    lambda: return next_reading("throttled");
    filters:
      - cluttergen_window: {noise_sd: 5, range: [0, 4000], timeout: 2s}
      - throttle: 9s
    on_value: {lambda: 'record("throttled", x);'}

  - platform: template
    name: window
    update_interval: 100ms
    lambda: return next_reading("window");
    filters:
      - cluttergen_window: {noise_sd: 5, range: [0, 4000], error_codes: [85], stuck_after: 20}
    on_value: {lambda: 'record("window", x);'}

  - platform: template
    name: tracker
    update_interval: 100ms
    lambda: return next_reading("tracker");
    filters:
      - cluttergen_tracker: {noise_sd: 5, range: [0, 4000], error_codes: [85], stuck_after: 20, accel_sd: 1}
    on_value: {lambda: 'record("tracker", x);'}

  - platform: template
    name: vague
    update_interval: 100ms
    lambda: return next_reading("vague");
    filters:
      - cluttergen_window: {noise_sd: 2000, range: [0, 4000]}
    on_value: {lambda: 'record("vague", x);'}

  - platform: template
    name: slow_window
    update_interval: 5min
    lambda: return next_reading("slow_window");
    filters:
      - cluttergen_window: {noise_sd: 5, range: [0, 4000]}
    on_value: {lambda: 'record("slow_window", x);'}

  - platform: template
    name: slow_tracker
    update_interval: 10min
    lambda: return next_reading("slow_tracker");
    filters:
      - cluttergen_tracker: {noise_sd: 5, range: [0, 4000], accel_sd: 0.0001}
    on_value: {lambda: 'record("slow_tracker", x);'}

  - platform: template
    name: impatient
    update_interval: 10min
    lambda: return next_reading("impatient");
    filters:
      - cluttergen_window: {noise_sd: 5, range: [0, 4000], timeout: 5min}
    on_value: {lambda: 'record("impatient", x);'}

  - platform: template
    name: jumpy
    update_interval: 10min
    lambda: return next_reading("jumpy");
    filters:
      - cluttergen_tracker: {noise_sd: 5, range: [0, 4000], accel_sd: 1}
    on_value: {lambda: 'record("jumpy", x);'}

  - platform: template
    name: slowing
    update_interval: 1min
    lambda: return next_reading("slowing");
    filters:
      - cluttergen_tracker: {noise_sd: 5, range: [0, 4000], accel_sd: 0.0001}
    on_value: {lambda: 'record("slowing", x);'}

  - platform: template
    name: bare
    update_interval: 100ms
    lambda: return next_reading("bare");
    filters:
      - cluttergen:
    on_value: {lambda: 'record("bare", x);'}

  - platform: template
    name: hourly
    update_interval: 1h
    lambda: return next_reading("hourly");
    filters:
      - cluttergen
    on_value: {lambda: 'record("hourly", x);'}

  - platform: template
    name: strict
    update_interval: 100ms
    lambda: return next_reading("strict");
    filters:
      - cluttergen:
          only_ok: true
          confirm: 4
          range: [0, 4000]
          error_codes: [85]
          stuck_after: 20
          sd:
            name: strict sd
            on_value: {lambda: 'record("strict.sd", x);'}
          rate:
            name: strict rate
            on_value: {lambda: 'record("strict.rate", x);'}
          status:
            name: strict status
            id: cluttergen_status
            on_value: {lambda: 'record("strict.status", x);'}
    on_value: {lambda: 'record("strict", x);'}

  - platform: template
    name: sparse
    update_interval: 100ms
    lambda: return next_reading("sparse");
    filters:
      - cluttergen: {send_every: 5, send_first_at: 3}
    on_value: {lambda: 'record("sparse", x);'}

  - platform: template
    name: median
    update_interval: 100ms
    lambda: return next_reading("median");
    filters:
      - median: {send_every: 5, send_first_at: 3}
    on_value: {lambda: 'record("median", x);'}

  - platform: template
    name: compass
    update_interval: 100ms
    lambda: return next_reading("compass");
    filters:
      - cluttergen: {range: [0, 360], wraps: true}
    on_value: {lambda: 'record("compass", x);'}

  - platform: template
    name: vane
    update_interval: 100ms
    lambda: return next_reading("vane");
    filters:
      - cluttergen_vane
    on_value: {lambda: 'record("vane", x);'}

  - platform: template
    name: on_change
    update_interval: 1s
    lambda: return next_reading("on_change");
    filters:
      - heartbeat: 5s
      - cluttergen:
      - delta: 0
    on_value: {lambda: 'record("on_change", x);'}

  - platform: template
    name: watched
    update_interval: 100ms
    lambda: return next_reading("watched");
    filters:
      - timeout: 1s
      - cluttergen:
    on_value: {lambda: 'record("watched", x);'}

  - platform: template
    name: sleeper
    update_interval: 100ms
    lambda: return next_reading("sleeper");
    filters:
      - cluttergen: {restore: true}
    on_value: {lambda: 'record("sleeper", x);'}

  - platform: template
    name: napper
    update_interval: 100ms
    lambda: return next_reading("napper");
    filters:
      - cluttergen: {restore: true, range: [0, 4000], send_every: 2}
    on_value: {lambda: 'record("napper", x);'}
