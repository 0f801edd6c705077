# Reads bytes 0x10 and 0x11 of the EEPROM at 0x57, with nothing but mw, md and sleep.
# The registers are little-endian, so a byte access at a register's own address reaches its low eight bits.
#   fc003004 I2CFDR    fc003008 I2CCR    fc00300c I2CSR    fc003010 I2CDR
mw.b fc003004 29
mw.b fc003008 80

# MSTA and MTX make a START. The address goes out, and I2CSR shows MCF, MBB and MIF, with RXAK clear.
mw.b fc003008 b0
mw.b fc003010 ae
sleep 0.001
md.b fc00300c 1
mw.b fc00300c 0

# The offset.
mw.b fc003010 10
sleep 0.001
mw.b fc00300c 0

# RSTA makes a repeated START, and the address goes out again, for reading.
mw.b fc003008 b4
mw.b fc003010 af
sleep 0.001
mw.b fc00300c 0

# Turn to receiving. This first read is a dummy: it only starts the first byte.
mw.b fc003008 a0
md.b fc003010 1
sleep 0.001
mw.b fc00300c 0

# Reading the first byte starts the second, which TXAK leaves unacknowledged.
mw.b fc003008 a8
md.b fc003010 1
sleep 0.001
mw.b fc00300c 0

# Clearing MSTA makes the STOP, before the last byte is taken.
mw.b fc003008 80
md.b fc003010 1
sleep 0.001
