# Côté-Allard's network and forearm control, for a Myo. Give it with --source.
layout: ring:8
method: cnn
protocol: cote_allard
mapping: myo_imu
