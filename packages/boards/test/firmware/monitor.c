/* A boot ROM for the Sandpoint. Like U-Boot, it starts with its stack in the cache and sets the chip up itself. */
#include "board.h"

#define EEPROM 0x57
#define FLASH ((volatile u8 *)0xfff00000)
#define SPARE 0x80000

static void configure(u32 offset, u32 value)
{
	write_le(0xfec00000, 0x80000000 | offset);
	write_le(0xfee00000, value);
}

static void set_up(void)
{
	configure(0x78, 0xfc000000); /* EUMBBAR */
	configure(0x90, 63);         /* MEAR1: the last megabyte of bank 0 */
	configure(0xa0, 1);          /* MBER */
	configure(0xf0, 0xff880000); /* MCCR1: MEMGO */
	configure(0xa8, 0xff041010); /* PICR1: flash may be written */
	UART_LCR = 0x83;
	UART_DATA = 54;
	UART_IER = 0;
	UART_LCR = 3;
}

static char get(void)
{
	while (!(UART_LSR & 1)) {}
	return UART_DATA;
}

/* Flash gives its status in place of code while it is busy, so this runs from RAM. */
static __attribute__((noipa)) void program(volatile u8 *flash, u8 value)
{
	flash[0xaaa] = 0xaa;
	flash[0x555] = 0x55;
	flash[0xaaa] = 0xa0;
	flash[SPARE] = value;
	while (flash[SPARE] != value) {}
}

static void program_from_ram(u8 value)
{
	volatile u32 *copy = (u32 *)0x10000;
	for (int i = 0; i < 64; i++) copy[i] = ((const u32 *)program)[i];
	((typeof(&program))copy)(FLASH, value);
}

/* A line is a letter and perhaps a character: `e` and `f` store it, `s` shows both, `x` goes wild. */
void monitor(void)
{
	set_up();
	for (;;) {
		char line[8];
		int length = 0;
		print("> ");
		do put(line[length & 7] = get());
		while (line[length++ & 7] != '\n');
		if (line[0] == 'e') i2c_write(EEPROM, 5, line[1]);
		if (line[0] == 'f') program_from_ram(line[1]);
		if (line[0] == 'x') *(volatile u32 *)0x70000000 = 0;
		if (line[0] != 's') continue;
		print("eeprom ");
		print_hex(i2c_read(EEPROM, 5), 2);
		print(" flash ");
		print_hex(FLASH[SPARE], 2);
		put('\n');
	}
}

__asm__(".section .text.startup; .org 0x100; .globl _start; _start:"
	"li 3,0x4000; mtspr 1008,3; lis 1,0x4000; li 3,32; mtctr 3;"
	"1: dcbz 0,1; addi 1,1,32; bdnz 1b; addi 1,1,-16; b monitor; .text");
