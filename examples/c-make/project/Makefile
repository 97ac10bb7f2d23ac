CFLAGS ?= -O2 -Wall -Wextra

all: gcd_test

gcd_test: gcd_test.o gcd.o

gcd_test.o gcd.o: gcd.h

check: gcd_test
	@./gcd_test

.PHONY: all check
