/* Runs an exported controller's self-test on an emulated Cortex-M4F, then steps
 * it through the states of states.h, and prints what a step costs. QEMU loads
 * and clears the RAM, so there is no start-up code. */
#include <stdint.h>

#include "controller.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define COPROCESSOR_ACCESS REGISTER(0xE000ED88)
#define TIMER_CONTROL REGISTER(0xE000E010)
#define TIMER_RELOAD REGISTER(0xE000E014)
#define TIMER REGISTER(0xE000E018)
#define TIMER_MASK 0xFFFFFFu

static const controller_real states[][2][CONTROLLER_JOINTS] = {
#include "states.h"
};

static void call_host(uint32_t operation, uintptr_t argument) {
  register uint32_t r0 __asm__("r0") = operation;
  register uintptr_t r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
}

static void print(const char *name, uint32_t value) {
  char digits[13] = {[11] = '\n'};
  char *first = digits + 11;
  do *--first = (char)('0' + value % 10);
  while (value /= 10);
  *--first = ' ';
  call_host(4, (uintptr_t)name);
  call_host(4, (uintptr_t)first);
}

/* Under -icount the timer follows the instructions, at a rate that is measured
 * on a loop of known length. */
#define KNOWN_INSTRUCTIONS 20000u
static uint32_t ticks_of_known_loop(void) {
  uint32_t left = KNOWN_INSTRUCTIONS / 2;
  const uint32_t before = TIMER;
  __asm__ volatile("1: subs %0, #1\n bne 1b" : "+r"(left) : : "cc");
  return (before - TIMER) & TIMER_MASK;
}

__attribute__((noinline)) static void measure(void) {
  enum { kCount = sizeof states / sizeof states[0], kPaintedWords = 2048 };
  const uint32_t paint = 0xC0FFEE11;
  static controller_state state;
  controller_real u[CONTROLLER_INPUTS];
  const uint32_t known = ticks_of_known_loop();
  uint32_t most = 0, failures = 0, words = kPaintedWords;
  uint64_t total = 0;
  volatile uint32_t *top;
  __asm__ volatile("mov %0, sp" : "=r"(top));
  for (int i = 1; i <= kPaintedWords; ++i) top[-i] = paint;

  controller_reset(&state);
  for (int i = 0; i < kCount; ++i) {
    const uint32_t before = TIMER;
    const int code = controller_step(&state, states[i][0], states[i][1], u);
    const uint32_t ticks = (before - TIMER) & TIMER_MASK;
    failures += code != CONTROLLER_OK;
    total += ticks;
    if (ticks > most) most = ticks;
  }
  while (*(top - words) == paint) --words;
  print("failed_steps", failures);
  print("most_instructions", (uint64_t)most * KNOWN_INSTRUCTIONS / known);
  print("mean_instructions", total * KNOWN_INSTRUCTIONS / known / kCount);
  print("stack", 4 * words);
  print("state", sizeof state);
}

static void stop(void) { call_host(0x18, 0x20026); }

void start(void) {
  COPROCESSOR_ACCESS |= 0xFu << 20;
  __asm__ volatile("dsb\n isb");
  TIMER_RELOAD = TIMER_MASK;
  TIMER_CONTROL = 5;
  print("wrong_in_self_test", (uint32_t)controller_self_test());
  measure();
  stop();
}

extern char stack_top[];
/* A fault stops it with figures missing. */
__attribute__((section(".vectors"), used)) static const struct {
  void *stack;
  void (*handlers[3])(void);
} vectors = {stack_top, {start, stop, stop}};
