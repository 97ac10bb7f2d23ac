#ifndef GCD_H
#define GCD_H

/* The greatest common divisor. */
unsigned gcd(unsigned a, unsigned b);

#endif
