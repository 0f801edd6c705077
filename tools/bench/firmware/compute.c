/* A compute-bound mix for a bare machine with a 16550 at UART. PARTS has a bit for each part to run. */
typedef unsigned char u8;
typedef unsigned int u32;

static u32 seed = 2463534242;
static u8 buffer[1 << 18];
static u32 numbers[1 << 16];

static u32 next(void)
{
	seed ^= seed << 13;
	seed ^= seed >> 17;
	return seed ^= seed << 5;
}

static u32 checksum(void)
{
	static u32 table[256];
	for (u32 i = 0; i < 256; i++) {
		table[i] = i;
		for (int bit = 0; bit < 8; bit++) table[i] = table[i] >> 1 ^ (table[i] & 1 ? 0xedb88320 : 0);
	}
	u32 crc = next();
	for (int round = 0; round < 4; round++)
		for (u32 i = 0; i < sizeof buffer; i++) crc = table[(crc ^ buffer[i]) & 255] ^ crc >> 8;
	return crc;
}

static u32 sieve(void)
{
	u32 primes = 0;
	for (int round = 0; round < 2; round++) {
		for (u32 i = 0; i < sizeof buffer; i++) buffer[i] = 1;
		for (u32 i = 2; i < sizeof buffer; i++) {
			if (!buffer[i]) continue;
			primes++;
			for (u32 j = 2 * i; j < sizeof buffer; j += i) buffer[j] = 0;
		}
	}
	return primes;
}

static int ascending(u32 a, u32 b)
{
	return a < b;
}

static int (*volatile before)(u32, u32) = ascending;

static void quicksort(u32 *items, int count)
{
	if (count < 2) return;
	u32 pivot = items[count / 2];
	int low = 0, high = count - 1;
	while (low <= high) {
		while (before(items[low], pivot)) low++;
		while (before(pivot, items[high])) high--;
		if (low > high) break;
		u32 moved = items[low];
		items[low++] = items[high];
		items[high--] = moved;
	}
	quicksort(items, high + 1);
	quicksort(items + low, count - low);
}

static u32 sort(void)
{
	for (int i = 0; i < 1 << 15; i++) numbers[i] = next();
	quicksort(numbers, 1 << 15);
	return numbers[1 << 14];
}

static u32 matrices(void)
{
	enum { N = 120 };
	u32 *a = numbers, *b = a + N * N, *c = b + N * N;
	for (int i = 0; i < 2 * N * N; i++) a[i] = next();
	for (int i = 0; i < N; i++)
		for (int j = 0; j < N; j++) {
			u32 sum = 0;
			for (int k = 0; k < N; k++) sum += a[i * N + k] * b[k * N + j];
			c[i * N + j] = sum;
		}
	return c[next() % (N * N)];
}

static __attribute__((noinline, optimize("O1"))) u32 fibonacci(u32 n)
{
	return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
}

static u32 calls(void)
{
	return fibonacci(26 + next() % 2);
}

static u32 mandelbrot(void)
{
	u32 turns = 0;
	double shift = next() % 16 / 1000.0;
	for (int i = 0; i < 40 * 40; i++) {
		double x0 = i % 40 / 16.0 - 2 + shift, y0 = i / 40 / 39.0, x = 0, y = 0;
		for (int n = 0; n < 200 && x * x + y * y < 4; n++, turns++) {
			double t = x * x - y * y + x0;
			y = 2 * x * y + y0;
			x = t;
		}
	}
	return turns;
}

static void put(char c)
{
	volatile u8 *uart = (u8 *)UART;
	while (!(uart[5] & 0x20)) {}
	uart[0] = c;
}

void run(void)
{
	static u32 (*const parts[])(void) = {checksum, sieve, sort, matrices, calls, mandelbrot};
	u32 digest = 0;
	for (int round = 0; round < ROUNDS; round++)
		for (int i = 0; i < 6; i++)
			if (PARTS >> i & 1) digest = digest * 31 + parts[i]();
	for (int shift = 28; shift >= 0; shift -= 4) put("0123456789abcdef"[digest >> shift & 15]);
	for (const char *text = " done\n"; *text; text++) put(*text);
	for (;;) {}
}

__asm__(".globl _start; _start: lis 1,0x200; li 3,0x2000; mtmsr 3; b run");
