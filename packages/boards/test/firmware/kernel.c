/* Started as a boot loader starts Linux. It reads the clock, then dozes and echoes a line by interrupt. */
#include "board.h"

#define RTC 0x68
#define EPIC 0xfc040000

static volatile int ended;
volatile u32 interrupts;

void on_interrupt(void)
{
	(void)*(volatile u32 *)(EPIC + 0x200a0); /* IACK */
	while (UART_LSR & 1) {
		char c = UART_DATA;
		put(c >= 'a' ? c - 32 : c);
		ended = c == '\n';
	}
	interrupts++;
	write_le(EPIC + 0x200b0, 0); /* EOI */
}

__attribute__((noipa)) void delay(u32 ticks)
{
	u32 start = __builtin_ppc_mftb();
	while (__builtin_ppc_mftb() - start < ticks) {}
}

__attribute__((noipa)) void show_clock(void)
{
	i2c_write(RTC, 0, 0x30);
	delay(25000000 * 2 + 1000000);
	print("seconds ");
	print_hex(i2c_read(RTC, 0), 2);
	put('\n');
}

__attribute__((noipa)) void echo_line(void)
{
	write_le(EPIC + 0x11120, 5 << 16 | 25); /* The first UART's priority and vector */
	UART_IER = 1;
	print("name? ");
	/* The handler saves nothing, so it may only come here. */
	while (!ended)
		__asm__ volatile("mtspr 1008,%0; mtmsr %1; mtmsr %2" ::"r"(0x800000), "r"(0x49000), "r"(0x1000)
				 : "r0", "r3", "r4", "r5", "r6", "r7", "r8", "r9", "r10", "r11", "r12", "lr", "ctr",
				   "xer", "cr0", "cr1", "cr5", "cr6", "cr7", "memory");
}

int _start(const u32 *board, const char *initrd, const char *initrd_end, const char *bootargs)
{
	print("ram ");
	print_hex(board[1], 8);
	print(" bootargs ");
	print(bootargs);
	print(" initrd ");
	while (initrd < initrd_end) put(*initrd++);
	put('\n');
	show_clock();
	echo_line();
	return interrupts == 0;
}

__asm__(".section .vectors,\"ax\"; .globl vector; vector: bl on_interrupt; rfi; .text");
