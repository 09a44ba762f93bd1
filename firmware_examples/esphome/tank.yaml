# The level of a tank, from an ultrasonic sensor that now and then hears the wrong echo.
esphome:
  name: tank
esp32:
  board: esp32dev
logger:

external_components:
  - source: components
cluttergen:

sensor:
  - platform: ultrasonic
    name: Distance
    trigger_pin: GPIO18
    echo_pin: GPIO19
    update_interval: 2s
    filters:
      - cluttergen:  # this line is enough; the rest adds two sensors
          sd:
            name: Distance sd
            unit_of_measurement: m
          status:
            name: Distance status
