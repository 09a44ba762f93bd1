/* uno FIRMWARE.bin < COUNTS: an Uno in simavr. Each conversion of A0 gives the next count, until
 * they run out. It prints what the sketch sends to Serial. */
#include <stdio.h>
#include <stdlib.h>

#include <simavr/avr_adc.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>

enum { CLOCK_HZ = 16000000, FULL_SCALE = 1023, TIME_LIMIT_S = 20 };

static int conversions, lines, has_run_out;

static void convert(avr_irq_t *trigger, uint32_t channel, void *pin)
{
    unsigned count;
    has_run_out = scanf("%u", &count) != 1;
    if (!has_run_out) {
        avr_raise_irq(pin, count);
        conversions++;
    }
}

static void print(avr_irq_t *uart, uint32_t byte, void *unused)
{
    lines += putchar((int)byte) == '\n';
}

int main(int argc, char **argv)
{
    avr_t *uno = avr_make_mcu_by_name("atmega328p");
    avr_init(uno);
    uno->frequency = CLOCK_HZ;
    uno->vcc = uno->avcc = uno->aref = FULL_SCALE; /* in millivolts, so that each is one count */
    uno->codeend = fread(uno->flash, 1, uno->flashend + 1, fopen(argv[1], "rb"));
    avr_ioctl(uno, AVR_IOCTL_UART_SET_FLAGS('0'), &(uint32_t){0});
    avr_irq_t *adc = avr_io_getirq(uno, AVR_IOCTL_ADC_GETIRQ, 0);
    avr_irq_register_notify(adc + ADC_IRQ_OUT_TRIGGER, convert, adc + ADC_IRQ_ADC0);
    avr_irq_register_notify(avr_io_getirq(uno, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), print, NULL);

    while (!has_run_out || lines < conversions) {
        if (avr_run(uno) == cpu_Crashed || uno->cycle / CLOCK_HZ >= TIME_LIMIT_S) {
            return EXIT_FAILURE;
        }
    }
    return EXIT_SUCCESS;
}
