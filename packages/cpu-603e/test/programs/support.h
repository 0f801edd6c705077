/* Output and exit through Linux's system calls, which qemu-ppc and the test rig both serve. */
typedef unsigned int u32;
typedef unsigned long long u64;

static void call(u32 number, u32 a, const void *b, u32 c)
{
	register u32 r0 __asm__("r0") = number, r3 __asm__("r3") = a, r5 __asm__("r5") = c;
	register const void *r4 __asm__("r4") = b;
	__asm__ volatile("sc" : "+r"(r0), "+r"(r3), "+r"(r4), "+r"(r5) : : "memory", "cr0");
}

static void show(const char *name, u64 value)
{
	char line[64];
	u32 length = 0;
	while (*name) line[length++] = *name++;
	line[length++] = ' ';
	for (int shift = 60; shift >= 0; shift -= 4) line[length++] = "0123456789abcdef"[(value >> shift) & 15];
	line[length++] = '\n';
	call(4, 1, line, length);
}

static u32 seed = 2463534242;

static u32 next(void)
{
	seed ^= seed << 13;
	seed ^= seed >> 17;
	return seed ^= seed << 5;
}

static void run(void);

void _start(void)
{
	run();
	call(1, 0, 0, 0);
}
