/* The MPC8241 and MPC8245, with the utilities block at 0xfc000000. */
typedef unsigned char u8;
typedef unsigned int u32;

#define REG8(offset) (*(volatile u8 *)(0xfc000000 + (offset)))
#define UART_DATA REG8(0x4500)
#define UART_IER REG8(0x4501)
#define UART_LCR REG8(0x4503)
#define UART_LSR REG8(0x4505)
#define I2C_CR REG8(0x3008)
#define I2C_SR REG8(0x300c)
#define I2C_DR REG8(0x3010)
enum { MEN = 0x80, MSTA = 0x20, MTX = 0x10, TXAK = 8, RSTA = 4, MBB = 0x20, MIF = 2, RXAK = 1 };

static void write_le(u32 address, u32 value) { *(volatile u32 *)address = __builtin_bswap32(value); }

static void put(char c)
{
	if (c == '\n') put('\r');
	while (!(UART_LSR & 0x20)) {}
	UART_DATA = c;
}

static void print(const char *text) { while (*text) put(*text++); }

static void print_hex(u32 value, int digits)
{
	while (digits--) put("0123456789abcdef"[value >> 4 * digits & 15]);
}

static void i2c_wait(void)
{
	while (!(I2C_SR & MIF)) {}
	I2C_SR = 0;
}

static int i2c_send(u8 byte)
{
	I2C_DR = byte;
	i2c_wait();
	return !(I2C_SR & RXAK);
}

/* An EEPROM does not answer while it writes, so this asks until it does. */
static void i2c_select(u8 chip, u8 offset)
{
	do {
		I2C_CR = MEN;
		while (I2C_SR & MBB) {}
		I2C_CR = MEN | MSTA | MTX;
	} while (!i2c_send(chip << 1));
	i2c_send(offset);
}

static void i2c_write(u8 chip, u8 offset, u8 value)
{
	i2c_select(chip, offset);
	i2c_send(value);
	I2C_CR = MEN;
	while (I2C_SR & MBB) {}
}

static u8 i2c_read(u8 chip, u8 offset)
{
	i2c_select(chip, offset);
	I2C_CR = MEN | MSTA | MTX | RSTA;
	i2c_send(chip << 1 | 1);
	I2C_CR = MEN | MSTA | TXAK;
	(void)I2C_DR;
	i2c_wait();
	I2C_CR = MEN;
	return I2C_DR;
}
