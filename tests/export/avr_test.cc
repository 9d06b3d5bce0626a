// The exported C on an Arduino Uno's processor, under simavr.
#include <gmock/gmock.h>

#include "testing/program.h"

namespace kinshape::testing {
namespace {

// The linker refuses a program whose data do not fit the 2 kB of RAM.
TEST(Avr, KeepsItsTablesInFlashInEveryDialect) {
  const Sandbox box;
  box.Write("main.c", R"(
    #include <avr/interrupt.h>
    #include <avr/sleep.h>
    #include "controller.h"
    int main(void) {
      const char *verdict = controller_self_test() == 0 ? "right\n" : "wrong\n";
      UCSR0B = 1 << TXEN0;
      for (; *verdict; UDR0 = *verdict++) loop_until_bit_is_set(UCSR0A, UDRE0);
      loop_until_bit_is_set(UCSR0A, TXC0);
      cli();
      sleep_mode();
    })");
  ASSERT_EQ(
      box.Shell(
             "kinshape export pendubot/paper.yaml --out . --precision single "
             "--set controller.integral=true --set simulation.duration=2")
          .status,
      0);
  for (const std::string compiler :
       {"avr-gcc -std=c99 -Os", "avr-gcc -std=gnu11 -Ofast",
        "avr-g++ -std=c++11 -Os"}) {
    const Outcome outcome = box.Shell(
        compiler +
        " -mmcu=atmega328p -Wall -Wextra -Werror -DARDUINO *.c -lm -o uno.elf "
        "&& timeout 60 simavr -m atmega328p -f 16000000 uno.elf");
    EXPECT_THAT(outcome.out + outcome.err, ::testing::HasSubstr("right"))
        << compiler;
  }
}

}  // namespace
}  // namespace kinshape::testing
