#include <stdio.h>

#include "gcd.h"

static int count, failures;

/* Prints one line of the Test Anything Protocol. */
static void check(int passed, const char *name) {
  printf("%s %d - %s\n", passed ? "ok" : "not ok", ++count, name);
  failures += !passed;
}

int main(void) {
  check(gcd(12, 18) == 6, "common factors");
  check(gcd(7, 9) == 1, "no common factor");
  check(gcd(5, 0) == 5, "zero");
  printf("1..%d\n", count);
  return failures > 0;
}
