# A Myo through the BLED112 dongle that ships with it.
source: myo-dongle
# address: C0:12:34:56:78:9A
