#include "support.h"

static u64 bits(double value)
{
	return (union { double value; u64 bits; }){value}.bits;
}

/* The exception flags, which stay set. */
static u32 flags(void)
{
	double fpscr;
	__asm__ volatile("mffs %0" : "=d"(fpscr) : : "memory");
	return bits(fpscr) & 0xfff80700;
}

static double root(double x)
{
	double guess = x;
	for (int i = 0; i < 30; i++) guess = (guess + x / guess) / 2;
	return guess;
}

static u32 escapes(float x0, float y0)
{
	float x = 0, y = 0;
	u32 turns = 0;
	for (; turns < 30 && x * x + y * y < 4; turns++) {
		float t = x * x - y * y + x0;
		y = 2 * x * y + y0;
		x = t;
	}
	return turns;
}

static void run(void)
{
	double sum = 0;
	for (int i = 1; i < 60; i++) sum += root(i) * (i & 1 ? -1 : 1);
	show("roots", bits(sum));

	u64 digest = 0;
	for (int i = 0; i < 200; i++) digest = digest * 5 + escapes(i % 20 / 8.0f - 2, i / 20 / 9.0f);
	show("mandelbrot", digest);

	for (int i = 0; i < 300; i++) {
		double x = (double)(int)next() / (1 + i) + (float)seed;
		digest = digest * 7 + (long long)x + (int)(x / 8) + (u32)(__builtin_fabs(x) / 4) + bits(digest);
	}
	show("conversions", digest);
	show("flags", flags());

	volatile double large = 1e290, small = 1e-290;
	volatile float tiny = 1e-30f;
	for (int i = 0; i < 60; i++) digest = digest * 3 + bits(large *= 3.3) + bits(small /= 3.3) + bits(tiny *= 0.3f);
	show("limits", digest);
	show("nan", bits(large - large));
	show("flags", flags());
}
