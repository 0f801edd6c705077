#include "support.h"

static void sort(short *items, int count)
{
	if (count < 2) return;
	int low = 0, high = count - 1, pivot = items[count / 2];
	while (low <= high) {
		while (items[low] < pivot) low++;
		while (items[high] > pivot) high--;
		if (low > high) break;
		short moved = items[low];
		items[low++] = items[high];
		items[high--] = moved;
	}
	sort(items, high + 1);
	sort(items + low, count - low);
}

static u64 ackermann(u32 m, u64 n)
{
	return m == 0 ? n + 1 : ackermann(m - 1, n == 0 ? 1 : ackermann(m, n - 1));
}

static long long operate(u32 which, long long a, long long b)
{
	switch (which % 11) {
	case 0: return (u64)a + b;
	case 1: return (u64)a - b;
	case 2: return (u64)a * b;
	case 3: return a / (b >> 20 | 1);
	case 4: return (u64)a % (u64)(b | 1);
	case 5: return (u64)a << (b & 63);
	case 6: return a >> (b & 63);
	case 7: return a < b ? (signed char)a : (short)b;
	case 8: return __builtin_clzll(a | 1) + __builtin_bswap32(b);
	case 9: return (int)a / 7 + (u32)b % 1000;
	default: return __builtin_mul_overflow((int)a, (int)b >> 28, (int[]){0});
	}
}

static struct __attribute__((packed)) {
	char tag;
	int wide : 19;
	u32 narrow : 5;
	u64 unaligned;
} records[400];

static void run(void)
{
	static short items[500];
	u64 sum = 0;
	for (int i = 0; i < 500; i++) items[i] = next();
	sort(items, 500);
	for (int i = 0; i < 500; i++) sum = sum * 31 + items[i];
	show("sort", sum);
	show("ackermann", ackermann(2, 40));

	long long (*volatile indirect)(u32, long long, long long) = operate;
	for (int i = 0; i < 1500; i++) sum = sum * 3 + indirect(next(), sum, (u64)seed * seed);
	show("operators", sum);

	for (int i = 0; i < 400; i++) records[i].unaligned = sum * (records[i].wide = next()) + (records[i].narrow = i);
	for (int i = 0; i < 400; i++) sum += records[i].unaligned ^ records[i].wide ^ records[i].narrow;
	show("packed", sum);

	u32 counter = 0;
	for (int i = 0; i < 300; i++) __atomic_fetch_add(&counter, next(), __ATOMIC_SEQ_CST);
	show("atomic", counter);
}
