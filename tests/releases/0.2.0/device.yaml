# Every option of release 0.2.0's filters. `ready` holds the committed components, and `mine` what
# `generate --esphome` writes for tank.toml, sonar.toml and vane.toml.
esphome:
  name: device
host:
logger:

external_components:
  - source: ready
  - source: mine
cluttergen_window:
cluttergen_tracker:
cluttergen_tank:
cluttergen_sonar:
cluttergen_vane:

sensor:
  - platform: template
    name: Still
    update_interval: 2s
    lambda: return 1.5;
    filters:
      - cluttergen_window:
          noise_sd: 0.005
          range: [0.02, 4.0]
          weight: 0.3
          prior_mean: 1.0
          prior_sd: 2.0
          error_codes: [0.85, 1.27]
          stuck_after: 12
          window_size: 9
          timeout: 1min
          sd:
            name: Still sd
            unit_of_measurement: m
          status:
            name: Still status
      - throttle: 10s

  - platform: template
    name: Moving
    update_interval: 100ms
    lambda: return 1500;
    filters:
      - cluttergen_tracker:
          noise_sd: 5
          range: [0, 4000]
          weight: 0.1
          prior_mean: 1000
          prior_sd: 2000
          accel_sd: 20
          walk_sd: 1
          rate_sd: 100
          confirm: 3
          error_codes: 1234
          stuck_after: 0
          timeout: 24d
          sd: {name: Moving sd}
          rate: {name: Moving rate}
          status: {name: Moving status}

  - platform: template
    name: Slow
    update_interval: 10min
    lambda: return 20;
    filters:
      - cluttergen_window: {noise_sd: 0.1, range: [-55, 125]}
      - cluttergen_tracker: {noise_sd: 0.1, range: [-55, 125], accel_sd: 0.00001}

  - platform: template
    name: Own
    lambda: return 100;
    filters:
      - cluttergen_vane
      - cluttergen_sonar:
          shared_sd: 2
          error_codes: []
          near: [{weight: 0.4, offset: 100, sd: 10}, {weight: 0.1, offset: -50, sd: 10}]
      - cluttergen_tank:
          near: [{weight: 0.2, offset: 100, sd: 10}]
