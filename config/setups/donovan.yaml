# Donovan's space-domain features and nine gestures, for a Myo. Give it with --source.
layout: ring:8
method: donovan
protocol: donovan
mapping: donovan
