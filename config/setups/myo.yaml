# A Myo over the computer's own Bluetooth adapter. Where other bands may be in range, copy this
# file and give the address that `doctor` lists.
source: myo
# address: C0:12:34:56:78:9A
