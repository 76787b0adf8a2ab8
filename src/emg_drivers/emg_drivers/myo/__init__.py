"""The Thalmic Myo armband, over Bluetooth or through its BLED112 dongle."""
