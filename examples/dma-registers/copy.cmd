# A DMA copy on channel 0 of an MPC8245, made with nothing but mw, md and sleep.
# The core is big-endian and the registers are little-endian, so each value is written with its bytes reversed.
mw.l 100000 c0ffee42 10000

# SAR = 0x100000, DAR = 0x200000, BCR = 0x40000
mw.l fc001110 00001000
mw.l fc001118 00002000
mw.l fc001120 00000400

# DMR = EOTIE, CTM (direct mode) and CS. DSR then shows CB: the channel is busy.
mw.l fc001100 85000000
md.l fc001104 1

# Part of the way, BCR has counted down.
sleep 0.001
md.l fc001120 1

# DSR shows EOCAI, which a 1 clears.
sleep 0.001
md.l fc001104 1
mw.l fc001104 01000000
md.l 23fff8 4
